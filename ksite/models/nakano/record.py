"""How Nakano and Ikeda's projection would have done, from every past week of every region.

Arrays are weeks × regions, and row t uses nothing after week t.
"""

import numpy as np

from ksite.analysis.scores.waves import FALL, RISE
from ksite.analysis.windows import latest, pick, ratio, shift
from ksite.core.counts import Floats
from ksite.models.nakano.k_value import DAMPING_PER_SLOPE, damped_growth, in_band
from ksite.models.series import FEW

FEWEST = 20  # projections, before their record says anything


def relative_error(weekly: Floats, ahead: int) -> float:
    """Its mean error in ln(count + 1) over that of "no change", wherever it projects; or NaN."""
    weekly = weekly[:, (weekly >= FEW).any(axis=0)]  # no other region is scored
    if not weekly.size:
        return np.nan
    logs = np.log1p(weekly)
    outcome = shift(logs, -ahead)
    errors = np.abs(k_value_projection(weekly, ahead) - outcome)
    scored = (weekly >= FEW) & ~np.isnan(errors)
    baseline = np.abs(logs - outcome)[scored].sum()
    return float(errors[scored].sum() / baseline) if scored.sum() >= FEWEST and baseline else np.nan


def k_value_projection(weekly: Floats, ahead: int) -> Floats:
    """ln(count + 1) of the week `ahead` weeks on, or NaN while the K value has no falling slope.

    The slope is that of the wave's latest three weeks in a row inside the band.
    """
    totals, age = _wave_totals(weekly)
    values = np.minimum(ratio(weekly, totals), 0.999)
    straight = in_band(values) & in_band(shift(values, 1)) & in_band(shift(values, 2)) & (age > 2)
    slopes = (values - shift(values, 2)) / 14
    slopes = pick(np.where(straight, slopes, np.nan), latest(straight | ~(age > shift(age, 1))))
    damping = 1 + DAMPING_PER_SLOPE * np.where(slopes < -1e-4, slopes, np.nan)
    end, before = (damped_growth(values, damping, 7 * weeks) for weeks in (ahead, ahead - 1))
    return np.asarray(np.log1p(totals * (np.exp(end) - np.exp(before))))


def _wave_totals(weekly: Floats) -> tuple[Floats, Floats]:
    """Cases and weeks since the low before the last doubling, as known in each week."""
    running = np.vstack([np.zeros(weekly.shape[1]), np.nancumsum(weekly, axis=0)])
    starts = np.transpose([_starts(levels) for levels in np.log2(weekly / 7 + 1).T.tolist()])
    age = np.arange(1.0, len(weekly) + 1)[:, None] - starts
    return running[1:] - np.take_along_axis(running, starts, axis=0), age


def _starts(levels: list[float]) -> list[int]:
    starts, start, low, rising, extreme = [], 0, 0, False, np.inf
    for week, level in enumerate(levels):
        if level <= extreme - (FALL if rising else 0):
            rising, extreme, low = False, level, week
        elif rising:
            extreme = max(extreme, level)
        elif level >= extreme + RISE:
            rising, extreme, start = True, level, low
        starts.append(start)
    return starts
