"""Konishi's growth rate K, in doublings per day: its derivatives, streaks, peaks and τ."""

from dataclasses import dataclass, replace

import numpy as np

from ksite.analysis.windows import centred_mean, pick, quantile, run_length, shift, trailing_total
from ksite.config.analysis import GrowthSettings
from ksite.core.counts import Counts, Flags, Floats, Ints

MOSTLY_KNOWN = 1.05  # a total whose hidden part can add no more than this factor


@dataclass(frozen=True)
class KSeries:
    """Arrays of periods × regions."""

    step: int  # days in a period
    window: int  # periods in `mean`
    delay: int  # periods of the future that K needs: k_now[t] = k[t − delay]
    cases: Floats  # negative counts as 0
    mean: Floats  # of weekly data, the week's own count
    k: Floats
    k_now: Floats
    k1: Floats  # K′, per day
    k2: Floats  # K″, per day²
    streak: Ints  # days in a row with k_now > 0; a week adds 7


def k_series(cases: Floats, step: int, settings: GrowthSettings) -> KSeries:
    """K is the centred 9-day mean of (log2 mean[t+3] − log2 mean[t−4]) / 7.

    Weeks need no smoothing over weekdays: their K is (log2 cases[t+1] − log2 cases[t−1]) / 14.
    """
    daily = settings.mean_days, settings.lag_days, settings.smooth_days
    window, lag, smooth = daily if step == 1 else (1, settings.lag_weeks, 1)

    def smoothed(values: Floats) -> Floats:
        result = centred_mean(values, smooth)
        return np.where(np.abs(result) < settings.rounding, 0.0, result)

    cases = np.maximum(cases, 0.0)
    mean = centred_mean(cases, window)
    level = np.log2(np.where(mean > 0, mean, np.nan))
    ahead = lag // 2
    k = smoothed((shift(level, -ahead) - shift(level, lag - ahead)) / (lag * step))
    k1 = smoothed((k - shift(k, 1)) / step)
    k2 = smoothed((k1 - shift(k1, 1)) / step)
    delay = window // 2 + ahead + smooth // 2
    k_now = shift(k, delay)
    streak = run_length(k_now > 0) * step
    return KSeries(step, window, delay, cases, mean, k, k_now, k1, k2, streak)


def without_stand_ins(paper: KSeries, counts: Counts, settings: GrowthSettings) -> KSeries:
    """Blanks each K that rests on a hidden count. The streak stays, as it needs only K's sign."""
    if counts.hidden is None:
        return paper
    unknown = counts.hidden > MOSTLY_KNOWN * counts.events
    known = k_series(np.where(unknown, np.nan, counts.cases), counts.step, settings)
    return replace(paper, k=known.k, k_now=known.k_now, k1=known.k1, k2=known.k2)


def streak_through_blanks(
    paper: KSeries, evened: Floats, last: Ints, settings: GrowthSettings
) -> Ints:
    """The paper's streak, except that where blanks leave K undefined, evened reports stand in.

    `last` is each period's latest report.
    """
    blank = np.isnan(paper.cases)
    if not blank.any():
        return paper.streak
    blank = (trailing_total(blank, 2 * paper.delay + 2) > 0) & np.isnan(paper.k_now)
    stand_in = pick(k_series(evened, paper.step, settings).k_now, last)
    return run_length(np.where(blank, stand_in, paper.k_now) > 0) * paper.step


@dataclass(frozen=True)
class Peaks:
    peak: Flags  # periods × regions: a peak of K′
    trough: Flags  # a trough of K, at any depth
    trough_tau: Floats  # −1/K in days at the troughs below the limit, else NaN
    tau: Floats  # for each region, the median of those


def peaks(paper: KSeries, settings: GrowthSettings) -> Peaks:
    reach = -(-settings.peak_days // paper.step)
    trough = _maxima(-paper.k, -paper.k1, reach)
    trough_tau = -1 / np.where(trough & (paper.k < settings.trough_limit), paper.k, np.nan)
    tau = quantile(trough_tau, 0.5)
    return Peaks(_maxima(paper.k1, paper.k2, reach), trough, trough_tau, tau)


def _maxima(values: Floats, slope: Floats, reach: int) -> Flags:
    """Where the slope turns from positive to not positive, the largest value within ± reach."""
    turns, regions = np.nonzero((shift(slope, 1) > 0) & (slope <= 0))
    nearby = np.clip(turns[:, None] + np.arange(-reach, reach + 1), 0, len(values) - 1)
    best = np.nan_to_num(values[nearby, regions[:, None]], nan=-np.inf).argmax(axis=1)
    found = np.zeros(values.shape, dtype=bool)
    found[nearby[np.arange(len(turns)), best], regions] = True
    return found
