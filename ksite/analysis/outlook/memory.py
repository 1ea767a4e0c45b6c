"""Running summaries of weeks × regions. Row t uses nothing after week t."""

from typing import Any

import numpy as np

from ksite.analysis.windows import fading_sum, ratio, shift
from ksite.core.counts import Floats

DAMPING = 0.7  # the share of the growth that the filter expects to survive a week
DRIFT = 0.15  # standard deviation of the weekly change in growth, in ln per week
NOISE_MEMORY = 0.9
NOISE_WEIGHT = 0.5


def fading_mean(values: Floats, memory: float, first: float | None = None) -> Floats:
    """An exponentially weighted mean that skips NaN. `first` is a guess, soon forgotten."""
    known = ~np.isnan(values)
    total, seen = fading_sum(values, memory), fading_sum(known.astype(float), memory)
    if first is None:
        return ratio(total, seen)
    weight = np.exp(-0.5 * np.cumsum(known, axis=0))
    return ratio(total + weight * first, seen + weight)


def fading_high(values: Floats, fall: float) -> Floats:
    """The highest value so far, where an old one sinks by `fall` a week."""
    slope = fall * np.arange(len(values))[:, None]
    return np.asarray(np.fmax.accumulate(values + slope, axis=0) - slope)


def agreement(said: Floats, seen: Floats, memory: float) -> Floats:
    """A fading correlation about 0, which stays near 0 until there is something to go by."""
    both = ~np.isnan(said + seen)
    said, seen = np.where(both, said, 0), np.where(both, seen, 0)
    spread = (fading_sum(said**2, memory) + 0.02) * (fading_sum(seen**2, memory) + 0.1)
    return np.asarray(fading_sum(said * seen, memory) / np.sqrt(spread))


def level_and_growth(logs: Floats) -> tuple[Floats, Floats]:
    """A Kalman filter for ln(count + 1) and its damped weekly growth; NaN before the first report.

    Konishi's K lags by 11 days; this follows a clean series at once, and smooths a noisy one.
    A report's variance is Poisson's, plus the region's recent zigzag: minus the mean product of
    neighbouring weekly changes, which late and batched reports make positive.
    """
    change = logs - shift(logs, 1)
    zigzag = (1 - NOISE_MEMORY) * fading_sum(-change * shift(change, 1), NOISE_MEMORY)
    missing = np.isnan(logs)
    noises = np.where(missing, np.inf, NOISE_WEIGHT * np.maximum(zigzag, 0) + np.exp(-logs))
    found = []
    level, k, cross = 0.0, 0.0, 0.0
    level_var, k_var = 1e6, DRIFT**2 / (1 - DAMPING**2)
    for seen, noise in zip(_rows(np.where(missing, 0, logs)), _rows(noises), strict=True):
        k, k_var, cross = DAMPING * k, DAMPING**2 * k_var + DRIFT**2, DAMPING * cross
        level, level_var, cross = level + k, level_var + 2 * cross + k_var, cross + k_var
        trust = 1 / (level_var + noise)
        surprise = (seen - level) * trust
        level, k = level + level_var * surprise, k + cross * surprise
        kept = 1 - level_var * trust
        level_var, cross, k_var = level_var * kept, cross * kept, k_var - cross**2 * trust
        found.append((level, k))
    levels, growths = np.reshape(found, (len(logs), 2, -1)).swapaxes(0, 1)
    begun = np.logical_or.accumulate(~missing, axis=0)
    return np.where(begun, np.maximum(levels, 0), np.nan), np.where(begun, growths, np.nan)


def _rows(values: Floats) -> list[Any]:
    """A single region's are plain numbers, with which Python calculates ten times as fast."""
    return list(values) if values.shape[1] > 1 else values.ravel().tolist()
