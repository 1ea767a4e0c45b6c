"""Correcting the forecasts by the dataset's own record. Only outcomes known at the time are used.

Arrays are weeks × regions, by the week in which a forecast is made, for one number of weeks ahead.
"""

import numpy as np

from ksite.analysis.outlook.memory import fading_sum
from ksite.analysis.windows import shift
from ksite.core.counts import Floats

MEMORY = 0.99  # weekly
COMPANY = 5  # the regions of a week err together, so they count as this many at most
FIRMNESS = 40.0  # how much evidence it takes to move the median halfway to "no change"
BAND_FIRMNESS = (60.0, 150.0)  # the same for the 50% and the 95% band, in outcomes
LEVELS = (0.5, 0.95)
FACTORS = np.linspace(-2.5, 2.5, 101)  # ln of what a band may be multiplied by


def say(counted: Floats) -> Floats:
    """The weight of each outcome, such that no week outweighs `COMPANY` outcomes."""
    return np.asarray(counted * COMPANY / (counted.sum(axis=1, keepdims=True) + COMPANY - 1))


def trust(change: Floats, error: Floats, width: Floats, weight: Floats, ahead: int) -> Floats:
    """How much of the forecast change to keep: 1 at first, and 0 where it has been of no use.

    A running ridge regression. Dividing by each error makes it least absolute deviations.
    """
    error = np.where(weight > 0, error, 0)
    weight = weight / (width * (np.abs(error) + width / 2))
    top, bottom = (
        fading_sum(shift((weight * change * each).sum(axis=1, keepdims=True), ahead), MEMORY)
        for each in (error, change)
    )
    return np.asarray(np.clip(1 + top / (bottom + FIRMNESS), 0, 1.3))


def band_factor(misses: Floats, weight: Floats, band: int, ahead: int) -> Floats:
    """What a band must be multiplied by to have held its share of the outcomes.

    `misses` are the errors over the band's reach on their side. Their running distribution starts
    as one for which the factor is 1.
    """
    weeks, step, level = len(misses), FACTORS[1] - FACTORS[0], LEVELS[band]
    logs = np.log(np.where(weight > 0, misses, 0) + 1e-9)
    bins = np.clip(np.ceil((logs - FACTORS[0]) / step), 0, len(FACTORS)).astype(int)
    bins += np.arange(weeks)[:, None] * (len(FACTORS) + 1)
    counts = np.bincount(bins.ravel(), weight.ravel(), weeks * (len(FACTORS) + 1))
    held = fading_sum(shift(counts.reshape(weeks, -1).cumsum(axis=1), ahead), MEMORY)
    prior = 1 - (1 - level) ** np.exp(FACTORS)  # errors with exponential tails
    shares = (held[:, :-1] + BAND_FIRMNESS[band] * prior) / (held[:, -1:] + BAND_FIRMNESS[band])
    return np.exp([[np.interp(level, share, FACTORS)] for share in shares])
