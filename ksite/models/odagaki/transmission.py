"""β(t) moving between levels along tanh steps, and its loop against cases (Odagaki 2021)."""

import math
from functools import partial

import numpy as np

from ksite.config.analysis import ModelSettings
from ksite.core.counts import Floats
from ksite.models.fit import Curve, Fit
from ksite.models.odagaki import joined
from ksite.models.odagaki.joined import BrokenLine, LogCurve, broken_line, log_curve
from ksite.models.series import RegionSeries
from ksite.models.solver import least_squares
from ksite.models.withheld import IRREGULAR, TOO_SHORT, Withheld

MOST_LEVELS = 6
QUARANTINE = 0.029  # per day: the paper's last value, held constant


def transmission(series: RegionSeries, settings: ModelSettings) -> Fit | Withheld:
    """Fit ln cases = c + ∫λ, with λ a sum of tanh steps that start as the breaks of a line.

    Three quarters of a step's `change` in β lie within `width` days of its date. q is the paper's,
    or the least that keeps β = λ + q + γ from going below 0. `error` is the RMS error in ln cases.
    """
    curve = log_curve(series, series.first_of_last(settings.recent_days))
    if isinstance(curve, Withheld):
        return curve
    if curve.weeks < 6:
        return TOO_SHORT
    line = broken_line(curve, min(MOST_LEVELS, int(curve.weeks) // 4 + 1), shortest_days=14)
    found, error = _fewest_steps(curve, line)
    if error > joined.USELESS:
        return IRREGULAR
    first, last = int(curve.periods[0]), int(curve.periods[-1])
    log_cases, growth, _ = _curve(found, np.arange(last - first + 1.0) * series.step)
    gamma = settings.gamma
    q = max(QUARANTINE, -float(growth.min()) - gamma)
    steps = [
        {"date": series.day(first + round(day / series.step)), "width": math.exp(log), "change": by}
        for by, day, log in found[2:].reshape(3, -1).T
    ]
    beta, start = np.maximum(growth + q + gamma, 0), series.day(first)
    cases, betas = np.exp(log_cases[::-2][::-1]).round(2), beta[::-2][::-1]
    curves = [
        Curve("β", start, beta, chart="beta"),
        Curve("q + γ", start, np.full(len(beta), q + gamma), chart="beta"),
        Curve("Path over time", cases, betas, chart="loop"),
        Curve("Latest", cases[-1:], betas[-1:], "points", chart="loop"),
    ]
    crossings = np.count_nonzero(np.diff(growth > 0))
    figures = {"steps": steps, "q": q, "gamma": gamma, "crossings": crossings, "error": error}
    return Fit(figures | {"poor": error > joined.POOR}, curves, {"removal": q + gamma})


def _fewest_steps(curve: LogCurve, line: BrokenLine) -> tuple[Floats, float]:
    """One step for each break, or for each run of breaks that bend one way if BIC allows."""
    changes = line.terms[2:]
    found, error = _refined(curve, line.terms, line.breaks)
    runs = np.flatnonzero(np.diff(np.sign(changes), prepend=0))
    if 0 < len(runs) < len(changes):
        sums = np.add.reduceat(changes, runs)
        middles = np.add.reduceat(changes * line.breaks, runs) / sums
        fewer, fewer_error = _refined(curve, np.append(line.terms[:2], sums), middles)
        allowed = curve.weeks ** (1.5 * (len(changes) - len(runs)) / curve.weeks)
        if fewer_error <= max(error * allowed, joined.CLOSE):
            return fewer, fewer_error
    return found, error


def _refined(curve: LogCurve, terms: Floats, middles: Floats) -> tuple[Floats, float]:
    """Steps stay near their first places and sizes, so that no two cancel each other."""
    each = np.ones(len(middles))
    start = np.concatenate([terms, middles, each * math.log(6)])
    room = np.concatenate([[np.inf, np.inf], 2 * np.abs(terms[2:]), each * 7])
    low = np.append(start[: len(room)] - room, each * math.log(3))
    high = np.append(start[: len(room)] + room, each * math.log(30))
    found, loss = least_squares(partial(_residuals, curve), start, low, high, 10, tolerance=0.01)
    return found, math.sqrt(loss / len(curve.days))


def _curve(at: Floats, days: Floats) -> tuple[Floats, Floats, Floats]:
    """ln cases, λ, and the derivatives of ln cases. A tanh step integrates to a soft hinge."""
    change, middle, log_width = at[2:].reshape(3, -1, 1)
    width, since = np.exp(log_width), days - middle
    done = 0.5 + 0.5 * np.tanh(since / width)
    hinge = width / 2 * np.logaddexp(0, 2 * since / width)
    linear = np.vstack([np.ones(len(days)), days, hinge])
    jacobian = np.concatenate([linear, -change * done, change * (hinge - since * done)])
    return at[: len(linear)] @ linear, at[1] + (change * done).sum(axis=0), jacobian


def _residuals(curve: LogCurve, at: Floats) -> tuple[Floats, Floats]:
    log_cases, _, jacobian = _curve(at, curve.days)
    return (log_cases - curve.values) * curve.weights, jacobian * curve.weights
