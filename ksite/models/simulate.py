"""Simulated epidemics, as tables of date, region, cases and population that ksite can read."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from ksite.core.counts import Floats
from ksite.errors import ConfigError

START = date(2020, 1, 1)
LONGEST = 3650  # days
LARGEST = 1e12  # people
FASTEST = 10.0  # any rate, per day

State = tuple[float, float, float, float, float]


@dataclass(frozen=True)
class Compartments:
    """People at the start of each day, and at the end of the last."""

    susceptible: Floats
    infectious: Floats  # at large
    quarantined: Floats
    recovered: Floats
    confirmed: Floats  # all who have ever been quarantined


def integrate(
    beta: float, q: float, gamma: float, gamma_q: float, population: float, seeds: float, days: int
) -> Compartments:
    """Runge–Kutta for SIQR, which is SIR when q = 0. It follows ln I, so the tail is kept.

    dS/dt = −βSI/P; dI/dt = βSI/P − qI − γI; dQ/dt = qI − γ′Q; dR/dt = γI + γ′Q.
    """

    def rates(state: State, towards: State, by: float) -> State:
        s, i = state[0] + by * towards[0], math.exp(state[1] + by * towards[1])
        leaving, force = gamma_q * (state[2] + by * towards[2]), beta * s / population
        return -force * i, force - q - gamma, q * i - leaving, gamma * i + leaving, q * i

    parts = max(2, math.ceil(8 * max(beta, q + gamma, gamma_q)))
    h = 1 / parts
    state: State = (population - seeds, math.log(seeds), 0.0, 0.0, 0.0)
    path = [state]
    for _ in range(days):
        for _ in range(parts):
            a = rates(state, state, 0)
            b = rates(state, a, h / 2)
            c = rates(state, b, h / 2)
            d = rates(state, c, h)
            s, log_i, held, out, found = (
                state[n] + h / 6 * (a[n] + 2 * b[n] + 2 * c[n] + d[n]) for n in range(5)
            )
            state = (s, log_i, held, out, found)
        path.append(state)
    columns = np.array(path).T
    return Compartments(columns[0], np.exp(columns[1]), columns[2], columns[3], columns[4])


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
    path = integrate(beta_n, q, gamma, gamma, population, infected, days)
    return _table(np.diff(path.confirmed), population, start, region, seed)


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
    wave, cases = _infections(r0, tau, population, infected, days), np.zeros(days)
    for day in starts:
        _check("each of starts", day, 0, days - 1)
        cases[day:] += wave[: days - day]
    return _table(cases, population * len(starts), start, region, seed)


def _infections(r0: float, tau: float, population: float, infected: float, days: int) -> Floats:
    _check("tau", tau, 1 / FASTEST, LONGEST)
    _check("r0", r0, 0, FASTEST * tau)
    path = integrate(r0 / tau, 0, 1 / tau, 0, population, infected, days)
    return np.abs(np.diff(path.susceptible))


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
    cases: Floats, population: float, start: date, region: str, seed: int | None
) -> pd.DataFrame:
    """Without noise, cases are the expected numbers, to six decimals."""
    counted = cases.round(6) if seed is None else np.random.default_rng(seed).poisson(cases)
    dates = [(start + timedelta(day)).isoformat() for day in range(len(cases))]
    return pd.DataFrame(
        {"date": dates, "region": region, "cases": counted, "population": round(population)}
    )
