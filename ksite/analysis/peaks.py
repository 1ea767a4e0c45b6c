"""Peaks of K′, troughs of K, and the halving time τ."""

from dataclasses import dataclass

import numpy as np

from ksite.analysis.k import KSeries
from ksite.analysis.windows import quantile, shift
from ksite.config.analysis import GrowthSettings
from ksite.core.counts import Flags, Floats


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
