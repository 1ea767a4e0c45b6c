"""Any dataset as weeks × regions on the scale of a count. The last week ends on its last day."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ksite.analysis.evening.reports import weekly_reports
from ksite.analysis.weeks import week_values
from ksite.analysis.windows import latest, ratio, shift
from ksite.core.counts import Counts, Flags, Floats
from ksite.core.dataset import Dataset

BUSY = 20  # events in a week, at which its change says something
FRACTIONS = 0.1  # "counts" of which a greater share are not whole are treated as a rate is
NEARLY_KNOWN = 1.1  # a hidden count's limit, over its stand-in
RECENT_DAYS = 3
RECENT_EVENTS = 300  # with this many in those days, their growth is half chance
FINEST = 1000  # the most events that a rate's mean week is taken to stand for


@dataclass(frozen=True)
class Weekly:
    """A week's value is the total of a count, and the mean of a rate."""

    reported: Floats  # NaN where the week is missing, incomplete or partly hidden
    newest: Floats  # for each region, the last row of that, but as it stands if provisional
    unit: Floats  # events in one unit of the values; it changes at a break
    logs: Floats  # ln(events + 1) as the forecast reads them; NaN where there is no report
    lately: Floats  # how much faster the last three days grew than the week; 0 for weekly data
    unseen: Flags  # the last four weeks hold nothing but hidden counts
    pooled: Flags  # for each region: whether it counts towards what the regions share
    whole: bool  # the values are whole numbers
    provisional: bool  # the newest week is

    @cached_property
    def last(self) -> Floats:
        """The newest of `logs` in each week, which is the forecast of "no change"."""
        newest = latest(~np.isnan(self.logs))
        return np.where(newest >= 0, np.take_along_axis(self.logs, newest, axis=0), np.nan)

    def outcome(self, ahead: int) -> Floats:
        """What was reported `ahead` weeks after each week, unless a break lies between."""
        same = shift(self.unit, -ahead) == self.unit
        return np.where(same, shift(self.reported, -ahead), np.nan)


def weekly(dataset: Dataset) -> Weekly:
    counts, about, week = dataset.counts, dataset.about, 7 // dataset.counts.step
    total = counts.measure.is_count
    values = np.where(counts.cases < 0, np.nan if week == 1 else 0, counts.cases)
    hidden = np.zeros(values.shape, bool) if counts.hidden is None else counts.hidden > 0
    plain = (values > 0) & ~hidden
    whole = total and bool((plain & (values != values.round())).sum() <= FRACTIONS * plain.sum())
    as_reported = _scaled_up(values[-4 * week :], counts.step, total)[0][-1]
    _complete(values, about.provisional, about.completeness, week)
    read, full = _scaled_up(values, counts.step, total)

    unit = _across_breaks(dataset, read, _unit(counts, read, whole))
    events = read * unit
    evened = weekly_reports(events, events, total, np.ones(events.shape), counts.true_zeros)
    events = np.where(evened.age == 0, evened.even, np.nan)  # a gap is filled only with hindsight
    if about.provisional and len(events) > 2:
        events[-1] = _not_far_behind(events)
    if counts.hidden is not None:  # a large sum with a hidden part is nearly known
        plain |= counts.hidden < NEARLY_KNOWN * counts.events
    any_hidden, any_plain = (_by_week(each, week, False).any(axis=1) for each in (hidden, plain))
    shown = full & ~np.isnan(events) & ~any_hidden
    newest = np.where(shown[-1], as_reported, np.nan)
    shown[max(len(shown) - math.ceil(about.provisional / week), 0) :] = False
    seen = (~np.isnan(events)).sum(axis=0)
    since = np.arange(len(read))[:, None] - latest(any_plain | (read == 0))
    lately = _lately(_by_week(values, week, np.nan), unit if total else unit / week)
    return Weekly(
        reported=np.where(shown, read, np.nan),
        newest=newest,
        unit=unit,
        logs=np.log1p(events),
        lately=np.where(full & (shift(events, 1) > 0), lately, 0),
        unseen=any_hidden & (since >= np.minimum(np.arange(len(read))[:, None] + 1, 4)),
        # Where the parts have a much shorter record than their sum, the sum has to speak too.
        pooled=counts.parts | (2 * seen[counts.parts].max() < seen),
        whole=whole,
        provisional=about.provisional > 0,
    )


def _complete(values: Floats, provisional: int, shares: tuple[float, ...], week: int) -> None:
    """Scales provisional periods up in place. With no known share, a report is a lower bound."""
    for age in reversed(range(min(provisional, len(values)))):
        period = len(values) - 1 - age
        if age < len(shares):
            values[period] /= shares[age]
        elif period >= week:
            before = values[period - week]
            short = np.nan_to_num(1 - ratio(values[period], before))
            doubt = np.clip(2 * short, 0, 1)
            values[period] += doubt * np.nan_to_num(before - values[period])


def _by_week(values: NDArray[Any], week: int, padding: float) -> NDArray[Any]:
    """Weeks × periods of a week × regions."""
    padded = np.pad(values, ((-len(values) % week, 0), (0, 0)), constant_values=padding)
    return padded.reshape(-1, week, values.shape[1])


def _scaled_up(values: Floats, step: int, total: bool) -> tuple[Floats, Flags]:
    """Each week's value with as many reports as the region's weeks usually have, and if it has."""
    week = 7 // step
    value, reports = (each[::-week][::-1] for each in week_values(values, step, total))
    recent = np.sort([shift(np.where(reports > 0, reports, np.nan), n) for n in (1, 2, 3)], axis=0)
    usual = np.where(np.isnan(recent[2]), np.fmax(recent[0], recent[1]), recent[1])
    usual = np.maximum(np.nan_to_num(usual, nan=week), reports)
    factor = ratio(usual, reports) if total else 1.0
    return np.where(2 * reports >= usual, value * factor, np.nan), reports == usual


def _not_far_behind(events: Floats) -> Floats:
    """A provisional week that fell far more than the last, and than the other regions', is late."""
    older, old, new = events[-3:]
    changes = ((new + 1) / (old + 1))[(old > BUSY / 2) & (new >= 0)]
    shared = min(float(np.median(changes)), 1) if len(changes) else 0
    usual = np.fmin(older, old)
    least = usual * np.fmin(shared, ratio(old, older))
    least *= np.exp(-0.2 - 2 / np.sqrt(usual + 1))
    return np.asarray(np.where(new < least, least, new))


def _lately(days: Floats, unit: Floats) -> Floats:
    if days.shape[1] == 1:
        return np.zeros(unit.shape)
    recent, week = (np.nansum(part, axis=1) * unit for part in (days[:, -RECENT_DAYS:], days))
    share = np.log((recent + 5) / (week + 5 * 7 / RECENT_DAYS))
    fewest = np.minimum(recent, shift(recent, 1))
    return np.asarray((share - shift(share, 1)) * fewest / (fewest + RECENT_EVENTS))


def _unit(counts: Counts, values: Floats, whole: bool) -> Floats:
    """How many events a unit of a week's value stands for."""
    if whole:
        return np.ones(values.shape[1])
    if counts.numerator is None:
        return _unit_from_noise(values)
    both = (counts.numerator > 0) & (counts.cases > 0)
    if not both.any():
        return _unit_from_noise(values)
    events, rates = (np.sum(each, axis=0, where=both) for each in (counts.numerator, counts.cases))
    unit = ratio(events, rates) * (7 // counts.step)
    return np.where(unit > 0, unit, np.nanmedian(unit))


def _unit_from_noise(values: Floats) -> Floats:
    """The count whose Poisson noise would be that of the region's quieter weeks, for each unit."""
    before, after = shift(values, 1), shift(values, -1)
    level = (before + values + after) / 3
    mean = ratio(np.nansum(values, axis=0), (values >= 0).sum(axis=0).astype(float))
    quiet = (level > 0) & (level <= 1.000001 * mean)
    noise = ratio((values - (before + after) / 2) ** 2 / 1.5, level)
    step = ratio(np.sum(noise, axis=0, where=quiet), quiet.sum(axis=0).astype(float))
    typical = np.where(mean > 0, mean, np.fmax.reduce(mean, initial=0) or 1.0)
    step = np.where(quiet.sum(axis=0) < 4, typical / 50, step)
    return np.asarray(1 / np.maximum(step, typical / FINEST))


def _across_breaks(dataset: Dataset, values: Floats, unit: Floats) -> Floats:
    """The unit of each week, which at a break undoes the jump. A week that spans it becomes NaN."""
    counts, found = dataset.counts, np.tile(unit, (len(values), 1))
    for each in sorted(dataset.breaks, key=lambda each: each.day):
        weeks, days = divmod((counts.last_day - each.day).days, 7)
        first = len(values) - 1 - weeks
        if each.region not in counts.names or not 0 < first < len(values):
            continue
        column = counts.names.index(each.region)
        known = np.flatnonzero(values[:, column] > 0)
        if counts.step == 1 and days < 6:
            values[first, column] = np.nan
            first += 1
            known = known[known != first - 1]
        old, new = known[known < first], known[known >= first]
        if len(old) and len(new):
            found[first:, column] *= values[old[-1], column] / values[new[0], column]
    return found
