"""Odagaki's model countries, the self-organised oscillation and the herd threshold."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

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


@dataclass(frozen=True)
class Oscillation:
    table: pd.DataFrame  # day, cases, beta: each whole day, and both sides of each switch
    period: float  # days


@dataclass(frozen=True)
class Policies:
    countries: pd.DataFrame  # day, country, infected: relative to day 0
    country_measures: pd.DataFrame  # country, from_day, x, q, growth
    measures: pd.DataFrame  # x, y, growth, days_to_tenth: for Japan in April 2020
    oscillation: Oscillation
    herd: pd.DataFrame  # n_beta, threshold


def policies() -> Policies:
    plans = country_measures()
    growths = [growth_rate(*JAPAN, x, y) for x, y in MEASURES]
    measures = pd.DataFrame(MEASURES, columns=["x", "y"]).assign(
        growth=growths, days_to_tenth=pd.Series(map(days_to_tenth, growths))
    )
    reach = np.arange(4.5, 30.1, 0.5)
    herd = pd.DataFrame({"n_beta": reach, "threshold": map(herd_threshold, reach)})
    return Policies(_countries(plans), plans, measures, oscillation(), herd)


def country_measures() -> pd.DataFrame:
    rows = [
        (country, day, x, q, growth_rate(BETA_N, q, GAMMA, x))
        for country, plan in COUNTRIES.items()
        for day, (x, q) in zip((60, 75), plan, strict=True)
    ]
    return pd.DataFrame(rows, columns=["country", "from_day", "x", "q", "growth"])


def _countries(plans: pd.DataFrame) -> pd.DataFrame:
    """Nobody recovers in the first 30 days, and no measure is taken in the first 60."""
    tables = []
    for country in COUNTRIES:
        growths = [BETA_N, BETA_N - GAMMA, *plans.loc[plans["country"] == country, "growth"]]
        infected = np.exp(np.append(0, np.repeat(growths, [30, 30, 15, 45]).cumsum()))
        tables.append(pd.DataFrame({"day": range(121), "country": country, "infected": infected}))
    return pd.concat(tables, ignore_index=True)


def oscillation(
    betas: tuple[float, float] = (0.05, 0.15),
    thresholds: tuple[float, float] = (20, 100),
    removal: float = 0.05 + 0.04,
    first_cases: float = 10,
    days: int = 240,
) -> Oscillation:
    """β drops when cases reach the high threshold and returns at the low; `removal` is q + γ."""
    (low_beta, high_beta), (low, high) = betas, thresholds
    if not (low_beta < removal < high_beta and 0 < low < high and 0 < first_cases < high):
        raise ValueError("cases oscillate only if q + γ lies between the two β")
    rows, day, cases, rising = [], 0.0, first_cases, True
    while day < days:
        beta, target = (high_beta, high) if rising else (low_beta, low)
        end = min(day + math.log(target / cases) / (beta - removal), days)
        for at in (day, *range(math.floor(day) + 1, math.ceil(end)), end):
            rows.append((at, cases * math.exp((beta - removal) * (at - day)), beta))
        day, cases, rising = end, target, not rising
    period = math.log(high / low) * (1 / (high_beta - removal) + 1 / (removal - low_beta))
    return Oscillation(pd.DataFrame(rows, columns=["day", "cases", "beta"]), period)


def herd_threshold(n_beta: float) -> float:
    """1 − 4.5/(nβ), the immune share that stops spread, for n contacts each infected with β."""
    return 1 - PERCOLATION / n_beta if n_beta > PERCOLATION else 0.0
