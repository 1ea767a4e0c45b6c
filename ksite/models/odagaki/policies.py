"""Odagaki's model countries, the self-organised oscillation and the herd threshold."""

import math

import numpy as np

from ksite.models.fit import Curve, Fit
from ksite.models.odagaki.siqr import days_to_tenth, growth_rate

BETA_N, GAMMA = 0.099, 0.033
# Contact reduction x and quarantine rate q, from day 60 and from day 75 (2020, Table 1).
COUNTRIES = {
    "U": ((0.0, 0.001), (0.5, 0.1)),
    "J": ((0.0, 0.066), (0.8, 0.066)),
    "K": ((1.0, 0.1), (1.0, 0.1)),
}
JAPAN = (0.126, 0.096, 0.03)  # βN, q and γ in mid-April 2020
MEASURES = ((0.8, 1.0), (1.0, 1.0), (0.5, 2.0), (0.0, 4.0))  # x and y (2020, Fig. 4)
PERCOLATION = 4.5  # transmitting contacts a person at which an infection spans a population
LOW_BETA, HIGH_BETA, REMOVAL = 0.05, 0.15, 0.05 + 0.04  # the two-valued β, and q + γ (2021)
RELAX_AT, BEWARE_AT = 20, 100  # cases a day


def policies() -> dict[str, Fit]:
    """With the days to a tenth under each of MEASURES, and the herd threshold 1 − 4.5/(nβ)."""
    rows = [(x, y, days_to_tenth(growth_rate(*JAPAN, x, y))) for x, y in MEASURES]
    n_beta = np.arange(PERCOLATION, 30.1, 0.5)
    return {
        "countries": countries(),
        "measures": Fit({"rates": JAPAN, "rows": rows}),
        "oscillation": oscillation(),
        "herd": Fit({}, [Curve("Threshold", n_beta, 1 - PERCOLATION / n_beta)]),
    }


def countries() -> Fit:
    """Rows of country, first day, x, q and λ, and the infected relative to day 0.

    Nobody recovers in the first 30 days, and no measure is taken in the first 60.
    """
    rows = [
        (country, day, x, q, growth_rate(BETA_N, q, GAMMA, x))
        for country, plan in COUNTRIES.items()
        for day, (x, q) in zip((60, 75), plan, strict=True)
    ]
    curves = []
    for country in sorted(COUNTRIES):
        growths = [BETA_N, BETA_N - GAMMA, *(row[-1] for row in rows if row[0] == country)]
        infected = np.exp(np.append(0, np.repeat(growths, [30, 30, 15, 45]).cumsum()))
        curves.append(Curve(f"Country {country}", np.arange(121), infected))
    return Fit({"rows": rows}, curves)


def oscillation(days: int = 240) -> Fit:
    """β drops when cases reach the high threshold, and returns at the low one."""
    rise, fall = HIGH_BETA - REMOVAL, REMOVAL - LOW_BETA
    span = math.log(BEWARE_AT / RELAX_AT)
    period = span / rise + span / fall
    peaks = np.arange(math.log(BEWARE_AT / 10) / rise, days + period, period)  # from 10 cases
    turns = np.append(0, np.column_stack([peaks, peaks + span / fall]))
    levels = np.log([10, *[BEWARE_AT, RELAX_AT] * len(peaks)])
    at = np.union1d(np.arange(days + 1), turns[turns < days])
    return Fit({"period": period}, [Curve("Cases", at, np.exp(np.interp(at, turns, levels)))])
