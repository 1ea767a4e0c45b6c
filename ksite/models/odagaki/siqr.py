"""Odagaki's SIQR reading of a wave: λ = βN − q − γ, all per day and in natural logarithms.

The data fix only λ. γ is a setting, and the split between βN and q is the assumption in `split`.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ksite.config.models import ModelSettings
from ksite.core.counts import Floats
from ksite.core.text import N_
from ksite.models.odagaki.joined import POOR, USELESS, broken_line, log_curve
from ksite.models.series import RegionSeries
from ksite.models.withheld import IRREGULAR, Withheld

MOST_PIECES = 6
LEAST_QUARANTINE = 0.005  # below this, cases / q means nothing


@dataclass(frozen=True)
class Piece:
    first: int  # periods; one piece's last is the next one's first
    last: int
    growth: float  # λ
    beta_n: float
    q: float
    r_e: float  # (βN − q)/γ, which can be negative


@dataclass(frozen=True)
class AtLarge:
    """Infected people not yet found, cases a day / q. The range holds βN and λ while γ varies."""

    estimate: float
    low: float
    high: float | None  # None: with the largest γ there is no upper limit


@dataclass(frozen=True)
class WhatIf:
    """Where the sliders start: λ(x, y) = (1 − x)·βN − y·q − γ, at x = 0 and y = 1."""

    beta_n: float
    q: float  # if 0, multiplying it does nothing: offer q itself as the slider
    gamma: float
    days_to_tenth: float | None  # None: cases are not falling
    poor: bool  # the fit behind these is poor


@dataclass(frozen=True)
class Siqr:
    first: int  # the period at which both arrays begin
    observed: Floats  # the 7-day mean, or weekly counts
    fitted: Floats
    pieces: tuple[Piece, ...]  # the last is the present
    gamma: float
    gamma_range: tuple[float, float]
    r_e_range: tuple[float, float]  # of the last piece over that range, smaller first
    at_large: AtLarge | Withheld  # at the end of the last piece
    error: float  # RMS error in ln cases: 0.1 is about 10%
    poor: bool


def growth_rate(beta_n: float, q: float, gamma: float, x: float = 0, y: float = 1) -> float:
    """λ when contacts are cut by the share x and quarantine is multiplied by y."""
    return (1 - x) * beta_n - y * q - gamma


def days_to_tenth(growth: float) -> float | None:
    """ln 10 / −λ, or None if cases do not fall."""
    return math.log(10) / -growth if growth < -1e-9 else None


def effective_r(beta_n: float, q: float, gamma: float) -> float:
    return (beta_n - q) / gamma


def infected_at_large(daily_cases: float, beta_n: float, growth: float, gamma: float) -> float:
    """cases / (βN − γ − λ); infinite where that leaves next to no quarantine."""
    q = beta_n - gamma - growth
    return daily_cases / q if q >= LEAST_QUARANTINE else math.inf


def split(growths: Iterable[float], gamma: float) -> list[tuple[float, float]]:
    """βN and q for each λ, by the rule that the paper's Table 2 follows.

    The fastest growth so far had no quarantine. Slowing from it to a standstill is put down to
    quarantine, and a fall to fewer contacts, until none are left.
    """
    fastest, rates = 0.0, []
    for growth in growths:
        fastest = max(fastest, growth)
        q = max(fastest - max(growth, 0), -growth - gamma)
        rates.append((max(growth + q + gamma, 0.0), q))
    return rates


def siqr(series: RegionSeries, start: int, settings: ModelSettings) -> Siqr | Withheld:
    """Joined exponentials through the wave that began in period `start`."""
    curve = log_curve(series, start)
    if isinstance(curve, Withheld):
        return curve
    first, last = int(curve.periods[0]), int(curve.periods[-1])
    if last < series.first_of_last(21):
        return Withheld(N_("The last weeks' reports are incomplete."))
    line = broken_line(curve, MOST_PIECES, shortest_days=8 if series.step == 1 else 14)
    if line.error > USELESS:
        return IRREGULAR
    gamma, growths = settings.gamma, line.slopes.tolist()
    edges = [first, *(first + round(day / series.step) for day in line.breaks), last]
    pieces = tuple(
        Piece(edges[i], edges[i + 1], growths[i], beta_n, q, effective_r(beta_n, q, gamma))
        for i, (beta_n, q) in enumerate(split(growths, gamma))
    )
    fitted = np.exp(line.at(np.arange(last - first + 1.0) * series.step))
    gammas = (gamma / settings.gamma_factor, gamma * settings.gamma_factor)
    low, high = sorted(1 + growths[-1] / each for each in gammas)
    return Siqr(
        first=first,
        observed=series.level[first : last + 1],
        fitted=fitted,
        pieces=pieces,
        gamma=gamma,
        gamma_range=gammas,
        r_e_range=(low, high),
        at_large=_at_large(float(fitted[-1]) / series.step, pieces[-1], gamma, gammas, series),
        error=line.error,
        poor=line.error > POOR,
    )


def what_if(fit: Siqr) -> WhatIf:
    now = fit.pieces[-1]
    return WhatIf(now.beta_n, now.q, fit.gamma, days_to_tenth(now.growth), fit.poor)


def _at_large(
    daily: float, now: Piece, gamma: float, gammas: tuple[float, float], series: RegionSeries
) -> AtLarge | Withheld:
    estimate, low, high = (
        infected_at_large(daily, now.beta_n, now.growth, each) for each in (gamma, *gammas)
    )
    everyone = series.population or math.inf
    if math.isinf(estimate):
        return Withheld(
            N_("Growth has not slowed in this wave, so quarantine cannot be estimated.")
        )
    if estimate > everyone:
        return Withheld(N_("The estimate would exceed the population."))
    return AtLarge(estimate, low, high if high < everyone else None)
