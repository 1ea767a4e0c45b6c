"""A dataset's own record so far, by which its chances of growth are made more or less bold."""

import numpy as np
from scipy.special import expit

from ksite.analysis.windows import shift, trailing_total
from ksite.core.counts import Flags, Floats

LEANING = 1.0  # log odds from which a chance counts towards the record
MEMORY = 156  # weeks
PRIOR = 3.0  # misses added both to those made and to those expected
LIMITS = (-0.1, 1.2)  # of the log of their ratio: a good record makes the chances little bolder
FULL = 2.0  # log odds nearer to even than this are moved in proportion


def caution(odds: Floats, log: Floats, counted: Flags, week: int) -> Floats:
    """For each period, the log of the misses so far over those that the chances led to expect.

    A chance is judged two weeks on, if the region reports then and is `counted`. `log` is that of
    the weekly totals.
    """
    trend = 2 * (log - shift(log, 4 * week)) + shift(log, week) - shift(log, 3 * week)
    then = shift(odds, 2 * week)
    judged = counted & (np.abs(then) >= LEANING) & ~np.isnan(trend)
    missed = (judged & (then * trend < -1e-9)).sum(axis=1)
    expected = np.where(judged, expit(-np.abs(then)), 0.0).sum(axis=1)
    # Regions err together, and so do the days of a week.
    weight = 1 / (week * np.sqrt(np.maximum(judged.sum(axis=1), 1)))
    made, due = (trailing_total(weight * n, MEMORY * week) + PRIOR for n in (missed, expected))
    return np.asarray(np.clip(np.log(made / due), *LIMITS)[:, None])


def tempered(odds: Floats, caution: Floats) -> Floats:
    """The factor for the log odds that makes the odds of a miss exp(`caution`) times as high."""
    factor: Floats = 1 - caution / np.maximum(np.abs(odds), FULL)
    return factor
