"""The outlook's back-test on every source, and its speed: python benchmarks/outlook.py DATA_DIR

Only outlooks made after the last day to which the constants were fitted are scored, except for the
sources that the fit never saw.
"""

import argparse
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ksite.analysis.outlook.backtest import backtest
from ksite.analysis.outlook.evidence import AHEAD
from ksite.analysis.outlook.network import fitted
from ksite.analysis.outlook.outlook import PAST_WEEKS, ceiling_of, outlook
from ksite.analysis.outlook.scoring import overall, score
from ksite.analysis.outlook.weekly import weekly
from ksite.config.project import Config
from ksite.core.counts import Counts, Region
from ksite.results.outlook import HIGH, k_value_error
from ksite.results.result import Result
from ksite.sources.builtin.archives import read_source
from ksite.sources.builtin.registry import SOURCES

NEVER_FITTED = ("canada-rvdss", "rki-amelag", "jhu-measles", "jhu-us-counties")
VISITS = {"covid-19": ["cdc-covid-hub"], "rsv": ["cdc-rsv-hub"]}  # the files that hold them
COUNTIES = 3340
SHARES = ["Under 10%", "10 to 30%", "30 to 70%", "Over 70%"]


def datasets(folder):
    for name, source in SOURCES.items():
        for disease in (source.diseases or [None]) if (folder / name).is_dir() else []:
            more = VISITS.get(disease, []) if name == "cdc-nssp" else []
            yield read_source(folder, name, *more, disease=disease)


def unseen_score(dataset):
    weeks, network, counts = weekly(dataset), fitted(), dataset.counts
    made_on = counts.dates[:: -(7 // counts.step)][::-1]
    fresh = (made_on.date > network.fitted_until) | (dataset.about.source in NEVER_FITTED)
    scores = [
        score(np.where(fresh[:, None, None], made, np.nan), weeks, ahead)
        for ahead, made in zip(AHEAD, backtest(weeks, network, ceiling_of(counts)), strict=True)
    ]
    return overall(tuple(scores)) if all(scores) else None


def chances_of_high(dataset):
    """For each week of a region under its limit: if it is unseen, the chance, and the outcome."""
    levels, counts = Result(dataset, Config()).monitor.levels, dataset.counts
    week, stride = 7 // counts.step, PAST_WEEKS - len(AHEAD)
    for end in range(len(counts.dates) - 1, 90 * week, -stride * week):
        found = outlook(dataset.until(counts.dates[end].date()))
        for row in range(stride):
            back = PAST_WEEKS - 1 - row
            said = np.stack([found.past[row + ahead, :, ahead - 1] for ahead in AHEAD], axis=1)
            then = replace(found, quantiles=said, withheld=("",) * len(said))
            limits = levels.monthly_limits[levels.month[end - back * week], :, HIGH]
            highest = found.observed[row + 1 : row + 1 + len(AHEAD)].max(axis=0)
            near = (said.max(axis=(1, 2)) > 0.8 * limits) & (found.observed[row] < limits)
            unseen = found.week_ending(-back) > found.fitted_until
            for n in np.flatnonzero(near & ~np.isnan(highest)):
                yield unseen, then.chance_of_reaching(n, limits[n]), highest[n] >= limits[n]


def print_chances(chances):
    table = pd.DataFrame(chances, columns=["unseen", "said", "reached"])
    shares = pd.cut(table["said"], [-1, 0.1, 0.3, 0.7, 1], labels=SHARES)
    print(
        "\n| Seasons | Chance of high | Outlooks | Mean chance | Reached |\n|---|---|---|---|---|"
    )
    for (unseen, share), rows in table.groupby(["unseen", shares], observed=True):
        means = f"{rows['said'].mean():.0%} | {rows['reached'].mean():.0%}"
        print(f"| {'2025–26' if unseen else 'Earlier'} | {share} | {len(rows):,} | {means} |")


def cost(dataset):
    start = time.process_time()
    outlook(dataset)
    seconds = time.process_time() - start
    tracemalloc.start()
    outlook(dataset)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    days, regions = dataset.counts.cases.shape
    return f"{regions:,} regions × {days:,} days: {seconds:.2f} s, {peak / 1e6:.0f} MB"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds a folder for each source, named after it")
    folder = parser.parse_args().folder
    print("| Dataset | Outlooks | Plain | Log | In 50% | In 95% |\n|---|---|---|---|---|---|")
    projections, chances = [], []
    for dataset in datasets(folder):
        projections.append(k_value_error(dataset))
        if found := unseen_score(dataset):
            chances += [] if dataset.about.ended else chances_of_high(dataset)
            print(
                f"| {dataset.name} | {found.forecasts:,} | {found.relative:.2f} "
                f"| {found.log_relative:.2f} | {found.coverage50:.0%} | {found.coverage95:.0%} |"
            )
    print_chances(chances)
    errors = pd.Series(projections).dropna()
    print(f"\nThe K value's projection beats no change on {(errors < 1).sum()} of {len(errors)}.")
    if (folder / "jhu").is_dir():
        jhu = read_source(folder, "jhu")
        columns = np.arange(COUNTIES) % len(jhu.counts.regions)
        regions = tuple(Region(str(n), str(n)) for n in range(COUNTIES))
        large = Counts(jhu.counts.dates, 1, regions, jhu.counts.cases[:, columns])
        print(cost(jhu), cost(replace(jhu, counts=large)), sep="\n")


if __name__ == "__main__":
    main()
