"""What the reports would have been without batches, gaps, corrections and backlogs.

Every value up to a report depends only on the data up to that report. The result feeds the growth
estimate and the alert rules; it is never shown as data, and K does not use it.
"""

from dataclasses import dataclass

import numpy as np

from ksite.analysis.evening.breaks import Pieces
from ksite.analysis.windows import latest, lowest, pick, ratio, shift, trailing_sum, upcoming
from ksite.config.analysis import AlertSettings
from ksite.core.counts import Flags, Floats, Ints

LONGEST_BATCH_DAYS = 21  # a report after a longer gap says nothing about any one week
BATCH_DAYS = 4  # reports this far apart are batches rather than single days
BUSY_WEEK = 20  # after a week with this many cases, a zero is taken as no report
LONE_WEEK = 100
TREND_DAYS = 5  # a jump is believed once most of this many days have shown it
BATCH_SHARE = 0.85  # of what a blank gap called for: a weekly report this large made up for it
TREND_LIMITS = (0.7, 2.0)  # the weekly change that is assumed to have gone on during such a gap
SPIKE_SIGMAS = 4.0  # how far beyond Poisson noise a backlog must also stand


@dataclass(frozen=True)
class Reports:
    """Arrays of periods × regions."""

    step: int
    last: Ints  # the latest period with a report, or −1
    span: Floats  # at a report, the periods that it covers
    spike: Flags  # a report far above what the ones before it led to expect
    even: Floats  # the counts, with batches spread over their gaps and spikes levelled
    newest: Floats  # what a report counts for until the next: a larger one never counts for less

    def at_last(self, values: Floats) -> Floats:
        """Each period takes the value of its latest report, so that silence changes nothing."""
        return np.where(self.last >= 0, pick(values, self.last), np.nan)

    def at_previous(self, values: Floats) -> Floats:
        """As they stood at the report before each period, which the newest count cannot move."""
        return shift(self.at_last(values), 1)

    def unsettled(self, back: int, periods: int) -> Floats | float:
        """What to add to a total of `even` that ends so far back, while a report is the newest."""
        if self.newest is self.even or back * self.step >= LONGEST_BATCH_DAYS:
            return 0.0
        return (self.newest - self.even) * np.clip(self.span - back, 0, periods)

    @property
    def age(self) -> Ints:
        """Days since the latest report."""
        return (np.arange(len(self.last))[:, None] - self.last) * self.step

    def joined(self, pieces: Pieces) -> "Reports":
        """The period of a break counts as a report, though it is not used."""
        last = np.maximum(pieces.join(self.last), pieces.since)
        span, even, newest = map(pieces.join, (self.span, self.even, self.newest))
        return Reports(self.step, last, span, pieces.join(self.spike), even, newest)


def daily_reports(
    cases: Floats, events: Floats, step: int, settings: AlertSettings, true_zeros: bool
) -> Reports:
    """Of daily data; `rule = "thresholds"` also takes weekly reports for batches of days.

    `events` are the whole numbers behind `cases`: the same array, unless that is a rate.
    """
    week = 7 // step
    reported = _reported(events, week, true_zeros)
    last, before, span = _spans(reported)
    covering = upcoming(reported)

    def spread(totals: Floats) -> Floats:
        rate = np.where(span * step <= LONGEST_BATCH_DAYS, totals / span, np.nan)
        return np.where((last >= 0) & (covering < len(cases)), pick(rate, covering), np.nan)

    # A report nearer to one period's worth than to the whole gap's did not make up for the gap.
    plain = spread(cases)
    usual = _usual(plain, before, span, week)
    partial = (span > 1) & (cases < usual / np.sqrt(span))
    rate = spread(np.where(partial, usual, cases))

    expected = _expected(rate, before, span, week)
    # A weekly total may truly double, so a batch must stand out further than a single day.
    factor = settings.backlog_ratio * np.where(span * step >= 7, 2, 1)
    size = span * ratio(events, cases)
    chance = SPIKE_SIGMAS * ratio(np.sqrt(expected * size + BUSY_WEEK), size)
    limit = np.maximum(factor * expected, expected + chance)
    spike = rate > limit
    even = spread(np.where(spike, expected, rate) * span)
    # The newest report is taken to cover its gap, unless the one after the last gap did not.
    habit = shift(pick(partial, latest(span > 1)), 1) > 0
    newest = np.fmax(plain, np.where(habit, np.minimum(cases, usual / span), np.nan))
    return Reports(step, last, span, spike, even, np.fmin(newest, limit))


def weekly_reports(
    cases: Floats, events: Floats, accumulates: bool, one: Floats, true_zeros: bool
) -> Reports:
    """Weekly data, in which a gap is filled in between its neighbours, and no spike is levelled.

    If the measure `accumulates`, the report after a gap may hold anything from one week to the
    whole gap. Within that range it is taken for what the trend called for. `one` is one event.
    """
    # After a lone week of a few dozen, as in a small outbreak, a zero is believed.
    lone = (events < LONE_WEEK) & (shift(events, 1) == 0)
    reported = _reported(events, 1, true_zeros) | (events == 0) & pick(lone, latest(events > 0))
    rate = cases = np.where(reported, cases, np.nan)
    last, before, span = _spans(reported)
    if accumulates:
        earlier, least = pick(before, before), cases / span
        previous = pick(least, before)
        rise = (previous + one) / (pick(least, earlier) + one)
        rise = np.clip(rise ** (1 / np.maximum(before - earlier, 1)), *TREND_LIMITS)
        called_for = previous * rise ** np.minimum(span, LONGEST_BATCH_DAYS / 7)
        rate = np.where(span > 1, np.clip(called_for, least, cases), cases)

    covering = upcoming(reported)
    gap, step = pick(span, covering), pick(one, covering)
    gone = np.minimum((np.arange(len(cases))[:, None] - last) / gap, 1)
    between = (pick(rate, last) + step) ** (1 - gone) * (pick(rate, covering) + step) ** gone - step
    known = (last >= 0) & (covering < len(cases)) & (7 * gap <= LONGEST_BATCH_DAYS)
    even = np.where(reported, rate, np.where(known, between, np.nan))
    covers = np.where(cases >= BATCH_SHARE * span * rate, span, np.minimum(span, 1))
    return Reports(7, last, covers, np.zeros_like(reported), even, even)


def _spans(reported: Flags) -> tuple[Ints, Ints, Floats]:
    """The latest report, the latest before this period, and at a report the periods since that."""
    last = latest(reported)
    before = np.vstack([np.full((1, last.shape[1]), -1), last[:-1]])
    since = np.arange(len(last))[:, None] - before
    return last, before, np.where(reported, np.where(before >= 0, since, 1), np.nan)


def _reported(events: Floats, week: int, true_zeros: bool) -> Flags:
    """After a busy week a zero is a day off, unless the operator vouches for it."""
    if true_zeros:
        return events >= 0
    positive = events > 0
    weekly = trailing_sum(np.where(positive, events, 0.0), week)
    last = latest(positive)
    busy = (last >= 0) & (pick(weekly, last) >= BUSY_WEEK)
    reported: Flags = positive | ((events == 0) & ~busy)
    return reported


def _usual(rate: Floats, before: Ints, span: Floats, week: int) -> Floats:
    """What each report's periods held a week earlier; for a longer gap, the week before it."""
    total = np.nancumsum(rate, axis=0)
    same_weekdays = shift(total, week) - pick(total, before - week)
    week_before = pick(trailing_sum(rate, week), before) * span / week
    return np.where((span <= week) & (before >= week), same_weekdays, week_before)


def _expected(rate: Floats, before: Ints, span: Floats, week: int) -> Floats:
    """The rate a week earlier (or a typical day since, if higher), times the recent weekly rise."""
    typical = pick(_trailing_median(rate, week), before)
    base = np.where(span <= week, np.fmax(shift(rate, week), typical), typical)
    rise = np.nan_to_num(ratio(rate, shift(rate, week)), nan=1.0)
    trend = pick(_trailing_median(rise, min(TREND_DAYS, week)), before)
    expected: Floats = base * np.fmax(trend, 1.0)
    return expected


def _trailing_median(values: Floats, window: int) -> Floats:
    return lowest((shift(values, lag) for lag in range(window)), window // 2 + 1)[-1]
