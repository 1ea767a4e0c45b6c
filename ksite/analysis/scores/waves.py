"""Waves found with hindsight: the truth against which alert rules are scored."""

from dataclasses import dataclass

import numpy as np

from ksite.analysis.windows import centred_mean, shift, trailing_sum
from ksite.core.counts import Floats

RISE = 1.0  # doublings above the running minimum that begin a wave
FALL = 0.5  # halvings below the running maximum that end it


@dataclass(frozen=True)
class Wave:
    start: int  # the period of its minimum
    peak: int
    height: float  # smoothed cases a day at the peak


def wave_level(cases: Floats, step: int) -> Floats:
    """Cases a day, as a centred 15-day mean of the 7-day mean (3 weeks); 0 where incomplete."""
    cases = np.maximum(cases, 0.0)
    if step == 7:
        return np.nan_to_num(centred_mean(cases, 3) / 7)
    # One division, after exact sums: ties decide where a wave starts, and rounding breaks them.
    return np.nan_to_num(shift(trailing_sum(trailing_sum(cases, 7), 15), -10) / (7 * 15))


def find_waves(level: Floats) -> list[Wave]:
    """The rises of one region's `wave_level`, each from a minimum to the next maximum."""
    y = np.log2(level + 1).tolist()
    waves = []
    low, high = 0, None
    for t, value in enumerate(y):
        if high is None:
            if value <= y[low]:
                low = t
            elif value >= y[low] + RISE:
                high = t
        elif value > y[high]:
            high = t
        elif value <= y[high] - FALL:
            waves.append(Wave(low, high, float(level[high])))
            low, high = t, None
    if high is not None:
        waves.append(Wave(low, high, float(level[high])))
    return waves
