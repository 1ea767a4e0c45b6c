"""The SIR epidemic: dS/dt = −βIS/P, dI/dt = βIS/P − I/τ, β = R0/τ.

Konishi's R0 and τ are *observed* from the two flat phases of K. They are not these inputs.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import lambertw

from ksite.core.counts import Floats

LN2 = math.log(2)


@dataclass(frozen=True)
class Orbit:
    """An epidemic that grew from a vanishing seed. People are shares of the population."""

    time: Floats  # in units of τ, from the peak of new infections
    infectious: Floats
    incidence: Floats  # new infections in a time τ


def uninfected(r0: float) -> float:
    """The share of people who escape an epidemic: the lowest root of S = exp(−R0·(1 − S))."""
    return float(-lambertw(-r0 * math.exp(-r0), tol=1e-14).real / r0) if r0 > 1 + 1e-7 else 1.0


def phases(r0: float, tau: float) -> tuple[float, float]:
    """K in doublings a day at the start and in the tail: (R0·S − 1)/(τ·ln 2), S = 1 and final."""
    return (r0 - 1) / (tau * LN2), (r0 * uninfected(r0) - 1) / (tau * LN2)


def observed(r0: float, tau: float) -> tuple[float, float]:
    """Konishi's R0 = 2^(K_start·τ) and τ = −1/K_tail, for these inputs."""
    rise, fall = phases(r0, tau)
    return 2 ** (-rise / fall), -1 / fall


def inputs(observed_r0: float, observed_tau: float) -> tuple[float, float]:
    """The inverse of `observed`. An SIR epidemic rises faster than it falls, so R0 must pass 2."""
    if observed_r0 <= 2:
        raise ValueError("no SIR epidemic has an observed R0 of 2 or less")
    low, high = 1.0, 1 + math.log2(observed_r0)
    for _ in range(40):
        r0 = (low + high) / 2
        low, high = (r0, high) if observed(r0, 1)[0] < observed_r0 else (low, r0)
    return r0, observed_tau / observed(r0, 1)[1]


def orbit(r0: float) -> Orbit:
    """The exact solution, by quadrature.

    With u = −ln S, I = 1 − S − u/R0 and du/dt = R0·I. Time is integrated over logit(u/u_final),
    in which both exponential tails are straight and keep their precision.
    """
    end = r0 * (1 - uninfected(r0))
    logit = np.linspace(-30, 30, 2401)
    u, left = end / (1 + np.exp(-logit)), end / (1 + np.exp(logit))
    rise, tail = -np.expm1(-u) - u / r0, left / r0 - math.exp(-end) * np.expm1(left)
    infectious = np.where(logit < 0, rise, tail)
    pace = u * left / (end * r0 * infectious)
    time = np.append(0.0, np.cumsum((pace[1:] + pace[:-1]) / 2 * np.diff(logit)))
    susceptible = np.exp(-u)
    growth = r0 * (susceptible - infectious) - 1  # of incidence: 0 at its peak
    rising = logit < logit[growth.argmin()]
    peak = np.interp(0.0, -growth[rising], time[rising])
    return Orbit(time - peak, infectious, r0 * susceptible * infectious)


def infectious_curve(r0: float, tau: float, population: float, days: Floats) -> Floats:
    """I on `days` after the first case, for a large population; 0 before it."""
    path = orbit(r0)
    log_i = np.log(path.infectious * population)
    top = int(log_i.argmax())
    time = np.interp(0.0, log_i[:top], path.time[:top]) + days / tau
    beyond = np.maximum(time - path.time[-1], 0) * (r0 * uninfected(r0) - 1)
    return np.where(days >= 0, np.exp(np.interp(time, path.time, log_i) + beyond), 0.0)
