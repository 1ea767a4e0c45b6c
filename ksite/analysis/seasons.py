"""What the same time of year brought in earlier years, as far as that has been a guide since."""

import numpy as np

from ksite.analysis.windows import correlation, ratio, shift
from ksite.core.counts import Floats

CALENDAR_YEARS = 5


def season(log: Floats, week: int) -> Floats:
    """Where all regions went from here in the last two years."""
    month = np.tanh(log - shift(log, 4 * week))
    usual = ratio(np.nansum(month, axis=1), np.isfinite(month).sum(axis=1))[:, None]
    one, two = (shift(usual, (52 * years - 3) * week) for years in (1, 2))
    ahead = np.nan_to_num(np.where(np.isnan(two), one, (one + two) / 2))
    guide = correlation(shift(ahead, 3 * week), month, 52 * week)
    return np.asarray(ahead * np.maximum(guide, 0))


def calendar(change: Floats, say: Floats, week: int) -> Floats:
    """How far the next two weeks broke with the three before, as they do around holidays.

    `change` is the weekly change, and `say` each region's weight. Only weekly data have one.
    """
    if week > 1:
        return np.zeros(change.shape)
    weights = (0.2, 0.3, -0.25, -0.175, -0.075)  # the newest week first
    turn = np.tanh(2 * np.sum([w * shift(change, n) for n, w in enumerate(weights)], axis=0))
    say = np.where(np.isnan(turn), 0.0, say)
    known = say.sum(axis=1, keepdims=True)
    usual = np.where(
        known > 0, np.nansum(turn * say, axis=1, keepdims=True) / (known + 0.5), np.nan
    )
    years = np.array([shift(usual, 52 * n - 2) for n in range(1, CALENDAR_YEARS + 1)])
    ahead = np.nansum(years, axis=0) / (np.isfinite(years).sum(axis=0) + 0.5)
    return np.asarray(3 * ahead * np.maximum(correlation(shift(ahead, 2), turn, 52), 0))
