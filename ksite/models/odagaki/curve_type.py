"""Odagaki's five types of curve. The paper gives examples and no rule; this rule is ksite's."""

import numpy as np

from ksite.core.counts import Floats
from ksite.core.text import N_
from ksite.models.fit import Fit
from ksite.models.series import ENOUGH, RegionSeries, smooth_events
from ksite.models.withheld import SILENT, TOO_FEW, TOO_SHORT, Withheld

DAYS = 365  # how far back the curve is read
LOW = 0.2  # share of the highest level that counts as far fewer
RISING = 1.25  # growth in four weeks
DIP = 2 / 3  # a fall to this share ends a peak, and as large a rise begins the next
MINOR = 0.1  # share of the highest level below which a peak is not counted
FLAT = 2.0  # the most that a plateau varies, between its 10th and 90th percentiles

SHAPES = {
    "I": N_("keeps rising"),
    "II": N_("peaks, then rises again"),
    "III": N_("oscillates"),
    "IV": N_("a peak, then a plateau or a partial fall"),
    "V": N_("a peak, then far fewer"),
}


def curve_type(series: RegionSeries) -> str | Withheld:
    """The numeral of the last year's curve, smoothed over three weeks."""
    since, week = series.first_of_last(DAYS), series.week
    if np.count_nonzero(~np.isnan(series.level[since:])) < 8 * week:
        return TOO_SHORT
    if np.isnan(series.level[series.first_of_last(28) :]).all():
        return SILENT
    if series.events(since) < ENOUGH:
        return TOO_FEW
    first, level = smooth_events(series)
    level = level[max(since - first, 0) :]
    if level[-4 * week :].mean() < LOW * level.max():
        return "V"
    past, under_way = _peaks(level)
    if level[-1] > RISING * level[-1 - 4 * week]:
        return "II" if past else "I"
    low, high = np.quantile(level[-16 * week :], [0.1, 0.9])
    return "III" if high > FLAT * low and past + under_way > 1 else "IV"


def described(numeral: str | Withheld) -> Fit | Withheld:
    if isinstance(numeral, Withheld):
        return numeral
    return Fit({"numeral": numeral, "shape": SHAPES[numeral]})


def _peaks(level: Floats) -> tuple[int, bool]:
    """How many peaks have been followed by a fall of a third, and whether another has begun."""
    least = MINOR * level.max()
    count, climbing, extreme = 0, True, 0.0
    for value in level.tolist():
        extreme = max(extreme, value) if climbing else min(extreme, value)
        if climbing and value < DIP * extreme and extreme >= least:
            count, climbing, extreme = count + 1, False, value
        elif not climbing and DIP * value > extreme:
            climbing, extreme = True, value
    return count, climbing
