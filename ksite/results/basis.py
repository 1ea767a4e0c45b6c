"""What a region's numbers rest on."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from ksite.core.counts import BASES, Counts
from ksite.core.dataset import Dataset
from ksite.sources.adjust.shifts import Shift, undeclared_shifts


@dataclass(frozen=True)
class Tested:
    day: date  # the last of the week
    number: float
    name: str  # the heading of the denominators, such as "tests"


def recent_shifts(dataset: Dataset, column: int) -> list[Shift]:
    if all(getattr(dataset.counts, name) is None for name in BASES):
        return []
    alone = replace(dataset, counts=dataset.counts.select([column]))
    return [shift for shift in undeclared_shifts(alone) if shift.recent]


def newest_tested(counts: Counts, column: int) -> Tested | None:
    """The denominator of the week that ends with the region's last report, unless it is hidden."""
    reported = np.flatnonzero(~np.isnan(counts.cases[:, column]))
    if counts.denominators is None or counts.measure.kind != "percent" or not len(reported):
        return None
    week = reported[reported > reported[-1] - 7 // counts.step]
    number = float(counts.denominators[week, column].sum())
    day = counts.dates[week[-1]].date()
    return Tested(day, number, counts.measure.denominator) if number > 0 else None
