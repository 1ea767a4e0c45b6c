"""Each region's course in whole weeks: how noisy it is, and which weeks may not be what they seem.

A value at a report depends on no later data.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ksite.analysis.alerts.variance import BATCH_DAYS
from ksite.analysis.evening.reports import Reports
from ksite.analysis.windows import shift, trailing_max, trailing_sum, trailing_total
from ksite.config.analysis import AlertSettings
from ksite.core.counts import Counts, Flags, Floats

OFFSET = 2.0  # events added to a week before its log is taken
MOST_OFFSET = 0.05  # of the highest week so far, for a rate with no count behind it
PLAIN_NOISE = 0.05  # beyond Poisson's, in the yardstick against which a region's noise is measured
FIRST_NOISE = 1.5  # yardsticks assumed at first, with the weight of two weeks
LEAST_NOISE = 0.5
NOISE_WEEKS = (39, 8)  # the memory of the usual noise, and of the recent
TELLING = 8.0  # events in four weeks at which they count half towards the noise
MEAN_ROOT = 0.822  # of the size of a standard normal value
DROP, DROP_Z = 0.8, 2.5  # a week under this share of its trend, by so many errors, fell suddenly
FALLING = 0.9  # a drop is in no doubt if the weeks before it were already falling by this factor
DEEP, RISING = 0.75, 1.12  # a drop to this share, straight after weekly rises of this factor
DIP_WEEKS = 3  # weeks from a sudden drop that are filled in, once the series has come back
REBOUND_WEEKS = 4  # for so long after one, a rise must clearly pass the level before it
JUMP, JUMP_Z = 1.25, 5.0  # times `backlog_ratio`, and errors, above all that led up to a week


@dataclass(frozen=True)
class Course:
    """Arrays of periods × regions, in the unit of the data."""

    week: int  # periods in a week
    total: Floats  # of the last 7 days, evened, with a jump cut to what was expected
    newest: Floats  # what a week counts for while it is the last: a jump, as the least such jump
    ceiling: Floats  # what a jump or a dip may be raised to, as far as later weeks bear it out
    offset: Floats
    log: Floats  # of `total` + `offset`
    noise: Floats  # the standard error of `log`
    restless: Floats  # the recent noise over the usual
    jump: Flags
    doubted: Flags  # a sudden drop may be a holiday, and so gives no direction yet
    held: Flags  # nor does it end an alert yet
    rebound: Flags  # the series has at most regained what it lost in such a drop


def course(reports: Reports, per_unit: Floats, counts: Counts, settings: AlertSettings) -> Course:
    week, dates = 7 // reports.step, counts.dates
    total, offset = trailing_sum(reports.even, week), OFFSET / per_unit
    if not counts.measure.has_events:
        # A rate's first values make it seem coarse, and the end of that must not look like a drop.
        most = np.fmax.accumulate(total, axis=0)
        offset = np.where(most > 0, np.minimum(offset, MOST_OFFSET * most), offset)
    log = np.log(total + offset)
    usual, restless = _noise(log, total * per_unit, week)
    known = np.nan_to_num(shift(usual, week), nan=FIRST_NOISE)

    def error(level: Floats, yardsticks: Floats = known) -> Floats:
        return yardsticks * np.sqrt(np.exp(-level) / per_unit + PLAIN_NOISE**2)

    last, second = shift(log, week), shift(log, 2 * week)
    highest = last + np.fmax(last - second, 0)
    highest = np.fmax(highest, shift(trailing_max(log, 3 * week + 1), week))
    leap = np.log(JUMP * settings.backlog_ratio)
    jump = (
        (log - highest >= leap)
        & (np.expm1(log - highest) >= JUMP_Z * error(highest))
        & ((total * per_unit).round(3) >= settings.min_cases)
        & (reports.span * reports.step >= BATCH_DAYS)  # single days are levelled one by one
    )
    log = np.where(jump, highest, log)
    noise = error(log, usual)
    new_year = np.asarray((dates.day_of_year >= 358) | (dates.day_of_year <= 7))[:, None]
    floor, doubted, held, rebound = _dips(log, last, second, error, noise, new_year, week)
    return Course(
        week=week,
        total=np.where(jump, np.exp(highest) - offset, total),
        newest=np.where(jump, np.exp(highest + leap) - offset, total),
        ceiling=np.fmax(np.exp(floor) - offset, total),
        offset=offset,
        log=log,
        noise=noise,
        restless=restless,
        jump=jump,
        doubted=doubted,
        held=held,
        rebound=rebound & ~jump,
    )


def _dips(
    log: Floats,
    last: Floats,
    second: Floats,
    error: Callable[[Floats], Floats],
    noise: Floats,
    new_year: Flags,
    week: int,
) -> tuple[Floats, Flags, Flags, Flags]:
    """The level that a recent drop fell from, and `doubted`, `held` and `rebound`."""
    third = shift(log, 3 * week)
    # One high week is no level to drop from.
    expected = np.minimum(last, second + np.fmax(second - third, 0)) + np.fmin(last - second, 0)
    dropped = log < expected - np.maximum(-np.log(DROP), DROP_Z * np.sqrt(2) * error(expected))
    # The week before Christmas is often short already.
    surprise = dropped & (last - second >= np.log(np.where(new_year, DROP, FALLING)))

    def lately(flags: Flags, level: Floats, weeks: int) -> Floats:
        return trailing_max(np.where(flags, level, np.nan), weeks * week + 1)

    depth = lately(surprise, expected, 1) - log
    holidays = ~np.isnan(lately(surprise & new_year, log, 1))
    rising = np.minimum(last - second, (last - third) / 2) > np.log(RISING)
    doubted = (depth > -np.log(DEEP)) & (holidays | surprise & rising & (week == 1))
    # A dip takes two weeks to pass through the totals of daily data.
    not_worse = (log - last > np.log(DROP)) | (week > 1)
    held = ~np.isnan(depth) & (surprise | not_worse | holidays)
    held |= (log - last > -np.log(FALLING)) & ~np.isnan(lately(surprise, log, 2))
    before = lately(surprise, np.maximum(expected, second), REBOUND_WEEKS)
    rebound = log < before + np.sqrt(2) * noise - np.log(FALLING)
    return lately(dropped, expected, DIP_WEEKS - 1), doubted, held, rebound


def _noise(log: Floats, events: Floats, week: int) -> tuple[Floats, Floats]:
    """The usual noise in yardsticks, and the recent noise over that.

    It is learnt from third differences, which are 0 on any exponential and on a wave whose growth
    changes steadily. Their square roots are averaged, so that a few freak weeks count for little.
    """
    bend = log - shift(log, 3 * week) + 3 * (shift(log, 2 * week) - shift(log, week))
    variance = 2 / (shift(events, week) + shift(events, 2 * week) + 2 * OFFSET) + PLAIN_NOISE**2
    root = np.sqrt(np.abs(bend) / np.sqrt(20 * variance)) / MEAN_ROOT
    # Weeks with hardly a case are smooth however erratic the reports are.
    size = events + shift(events, week) + shift(events, 2 * week) + shift(events, 3 * week)
    weight = np.where(root >= 0, size / (size + TELLING), 0.0)
    root *= weight

    def mean(weeks: int, first: Floats | float) -> Floats:
        seen = trailing_total(weight, weeks * week)
        total = trailing_total(root, weeks * week)
        return np.maximum((total + 2 * week * first) / (seen + 2 * week), np.sqrt(LEAST_NOISE))

    usual = mean(NOISE_WEEKS[0], np.sqrt(FIRST_NOISE))
    return usual**2, (mean(NOISE_WEEKS[1], usual) / usual) ** 2
