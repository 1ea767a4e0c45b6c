"""Which way a region is going, how fast, and how sure that is.

The trend is the slope of the log of weekly totals over the five weeks centred on a date. Two of
those are still to come, so it is known only as a distribution, which is taken to be logistic.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logit

from ksite.analysis.trend.formula import WEIGHTS, Term
from ksite.analysis.trend.signs import Signs
from ksite.core.counts import Flags, Floats

LIKELY = 0.78
SURE = 0.975  # the 95% interval excludes 0
TURNED = 1 / 3  # at this chance of growth or less, an alert may have peaked
STEADY = 1.2  # the 95% interval lies within this factor a week, either way
DOUBTED = np.log(3)  # a week in doubt keeps the chance within 25 to 75%
# The scale of the error in the weekly change: a constant, and parts of the noise and of the pace.
SCALE = {7: (0.026, 0.183, 0.059), 1: (0.026, 0.408, 0.051)}
LEAST_SCALE = 0.7  # of that, where the own pace is slower than the other evidence
WIDE = 0.15  # the scale after a jump or a dip: the 95% range is about −40% to +70%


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


@dataclass(frozen=True)
class Why:
    """The terms of the present chance of growth, with a value for each region."""

    points: dict[Term, Floats]  # what each term adds to the log odds
    figures: dict[Term, Floats]  # as in `TermValue`
    odds: Floats  # their sum, unless the last week is in doubt. NaN where there is no estimate.
    rise: Floats  # as in `Signs`, of the reports as they stand
    rise_z: Floats


def estimate(
    seen: Signs, completed: Signs, settled: int, complete: int, silent: Flags
) -> tuple[Trend, Why]:
    """From the `completed` reports. A provisional period counts as `seen` if that shows more."""
    periods = np.minimum(np.arange(len(silent)), complete)
    odds, scale = as_seen = _odds_and_scale(completed)
    if seen is not completed:
        as_seen = _odds_and_scale(seen)
    odds, scale = odds[periods], scale[periods]
    enough = (as_seen[0] > np.fmax(odds, 0)) & (seen.rise_z >= 1)
    enough[: settled + 1] = False
    odds = np.where(silent, np.nan, np.where(enough, as_seen[0], odds))
    found = trend(odds, np.where(enough, as_seen[1], scale))
    return found, _why(seen, completed, complete - settled, enough[-1], odds[-1])


def _why(seen: Signs, completed: Signs, row: int, as_seen: Flags, odds: Floats) -> Why:
    """From the newest terms of `seen` where the label took those, else from `row` of the others."""
    points, figures = {}, {}
    for term, weight in WEIGHTS[seen.reports.step].items():
        new, old = seen.terms[term], completed.terms[term]
        points[term] = weight * np.where(as_seen, new.value[-1], old.value[row])
        figures[term] = np.where(as_seen, new.figure[-1], old.figure[row])
    return Why(points, figures, odds.copy(), seen.rise[-1].copy(), seen.rise_z[-1].copy())


def _odds_and_scale(seen: Signs) -> tuple[Floats, Floats]:
    """The formula's log odds, held back from a direction where the newest week is in doubt."""
    least = np.where(seen.unusual, 0.0, np.where(seen.dip, -DOUBTED, -np.inf))
    lone = seen.unusual & ~seen.led_up
    odds = np.clip(seen.odds, least, np.where(lone | seen.few | seen.rebound, DOUBTED, np.inf))
    constant, of_noise, of_pace = SCALE[seen.reports.step]
    scale = constant + of_noise * seen.noise + of_pace * np.abs(seen.pace)

    # The surer the trend, the nearer it is put to the region's own pace, which a reader can check.
    likely, sure = logit(LIKELY), logit(SURE)
    weight = np.clip((np.abs(odds) - likely) / (sure - likely), 0, 1)
    own = np.maximum(seen.pace / np.where(weight > 0, odds, 1), LEAST_SCALE * scale)
    scale += weight * (own - scale)
    return odds, np.where((least > -np.inf) & (odds <= DOUBTED), np.fmax(scale, WIDE), scale)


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
