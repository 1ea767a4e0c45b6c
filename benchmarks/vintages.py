"""Provisional counts, on the releases that publishers really made: vintages.py DATA_DIR"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parent.parent))

from ksite.analysis.monitor import monitor
from ksite.analysis.trend.label import LIKELY
from ksite.config.analysis import AlertSettings, GrowthSettings
from ksite.config.project import Config
from ksite.core.dataset import Dataset
from ksite.sources.builtin.archives import read_source
from ksite.sources.gather import Request, gather
from tests.source_server import hub_vintages

SETTLING_DAYS = 28  # a release is judged once the final data reach this far beyond it
SOURCES = ("cdc-flusight", "cdc-covid-hub", "cdc-rsv-hub", "rki-covid")


def read_release(folder, name):
    request = Request(Config(), folder, inputs=[str(folder)], sources=[name], offline=True)
    return gather(request).datasets[0].counts


def releases(folder, name):
    if (folder / name / "vintages").is_dir():
        days = sorted((folder / name / "vintages").iterdir())
        return [read_release(day, name) for day in days]
    return list(hub_vintages(folder / name / "time-series.parquet").values())


def analysed(counts, about):
    return monitor(Dataset("any", about, counts), GrowthSettings(), AlertSettings())


def directions(counts, about):
    p = analysed(counts, about).trend.p_growing[-1]
    said = np.sign(p - 0.5) * (np.abs(p - 0.5) >= LIKELY - 0.5)
    return dict(zip(counts.names, said, strict=True))


def differing(published, final, about):
    """How often the direction first published is not the one that final data give for that day."""
    whole = replace(about, provisional=0, completeness=())
    differs = []
    for counts in published:
        if (final.last_day - counts.last_day).days >= SETTLING_DAYS:
            truth = directions(final.until(counts.last_day), whole)
            first = [
                directions(counts, way) for way in (whole, replace(about, completeness=()), about)
            ]
            judged = [name for name in first[0] if not np.isnan(truth[name])]
            differs += [[way[name] != truth[name] for way in first] for name in judged]
    return f"{len(differs):,}", *(f"{share:.1%}" for share in np.mean(differs, axis=0))


def gains(published, about):
    """For each alert as first published, the days until one that waits for settled counts."""
    whole = replace(about, provisional=0, completeness=())
    names = [name for name in published[0].names if all(name in each.names for each in published)]
    prompt, waiting = [], []
    for counts in published:
        columns = [counts.names.index(name) for name in names]
        settled = counts.until(counts.dates[-1 - about.provisional].date())
        prompt.append(analysed(counts, about).rules["alert"].on[-1, columns])
        waiting.append(analysed(settled, whole).rules["alert"].on[-1, columns])
    prompt, waiting = np.array(prompt), np.array(waiting)
    days = np.array([each.last_day.toordinal() for each in published])
    gained, alone = [], 0
    for before, column in np.argwhere(prompt[1:] & ~prompt[:-1]):
        since = days - days[before + 1]
        confirmed = waiting[:, column] & (since >= 0) & (since <= SETTLING_DAYS)
        if confirmed.any():
            gained.append(since[confirmed][0])
        elif since[-1] >= SETTLING_DAYS:
            alone += 1
    return len(gained) + alone, f"{np.mean(gained):.1f}" if gained else "–", alone


def main(folder):
    ways = "As reported | As a lower bound | Scaled up"
    print(f"| Source | Labels | {ways} | Alerts | Days gained | Unconfirmed |")
    print("|---|" + "--:|" * 7)
    for name in SOURCES:
        final, published = read_source(folder, name), releases(folder, name)
        cells = *differing(published, final.counts, final.about), *gains(published, final.about)
        print(f"| {name} | {' | '.join(map(str, cells))} |")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
