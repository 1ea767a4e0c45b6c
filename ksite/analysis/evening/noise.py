"""How far a region's weekly totals stray from their course."""

import numpy as np

from ksite.analysis.windows import shift, trailing_total
from ksite.core.counts import Floats

OFFSET = 2.0  # events added to a week before its log is taken
PLAIN_NOISE = 0.05  # beyond Poisson's, in a region whose roughness is 1
FIRST_ROUGHNESS = 1.5  # assumed at first, with the weight of two weeks
LEAST_ROUGHNESS = 0.5
MEMORY = 39  # weeks
TELLING = 8.0  # events in four weeks at which they count half
MEAN_ROOT = 0.822  # of the size of a standard normal value


def standard_error(events: Floats, rough: Floats | float = 1.0) -> Floats:
    """Of the log of a week with so many events."""
    return rough * np.sqrt(1 / events + PLAIN_NOISE**2)


def roughness(log: Floats, events: Floats, week: int) -> Floats:
    """The region's noise, as a multiple of the plain standard error.

    It is learnt from third differences, which are 0 on any exponential and on a wave whose growth
    changes steadily. Their square roots are averaged, so that a few freak weeks count for little.
    """
    bend = log - shift(log, 3 * week) + 3 * (shift(log, 2 * week) - shift(log, week))
    middle = shift(events, week) + shift(events, 2 * week)
    root = np.sqrt(np.abs(bend) / np.sqrt(20) / standard_error(middle / 2 + OFFSET)) / MEAN_ROOT
    # Weeks with hardly a case are smooth however erratic the reports are.
    size = events + middle + shift(events, 3 * week)
    weight = np.where(root >= 0, size / (size + TELLING), 0.0)
    seen, total = (trailing_total(each, MEMORY * week) for each in (weight, root * weight))
    mean = (total + 2 * week * np.sqrt(FIRST_ROUGHNESS)) / (seen + 2 * week)
    return np.asarray(np.maximum(mean**2, LEAST_ROUGHNESS))
