"""Odagaki 2020 (SIQR in Japan) and 2021 (wavy curves)."""

import math
from itertools import pairwise

import numpy as np

from ksite.core.counts import Counts
from ksite.models.fit import Figures
from ksite.models.odagaki.curve_type import curve_type
from ksite.models.odagaki.policies import JAPAN, countries
from ksite.models.odagaki.siqr import effective_r, infected_at_large, split
from ksite.models.reproduce.lookup import between, column, series
from ksite.models.solver import straight_line

BREAKS = ("2020-03-01", "2020-04-02", "2020-04-11", "2020-04-19", "2020-04-29")
EXAMPLES = (
    *("Jordan", "Ukraine", "Morocco", "Japan", "US", "Russia", "Canada"),
    *("United Arab Emirates", "Finland", "Ireland", "Ecuador", "Kuwait", "Honduras"),
    *("China", "Taiwan*", "Thailand", "Vietnam"),
)


def siqr_figures(mhlw: Counts) -> Figures:
    """Each period of Table 2 has its own log-linear fit, between the paper's break points."""
    japan, gamma = mhlw.cases[:, column(mhlw, "Japan")], JAPAN[2]
    periods = [japan[between(mhlw, *days)] for days in pairwise(BREAKS)]
    growths = [straight_line(np.flatnonzero(c > 0), np.log(c[c > 0])).slope for c in periods]
    rates = split(growths, gamma)
    found: Figures = {
        f"Table 1: λ of country {country} from day {day}": growth
        for country, day, _, _, growth in countries().figures["rows"]
    }
    for number, (growth, (beta_n, q)) in enumerate(zip(growths, rates, strict=True), 1):
        found[f"Table 2: λ in period {number}"] = growth
        found[f"R_e in period {number}"] = effective_r(beta_n, q, gamma)
    plateau, (beta_n, q) = float(np.mean(periods[2])), rates[2]
    return found | {
        "Table 2: βN in period 3": beta_n,
        "Table 2: q in period 3": q,
        "Table 2: βN in period 4": rates[3][0],
        "Contact reduction in period 4": 1 - rates[3][0] / beta_n if beta_n else math.nan,
        "Cases a day in period 3": plateau,
        "Infected at large at γ = 0.03": infected_at_large(plateau, beta_n, growths[2], 0.03),
        "Infected at large at γ = 0.06": infected_at_large(plateau, beta_n, growths[2], 0.06),
    }


def wavy_figures(jhu: Counts) -> Figures:
    types = {name: curve_type(series(jhu, name, "2020-11-19")) for name in EXAMPLES}
    return {
        f"Curve type: {name.rstrip('*')}": numeral if isinstance(numeral, str) else math.nan
        for name, numeral in types.items()
    }
