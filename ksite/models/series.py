"""One region's numbers, as the models see them."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from ksite.analysis.k import KSeries, Peaks
from ksite.analysis.scores.waves import find_waves
from ksite.analysis.windows import centred_mean
from ksite.core.counts import Counts, Flags, Floats
from ksite.core.text import N_
from ksite.models.withheld import NO_WAVE, SILENT, Withheld

FEW = 20  # events in a week or a month, below which chance hides any trend
ENOUGH = 100  # events in all that a fitted curve needs


@dataclass(frozen=True)
class RegionSeries:
    """Arrays hold one value for each period, from the dataset's first."""

    first_day: date
    step: int  # days in a period
    cases: Floats  # a negative count is 0, and a hidden one is missing
    level: Floats  # centred 7-day mean, which has no weekday ripple; of weeks, the count itself
    scale: float  # events behind one unit of `cases`: 1, unless it is a rate
    deaths: Floats | None
    k: Floats
    k1: Floats
    peak: Flags  # peaks of K′
    trough_tau: Floats
    population: float | None  # None for a rate
    wave_start: int | None  # the configured first period of the current wave

    @property
    def week(self) -> int:
        """Periods in a week."""
        return 7 // self.step

    def day(self, period: float) -> date:
        """The date of the nearest period, which may lie outside the data."""
        return self.first_day + timedelta(round(period) * self.step)

    def first_of_last(self, days: int) -> int:
        """The first period of the last `days` days."""
        return max(len(self.cases) - days // self.step, 0)

    def events(self, first: int) -> float:
        """Whole events from period `first` on."""
        return float(np.nansum(self.cases[first:])) * self.scale

    @property
    def silent(self) -> bool:
        """Whether the last four weeks hold too little to speak of the present."""
        return self.events(self.first_of_last(28)) < FEW


def region_series(
    counts: Counts,
    paper: KSeries,
    peaks: Peaks,
    column: int,
    wave_start: int | None = None,
    provisional: int = 0,
) -> RegionSeries:
    """The region at `column`, without its newest `provisional` periods."""
    kept = max(len(counts.dates) - provisional, 0)
    cases = paper.cases[:kept, column].copy()
    if counts.hidden is not None:
        cases[~np.isnan(counts.hidden[:kept, column])] = np.nan
    k, k1 = paper.k[:kept, column].copy(), paper.k1[:kept, column].copy()
    if provisional:
        k[max(kept - paper.delay, 0) :] = np.nan
        k1[max(kept - paper.delay - 4 // counts.step, 0) :] = np.nan
    return RegionSeries(
        first_day=counts.dates[0].date(),
        step=counts.step,
        cases=cases,
        level=centred_mean(cases, 7 // counts.step),
        scale=1.0 if counts.measure.is_count else _scale(cases, counts.events[:kept, column]),
        deaths=None if counts.deaths is None else counts.deaths[:kept, column],
        k=k,
        k1=k1,
        peak=peaks.peak[:kept, column] & ~np.isnan(k1),
        trough_tau=np.where(np.isnan(k), np.nan, peaks.trough_tau[:kept, column]),
        population=counts.regions[column].population if counts.measure.is_count else None,
        wave_start=wave_start,
    )


def _scale(rate: Floats, events: Floats) -> float:
    both = (rate > 0) & (events > 0)
    return float(events[both].sum() / rate[both].sum()) if both.any() else 1.0


def smooth_events(series: RegionSeries) -> tuple[int, Floats]:
    """The first period with a level, and from there events a day averaged over about 3 weeks.

    Gaps are bridged and the ends held, so that a missing report is not taken for a trough.
    """
    known = np.flatnonzero(~np.isnan(series.level))
    if not len(known):
        return 0, np.zeros(0)
    reach = 7 // series.step
    periods = np.arange(known[0] - reach, known[-1] + reach + 1)
    daily = np.interp(periods, known, series.level[known]) * series.scale / series.step
    return int(known[0]), np.convolve(daily, np.ones(2 * reach + 1), "valid") / (2 * reach + 1)


def current_wave(series: RegionSeries, within_days: int) -> int | Withheld:
    """The first period of the current wave: as configured, or the low before the last doubling."""
    if series.silent:
        return SILENT
    if series.wave_start is not None:
        if not 0 <= series.wave_start < len(series.cases):
            return Withheld(N_("The configured start of the wave lies outside the data."))
        return series.wave_start
    first, level = smooth_events(series)
    waves = find_waves(level)
    if not waves or first + waves[-1].start < series.first_of_last(within_days):
        return NO_WAVE
    start = first + waves[-1].start
    return 0 if start == series.week // 2 else start
