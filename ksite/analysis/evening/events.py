"""How many whole events a unit of the data stands for. Chance and "too few" are judged on those."""

from dataclasses import replace

import numpy as np

from ksite.analysis.windows import latest, pick, ratio, shift, trailing_ratio, trailing_total
from ksite.core.counts import Counts, Floats

FINEST = 1e-4  # differences under this share of a value are the rounding of its last digits
BITS = 40  # of a rate that are kept
ZEROS = 0.03  # more than this share of a year's values show that a rate rests on a handful
ROUNDS = 4


def scale_free(counts: Counts) -> tuple[Counts, Floats]:
    """A rate with no count behind it, in multiples of each region's first value; and that value.

    Rounding then makes the numbers the same at any scale, so that even ties fall the same way.
    """
    if counts.measure.has_events:
        return counts, np.ones(len(counts.regions))
    first = pick(counts.cases, (counts.cases > 0).argmax(axis=0)[None])[0]
    first = np.where(first > 0, first, 1.0)
    fraction, power = np.frexp(counts.cases / first)
    return replace(counts, cases=np.ldexp(np.round(np.ldexp(fraction, BITS)), power - BITS)), first


def events_per_unit(counts: Counts) -> Floats:
    """For periods × regions, from no later data: 1 for counts, and a rate's latest denominator."""
    if counts.measure.is_count:
        return np.broadcast_to(1.0, counts.cases.shape)
    if not counts.measure.has_events:
        return 1 / _one_event(counts.cases, 364 // counts.step)
    per_unit = ratio(counts.events, counts.cases)
    seen = latest(per_unit > 0)
    return np.where(seen >= 0, pick(per_unit, seen), 1.0)


def _one_event(rates: Floats, year: int) -> Floats:
    """For a rate with no count behind it, the step that all its values so far are multiples of.

    One that is often zero is coarser than its decimals suggest: there, one event is about
    its least value above zero, or less if its values vary too little for that.
    """
    positive = np.where(rates > 0, rates, np.nan)
    step = least = np.fmin.accumulate(positive, axis=0)
    for _ in range(ROUNDS):  # of Euclid's algorithm
        left = np.abs(positive - np.round(positive / step) * step)
        left[~(left > FINEST * positive)] = np.nan
        step = np.fmin(step, np.fmin.accumulate(left, axis=0))

    earlier = shift(pick(positive, latest(rates > 0)), 1)
    spread = (positive - earlier) ** 2 / (positive + earlier)  # up to one event, by chance
    spread = trailing_ratio(spread, spread >= 0, year)
    sparse = trailing_total(rates == 0, year) > ZEROS * trailing_total(rates >= 0, year)
    return np.nan_to_num(np.where(sparse, np.fmax(step, np.fmin(least, 5 * spread)), step), nan=1.0)
