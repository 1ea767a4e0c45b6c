"""Small datasets for the tests of the models."""

from datetime import date
from types import SimpleNamespace

import numpy as np
import pandas as pd

from ksite.analysis.k import k_series, peaks
from ksite.config.analysis import GrowthSettings, ModelSettings
from ksite.core.counts import Counts, Region
from ksite.core.measure import COUNT, Measure
from ksite.models.series import region_series

SETTINGS = ModelSettings()
FIRST_DAY = date(2020, 1, 4)


def read(fit, first_day=FIRST_DAY):
    """A fit's figures as attributes, with each date as the days since the first."""

    def plain(value):
        if isinstance(value, dict):
            return SimpleNamespace(**{key: plain(each) for key, each in value.items()})
        if isinstance(value, list):
            return [plain(each) for each in value]
        return (value - first_day).days if isinstance(value, date) else value

    return plain(fit.figures)


def drawn(fit, name):
    """The values of a curve, or the sum of the curves that share a name."""
    return np.sum([curve.y for curve in fit.curves if curve.name == name], axis=0)


def counts_of(cases, step=1, deaths=None, events=None, population=None, aggregates=()):
    def table(values):
        return None if values is None else np.array(values, dtype=float).reshape(len(cases), -1)

    dates = pd.date_range(FIRST_DAY, periods=len(cases), freq=f"{step}D")
    regions = tuple(
        Region(f"R{n}", f"r{n}", population, aggregate=n in aggregates)
        for n in range(table(cases).shape[1])
    )
    measure = COUNT if events is None else Measure("rate", denominator="clinics")
    return Counts(dates, step, regions, table(cases), table(deaths), table(events), measure)


def analysed(counts):
    found = k_series(counts.cases, counts.step, GrowthSettings())
    return counts, found, peaks(found, GrowthSettings())


def series_of(cases, step=1, wave_start=None, provisional=0, **more):
    return region_series(*analysed(counts_of(cases, step, **more)), 0, wave_start, provisional)


def at_step(daily, step):
    """Daily cases as they are, or summed over whole weeks."""
    daily = np.asarray(daily, dtype=float)
    return daily[: len(daily) // step * step].reshape(-1, step).sum(axis=1)


def exponentials(first, *pieces):
    """Daily cases that grow at each (λ, days) in turn."""
    rates, days = zip(*pieces, strict=True)
    return first * np.exp(np.repeat(rates, days).cumsum())
