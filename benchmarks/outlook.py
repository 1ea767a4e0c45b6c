"""The outlook's back-test on every source, and its speed: python benchmarks/outlook.py DATA_DIR

Only outlooks made after the last day to which the constants were fitted are scored, except for the
sources that the fit never saw.
"""

import argparse
import sys
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).parent.parent))

from benchmarks.common import analysed, load, row, table
from ksite.analysis.outlook.evidence import AHEAD
from ksite.analysis.outlook.network import fitted
from ksite.analysis.outlook.outlook import backtest, ceiling_of, outlook
from ksite.analysis.outlook.scoring import overall, score
from ksite.analysis.outlook.weekly import weekly
from ksite.core.counts import Counts, Region
from ksite.results.outlook_tables import HIGH, k_value_error
from ksite.sources.builtin.registry import SOURCES

NEVER_FITTED = ("canada-rvdss", "rki-amelag", "jhu-measles", "jhu-us-counties")
COUNTIES = 3340
SHARES = ["under 10%", "10 to 30%", "30 to 70%", "over 70%"]


def datasets(folder):
    for name, source in SOURCES.items():
        for disease in (source.diseases or [None]) if (folder / name).is_dir() else []:
            yield load(folder, name, disease)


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
    """For each week of a region near its limit: if it is unseen, the chance, and the outcome."""
    levels, counts, weeks = analysed(dataset).levels, dataset.counts, weekly(dataset)
    ends = slice((len(counts.dates) - 1) % (7 // counts.step), None, 7 // counts.step)
    limits = (levels.low + HIGH * levels.width)[ends]
    said = np.stack(list(backtest(weeks, fitted(), ceiling_of(counts))), axis=2)
    highest = np.max([weeks.outcome(ahead) for ahead in AHEAD], axis=0)
    near = (said.max(axis=(2, 3)) > 0.8 * limits) & (weeks.reported < limits)
    today = outlook(dataset)
    for week, column in np.argwhere(near & ~np.isnan(highest)):
        then = replace(
            today, quantiles=said[week], unit=weeks.unit[week], withheld=("",) * len(said[0])
        )
        limit, unseen = limits[week, column], counts.dates[ends][week].date() > today.fitted_until
        yield unseen, then.chance_of_reaching(column, limit), highest[week, column] >= limit


def print_chances(chances):
    found = pd.DataFrame(chances, columns=["unseen", "said", "reached"])
    shares = pd.cut(found["said"], [-1, 0.1, 0.3, 0.7, 1], labels=SHARES)
    table("Made, and chance of high", "Outlooks", "Mean chance", "Reached")
    for (unseen, share), rows in found.groupby(["unseen", shares], observed=True):
        means = (f"{rows[name].mean():.0%}" for name in ("said", "reached"))
        row(f"{'After' if unseen else 'Up to'} July 2025, {share}", f"{len(rows):,}", *means)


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
        jhu = load(folder, "jhu")
        columns = np.arange(COUNTIES) % len(jhu.counts.regions)
        regions = tuple(Region(str(n), str(n)) for n in range(COUNTIES))
        large = Counts(jhu.counts.dates, 1, regions, jhu.counts.cases[:, columns])
        print(cost(jhu), cost(replace(jhu, counts=large)), sep="\n")


if __name__ == "__main__":
    main()
