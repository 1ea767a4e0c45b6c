"""Three ways to forecast a week's count, from every past week of every region at once.

Arrays are weeks × regions, and row t uses nothing after week t. Each method returns
ln(count + 1) for the week that ends `ahead` weeks later.
"""

import numpy as np
import pandas as pd

from ksite.analysis.outlook.scoring import fading_mean
from ksite.analysis.waves import FALL, RISE
from ksite.analysis.windows import ratio, shift
from ksite.core.counts import Flags, Floats
from ksite.models.nakano.k_value import DAMPING_PER_SLOPE, damped_growth, in_band
from ksite.models.series import FEW

DAMPING = 0.7  # the share of K that survives a week, until a dataset's own record says otherwise
K_DRIFT = 0.15  # standard deviation of the weekly change in K, in ln per week
NOISE_MEMORY = 0.9  # weekly decay of the record of a region's reporting noise
NOISE_WEIGHT = 0.5
LEVEL_MEMORY = 0.8  # weekly decay of a region's recent level
PRIOR_WEIGHT = 20.0  # how firmly the weights of the terms hold to plain damping


def usable(weekly: Floats) -> Flags:
    """Enough cases in this week, and some in the one before: else it may be a batch report."""
    return (weekly >= FEW) & (shift(weekly, 1) > 0)


def no_change(weekly: Floats, ahead: int) -> Floats:
    return np.log1p(weekly)


def damped_k(weekly: Floats, ahead: int) -> Floats:
    """This week's level plus four weighted terms, with K here in ln per week.

    They are: the filtered level's difference from it; K; the median K of the dataset's regions;
    and the way back to the region's recent level. The weights start as plain damping,
    (1, φ + … + φ^ahead, 0, 0), and are learnt from the outcomes known by each week.
    """
    logs, ready = np.log1p(weekly), usable(weekly)
    level, k = level_and_k(weekly)
    k = np.clip(k, -1, 1)
    shared = pd.DataFrame(np.where(ready, k, np.nan)).median(axis=1).to_numpy(dtype=float)
    back = np.clip(fading_mean(logs, LEVEL_MEMORY, np.nan) - logs, -3, 3)
    terms = np.nan_to_num(np.stack(np.broadcast_arrays(level - logs, k, shared[:, None], back), -1))
    prior = np.array([1, sum(DAMPING**week for week in range(1, ahead + 1)), 0, 0])
    changes = np.where(ready, shift(logs, -ahead) - logs, np.nan)
    return np.maximum(logs + _learnt(terms, changes, prior, ahead), 0)


def _learnt(terms: Floats, changes: Floats, prior: Floats, ahead: int) -> Floats:
    """Running ridge regression. Dividing by each error makes it least absolute deviations."""
    normal, moment = PRIOR_WEIGHT * np.eye(len(prior)), PRIOR_WEIGHT * prior
    predicted = np.empty(changes.shape)
    for week in range(len(changes)):
        if (made := week - ahead) >= 0:
            trust = np.nan_to_num(1 / (np.abs(changes[made] - predicted[made]) + 0.05))
            weighted = terms[made].T * trust
            normal = normal + weighted @ terms[made]
            moment = moment + weighted @ np.nan_to_num(changes[made])
        predicted[week] = terms[week] @ np.linalg.solve(normal, moment)
    return predicted


def level_and_k(weekly: Floats) -> tuple[Floats, Floats]:
    """A Kalman filter for ln(count + 1) and its damped weekly growth.

    Konishi's K lags by 11 days; this follows a clean series at once, and smooths a noisy one.
    A report's variance is Poisson's, plus the region's recent zigzag: minus the mean product of
    neighbouring weekly changes, which late and batched reports make positive.
    """
    logs = np.log1p(weekly)
    change = logs - shift(logs, 1)
    zigzags = np.nan_to_num(-change * shift(change, 1))
    levels, ks = np.empty(logs.shape), np.empty(logs.shape)
    level, k, zigzag, cross = np.zeros((4, logs.shape[1]))
    level_var, k_var = np.full(len(k), 1e4), np.full(len(k), K_DRIFT**2)
    for week, seen in enumerate(logs):
        k, k_var, cross = DAMPING * k, DAMPING**2 * k_var + K_DRIFT**2, DAMPING * cross
        level, level_var, cross = level + k, level_var + 2 * cross + k_var, cross + k_var
        zigzag = NOISE_MEMORY * zigzag + (1 - NOISE_MEMORY) * zigzags[week]
        noise = NOISE_WEIGHT * np.maximum(zigzag, 0) + np.exp(-seen)
        trust = np.nan_to_num(1 / (level_var + noise))
        surprise = np.nan_to_num(seen - level) * trust
        level, k = level + level_var * surprise, k + cross * surprise
        kept = 1 - level_var * trust
        level_var, cross, k_var = level_var * kept, cross * kept, k_var - cross**2 * trust
        levels[week], ks[week] = level, k
    return levels, ks


def k_value_projection(weekly: Floats, ahead: int) -> Floats:
    """Nakano and Ikeda's projection, or no change while the K value has no falling slope.

    The slope is that of the wave's latest three weeks in a row inside the band.
    """
    totals, age = _wave_totals(weekly)
    values = np.minimum(ratio(weekly, totals), 0.999)
    straight = in_band(values) & in_band(shift(values, 1)) & in_band(shift(values, 2)) & (age > 2)
    slopes = (values - shift(values, 2)) / 14
    for week in range(1, len(weekly)):
        held = np.where(age[week] > age[week - 1], slopes[week - 1], np.nan)
        slopes[week] = np.where(straight[week], slopes[week], held)
    damping = 1 + DAMPING_PER_SLOPE * np.where(slopes < -1e-4, slopes, np.nan)
    end, before = (damped_growth(values, damping, 7 * weeks) for weeks in (ahead, ahead - 1))
    projected = totals * (np.exp(end) - np.exp(before))
    return np.log1p(np.where(np.isnan(projected), weekly, projected))


def _wave_totals(weekly: Floats) -> tuple[Floats, Floats]:
    """Cases and weeks since the low before the last doubling, as known in each week."""
    counted = np.nan_to_num(weekly)
    running = np.vstack([np.zeros(weekly.shape[1]), counted.cumsum(axis=0)])
    starts = np.empty(weekly.shape, dtype=int)
    start, low = np.zeros((2, weekly.shape[1]), dtype=int)
    rising, extreme = np.zeros(len(low), dtype=bool), np.full(len(low), np.inf)
    for week, level in enumerate(np.log2(weekly / 7 + 1)):
        begins = ~rising & (level >= extreme + RISE)
        ends = rising & (level <= extreme - FALL)
        start = np.where(begins, low, start)
        rising = (rising | begins) & ~ends
        moved = begins | ends | np.where(rising, level > extreme, level <= extreme)
        extreme, low = np.where(moved, level, extreme), np.where(moved & ~rising, week, low)
        starts[week] = start
    age = np.arange(1.0, len(weekly) + 1)[:, None] - starts
    return running[1:] - np.take_along_axis(running, starts, axis=0), age
