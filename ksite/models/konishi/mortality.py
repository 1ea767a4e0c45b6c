"""Deaths a week later for each case (Konishi, Fig. 8)."""

from dataclasses import dataclass

import numpy as np

from ksite.analysis.windows import centred_mean, ratio, shift
from ksite.core.counts import Floats
from ksite.core.text import N_
from ksite.models.series import FEW, RegionSeries
from ksite.models.withheld import Withheld


@dataclass(frozen=True)
class Mortality:
    rate: Floats  # for each period, in (0, 1]; NaN with no deaths, few cases, or more deaths
    latest: int  # the last period that has a rate
    typical: float  # geometric mean of the rates
    overall: float  # all deaths over all cases, in the periods that report both


def mortality_rate(cases: Floats, deaths: Floats, step: int, fewest: float = 0) -> Floats:
    """The 9-day mean of deaths 7 days later over that of cases; of weeks, next week's deaths.

    NaN where it is 0, which has no logarithm, or rests on under `fewest` cases.
    """
    window = 9 if step == 1 else 1
    mean = centred_mean(np.maximum(cases, 0), window)
    rate = ratio(shift(centred_mean(np.maximum(deaths, 0), window), -7 // step), mean)
    return np.where((rate > 0) & (mean * window >= fewest), rate, np.nan)


def mortality(series: RegionSeries) -> Mortality | Withheld:
    if series.deaths is None or np.isnan(series.deaths).all():
        return Withheld(N_("Deaths are not reported."))
    cases = series.cases * series.scale
    rate = mortality_rate(cases, series.deaths, series.step, FEW)
    rate[rate > 1] = np.nan
    known = np.flatnonzero(~np.isnan(rate))
    if not len(known):
        return Withheld(N_("There are too few deaths or cases to give a rate."))
    both = ~np.isnan(cases + series.deaths)
    deaths = np.maximum(series.deaths[both].sum(keepdims=True), 0)
    overall = float(ratio(deaths, cases[both].sum(keepdims=True))[0])
    return Mortality(rate, int(known[-1]), float(np.exp(np.log(rate[known]).mean())), overall)
