"""How high a week stands against the peaks of the region's own past seasons.

This is the moving epidemic method, with the spread of the peaks shrunk towards a usual value so
that two or three seasons do not call every winter very high.
"""

from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ksite.analysis.windows import quantile, ratio
from ksite.core.counts import Floats, Ints

MOST_SEASONS = 10
FEWEST_SEASONS = 2
ROUGH_SEASONS = 3  # up to this many, the limits are rough
WEEKS_NEEDED = 45  # of reports, in a year that counts
SEASON_WEEKS = 26  # and the fewest, where reports pause each year
EMPTY_YEAR = 0.1  # a peak under this share of the upper quartile of peaks was no season
USUAL_SQUARES = 0.75  # the weight of the usual spread, as a sum of squares of log peaks
Z = np.array([-0.253, 1.282, 1.96])  # 40%, 90% and 97.5% of peaks are expected under these


class Level(StrEnum):
    VERY_LOW = "very low"
    LOW = "low"
    MODERATE = "moderate"
    HIGH = "high"
    VERY_HIGH = "very high"


LEVELS: tuple[Level | None, ...] = (*Level, None)  # by code; −1 is no level


@dataclass(frozen=True)
class Levels:
    """Limits are in the unit of a week: its total for counts, and its mean for rates."""

    code: NDArray[np.int8]  # periods × regions, as known on each date: an index into `LEVELS`
    month: Ints  # for each period, its row in the next two
    monthly_limits: Floats  # months × regions × 4
    monthly_seasons: Ints  # months × regions

    def limits(self, column: int, period: int = -1) -> Floats:
        """Where low, moderate, high and very high begin. NaN with too few seasons."""
        found: Floats = self.monthly_limits[self.month[period], column]
        return found

    def seasons(self, column: int, period: int = -1) -> int:
        return int(self.monthly_seasons[self.month[period], column])

    def times(self, unit: Floats) -> "Levels":
        return replace(self, monthly_limits=self.monthly_limits * unit[:, None])


def levels(
    now: Floats,
    past: Floats,
    dates: pd.DatetimeIndex,
    step: int,
    *,
    offset: float,
    least_peak: Floats,
    since: Ints,
) -> Levels:
    """Rates each week of `now` against the seasons of `past` that had ended before its month.

    `offset` is added before logs are taken. A season must reach `least_peak`, and must come
    after the period `since`, the region's latest break.
    """
    month = np.asarray((dates.year - dates.year[0]) * 12 + dates.month - dates.month[0], np.int64)
    weeks, week_month = past[:: 7 // step], month[:: 7 // step]
    limits = np.full((month[-1] + 1, past.shape[1], 4), np.nan)
    seasons = np.zeros(limits.shape[:2], dtype=np.int64)
    by_month = pd.DataFrame(weeks).groupby(week_month)
    peak, reported, mean = (
        part.reindex(range(len(limits))).to_numpy(dtype=float)
        for part in (by_month.max(), by_month.count(), by_month.mean())
    )
    first = np.searchsorted(month, np.arange(len(limits)))
    cuts = np.full(past.shape[1], -1)
    for m in range(12 * FEWEST_SEASONS - 2, len(limits)):
        cut = m - (m - _quietest(mean[:m])) % 12
        limits[m], seasons[m] = limits[m - 1], seasons[m - 1]
        moved = np.flatnonzero((cut != cuts) | (since[first[m]] != since[first[m - 1]]))
        cuts = cut
        if not len(moved):
            continue
        # Year 0 is the last to have ended. A month after it is in year −1.
        year = (cut[moved] - 1 - np.arange(m)[:, None]) // 12
        comparable = first[:m, None] > since[first[m], moved]
        years = [(year == y) & comparable for y in range(m // 12 + 1)]
        peaks = np.array([np.fmax.reduce(np.where(y, peak[:m, moved], np.nan)) for y in years])
        known = np.array([np.nansum(reported[:m, moved] * y, axis=0) for y in years])
        used = _seasons(peaks, known >= _weeks_needed(known), least_peak[first[m], moved])
        before = week_month < m
        inside = (np.take_along_axis(used, np.maximum(year, 0), 0) & (year >= 0))[
            week_month[before]
        ]
        median = quantile(np.where(inside, weeks[before][:, moved], np.nan), 0.5)
        limits[m, moved] = _limits(np.where(used, peaks, np.nan), median, offset)
        seasons[m, moved] = used.sum(axis=0)
    # A break takes effect on its day, and not only from the next month.
    code = np.zeros(now.shape, dtype=np.int8)
    for each in range(4):
        code += (now >= limits[month, :, each]) & (now > 0)
    code[np.isnan(now + limits[month, :, 1]) | (since != since[first[month]])] = -1
    return Levels(code, month, limits, seasons)


def _quietest(monthly: Floats) -> Ints:
    """For each region, the month of the year (counted from the first) with the lowest mean."""
    padded = np.pad(monthly, ((0, -len(monthly) % 12), (0, 0)), constant_values=np.nan)
    years = padded.reshape(-1, 12, monthly.shape[1])
    mean = ratio(np.nansum(years, axis=0), np.isfinite(years).sum(axis=0))
    quietest: Ints = np.nan_to_num(mean, nan=-1.0).argmin(axis=0)  # never reported: a summer pause
    return quietest


def _weeks_needed(reported: Floats) -> Floats:
    """Fewer for a region that stops reporting every summer. `reported` is years × regions."""
    usual = quantile(np.where(reported >= SEASON_WEEKS, reported, np.nan), 0.5)
    return np.where(
        usual < WEEKS_NEEDED, np.fmax(usual * WEEKS_NEEDED / 52, SEASON_WEEKS), WEEKS_NEEDED
    )


def _seasons(peaks: Floats, whole: NDArray[np.bool_], least_peak: Floats) -> NDArray[np.bool_]:
    """Which of years × regions count."""
    whole = whole & (np.cumsum(whole, axis=0) <= MOST_SEASONS)
    usual = quantile(np.where(whole, peaks, np.nan), 0.75)
    return whole & (peaks > 0) & (peaks >= np.fmax(EMPTY_YEAR * usual, least_peak))


def _limits(peaks: Floats, median: Floats, offset: float) -> Floats:
    logs = np.log(peaks + offset)
    n = np.isfinite(logs).sum(axis=0).astype(float)
    n[n < FEWEST_SEASONS] = np.nan
    mean = np.nansum(logs, axis=0) / n
    squares = USUAL_SQUARES + np.nansum((logs - mean) ** 2, axis=0)
    upper = np.exp(mean[:, None] + Z * np.sqrt(squares / (n + 2) * (1 + 1 / n))[:, None]) - offset
    return np.column_stack([np.minimum(median, upper[:, 0]), upper])
