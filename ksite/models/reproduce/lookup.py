"""Looking things up in an archive by name and date."""

import numpy as np
import pandas as pd

from ksite.analysis.k import KSeries, Peaks, k_series, peaks
from ksite.config.analysis import GrowthSettings
from ksite.core.counts import Counts, Floats
from ksite.errors import InputError
from ksite.models.series import RegionSeries, region_series


def column(counts: Counts, name: str) -> int:
    if name not in counts.names:
        raise InputError(f"The papers need the region {name!r}. Give the whole archive.")
    return counts.names.index(name)


def period(counts: Counts, day: str) -> int:
    if counts.step != 1 or pd.Timestamp(day) not in counts.dates:
        raise InputError(f"The papers need daily counts for {day}. Give the whole archive.")
    return (pd.Timestamp(day) - counts.dates[0]).days


def between(counts: Counts, first: str, last: str) -> slice:
    """Both days included."""
    return slice(period(counts, first), period(counts, last) + 1)


def until(counts: Counts, day: str) -> Counts:
    return counts.until(counts.dates[period(counts, day)].date())


def region(counts: Counts, name: str, last_day: str) -> Counts:
    return until(counts, last_day).select([column(counts, name)])


def running_total(counts: Counts, name: str) -> Floats:
    index = column(counts, name)
    return np.nancumsum(counts.cases[:, index]) + counts.regions[index].cases_before


def analysed(counts: Counts) -> tuple[KSeries, Peaks]:
    """With the default settings, whatever a site's own are."""
    found = k_series(counts.cases, counts.step, GrowthSettings())
    return found, peaks(found, GrowthSettings())


def series(counts: Counts, name: str, last_day: str) -> RegionSeries:
    one = region(counts, name, last_day)
    return region_series(one, *analysed(one), 0)
