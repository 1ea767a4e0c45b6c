"""How fast cases are changing now, and how sure that is: the last 7 days against the 7 before."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtr, stdtrit

from ksite.analysis.weeks import Weeks
from ksite.core.counts import Floats

DEGREES_OF_FREEDOM = {1: 30, 7: 20}  # by step: the noise is itself learnt from few values
LIKELY = 0.975  # the 95% interval excludes 0
SURE = 0.995  # the 99% interval excludes 0


class Label(StrEnum):
    GROWING = "growing"
    LIKELY_GROWING = "likely growing"
    STEADY = "steady"
    UNCLEAR = "unclear"
    LIKELY_DECLINING = "likely declining"
    DECLINING = "declining"
    NOT_ESTIMATED = "not estimated"


LABELS = tuple(Label)  # by code


@dataclass(frozen=True)
class Trend:
    """Doublings per day with a 95% interval, for periods × regions. NaN where not estimated."""

    k: Floats
    low: Floats
    high: Floats
    p_growing: Floats
    label: NDArray[np.int8]  # an index into `LABELS`


def trend(weeks: Weeks, step: int, min_cases: float) -> Trend:
    """log2(W0 / W1) / 7, where ln(W0 / W1) has the variance 1/W0 + 1/W1 + 2c."""
    now, last = (np.maximum(total, 0.5) for total in weeks.totals[:2])
    enough = np.maximum(now, last) >= min_cases
    k = np.where(enough, np.log2(now / last) / 7, np.nan)
    error = np.sqrt(1 / now + 1 / last + 2 * weeks.excess) / (7 * np.log(2))
    freedom = DEGREES_OF_FREEDOM[step]
    margin = stdtrit(freedom, LIKELY) * error
    p = stdtr(freedom, k / error)
    code = np.select(
        [p >= SURE, p >= LIKELY, p > 1 - LIKELY, p > 1 - SURE, p >= 0], [0, 1, 3, 4, 5], 6
    )
    return Trend(k, k - margin, k + margin, p, code.astype(np.int8))


def label(p_growing: float) -> Label:
    if np.isnan(p_growing):
        return Label.NOT_ESTIMATED
    if p_growing >= LIKELY:
        return Label.GROWING if p_growing >= SURE else Label.LIKELY_GROWING
    if p_growing <= 1 - LIKELY:
        return Label.DECLINING if p_growing <= 1 - SURE else Label.LIKELY_DECLINING
    return Label.UNCLEAR
