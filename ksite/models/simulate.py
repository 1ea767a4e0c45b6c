"""Simulated epidemics, as tables of date, region, cases and population that ksite can read.

The command line takes its options from these signatures, so NumPy and pandas load only on a call.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import TYPE_CHECKING

from ksite.errors import ConfigError

if TYPE_CHECKING:
    import pandas as pd

START = date(2020, 1, 1)
LONGEST = 3650  # days
LARGEST = 1e12  # people
FASTEST = 10.0  # any rate, per day


def integrate(
    beta: float, q: float, gamma: float, population: float, infected: float, days: int
) -> list[tuple[float, ...]]:
    """S, ln I, and C, all who were ever quarantined: each from the start to the end of each day.

    Runge–Kutta for dS/dt = −βSI/P, dI/dt = βSI/P − qI − γI and dC/dt = qI, which is SIR if q = 0.
    It follows ln I, so the tail is kept.
    """

    def rates(towards: Sequence[float], by: float) -> tuple[float, float, float]:
        force = beta * (state[0] + by * towards[0]) / population
        infectious = math.exp(state[1] + by * towards[1])
        return -force * infectious, force - q - gamma, q * infectious

    parts = max(2, math.ceil(8 * max(beta, q + gamma)))
    h, state = 1 / parts, [population - infected, math.log(infected), 0.0]
    path = [state]
    for _ in range(days):
        for _ in range(parts):
            a = rates(state, 0)
            b = rates(a, h / 2)
            c = rates(b, h / 2)
            d = rates(c, h)
            state = [state[n] + h / 6 * (a[n] + 2 * b[n] + 2 * c[n] + d[n]) for n in range(3)]
        path.append(state)
    return list(zip(*path, strict=True))


def simulate_sir(
    *,
    r0: float = 2.43,
    tau: float = 5.17,
    population: float = 100_000,
    infected: float = 1,
    days: int = 150,
    start: date = START,
    region: str = "SIR",
    seed: int | None = None,
) -> pd.DataFrame:
    """Daily infections. The defaults give K = +0.4, then −0.2. A `seed` adds Poisson noise.

    `r0` and `tau` are the inputs of the equations, not Konishi's observed values.
    """
    _check_run(population, infected, days, start, region, seed)
    cases = _infections(r0, tau, population, infected, days)
    return _table(cases, population, start, region, seed)


def simulate_siqr(
    *,
    beta_n: float = 0.25,
    q: float = 0.096,
    gamma: float = 0.03,
    population: float = 1_000_000,
    infected: float = 10,
    days: int = 240,
    start: date = START,
    region: str = "SIQR",
    seed: int | None = None,
) -> pd.DataFrame:
    """Daily confirmed cases, qI, which at first grow at βN − q − γ. A `seed` adds Poisson noise."""
    _check_run(population, infected, days, start, region, seed)
    _check("beta-n", beta_n, 0, FASTEST)
    _check("q", q, 1e-6, FASTEST)
    _check("gamma", gamma, 0, FASTEST)
    confirmed = integrate(beta_n, q, gamma, population, infected, days)[2]
    return _table(_changes(confirmed), population, start, region, seed)


def simulate_waves(
    *,
    starts: Sequence[int] = (0, 40, 90, 150, 220, 290),
    r0: float = 2.43,
    tau: float = 5.17,
    population: float = 100_000,
    infected: float = 1,
    days: int = 400,
    start: date = START,
    region: str = "Waves",
    seed: int | None = None,
) -> pd.DataFrame:
    """One SIR epidemic from each day in `starts`, each in a `population` of its own, added up."""
    _check_run(population, infected, days, start, region, seed)
    if not starts:
        raise ConfigError("starts is empty. Give the day on which each wave begins.")
    for first in starts:
        _check("each of starts", first, 0, days - 1)
    wave = _infections(r0, tau, population, infected, days)
    cases = [sum(wave[day - first] for first in starts if first <= day) for day in range(days)]
    return _table(cases, population * len(starts), start, region, seed)


def _infections(
    r0: float, tau: float, population: float, infected: float, days: int
) -> list[float]:
    _check("tau", tau, 1 / FASTEST, LONGEST)
    _check("r0", r0, 0, FASTEST * tau)
    return _changes(integrate(r0 / tau, 0, 1 / tau, population, infected, days)[0])


def _changes(totals: Sequence[float]) -> list[float]:
    return [abs(after - before) for before, after in pairwise(totals)]


def _check(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise ConfigError(f"{name} is {value:g}. Give a value from {low:g} to {high:g}.")


def _check_run(
    population: float, infected: float, days: int, start: date, region: str, seed: int | None
) -> None:
    _check("population", population, 1, LARGEST)
    _check("infected", infected, 1e-6, population)
    _check("days", days, 1, LONGEST)
    if seed is not None and seed < 0:
        raise ConfigError(f"seed is {seed}. Give 0 or more.")
    if not date(1900, 1, 1) <= start <= date(2200, 1, 1):
        raise ConfigError(f"start is {start}. Give a date from 1900 to 2199.")
    if not region.strip():
        raise ConfigError("region is empty. Give it a name.")


def _table(
    cases: list[float], population: float, start: date, region: str, seed: int | None
) -> pd.DataFrame:
    """Without noise, cases are the expected numbers, to six decimals."""
    import numpy as np
    import pandas as pd

    counted = np.round(cases, 6) if seed is None else np.random.default_rng(seed).poisson(cases)
    dates = [(start + timedelta(day)).isoformat() for day in range(len(cases))]
    table = pd.DataFrame({"date": dates, "region": region, "cases": counted})
    return table.assign(population=round(population))
