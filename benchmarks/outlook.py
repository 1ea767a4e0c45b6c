"""The outlook's back-test on every source, and its speed: python benchmarks/outlook.py DATA_DIR

Only outlooks made after the last day to which the constants were fitted are scored, except for the
sources that the fit never saw.
"""

import argparse
import time
import tracemalloc
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from ksite.analysis.outlook.backtest import backtest
from ksite.analysis.outlook.evidence import AHEAD
from ksite.analysis.outlook.network import fitted
from ksite.analysis.outlook.outlook import ceiling_of, outlook
from ksite.analysis.outlook.scoring import overall, score
from ksite.analysis.outlook.weekly import weekly
from ksite.config.project import Config
from ksite.core.counts import Counts, Region
from ksite.results.outlook import HIGH, k_value_error
from ksite.results.result import Result
from ksite.sources.archives import read_source
from ksite.sources.builtin.registry import SOURCES

NEVER_FITTED = ("canada-rvdss", "rki-amelag", "jhu-measles", "jhu-us-counties")
VISITS = {"covid-19": ["cdc-covid-hub"], "rsv": ["cdc-rsv-hub"]}  # the files that hold them
COUNTIES = 3340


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
    """For regions that were under their limit: the chance given, and whether high was reached."""
    result = Result(dataset, Config())
    found, levels = result.outlook, result.monitor.levels
    for back in range(len(AHEAD), len(found.observed)):
        if found.week_ending(-back) <= found.fitted_until:
            break
        week, period = len(found.observed) - 1 - back, -1 - back * 7 // result.step
        said = np.stack([found.past[week + ahead, :, ahead - 1] for ahead in AHEAD], axis=1)
        then = replace(found, quantiles=said, withheld=("",) * len(said))
        limits = levels.monthly_limits[levels.month[period], :, HIGH]
        highest = found.observed[week + 1 : week + 1 + len(AHEAD)].max(axis=0)
        known = ~np.isnan(highest + said.sum(axis=(1, 2)))
        for column in np.flatnonzero(known & (found.observed[week] < limits)):
            yield then.chance_of_reaching(column, limits[column]), highest[column] >= limits[column]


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
    said, reached = np.transpose(chances)
    print("\n| Chance of high | Outlooks | Mean chance | Reached |\n|---|---|---|---|")
    for low, high in pairwise((0, 0.1, 0.3, 0.7, 1)):
        part = (low <= said) & ((said < high) | (high == 1))
        means = f"{said[part].mean():.1%} | {reached[part].mean():.1%}"
        print(f"| {low:.0%} to {high:.0%} | {part.sum():,} | {means} |")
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
