"""What the same weeks of earlier years did. Arrays are weeks × regions."""

from collections.abc import Sequence

import numpy as np

from ksite.analysis.windows import ratio, shift
from ksite.core.counts import Floats

YEAR = 365.25 / 7
MOST_YEARS = 6
OLDER = 0.85  # a year's weight, against that of the year after it


def smooth(values: Floats, weights: Sequence[int]) -> Floats:
    """A centred weighted mean of whatever the window holds. It looks ahead: use on past years."""
    known, reach = ~np.isnan(values), len(weights) // 2
    padding = ((reach, reach), (0, 0))
    filled, seen = np.pad(np.where(known, values, 0), padding), np.pad(known, padding)
    total, count = np.zeros((2, *values.shape))
    for lag, weight in enumerate(weights):
        total += weight * filled[lag : lag + len(values)]
        count += weight * seen[lag : lag + len(values)]
    return np.where(known, ratio(total, count), np.nan)


def past_years(values: Floats, most_ahead: int) -> tuple[Floats, Floats]:
    """The mean at the same date of earlier years, and how far to trust it, from 0 to 1.

    Both run on for `most_ahead` weeks beyond the data. A date between two weeks takes from both.
    """
    values = np.pad(values, ((0, most_ahead), (0, 0)), constant_values=np.nan)
    known = ~np.isnan(values)
    filled = np.where(known, values, 0)
    total, years = np.zeros((2, *values.shape))
    for year in range(1, MOST_YEARS + 1):
        weeks, part = divmod(year * YEAR, 1)
        for lag, share in ((int(weeks), 1 - part), (int(weeks) + 1, part)):
            weight = share * OLDER ** (year - 1)
            total[lag:] += weight * filled[:-lag]
            years[lag:] += weight * known[:-lag]
    return total / np.maximum(years, 1e-9), years / (years + 1)


def usual_path(changes: Floats, most_ahead: int) -> Floats:
    """Earlier years' weekly changes, shrunk where the years are few, as a running sum."""
    mean, trust = past_years(changes, most_ahead)
    return np.cumsum(mean * trust, axis=0)


def quick_changes(changes: Floats) -> Floats:
    """The part of weekly changes that is too quick for an epidemic: mostly, holidays."""
    path = np.where(np.isnan(changes), np.nan, np.nancumsum(changes, axis=0))
    quick = path - smooth(path, (1, 2, 3, 4, 3, 2, 1))
    quick[:3] = np.nan
    return quick - shift(quick, 1)
