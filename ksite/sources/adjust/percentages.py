"""A share cannot be over 100%."""

from dataclasses import replace

import numpy as np

from ksite.config.dataset import option
from ksite.core.dataset import Dataset
from ksite.sources.notes import quoted

_SLIPS = 0.1  # of the reports. If more are over 100, the numbers are no shares at all.


def without_impossible(dataset: Dataset) -> Dataset:
    counts = dataset.counts
    if counts.measure.kind != "percent" or not (over := counts.cases > 100).any():
        return dataset
    if counts.hidden is not None and not (over := over & ~(counts.hidden > 0)).any():
        return dataset  # the stand-in for `<5` may exceed a single test
    period, column = np.argwhere(over)[-1]
    more = f", as are {over.sum() - 1:,} more" if over.sum() > 1 else ""
    problem = (
        f"{dataset.name}: {quoted(counts.names[column])} on {counts.dates[period].date()} is over "
        f"100%{more}."
    )
    if counts.numerator is None and over.sum() > max(1, _SLIPS * np.isfinite(counts.cases).sum()):
        problem += f" If they are no shares, give {option('measure', 'rate')}."
    else:
        problem += " Such a report is read as missing. Correct it."
        kept = np.where(over, np.nan, 1)
        events = None if counts.numerator is None else counts.numerator * kept
        tests = None if counts.denominators is None else counts.denominators * kept
        counts = replace(counts, cases=counts.cases * kept, numerator=events, denominators=tests)
    return replace(dataset, counts=counts).warned(problem)
