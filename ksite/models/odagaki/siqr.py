"""Odagaki's SIQR reading of a wave: λ = βN − q − γ, all per day and in natural logarithms.

The data fix only λ. γ is a setting, and the split between βN and q is the assumption in `split`.
"""

import math
from collections.abc import Iterable

import numpy as np

from ksite.config.analysis import ModelSettings
from ksite.core.text import N_
from ksite.models.fit import Curve, Figures, Fit
from ksite.models.odagaki.joined import POOR, USELESS, broken_line, log_curve
from ksite.models.series import RegionSeries
from ksite.models.withheld import IRREGULAR, Withheld

MOST_PIECES = 6
LEAST_QUARANTINE = 0.005  # below this, cases / q means nothing


def growth_rate(beta_n: float, q: float, gamma: float, x: float = 0, y: float = 1) -> float:
    """λ when contacts are cut by the share x and quarantine is multiplied by y."""
    return (1 - x) * beta_n - y * q - gamma


def days_to_tenth(growth: float) -> float | None:
    """ln 10 / −λ, or None if cases do not fall."""
    return math.log(10) / -growth if growth < -1e-9 else None


def effective_r(beta_n: float, q: float, gamma: float) -> float:
    """R_e, which can be negative."""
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


def siqr(series: RegionSeries, start: int, settings: ModelSettings) -> Fit | Withheld:
    """Joined exponentials through the wave that began in period `start`.

    `error` is the RMS error in ln cases. The ranges hold βN and λ while γ varies.
    """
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
    pieces: list[Figures] = [
        {"dates": [series.day(edge) for edge in edges[n : n + 2]], "K": growths[n] / math.log(2)}
        | {"growth": growths[n], "beta_n": beta_n, "q": q, "r_e": effective_r(beta_n, q, gamma)}
        for n, (beta_n, q) in enumerate(split(growths, gamma))
    ]
    fitted = np.exp(line.at(np.arange(last - first + 1.0) * series.step))
    gammas = (gamma / settings.gamma_factor, gamma * settings.gamma_factor)
    daily, beta_n = float(fitted[-1]) / series.step, pieces[-1]["beta_n"]
    at_large = [infected_at_large(daily, beta_n, growths[-1], each) for each in (gamma, *gammas)]
    figures = {
        "pieces": pieces,
        "at_large": _possible(at_large, series.population or math.inf).figures,
        "gamma": gamma,
        "gamma_range": gammas,
        "r_e_range": sorted(1 + growths[-1] / each for each in gammas),
        "error": line.error,
        "poor": line.error > POOR,
    }
    reported = Curve("Reported", series.day(first), series.level[first : last + 1], "points")
    return Fit(figures, [reported, Curve("Joined exponentials", series.day(first), fitted)])


def what_if(fit: Fit) -> Fit:
    """Where the sliders of `growth_rate` start: at the last piece of a `siqr` fit."""
    now = fit.figures["pieces"][-1]
    rates = {"beta_n": now["beta_n"], "q": now["q"], "gamma": fit.figures["gamma"]}
    return Fit(rates | {"days_to_tenth": days_to_tenth(now["growth"])})


def _possible(at_large: list[float], population: float) -> Fit | Withheld:
    """An estimate and its range, which has no upper end if that would pass the population."""
    estimate, low, high = at_large
    if math.isinf(estimate):
        return Withheld(
            N_("Growth has not slowed in this wave, so quarantine cannot be estimated.")
        )
    if estimate > population:
        return Withheld(N_("The estimate would exceed the population."))
    return Fit({"estimate": estimate, "low": low, "high": high if high < population else None})
