"""The weeks with more cases than expected, for all regions at once. See docs/excess.md."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from math import isnan

import numpy as np
from scipy.special import betainc, ndtr, ndtri

from ksite.analysis.evening.breaks import Pieces
from ksite.analysis.evening.reports import BUSY_WEEK
from ksite.analysis.expectation import expectation, past
from ksite.analysis.weeks import week_values
from ksite.analysis.windows import latest, pick, ratio, run_length, shift, trailing_total, upcoming
from ksite.core.counts import Counts, Flags, Floats
from ksite.core.dataset import Dataset

CARRIED, MOST_CARRIED = 0.4, 2.0  # this share of the last week's z, up to this z, adds to a week's
MANY = 10  # cases a week: fewer are a small count
LONGEST_GAP = 3  # weeks of zeros that may be no report, and that one report may make up for
LEAST_DAYS = 5  # that a week's reports must cover to serve as history
MOST_HIDDEN = 0.25  # where stand-ins are more of the recent cases, `expected` would only echo them


@dataclass(frozen=True)
class ExcessWeek:
    """The figures of one flagged week, in cases: for a rate, in the counts behind it."""

    day: date  # its last day
    observed: float
    at_least: bool  # some of its days are hidden, and `observed` is the total of the others
    expected: float  # NaN without enough history, or where it rests on hidden counts
    high: float  # the most that would not be flagged. NaN without enough history.
    p: float
    weeks: int  # how many in a row have been flagged
    provisional: bool

    @property
    def since(self) -> date:
        """The last day of the first of those weeks."""
        return self.day - timedelta(weeks=self.weeks - 1)

    @property
    def surprising(self) -> bool:
        """Otherwise it is flagged only for reaching the dataset's `excess_cases`."""
        return self.observed > self.high


@dataclass(frozen=True)
class Excess:
    """Periods × regions, in cases. Each period has the 7 days up to it, as was known then."""

    dataset: Dataset
    on: Flags
    per_unit: Floats  # the cases to one unit of the data: 1, unless they are a rate
    observed: Floats  # without hidden counts; NaN where there is no report
    expected: Floats
    high: Floats  # a whole number; NaN where there is no test
    p: Floats  # roughly the chance of a week as high, given the week before
    dispersion: Floats  # the variance over the mean

    @cached_property
    def _run(self) -> Floats:
        return np.ceil(run_length(self.on) * self.dataset.counts.step / 7)

    def week(self, column: int, period: int) -> ExcessWeek:
        counts, at = self.dataset.counts, (period, column)
        period %= len(self.on)
        days = slice(max(period + 1 - 7 // counts.step, 0), period + 1), column
        after = len(self.on) - 1 - period
        return ExcessWeek(
            day=counts.last_day - timedelta(after * counts.step),
            observed=float(self.observed[at]),
            at_least=counts.hidden is not None and bool((counts.hidden[days] > 0).any()),
            expected=float(self.expected[at]),
            high=float(self.high[at]),
            p=float(self.p[at]),
            weeks=int(self._run[at]),
            provisional=after < self.dataset.about.provisional,
        )

    def current(self, column: int) -> ExcessWeek | None:
        """The flagged week that stands now. A provisional count can raise a flag, but end none."""
        last = len(self.on) - 1
        first = max(last - self.dataset.about.provisional, 0)
        if first and isnan(self.observed[first, column]):  # the region reports a period late
            first -= 1
        flagged = np.flatnonzero(self.on[first:, column])
        return self.week(column, first + int(flagged[-1])) if len(flagged) else None

    def by_chance(self) -> Floats:
        """For each region, the chance that an ordinary newest week is flagged. NaN if untested."""
        mean, dispersion = self.expected[-1], np.maximum(self.dispersion[-1], 1.001)
        tail = betainc(self.high[-1] + 1, mean / (dispersion - 1), 1 - 1 / dispersion)
        tail = np.where(np.isnan(mean), self.dataset.about.excess_limit, tail)
        return np.where(np.isnan(self.high[-1] + self.observed[-1]), np.nan, tail)


def excess(dataset: Dataset) -> Excess:
    counts, about, pieces = dataset.counts, dataset.about, Pieces.of(dataset)
    week, nothing = 7 // counts.step, np.broadcast_to(np.nan, counts.cases.shape)
    if not counts.measure.has_events:
        return Excess(dataset, np.isfinite(nothing), *[nothing] * 6)

    events = pieces.split(np.maximum(counts.events, 0.0))
    hidden = pieces.repeat(nothing if counts.hidden is None else counts.hidden) > 0
    total, _ = week_values(events, counts.step)
    stand_ins = trailing_total(events * hidden, week) if hidden.any() else 0.0
    covered = _weeks_covered(events, total, week, counts.true_zeros)
    observed = np.where(covered > 0, total - stand_ins, np.nan)
    per_unit, exposure = _denominators(counts)
    history = np.where(7 * covered >= LEAST_DAYS, total, np.nan)
    history[max(len(history) - about.provisional, 0) :] = np.nan

    def weekly(values: Floats) -> Floats:
        """Each weekday's 7-day totals become weekly series of their own."""
        padded = np.pad(values, ((0, -len(values) % week), (0, 0)), mode="edge")
        return padded.reshape(len(padded) // week, -1)

    def as_given(values: Floats) -> Floats:
        return values.reshape(-1, events.shape[1])[: len(events)]

    exposure = weekly(pieces.repeat(exposure))
    mean, dispersion = map(as_given, expectation(weekly(history), exposure))
    if counts.measure.is_count:  # a report after a gap may hold the gap's cases
        allowed = mean * np.clip(covered, 1, LONGEST_GAP)
    else:  # a rate that rose only because fewer were tested has no more cases
        usual = ratio(past(exposure), past(np.ones_like(exposure)))
        allowed = mean * np.fmax(as_given(usual / exposure), 1)
    if hidden.any():
        mean[as_given(past(weekly(stand_ins - MOST_HIDDEN * total))) > 0] = np.nan

    z = deviate(observed, allowed, dispersion)
    carried = CARRIED * np.minimum(np.fmax(shift(z, week), 0), MOST_CARRIED)
    limit = quantile(-ndtri(about.excess_limit) - carried, allowed, dispersion)
    high = np.floor(np.maximum(limit, 1))
    figures = [mean, high, ndtr(-z - carried), dispersion]
    if about.excess == "off":
        figures = [np.full(high.shape, np.nan)] * 4
    on = (observed > figures[1]) | (observed >= (about.excess_cases or np.inf))
    return Excess(dataset, pieces.join(on), per_unit, *map(pieces.join, [observed, *figures]))


def quantile(z: Floats, mean: Floats, dispersion: Floats) -> Floats:
    """The count that is z normal deviates up a negative binomial, after Cornish and Fisher."""
    return mean + z * np.sqrt(dispersion * mean) + (2 * dispersion - 1) * (z * z - 1) / 6


def deviate(count: Floats, mean: Floats, dispersion: Floats) -> Floats:
    """The z whose quantile is `count`; 0 for a count that is no more than the mean."""
    skew, spread = (2 * dispersion - 1) / 6, np.sqrt(dispersion * mean)
    over = np.maximum(count - mean, 0) + skew
    z: Floats = 2 * over / (spread + np.sqrt(spread**2 + 4 * skew * over)) * (count > mean)
    return z


def _weeks_covered(events: Floats, total: Floats, week: int, true_zeros: bool) -> Floats:
    """How long a time the reports of the last 7 days are for. 0 in a series' first six days."""
    periods, reported = np.arange(len(events))[:, None], ~np.isnan(events)
    if not true_zeros:
        positive = latest(events > 0)
        busy = pick(total, positive) >= BUSY_WEEK
        reported &= ~(busy & (events == 0) & (periods - positive <= LONGEST_GAP * week))
    last, first = latest(reported), reported.argmax(axis=0)
    before = np.fmax(shift(last.astype(float), week), first - 1)
    return np.where((last >= 0) & (periods - first >= week - 1), (last - before) / week, 0.0)


def _denominators(counts: Counts) -> tuple[Floats, Floats]:
    """The cases that give a week a value of 1; and the same with its unknown start filled in."""
    if counts.measure.is_count:
        return (np.broadcast_to(1.0, counts.cases.shape),) * 2
    each = ratio(counts.events, counts.cases)
    seen = latest(each > 0)
    filled = np.nan_to_num(pick(each, np.where(seen < 0, upcoming(each > 0), seen)), nan=1.0)
    filled = week_values(filled, counts.step, is_count=False)[0] * (7 // counts.step)
    return np.where(seen < 0, np.nan, filled), filled
