"""How many events a unit of a week's value stands for, which puts rates on the scale of counts."""

import numpy as np

from ksite.analysis.windows import ratio, shift
from ksite.core.counts import Counts, Floats
from ksite.core.dataset import Dataset

FINEST = 1000  # the most events that a rate's mean week is taken to stand for


def unit_of(counts: Counts, values: Floats, whole: bool) -> Floats:
    if whole:
        return np.ones(values.shape[1])
    if counts.numerator is None:
        return _unit_from_noise(values)
    both = (counts.numerator > 0) & (counts.cases > 0)
    if not both.any():
        return _unit_from_noise(values)
    events, rates = (np.sum(each, axis=0, where=both) for each in (counts.numerator, counts.cases))
    unit = ratio(events, rates) * (7 // counts.step)
    return np.where(unit > 0, unit, np.nanmedian(unit))


def _unit_from_noise(values: Floats) -> Floats:
    """The count whose Poisson noise would be that of the region's quieter weeks, for each unit."""
    before, after = shift(values, 1), shift(values, -1)
    level = (before + values + after) / 3
    mean = ratio(np.nansum(values, axis=0), (values >= 0).sum(axis=0).astype(float))
    quiet = (level > 0) & (level <= 1.000001 * mean)
    noise = ratio((values - (before + after) / 2) ** 2 / 1.5, level)
    step = ratio(np.sum(noise, axis=0, where=quiet), quiet.sum(axis=0).astype(float))
    typical = np.where(mean > 0, mean, np.fmax.reduce(mean, initial=0) or 1.0)
    step = np.where(quiet.sum(axis=0) < 4, typical / 50, step)
    return np.asarray(1 / np.maximum(step, typical / FINEST))


def across_breaks(dataset: Dataset, values: Floats, unit: Floats) -> Floats:
    """The unit of each week, which at a break undoes the jump. A week that spans it becomes NaN."""
    counts, found = dataset.counts, np.tile(unit, (len(values), 1))
    for each in sorted(dataset.breaks, key=lambda each: each.day):
        weeks, days = divmod((counts.last_day - each.day).days, 7)
        first = len(values) - 1 - weeks
        if each.region not in counts.names or not 0 < first < len(values):
            continue
        column = counts.names.index(each.region)
        known = np.flatnonzero(values[:, column] > 0)
        if counts.step == 1 and days < 6:
            values[first, column] = np.nan
            first += 1
            known = known[known != first - 1]
        old, new = known[known < first], known[known >= first]
        if len(old) and len(new):
            found[first:, column] *= values[old[-1], column] / values[new[0], column]
    return found
