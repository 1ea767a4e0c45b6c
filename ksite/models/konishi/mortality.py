"""Deaths a week later for each case (Konishi, Fig. 8)."""

import numpy as np

from ksite.analysis.windows import centred_mean, ratio, shift
from ksite.core.counts import Floats
from ksite.core.text import N_
from ksite.models.fit import Curve, Fit
from ksite.models.series import FEW, RegionSeries
from ksite.models.withheld import NO_DEATHS, Withheld


def mortality_rate(cases: Floats, deaths: Floats, step: int, fewest: float = 0) -> Floats:
    """The 9-day mean of deaths 7 days later over that of cases; of weeks, next week's deaths.

    NaN where it is 0, which has no logarithm, or rests on under `fewest` cases.
    """
    window = 9 if step == 1 else 1
    mean = centred_mean(np.maximum(cases, 0), window)
    rate = ratio(shift(centred_mean(np.maximum(deaths, 0), window), -7 // step), mean)
    return np.where((rate > 0) & (mean * window >= fewest), rate, np.nan)


def mortality(series: RegionSeries) -> Fit | Withheld:
    """`typical` is the rates' geometric mean, and `overall` all deaths over all cases."""
    if series.deaths is None or np.isnan(series.deaths).all():
        return NO_DEATHS
    cases = series.cases * series.scale
    rate = mortality_rate(cases, series.deaths, series.step, FEW)
    rate[rate > 1] = np.nan
    known = np.flatnonzero(~np.isnan(rate))
    if not len(known):
        return Withheld(N_("There are too few deaths or cases to give a rate."))
    both = ~np.isnan(cases + series.deaths)
    deaths, total = max(series.deaths[both].sum(), 0), cases[both].sum()
    figures = {
        "date": series.day(known[-1]),
        "latest": rate[known[-1]],
        "typical": np.exp(np.log(rate[known]).mean()),
        "overall": deaths / total if total else np.nan,
    }
    return Fit(figures, [Curve("Deaths per 100 cases", series.first_day, 100 * rate)])
