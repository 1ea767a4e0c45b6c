"""This reader against earlier releases, on generated tables: releases.py RELEASE_DIR...

Each table is read with no options. It lists what a release read rightly and this reader does not,
or reads with a new warning; and what this reader misreads without a word.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).parent.parent))

from ksite.config.project import Config
from ksite.sources.check import tried
from ksite.sources.request import Request

FILES = 1500
READER = """
import json, sys, warnings, ksite
for path in sys.stdin.read().splitlines():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            rows = ksite.read(path).dropna(subset="cases")
            keys = rows["region"] + rows["date"].dt.strftime("|%Y-%m-%d")
            found = dict(zip(keys, rows["cases"].round(4)))
        except ksite.KsiteError as error:
            found = str(error)
    print(json.dumps([found, [str(each.message) for each in caught]]))
"""
NAMES = {
    "towns": ["Elmby", "Oakham", "Quenby Cross", "Hale", "Fall River", "Zürich"],
    "states": ["Ohio", "Utah", "Iowa", "Texas", "Maine", "Georgia"],
    "people": ["Jim Wells", "Ben Hill", "Jeff Davis", "Mary Holloway", "John Tarrow", "Tom Green"],
    "codes": ["QX", "ZV", "ID", "north_east", "E09000001", "Ward 12"],
    "diseases": ["Influenza", "RSV", "Measles", "Mumps", "Dengue", "Pertussis"],
    "japanese": ["青河", "白石", "緑川", "黒森", "赤坂", "金谷"],
}
DATES = ["date", "Date", "Datum", "report_date", "fecha", "day", "when"]
REGIONS = ["region", "state", "County", "name", "site", "clinic", "label", "geo_name", "disease"]
COUNTS = ["cases", "new_cases", "count", "value", "n", "confirmed", "Fälle", "total cases"]
FORMATS = ["%Y-%m-%d", "%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d %b %Y", "%Y-%m-%dT12:00:00Z"]
CURVES = ["flat", "wave", "rise", "long rise", "sparse", "average", "rounded", "total", "revised"]
EXTRAS = ["", "", "deaths", "population", "tests", "Rainfall", "note", "id", "year", "lab"]


def curve(random, kind, periods, regions):
    """The cells, and the new counts that they stand for."""
    time, level = np.arange(periods)[:, None], random.choice([3, 30, 3000], regions)
    rise = np.exp(random.uniform(1, 4) * time / periods)
    wave = 1 + 9 * np.exp(-(((time - random.uniform(0.3, 1) * periods) / (periods / 5)) ** 2))
    mean = {"flat": 1 + 0 * time, "rise": rise, "long rise": 50 / (1 + 50 / rise**2)}.get(
        kind, wave
    )
    new = random.poisson(level * mean if kind != "sparse" else 0.8 + 0 * level * time) * 1.0
    if kind in ("average", "rounded"):
        new = (
            pd.DataFrame(new).rolling(7, min_periods=1).mean().round(int(kind == "average")).values
        )
    if kind == "sparse":
        new[(new == 0) & (time > 0) & (time < periods - 1)] = np.nan
    if kind not in ("total", "revised"):
        return new, new
    cells = (
        5 + new.cumsum(axis=0) - (kind == "revised") * 2 * new * (random.random(new.shape) < 0.08)
    )
    return cells, np.diff(cells, axis=0, prepend=np.nan)


def generated(seed):
    """What kind of table it is, the table, and its right reading."""
    random = np.random.default_rng(seed)

    def pick(values):
        return values[random.integers(len(values))]

    layout, kind, group = (
        pick(["long"] * 4 + ["down", "across", "cases"]),
        pick(CURVES),
        pick([*NAMES]),
    )
    names, step = NAMES[group][: pick([1, 2, 3, 6])], pick([1, 1, 7])
    days = pd.date_range("2022-01-15", periods=pick([8, 14, 20, 30, 45, 90]), freq=f"{step}D")
    if layout == "cases":
        kind, days = "cases", pd.date_range("2022-01-15", periods=len(days))
        cells = truth = 1.0 + random.poisson(2, (len(days), len(names)))
    else:
        cells, truth = curve(random, kind, len(days), len(names))
    day, region, count, extra = pick(DATES), pick(REGIONS), pick(COUNTS), pick(EXTRAS)
    table = pd.DataFrame(cells, pd.Index(days.strftime(pick(FORMATS)), name=day), names)
    if layout == "across":
        table = table.T.rename_axis(region).reset_index()
    elif layout == "down":
        table = table.reset_index()
    else:
        table = table.reset_index().melt(day, var_name=region, value_name=count).dropna()
        if layout == "cases":
            table = table.loc[table.index.repeat(table.pop(count))]
        if len(names) == 1:
            table, names = table.drop(columns=region), ["All"]
    rows = len(table)
    more = {
        "deaths": random.poisson(1, rows),
        "population": 50000,
        "tests": random.poisson(9000, rows),
        "Rainfall": random.random(rows).round(2),
        "note": random.choice(["", "late"], rows),
        "id": np.arange(rows),
        "year": 2022,
        "lab": random.choice(["Alpha", "Beta"], rows),
    }
    table = table.assign(**{extra: more[extra]} if extra else {})
    right = {
        f"{name}|{when:%Y-%m-%d}": round(value, 4)
        for name, values in zip(names, truth.T, strict=True)
        for when, value in zip(days, values, strict=True)
        if not np.isnan(value)
    }
    return f"{layout}, {kind}, {len(days)}×{len(names)} {group}", table, right


def read_with(tree, paths):
    env = os.environ | {"PYTHONPATH": str(Path(tree).resolve())}
    command, given = [sys.executable, "-c", READER], "\n".join(map(str, paths))
    run = subprocess.run(command, input=given, text=True, env=env, cwd=paths[0].parent, stdout=-1)
    return [json.loads(line) for line in run.stdout.splitlines()]


def outcome(found, warnings, right):
    if isinstance(found, str):
        return "refused"
    return ("right" if found == right else "wrong") + ", warned" * bool(warnings)


def main(*releases):
    cases = [generated(seed) for seed in range(FILES)]
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{seed}.csv") for seed in range(FILES)]
        for path, (_, table, _) in zip(paths, cases, strict=True):
            table.to_csv(path, index=False, float_format="%.10g")
        read = {tree: read_with(tree, paths) for tree in (Path(__file__).parent.parent, *releases)}
        trials = (tried(Request(Config(), Path(folder), inputs=[str(path)])) for path in paths)
        asked = [bool(trial.open or trial.taken) for trial in trials]
    outcomes = {
        tree: [outcome(*each, case[2]) for each, case in zip(found, cases, strict=True)]
        for tree, found in read.items()
    }
    (here, ours), *theirs = outcomes.items()
    for seed, (kind, table, _) in enumerate(cases):
        ours[seed] += ", advised" * (ours[seed] == "wrong" and asked[seed])
        before = [each[seed] for _, each in theirs]
        best = min((each for each in before if each.startswith("right")), default="")
        if ours[seed] == "wrong" or (best and ours[seed] not in ("right", best)):
            found, warnings = read[here][seed]
            said = found if isinstance(found, str) else " ".join(warnings)
            print(seed, kind, [*table][:5], before, "->", ours[seed], said[:200].partition(":")[2])
    for tree, each in outcomes.items():
        print(Path(tree).name, dict(sorted(Counter(each).items())))


if __name__ == "__main__":
    main(*sys.argv[1:])
