"""Bands learnt from past errors, and the weighted interval score. All on the log scale."""

import math
from dataclasses import dataclass

import numpy as np

from ksite.analysis.windows import shift
from ksite.core.counts import Flags, Floats

LEVELS = (0.5, 0.95)
MEMORY = 0.8  # weekly decay of the record of a region's errors
FLOOR = 0.1  # added to a region's typical error, so that a lucky spell gives no hairline band
POOL_WEEKS = 104
FEWEST_ERRORS = 40  # before a 95% band can be drawn


@dataclass(frozen=True)
class Bands:
    """Weeks × regions, by the week in which the forecast is made. NaN where there is none."""

    centre: Floats
    half_widths: tuple[Floats, ...]  # one for each of LEVELS

    def edges(self, level: int) -> tuple[Floats, Floats]:
        half = self.half_widths[level]
        return np.maximum(self.centre - half, 0), self.centre + half


def bands(centre: Floats, logs: Floats, ahead: int, usable: Flags, pooled: Flags) -> Bands:
    """Each region's own recent error, times a quantile of such ratios over the `pooled` regions.

    Only errors whose outcome was known in the week of the forecast are used.
    """
    centre = np.where(usable, centre, np.nan)
    known = np.abs(logs - shift(centre, ahead))
    scale = fading_mean(known, MEMORY, 0.5) + FLOOR + np.exp(-logs / 2)
    ratios = (known / shift(scale, ahead))[:, pooled]
    present = ~np.isnan(ratios)
    flat, ends = ratios[present], np.append(0, present.sum(axis=1).cumsum())
    factors = np.full((len(LEVELS), len(logs), 1), np.nan)
    for week in range(len(logs)):
        past = flat[ends[max(week + 1 - POOL_WEEKS, 0)] : ends[week + 1]]
        if len(past) >= FEWEST_ERRORS:
            ranks = [math.ceil(level * (len(past) + 1)) - 1 for level in LEVELS]
            factors[:, week, 0] = np.partition(past, ranks)[ranks]
    return Bands(centre, tuple(factors * np.where(usable, scale, np.nan)))


def fading_mean(values: Floats, memory: float, first: float) -> Floats:
    """An exponentially weighted mean that skips NaN. It starts at `first`, unless that is NaN."""
    means, mean = np.empty(values.shape), np.full(values.shape[1], first)
    for week, value in enumerate(values):
        mixed = memory * mean + (1 - memory) * value
        means[week] = mean = np.where(np.isnan(mixed), np.fmax(mean, value), mixed)
    return means


def interval_score(forecast: Bands, outcome: Floats) -> Floats:
    """(|y − centre|/2 + Σ [α/2·width + distance outside]) / (bands + ½), with α = 1 − level."""
    total = np.abs(outcome - forecast.centre) / 2
    for index, level in enumerate(LEVELS):
        low, high = forecast.edges(index)
        outside = np.maximum(low - outcome, 0) + np.maximum(outcome - high, 0)
        total += (1 - level) / 2 * (high - low) + outside
    return np.asarray(total / (len(LEVELS) + 0.5))


def covered(forecast: Bands, outcome: Floats, level: int) -> Flags:
    low, high = forecast.edges(level)
    return (low <= outcome) & (outcome <= high)
