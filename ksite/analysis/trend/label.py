"""Which way a region is going, how fast, and how sure that is.

The trend is the slope of the log of weekly totals over the five weeks centred on a date. Two of
those are still to come, so it is known only as a distribution, which is taken to be logistic.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logit

from ksite.core.counts import Floats

LIKELY = 0.78
SURE = 0.975  # the 95% interval excludes 0
TURNED = 1 / 3  # at this chance of growth or less, an alert may have peaked
LEAST_SCALE = 0.7  # of the fitted scale, where the own slope is slower than the other evidence
STEADY = 1.15  # the 95% interval lies within this factor a week, either way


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


def own_pace(odds: Floats, scale: Floats, slope: Floats) -> Floats:
    """The scale at which a sure trend is the region's own slope, which a reader can check.

    The network expects every rise to slow, and so would understate a doubling time's pace.
    """
    likely, sure = logit(LIKELY), logit(SURE)
    weight = np.clip((np.abs(odds) - likely) / (sure - likely), 0, 1)
    own = np.maximum(slope / np.where(weight > 0, odds, 1), LEAST_SCALE * scale)
    blended: Floats = scale + weight * (own - scale)
    return blended


def trend(odds: Floats, scale: Floats) -> Trend:
    """From the log odds of growth, and the scale of the error in the weekly change of the log."""
    likely, sure = logit(LIKELY), logit(SURE)
    labels = {
        Label.NOT_ESTIMATED: np.isnan(odds),
        Label.GROWING: odds > sure,
        Label.DECLINING: odds < -sure,
        Label.LIKELY_GROWING: odds >= likely,
        Label.LIKELY_DECLINING: odds <= -likely,
        Label.STEADY: (np.abs(odds) + sure) * scale <= np.log(STEADY),
    }
    codes = [np.int8(LABELS.index(label)) for label in (*labels, Label.UNCLEAR)]
    label = np.select(list(labels.values()), codes[:-1], codes[-1])
    unit = scale / (7 * np.log(2))
    return Trend(odds * unit, (odds - sure) * unit, (odds + sure) * unit, expit(odds), label)
