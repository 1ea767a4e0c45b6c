"""The figures that pages and entries quote: weeks as they were reported, never evened out."""

from dataclasses import dataclass
from datetime import date
from math import isfinite, nan

import numpy as np

from ksite.analysis.monitor import Monitor

COMPARED_WEEKS = (3, 4, 2, 5, 6, 7, 8, 1)  # how far back a rise is measured from, by preference
PLAIN_RISE = 1.2  # the first of those that the week exceeds by this factor is quoted, or the lowest


@dataclass(frozen=True)
class Week:
    day: date  # its last day
    value: float = nan  # its total, or for a rate its mean. NaN if it holds a hidden count.
    under: float = nan  # if it does, the limit that it is known to be under; else NaN
    provisional: bool = False  # more may yet be reported for it

    @property
    def most(self) -> float:
        return self.value if isfinite(self.value) else self.under


@dataclass(frozen=True)
class Rise:
    """Two weeks that a reader can find on the chart. `before` is the lower."""

    before: Week
    now: Week

    @property
    def weeks(self) -> int:
        return (self.now.day - self.before.day).days // 7


def reported_week(monitor: Monitor, column: int, period: int = -1) -> Week | None:
    """The 7 days up to the latest report that was known in `period`."""
    last = int(monitor.last_report[period, column])
    return _week(monitor, column, last) if last >= 0 else None


def rise(monitor: Monitor, column: int, period: int = -1) -> Rise | None:
    """What an alert or a warning that starts in `period` rests on."""
    last, week = int(monitor.last_report[period, column]), 7 // monitor.counts.step
    now = reported_week(monitor, column, period)
    if now is None:
        return None
    ends = [last - back * week for back in COMPARED_WEEKS]
    earlier = [
        found
        for end in ends
        if end >= week - 1 and monitor.last_report[end, column] > end - week
        if (found := _week(monitor, column, end)) and found.most < now.value
    ]
    plain = [each for each in earlier if PLAIN_RISE * each.most <= now.value]
    return Rise(min(plain[:1] or earlier, key=lambda each: each.most), now) if earlier else None


def share_of_highest(monitor: Monitor, column: int) -> float:
    """The latest week over the highest so far, both as reported. NaN if it is hidden."""
    latest, weeks = reported_week(monitor, column), monitor.reported.value[:, column]
    highest = float(np.fmax.reduce(weeks))
    return latest.value / highest if latest and highest > 0 else nan


def _week(monitor: Monitor, column: int, last: int) -> Week | None:
    weeks, at = monitor.reported, (last, column)
    value, under = float(weeks.value[at]), float(weeks.under[at])
    known = isfinite(value) or isfinite(under)
    return Week(monitor.days[last], value, under, last > monitor.settled) if known else None
