"""Changes in what the numbers rest on, which look like changes in the disease.

Tests collapse, laboratories join, and regions merge. Each shows as a move from one steady level
to another, or to the newest week.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from math import log

import numpy as np
import pandas as pd

from ksite.analysis.weeks import week_values
from ksite.analysis.windows import trailing_max
from ksite.core.counts import Basis, Floats
from ksite.core.dataset import Dataset, Shift
from ksite.sources.notes import quoted

_STEADY_WEEKS = 4
_LONGEST_MOVE = 13  # weeks; a slower change is a drift
_FLICKER = 0.1  # of the weeks
_RECENT_DAYS = 365
_LEAST_CASES = 5  # a week, or for each reporter. With fewer, rows come and go with the cases.
# The ratio within which weeks are steady, and the least ratio of a shift.
_RATIOS: dict[Basis, tuple[float, float]] = {
    "denominators": (1.6, 3),
    "reporters": (1.1, 1.25),
    "populations": (1.1, 1.25),
}
_SAID: dict[Basis, str] = {
    "denominators": "its {name} fell from {before:,.0f} to {after:,.0f} a week while its counts "
    "did not, which raises the share",
    "reporters": "the {before:,.0f} rows that are added up, such as laboratories, became "
    "{after:,.0f}, and the counts moved with them",
    "populations": "its population went from {before:,.0f} to {after:,.0f}, as when regions merge",
}


def undeclared_shifts(dataset: Dataset) -> list[Shift]:
    is_count = dataset.counts.measure.is_count
    return [
        shift
        for basis in _RATIOS
        if is_count != (basis == "denominators")
        for shift in _shifts(dataset, basis)
        if not any(
            each.region == shift.region and -7 < (each.day - shift.days[-1]).days <= 28
            for each in dataset.breaks
        )
    ]


def warned_of_shifts(dataset: Dataset) -> Dataset:
    """One of the last year that misleads is a warning, and any other is advice."""
    shifts, last_day = undeclared_shifts(dataset), dataset.counts.last_day
    recent = tuple(each for each in shifts if (last_day - each.days[-1]).days <= _RECENT_DAYS)
    grave = [each for each in recent if each.misleads]
    advice = _said(dataset, [each for each in shifts if each not in grave])
    return replace(dataset, shifts=recent).warned(*_said(dataset, grave), advice=advice)


def _said(dataset: Dataset, shifts: list[Shift]) -> list[str]:
    name = quoted(dataset.counts.measure.denominator)
    texts = [
        f"{dataset.name}, {quoted(each.region)}: by {each.days[-1]}, "
        f"{_SAID[each.basis].format(name=name, before=each.before, after=each.after)}. "
        "If so, declare a break at each step, in the corrections file:"
        + "".join(f"\n{dataset.name},{_as_cell(each.region)},{d},break,REASON" for d in each.days)
        for each in shifts[:5]
    ]
    more = [f"{dataset.name} has {len(shifts) - 5:,} more such changes."]
    return texts + more * (len(shifts) > 5)


def _as_cell(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if "," in text or '"' in text else text


def _shifts(dataset: Dataset, basis: Basis) -> Iterator[Shift]:
    counts = dataset.counts
    if (grid := getattr(counts, basis)) is None:
        return
    # Rows and tests that are still to come are no change.
    periods, week = len(counts.dates) - dataset.about.provisional, 7 // counts.step
    ends = np.arange(periods - 1, week - 2, -week)[::-1]
    if len(ends) <= _STEADY_WEEKS:
        return

    added = basis == "denominators"
    sizes = (week_values(grid, counts.step)[0] if added else trailing_max(grid, week))[ends]
    cases = week_values(counts.events, counts.step)[0][ends]
    steady, least = _RATIOS[basis]
    moved = np.fmax.reduce(sizes) >= least * np.fmin.reduce(sizes)
    if basis == "reporters":  # where counts get small, but never 0, rows of 0 are left out
        each = np.fmin.reduce(counts.events / np.where(grid > 0, grid, np.nan))
        moved &= (each < 1) | (each >= _LEAST_CASES)
    for column in np.flatnonzero(moved).tolist():
        known = (sizes[:, column] > 0) & ~np.isnan(cases[:, column])
        size, events = sizes[known, column], cases[known, column]
        for old, new in _moves(size, steady, least):
            before, after = float(np.median(size[old])), float(np.median(size[new]))
            if basis == "reporters" and _flickers(size, old, new):
                continue
            misleads = _misleads(basis, before, after, events[old], events[new])
            if misleads or basis == "populations":
                steps = [n for n in range(old.stop, new.start) if size[n] != size[n - 1]]
                days = tuple(counts.dates[ends[known][[*steps, new.start]]].date)
                yield Shift(counts.names[column], days, basis, before, after, misleads)


def _moves(sizes: Floats, steady: float, least: float) -> Iterator[tuple[slice, slice]]:
    """The last weeks at one level, and the first at the next."""
    window = pd.Series(sizes).rolling(_STEADY_WEEKS)
    ends = np.flatnonzero(window.max() <= steady * window.min()) + 1
    levels = [slice(end - _STEADY_WEEKS, end) for end in ends.tolist()]
    if levels and levels[-1].stop < len(sizes):
        apart = np.abs(np.log(sizes / sizes[-1])) > log(steady) / 2
        levels.append(slice(len(sizes) - int(np.argmax(apart[::-1])), len(sizes)))
    for old, new in pairwise(levels):
        follows = old.stop <= new.start < min(new.stop, old.stop + _LONGEST_MOVE)
        if follows and abs(log(np.median(sizes[new]) / np.median(sizes[old]))) >= log(least):
            yield old, new


def _flickers(reporters: Floats, old: slice, new: slice) -> bool:
    """Outside the move, as where a group has no row in a week with no case."""
    jumps = np.abs(np.diff(np.log(reporters))) > log(_RATIOS["reporters"][0])
    return bool(np.delete(jumps, slice(old.stop - 1, new.start)).mean() > _FLICKER)


def _misleads(basis: Basis, before: float, after: float, old: Floats, new: Floats) -> bool:
    """`old` and `new` are the weekly cases at the two levels."""
    if basis == "denominators":
        return bool(after < before and new.mean() >= max(2 / 3 * old.mean(), 2 * _LEAST_CASES))
    follows = log((new.mean() + 0.1) / (old.mean() + 0.1)) / log(after / before)  # 1: in proportion
    if basis == "populations":
        return follows > 0.3
    if min(old.mean() / before, new.mean() / after) < _LEAST_CASES:
        return False
    late = after < before and len(new) == 1  # one week's rows may be on their way
    wave = follows > 2 and any(each.max() > 1.5 * each.min() for each in (old, new))
    return follows > 0.3 and not (late or wave)
