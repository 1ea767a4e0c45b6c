"""Reports that may not be what they seem: a jump may be a backlog, and a sudden drop a holiday.

Only `artefacts` has hindsight. Elsewhere a value at a report depends on no later data, and no week
counts for less when the newest is larger.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ksite.analysis.evening.reports import BATCH_DAYS, Reports
from ksite.analysis.windows import shift, trailing_max, trailing_sum, trailing_total
from ksite.config.analysis import AlertSettings
from ksite.core.counts import Counts, Flags, Floats

PAST_WEEKS = 8  # that the newest is compared with
MOST_OFFSET = 0.05  # of the highest week so far, for a rate with no count behind it
JUMP, JUMP_Z = 1.25, 5.0  # times `backlog_ratio`, and errors, above all that led up to a week
DROP, DROP_Z = 0.8, 2.5  # a week under this share of its trend, by so many errors, fell suddenly
FALLING = 0.9  # a drop is no surprise if the weeks before it were already falling by this factor
DEEP, RISING = 0.75, 1.12  # a drop to this share, straight after weekly rises of this factor
DIP_WEEKS = 3  # weeks from a sudden drop that are filled in, once the series has come back
REGAINED = 1.25  # times the level before it, up to which a rise is then only a rebound
OFFSET = 2.0  # events added to a week before its log is taken
PLAIN_NOISE = 0.05  # beyond Poisson's, in a region whose roughness is 1
FIRST_ROUGHNESS = 1.5  # assumed at first, with the weight of two weeks
LEAST_ROUGHNESS = 0.5
MEMORY = 39  # weeks
TELLING = 8.0  # events in four weeks at which they count half
MEAN_ROOT = 0.822  # of the size of a standard normal value


@dataclass(frozen=True)
class EvenWeeks:
    """Arrays of periods × regions. Totals are of 7 days, and logs are of a total plus `offset`."""

    total: Floats  # evened, with a jump cut to what was expected
    offset: Floats
    log: Floats
    recent: list[Floats]  # the last week and `PAST_WEEKS` more, as the verdict takes them
    noise: Floats  # the standard error of a log, as known before this report
    jump: Flags
    dropped: Flags  # this week or the one before fell suddenly, and against the trend
    dip: Flags  # it may well be a holiday, or a gap not made up for, and so gives no direction yet
    rebound: Flags  # the series has hardly more than regained what it lost in such a drop


def even_weeks(
    reports: Reports, per_unit: Floats, counts: Counts, settings: AlertSettings
) -> EvenWeeks:
    week = 7 // reports.step
    total, offset = trailing_sum(reports.even, week), OFFSET / per_unit
    if not counts.measure.has_events:
        # A rate's first values make it seem coarse, and the end of that must not look like a drop.
        most = np.fmax.accumulate(total, axis=0)
        offset = np.where(most > 0, np.minimum(offset, MOST_OFFSET * most), offset)
    log = np.log(total + offset)
    rough = reports.at_previous(roughness(log, total * per_unit, week))

    def error(level: Floats) -> Floats:
        return standard_error(np.exp(level) * per_unit, rough)

    last, second, third = (shift(log, n * week) for n in (1, 2, 3))
    highest = last + np.fmax(last - second, 0)
    highest = np.fmax(highest, shift(trailing_max(log, 3 * week + 1), week))
    limit = np.maximum(JUMP * settings.backlog_ratio, 1 + JUMP_Z * error(highest))
    limit = np.maximum(limit * np.exp(highest) - offset, settings.min_cases / per_unit)
    limit[~(reports.span * reports.step >= BATCH_DAYS)] = np.nan  # days are levelled one by one
    jump = (total * per_unit).round(3) >= (limit * per_unit).round(3)
    log = np.where(jump, highest, log)

    # One high week is no level to drop from.
    expected = np.minimum(last, second + np.fmax(second - third, 0)) + np.fmin(last - second, 0)
    sudden = log < expected - np.maximum(-np.log(DROP), DROP_Z * np.sqrt(2) * error(expected))
    day = np.asarray(counts.dates.day_of_year)[:, None]
    new_year = (day >= 358) | (day <= 7)  # the week before Christmas is often short already
    surprise = sudden & (last - second >= np.log(np.where(new_year, DROP, FALLING)))
    rising = np.minimum(last - second, (last - third) / 2) > np.log(RISING)

    def before(drop: Flags, weeks: int) -> Floats:
        return trailing_max(np.where(drop, expected, np.nan), weeks * week + 1)

    fell_from = before(surprise, 1)
    holiday = ~np.isnan(before(surprise & new_year, 1)) | surprise & rising & (week == 1)
    level = np.where(jump, np.exp(highest) - offset, total)
    ceiling = np.fmax(np.exp(before(sudden, DIP_WEEKS - 1)) - offset, total)
    newest = np.minimum(total + reports.unsettled(0, week), np.fmin(limit, np.inf))
    previous = reports.at_previous(log)
    return EvenWeeks(
        total=level,
        offset=offset,
        log=log,
        recent=_borne_out(newest, level, ceiling, reports),
        noise=error(np.where(np.isnan(previous), last, previous)),
        jump=jump,
        dropped=~np.isnan(fell_from),
        dip=holiday & (fell_from - log > -np.log(DEEP)) | (newest < DEEP * level),
        rebound=np.log(newest + offset) < before(surprise, DIP_WEEKS) + np.log(REGAINED),
    )


def _borne_out(newest: Floats, level: Floats, ceiling: Floats, reports: Reports) -> list[Floats]:
    """Newest first. A jump or a dip is raised to its ceiling as far as later weeks have come."""
    week = 7 // reports.step
    weeks, since = [newest], newest
    for back in range(week, (PAST_WEEKS + 1) * week, week):
        own = shift(level, back) + reports.unsettled(back, week)
        weeks.append(np.maximum(own, np.minimum(shift(ceiling, back), since)))
        since = np.fmax(since, own)
    return weeks


def standard_error(events: Floats, rough: Floats | float = 1.0) -> Floats:
    """Of the log of a week with so many events."""
    return rough * np.sqrt(1 / events + PLAIN_NOISE**2)


def roughness(log: Floats, events: Floats, week: int) -> Floats:
    """The region's noise, as a multiple of the plain standard error.

    It is learnt from third differences, which are 0 on any exponential and on a wave whose growth
    changes steadily. Their square roots are averaged, so that a few freak weeks count for little.
    """
    bend = log - shift(log, 3 * week) + 3 * (shift(log, 2 * week) - shift(log, week))
    middle = shift(events, week) + shift(events, 2 * week)
    root = np.sqrt(np.abs(bend) / np.sqrt(20) / standard_error(middle / 2 + OFFSET)) / MEAN_ROOT
    # Weeks with hardly a case are smooth however erratic the reports are.
    size = events + middle + shift(events, 3 * week)
    weight = np.where(root >= 0, size / (size + TELLING), 0.0)
    seen, total = (trailing_total(each, MEMORY * week) for each in (weight, root * weight))
    mean = (total + 2 * week * np.sqrt(FIRST_ROUGHNESS)) / (seen + 2 * week)
    return np.asarray(np.maximum(mean**2, LEAST_ROUGHNESS))


class Artefact(IntEnum):
    NONE = 0
    BACKLOG = 1  # far above the reports before it, and those after it did not keep up
    CORRECTION = 2  # negative
    BATCH = 3  # after a gap that is unusual for the region: a holiday, or a new schedule


def artefacts(cases: Floats, reports: Reports) -> NDArray[np.int8]:
    """An `Artefact` for each period and region."""
    week = 7 // reports.step
    week_after = shift(trailing_max(reports.even, week), -week)
    kept_up = week_after > 0.75 * cases / reports.span
    usual_span = np.fmax(shift(trailing_max(reports.span, 3 * week), 1), 1)
    batch = reports.span >= usual_span + (2 if week > 1 else 1)
    return np.select(
        [cases < 0, reports.spike & ~kept_up, batch],
        [np.int8(kind) for kind in (Artefact.CORRECTION, Artefact.BACKLOG, Artefact.BATCH)],
        np.int8(Artefact.NONE),
    )
