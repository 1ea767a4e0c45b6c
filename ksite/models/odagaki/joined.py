"""Joined exponentials: a broken straight line through the logarithm of cases."""

import math
from dataclasses import dataclass

import numpy as np

from ksite.core.counts import Flags, Floats, Ints
from ksite.models.series import ENOUGH, RegionSeries
from ksite.models.solver import solve
from ksite.models.withheld import TOO_FEW, TOO_SHORT, Withheld

POINTS = 80  # the most that are fitted
NOISE = 0.1  # relative scatter of a weekly total beyond Poisson's, for the weights
CLOSE = 0.04  # RMS error in ln cases at which no break is added
POOR = 0.25
USELESS = 0.6


@dataclass(frozen=True)
class LogCurve:
    periods: Ints  # those sampled
    days: Floats  # since the first of them
    values: Floats  # ln of the level; a week with no event has none, and is left out
    weights: Floats  # 1 / standard deviation, with a mean square of 1
    weeks: float  # how many independent points these amount to


@dataclass(frozen=True)
class BrokenLine:
    breaks: Floats  # days, in order
    terms: Floats  # the intercept, the first slope, and the change of slope at each break
    error: float  # weighted RMS error in ln cases

    @property
    def slopes(self) -> Floats:
        """λ of each piece, per day."""
        return np.cumsum(self.terms[1:])

    def at(self, days: Floats) -> Floats:
        return self.terms @ _basis(days, self.breaks)


def log_curve(series: RegionSeries, first: int) -> LogCurve | Withheld:
    """The level from period `first`, or from the first week after it with five events."""
    events = series.level * series.week * series.scale
    begun = np.flatnonzero(events[first:] >= 5)
    if series.events(first) < ENOUGH or not len(begun):
        return TOO_FEW
    first += int(begun[0])
    known = first + np.flatnonzero(events[first:] > 0)
    if len(known) < max(2 * series.week, 4):
        return TOO_SHORT
    periods = known[np.linspace(0, len(known) - 1, min(len(known), POINTS)).round().astype(int)]
    sampled = events[periods]
    precision = 1 / (1 / sampled + NOISE**2)
    return LogCurve(
        periods=periods,
        days=(periods - periods[0]) * float(series.step),
        values=np.log(sampled / (series.week * series.scale)),
        weights=np.sqrt(precision / precision.mean()),
        weeks=min(len(known) / series.week, len(periods)),
    )


def broken_line(curve: LogCurve, most_pieces: int, shortest_days: float) -> BrokenLine:
    """Add the best break and move each older one to its best place; BIC chooses how many."""
    days = curve.days
    places = np.linspace(0, days[-1], min(int(days[-1]) + 1, POINTS))
    places = places[(places >= shortest_days) & (places <= days[-1] - shortest_days)]
    rows = np.vstack([_basis(days, places), curve.values]) * curve.weights
    # Projecting out the constant and the first slope leaves a search among the hinges alone.
    plane = np.linalg.qr(rows[:2].T)[0]
    rows = rows[2:] - rows[2:] @ plane @ plane.T
    gram = rows @ rows.T
    apart = np.abs(places[:, None] - places) >= shortest_days
    weeks = max(curve.weeks, 4)
    penalty = weeks ** (2 / weeks)  # BIC's for a break's place and size
    trial: list[int] = []
    loss = float(gram[-1, -1])
    chosen, score = trial, loss
    while len(places) and len(trial) + 1 < most_pieces and loss > CLOSE**2 * len(days):
        place, loss = _best_break(gram, apart, trial)
        if place is None:
            break
        trial = [*trial, place]
        for _ in range(2 * len(trial) - 2):
            place, loss = _best_break(gram, apart, trial[1:])
            trial = [*trial[1:], trial[0] if place is None else place]
        if loss * penalty ** len(trial) < score:
            chosen, score = trial, loss * penalty ** len(trial)
    return _fitted(curve, np.sort(places[chosen]))


def _best_break(gram: Floats, apart: Flags, kept: list[int]) -> tuple[int | None, float]:
    """The hinge that lowers the loss most beside those `kept`, and the loss then."""
    cross = gram[kept]
    solved = solve(cross[:, kept], cross) if kept else cross
    own = gram.diagonal() - (cross * solved).sum(axis=0)
    shared = gram[-1] - cross[:, -1] @ solved
    allowed = apart[kept].all(axis=0) & (own[:-1] > 1e-6)
    if not allowed.any():
        return None, float(own[-1])
    gain = np.where(allowed, shared[:-1] ** 2 / np.maximum(own[:-1], 1e-6), -1)
    best = int(gain.argmax())
    return best, float(own[-1] - gain[best])


def _fitted(curve: LogCurve, breaks: Floats) -> BrokenLine:
    basis, target = _basis(curve.days, breaks) * curve.weights, curve.values * curve.weights
    terms = np.asarray(np.linalg.lstsq(basis.T, target)[0], dtype=float)
    return BrokenLine(breaks, terms, math.sqrt(np.mean((terms @ basis - target) ** 2)))


def _basis(days: Floats, breaks: Floats) -> Floats:
    return np.vstack([np.ones(len(days)), days, np.maximum(days - breaks[:, None], 0)])
