"""What five quantiles imply: any other quantile, and the chance of reaching a limit."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy.special import ndtri, stdtr, stdtrit

from ksite.analysis.outlook.evidence import AHEAD
from ksite.analysis.outlook.network import QUANTILES
from ksite.core.counts import Floats

TAILS = 4  # quantiles are joined by straight lines against those of Student's t with this df
KNOTS = stdtrit(TAILS, np.array(QUANTILES))
PATHS = 4096


def more_quantiles(logs: Floats, shares: Sequence[float]) -> Floats:
    """Along the last axis, which holds the five of `QUANTILES`."""
    places = stdtrit(TAILS, np.array(shares))
    left = np.clip(np.searchsorted(KNOTS, places) - 1, 0, len(KNOTS) - 2)
    part = (places - KNOTS[left]) / (KNOTS[left + 1] - KNOTS[left])
    return np.asarray(logs[..., left] + part * (logs[..., left + 1] - logs[..., left]))


def chance_of_reaching(logs: Floats, limit: float) -> float:
    """That some week is at or above `limit`, given weeks ahead × quantiles."""
    left = np.clip((logs < limit).sum(axis=1) - 1, 0, len(KNOTS) - 2)
    low, high = (logs[np.arange(len(logs)), left + side] for side in (0, 1))
    part = (limit - low) / np.maximum(high - low, 1e-9)
    under = stdtr(TAILS, KNOTS[left] + part * (KNOTS[left + 1] - KNOTS[left]))
    under = np.where(logs[:, 0] >= limit, np.minimum(under, QUANTILES[0]), under)
    together = (_paths() >= ndtri(under)).any(axis=1).mean()
    return float(max(together, 1 - under.min()))


@cache
def _paths() -> Floats:
    """Standard normal errors of the weeks ahead, as related as the steps of a random walk."""
    steps = np.random.default_rng(0).standard_normal((PATHS // 2, len(AHEAD)))
    return np.asarray(np.vstack([steps, -steps]).cumsum(axis=1) / np.sqrt(AHEAD))
