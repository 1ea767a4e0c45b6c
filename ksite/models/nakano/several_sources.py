"""A wave's total as several logistic outbreaks of one speed (Nakano and Ikeda, Fig. 2).

N(t) = Σ Nᵢ/2·(1 + tanh(a/2·(t − tᵢ))), minimising Σ (model − N)²/N. Totals that were counted
from a reference day are compared with the model less its value on that day.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from ksite.core.counts import Floats
from ksite.core.text import N_
from ksite.models.fit import Curve, Fit
from ksite.models.series import ENOUGH, RegionSeries
from ksite.models.solver import least_squares
from ksite.models.withheld import IRREGULAR, TOO_FEW, Withheld

MOST = 5
WORTHWHILE = 0.5  # another source must cut the loss to this share
CLOSE = 0.01  # misfit at which no source is added
POOR = 0.05
USELESS = 0.2
SKEWS = (1.2, 3.0)  # the loss has local minima, so each fit starts twice
STEPS = 20
LONG_AGO = -1e6
POINTS = 60  # the most that are fitted


@dataclass(frozen=True)
class Logistics:
    rate: float  # a, per day
    peaks: Floats  # tᵢ in days, in order
    sizes: Floats  # Nᵢ
    misfit: float  # √(loss / Σ N): the typical relative error of the total


def several_sources(series: RegionSeries, start: int) -> Fit | Withheld:
    """The sources of the wave that began in period `start`. Its first week is not fitted.

    A source's `size` includes its cases before the start and after the data.
    """
    if series.events(start) < ENOUGH:
        return TOO_FEW
    totals = np.nancumsum(series.cases[start:])
    usable = np.flatnonzero(~np.isnan(series.cases[start:]) & (totals > 0))
    usable = usable[usable >= series.week - 1]
    if len(usable) < max(3 * series.week, 6):
        return Withheld(N_("The wave is too young to be split into sources."))
    days = np.arange(-1, len(totals), dtype=float) * series.step
    points = usable[:: -math.ceil(len(usable) / POINTS)][::-1]
    fit = fewest_sources(days[points + 1], totals[points], origin=days[0])
    if fit.misfit > USELESS:
        return IRREGULAR
    each = fit.sizes[:, None] * _shares(fit.rate, fit.peaks, days)
    each, day = each[:, 1:] - each[:, :1], series.day(start)
    sources = [
        {"peak": series.day(start + round(peak / series.step)), "size": size}
        for peak, size in zip(fit.peaks, fit.sizes, strict=True)
    ]
    curves = [
        Curve("Reported", day, np.where(np.isnan(series.cases[start:]), np.nan, totals), "points"),
        Curve("Sum of sources", day, each.sum(axis=0)),
        *(Curve("Each source", day, total, "part") for total in each),
    ]
    figures = {"sources": sources, "rate": fit.rate, "error": fit.misfit, "poor": fit.misfit > POOR}
    return Fit(figures, curves)


def fewest_sources(days: Floats, totals: Floats, origin: float = LONG_AGO) -> Logistics:
    """Each source must halve the loss on average; none is added once the misfit is under 1%."""

    def cost(fit: Logistics) -> float:
        return max(fit.misfit, CLOSE) ** 2 / WORTHWHILE ** len(fit.peaks)

    fits = [fit_sources(days, totals, 1, origin)]
    while fits[-1].misfit > CLOSE and len(fits) < min(MOST, len(days) // 4):
        fits.append(fit_sources(days, totals, len(fits) + 1, origin))
    best = min(fits, key=cost)
    # A spare source can be what led the fit out of a local minimum.
    while len(best.peaks) > 2:
        fewer = _refined(days, totals, origin, _merged(best), STEPS)
        if cost(fewer) >= cost(best):
            break
        best = fewer
    return best


def fit_sources(
    days: Floats, totals: Floats, count: int, origin: float = LONG_AGO, steps: int = STEPS
) -> Logistics:
    """`count` sources for positive totals counted from day `origin`. `steps` buys precision."""
    starts = [_start(days, totals, count, skew) for skew in SKEWS[:count]]
    fits = [_refined(days, totals, origin, start, steps) for start in starts]
    return min(fits, key=lambda fit: fit.misfit)


def _refined(
    days: Floats, totals: Floats, origin: float, start: Logistics, steps: int
) -> Logistics:
    top, margin, count = float(totals.max()), float(days[-1] - days[0]) / 4, len(start.peaks)
    share = totals / top
    at = np.concatenate([[math.log(start.rate)], start.peaks, np.log(start.sizes / top)])
    low = np.repeat([math.log(0.005), days[0] - margin, -12], [1, count, count])
    high = np.repeat([0, days[-1] + margin, 2], [1, count, count])
    model = partial(_residuals, np.append(origin, days), share, share**-0.5)
    found, loss = least_squares(model, at, low, high, steps, tolerance=0.2 / steps)
    peaks, sizes = found[1 : count + 1], top * np.exp(found[count + 1 :])
    order = np.argsort(peaks)
    return Logistics(math.exp(found[0]), peaks[order], sizes[order], math.sqrt(loss / share.sum()))


def _merged(fit: Logistics) -> Logistics:
    """With the two neighbours made one whose union moves the fewest cases least."""
    pairs = fit.sizes[1:] + fit.sizes[:-1]
    left = int((fit.sizes[1:] * fit.sizes[:-1] / pairs * np.diff(fit.peaks) ** 2).argmin())
    groups = np.delete(np.arange(len(fit.peaks)), left + 1)
    sizes = np.add.reduceat(fit.sizes, groups)
    peaks = np.add.reduceat(fit.sizes * fit.peaks, groups) / sizes
    return Logistics(fit.rate, peaks, sizes, math.inf)


def _start(days: Floats, totals: Floats, count: int, skew: float) -> Logistics:
    """Cut the total into parts, the early ones smaller by `skew`, and give each a source."""
    rising = np.maximum.accumulate(totals) / totals.max()
    edges = np.linspace(0, 1, count + 1) ** skew
    peaks = np.interp((edges[1:] + edges[:-1]) / 2, rising, days)
    early, late = np.interp([0.1, 0.9], rising, days)
    rate = 4.4 * count**0.6 / max(late - early, 7)
    return Logistics(rate, peaks, np.diff(edges) * totals.max(), math.inf)


def _shares(rate: float, peaks: Floats, days: Floats) -> Floats:
    return 0.5 + 0.5 * np.tanh(rate / 2 * (days - peaks[:, None]))


def _residuals(days: Floats, totals: Floats, weight: Floats, at: Floats) -> tuple[Floats, Floats]:
    """The first of `days` is the origin."""
    count = len(at) // 2
    rate, peaks = math.exp(at[0]), at[1 : count + 1]
    shares = _shares(rate, peaks, days)
    each = np.exp(at[count + 1 :, None]) * shares
    by_peak = each * (shares - 1) * rate
    by_rate = (by_peak * (peaks[:, None] - days)).sum(axis=0, keepdims=True)
    rows = np.concatenate([by_rate, by_peak, each])
    rows = (rows[:, 1:] - rows[:, :1]) * weight
    return rows[count + 1 :].sum(axis=0) - totals * weight, rows
