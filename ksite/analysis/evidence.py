"""What is known at each report about which way a region is going, as the inputs of the network."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ksite.analysis.course import OFFSET, Course
from ksite.analysis.evening.reports import Reports
from ksite.analysis.seasons import calendar, season
from ksite.analysis.windows import correlation, shift, trailing_max, trailing_sum, trailing_total
from ksite.core.counts import Flags, Floats, Ints

WEEKS = 8  # that are looked at one by one
CHANGES = 5  # weekly changes of the region that are inputs
POOLED = 4  # and of the other regions
BORROWED = POOLED + 3  # those, the likeness to them, the season and the calendar
SLOPE = np.array([0.5, 0.35, 0.15])  # weights of the last three changes in the region's own slope
LAST_DAYS = (1, 2, 3, 5)  # of daily data, each compared with the same days a week before
HALF_WEIGHT = 20.0  # events in a week at which a region has half its say among the others
APART = 0.2  # the square of a gap, in three weeks' change of the log, at which the others fade
MEMORY = 26  # weeks over which a region is compared with the others, and with itself
QUARTER = 13  # weeks
BLOCK = 4096  # reports worked on at once, which bounds the memory


@dataclass(frozen=True)
class Evidence:
    """For some reports, along the last axis."""

    cells: Ints  # their places in a flattened array of periods × regions
    inputs: Floats  # inputs × reports. The last `BORROWED` come from other regions and years.
    slope: Floats  # the region's own recent change of the log, a week
    rise: Floats  # of the last week over the median of five before it or the mean of two, as a log
    rise_z: Floats  # that, in standard errors
    chance_z: Floats  # and in Poisson's errors alone, which a misjudged noise cannot shrink
    last_z: Floats  # as `rise_z`, for the last week (or 3 days) over a week before
    before_z: Floats  # the same for the week before, over the lower of the two before that


def evidence(
    course: Course, reports: Reports, per_unit: Floats, wanted: Flags, pooled: Flags
) -> Iterator[Evidence]:
    """At the `wanted` cells, some periods at a time. Only `pooled` regions speak for others."""
    week, regions = course.week, wanted.shape[1]
    change = np.tanh(2 * (course.log - shift(course.log, week)))
    say = course.total * per_unit
    say = np.where(wanted & pooled, say / (say + HALF_WEIGHT), 0.0)
    likeness = correlation(change, _others(change, say), MEMORY * week)
    persistence = correlation(change, shift(change, week), MEMORY * week)
    undipped = np.log(course.ceiling + course.offset)
    low = -trailing_max(-undipped, MEMORY * week)
    high = trailing_max(course.log, 52 * week)
    seen = trailing_total(course.log > -np.inf, MEMORY * week) / (MEMORY * week)
    days = [trailing_sum(reports.even, n) for n in LAST_DAYS] if week > 1 else []
    ahead, turn = season(undipped, week), calendar(change, say, week)
    empty = trailing_total(course.total * per_unit < 0.5, QUARTER * week) / (QUARTER * week)
    lasting = _lasting(change, say, week)
    regular = trailing_total(reports.span > 0, 2 * week) / (2 * week)
    del change, undipped

    rows = max(BLOCK // regions, 1)
    for first in range(0, len(wanted), rows):
        cells = np.flatnonzero(wanted[first : first + rows]) + first * regions
        if not len(cells):
            continue
        period = cells // regions
        scale = per_unit[period, cells % regions]
        back = cells - (np.arange(WEEKS) * week * regions)[:, None]
        log = np.log(_recent(course, back) + OFFSET / scale)
        noise = course.noise.take(cells)
        changes = log[:CHANGES] - log[1 : CHANGES + 1]
        known = ~np.isnan(changes)
        changes[~known] = 0.0
        slope = SLOPE @ changes[: len(SLOPE)] / (SLOPE @ known[: len(SLOPE)])
        rise = log[0] - np.fmin(_middle(log[1:6]), (log[1] + log[2]) / 2)
        above = np.fmax(log[0] - [np.fmin.reduce(log), low.take(cells)], 0)
        below = np.fmax([np.fmax.reduce(log), high.take(cells)] - log[0], 0)
        newest = np.zeros((len(LAST_DAYS), len(cells)))
        for row, total in zip(newest, days, strict=False):
            now, then = total.take(back[:2], mode="clip") + OFFSET / scale
            row[:] = np.nan_to_num(np.log(now / then)) - changes[0]

        squashed = np.tanh(2 * changes)
        weight = say.take(cells)
        everyone = np.bincount(period - first, weight)[period - first] - weight
        others = np.array(
            [
                np.bincount(period - first, each * weight)[period - first] - each * weight
                for each in squashed[:POOLED]
            ]
        ) / (everyone + 1)
        apart = (squashed[:3] - others[:3]).sum(axis=0) / 2
        alike = np.maximum(likeness.take(cells), 0) * np.exp(-(apart**2) / (APART + 4 * noise**2))
        inputs = [
            *squashed,
            *np.tanh(np.cumsum(changes, axis=0) / (4 * noise)),
            *np.tanh(above / 2),
            *np.tanh(below / 2),
            *np.tanh(above / (8 * noise)),
            *np.tanh(below / (8 * noise)),
            *np.tanh(2 * newest),
            np.tanh(np.log(noise / 0.15) / 2),
            np.tanh(np.log(course.restless.take(cells))),
            np.tanh((log[0] + np.log(scale / 100)) / 3),
            np.tanh(np.log((np.abs(np.diff(changes, axis=0)).mean(axis=0) + 0.01) / 0.15) / 2),
            persistence.take(cells),
            lasting[period],
            empty.take(cells),
            regular.take(cells),
            seen.take(cells),
            known.mean(axis=0),
            course.held.take(cells),
            np.full(len(cells), week > 1),
            reports.span.take(cells) * reports.step >= 7,
            ahead.take(cells),
            turn.take(cells),
            alike * everyone / (everyone + 1),
            *(alike * others),
        ]
        before = log[1] - np.fmin(log[2], log[3])
        error = np.sqrt(2) * noise
        z = np.array([changes[0] + newest[LAST_DAYS.index(3)], before]) / error
        chance_z = rise * np.sqrt(scale * np.exp(log[0]) / (1 + np.exp(rise)))
        yield Evidence(cells, np.array(inputs), slope, rise, rise / error, chance_z, *z)


def _recent(course: Course, back: Ints) -> Floats:
    """The last weeks, newest first. Dips and jumps are raised as far as a later week has come."""
    totals = np.where(back >= 0, course.total.take(back, mode="clip"), np.nan)
    ceiling = course.ceiling.take(back, mode="clip")
    totals[0] = course.newest.take(back[0])
    since = np.fmax.accumulate(totals, axis=0)
    totals[1:] = np.maximum(totals[1:], np.minimum(ceiling[1:], since[:-1]))
    return totals


def _lasting(change: Floats, say: Floats, week: int) -> Floats:
    """For each period, the share of a weekly change that the next has kept, over two years.

    It is no higher than a quarter ago, or the others' present wave would speak for a flat region.
    """
    weight = say / (say.sum(axis=1, keepdims=True) + 0.5)
    kept, whole = (
        trailing_total(np.nansum(weight * change * other, axis=1), 104 * week)
        for other in (shift(change, week), change)
    )
    share = kept / (whole + 0.1 * week)
    return np.minimum(share, np.nan_to_num(shift(share, QUARTER * week)))


def _middle(values: Floats) -> Floats:
    """The median of what each column holds, or the upper of the middle two."""
    place = np.isfinite(values).sum(axis=0) // 2
    middle: Floats = np.sort(values, axis=0)[place, np.arange(values.shape[1])]
    return middle


def _others(values: Floats, say: Floats) -> Floats:
    """The weighted mean over the other regions, shrunk towards 0 where they are few."""
    own = np.where(say > 0, values * say, 0.0)
    others = own.sum(axis=1, keepdims=True) - own
    return np.asarray(others / (say.sum(axis=1, keepdims=True) - say + 1))
