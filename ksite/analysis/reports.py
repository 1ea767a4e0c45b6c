"""What the reports would have been without batches, gaps, corrections and backlogs.

Every value up to a report depends only on the data up to that report. The result feeds the growth
estimate and the alert rules; it is never shown as data, and K does not use it.
"""

from dataclasses import dataclass

import numpy as np

from ksite.analysis.windows import latest, ratio, shift, trailing_sum, upcoming
from ksite.config.analysis import AlertSettings
from ksite.core.counts import Flags, Floats, Ints

LONGEST_BATCH_DAYS = 21  # a report after a longer gap says nothing about any one week
BUSY_WEEK = 20  # after a week with this many cases, a zero is taken as no report
TREND_DAYS = 5  # a jump is believed once most of this many days have shown it
SPIKE_SIGMAS = 4.0  # how far beyond Poisson noise a backlog must also stand


@dataclass(frozen=True)
class Reports:
    """Arrays of periods × regions."""

    step: int
    last: Ints  # the latest period with a report, or −1
    span: Floats  # at a report, the periods that it covers
    spike: Flags  # a report far above what the ones before it led to expect
    even: Floats  # the counts, with batches spread over their gaps and spikes levelled

    def at_last(self, values: Floats) -> Floats:
        """Each period takes the value of its latest report, so that silence changes nothing."""
        return np.where(self.last >= 0, _pick(values, self.last), np.nan)

    @property
    def age(self) -> Ints:
        """Days since the latest report."""
        return (np.arange(len(self.last))[:, None] - self.last) * self.step


def reports(cases: Floats, events: Floats, step: int, settings: AlertSettings) -> Reports:
    """`events` are the whole numbers behind `cases`: the same array, unless that is a rate."""
    week = 7 // step
    periods = np.arange(len(cases))[:, None]
    reported = _reported(events, week)
    last = latest(reported)
    before = np.vstack([np.full((1, last.shape[1]), -1), last[:-1]])
    span = np.where(reported, np.where(before >= 0, periods - before, 1), np.nan)
    covering = upcoming(reported)

    def spread(totals: Floats) -> Floats:
        rate = np.where(span * step <= LONGEST_BATCH_DAYS, totals / span, np.nan)
        return np.where((last >= 0) & (covering < len(cases)), _pick(rate, covering), np.nan)

    # A report nearer to one period's worth than to the whole gap's did not make up for the gap.
    usual = _usual(spread(cases), before, span, week)
    rate = spread(np.where((span > 1) & (cases < usual / np.sqrt(span)), usual, cases))

    expected = _expected(rate, before, span, week)
    # A weekly total may truly double, so a batch must stand out further than a single day.
    factor = settings.backlog_ratio * np.where(span * step >= 7, 2, 1)
    size = span * ratio(events, cases)
    spike = (rate > factor * expected) & (
        (rate - expected) * size > SPIKE_SIGMAS * np.sqrt(expected * size + BUSY_WEEK)
    )
    return Reports(step, last, span, spike, spread(np.where(spike, expected, rate) * span))


def _pick(values: Floats, periods: Ints) -> Floats:
    return np.take_along_axis(values, np.clip(periods, 0, len(values) - 1), axis=0)


def _reported(events: Floats, week: int) -> Flags:
    """A zero is a report only where cases were few: after a busy week it is a day off."""
    positive = events > 0
    weekly = trailing_sum(np.where(positive, events, 0.0), week)
    last = latest(positive)
    busy = (last >= 0) & (_pick(weekly, last) >= BUSY_WEEK)
    reported: Flags = positive | ((events == 0) & ~busy)
    return reported


def _usual(rate: Floats, before: Ints, span: Floats, week: int) -> Floats:
    """What each report's periods held a week earlier; for a longer gap, the week before it."""
    total = np.nancumsum(rate, axis=0)
    same_weekdays = shift(total, week) - _pick(total, before - week)
    week_before = _pick(trailing_sum(rate, week), before) * span / week
    return np.where((span <= week) & (before >= week), same_weekdays, week_before)


def _expected(rate: Floats, before: Ints, span: Floats, week: int) -> Floats:
    """The rate a week earlier (or a typical day since, if higher), times the recent weekly rise."""
    typical = _pick(_trailing_median(rate, week), before)
    base = np.where(span <= week, np.fmax(shift(rate, week), typical), typical)
    rise = np.nan_to_num(ratio(rate, shift(rate, week)), nan=1.0)
    trend = _pick(_trailing_median(rise, min(TREND_DAYS, week)), before)
    expected: Floats = base * np.fmax(trend, 1.0)
    return expected


def _trailing_median(values: Floats, window: int) -> Floats:
    median: Floats = np.sort([shift(values, lag) for lag in range(window)], axis=0)[window // 2]
    return median
