"""A region's "Why?": the terms that weigh most in its chance of growth."""

from dataclasses import dataclass
from math import exp, isclose, isfinite

import numpy as np
from scipy.special import expit

from ksite.analysis.alerts.rules import BARS, Bars
from ksite.analysis.monitor import Monitor
from ksite.analysis.trend.formula import Term

MOST_REASONS, LEAST_POINTS = 3, 0.1
WEEKS_USED = 3


@dataclass(frozen=True)
class Reason:
    term: Term
    points: float  # what it adds to the log odds of growth
    up: bool  # for persistence, whether changes have tended to go on
    change: float  # its size, as a share. NaN for a rise from nothing.


@dataclass(frozen=True)
class Explanation:
    reasons: list[Reason]  # the weightiest first
    rest: float  # the points of the other terms
    total: float
    chance: float  # that those give
    held_back: bool  # the label's chance is nearer to even, since the last week is in doubt
    times_baseline: float  # NaN where the alert rule does not use it, or there is none
    errors: float
    bars: Bars


def explanation(monitor: Monitor, column: int) -> Explanation | None:
    """None where there is no estimate, or the weeks that it rests on hold a hidden count."""
    why, step = monitor.why, monitor.counts.step
    hidden = ~np.isnan(monitor.reported.under[:, column])
    if not isfinite(why.odds[column]) or hidden[-WEEKS_USED * 7 // step :].any():
        return None
    terms = []
    for term, points in why.points.items():
        figure = float(why.figures[term][column])
        change = figure if term == Term.PERSISTENCE else figure - 1
        terms.append(Reason(term, float(points[column]), not change < 0, abs(change)))
    terms.sort(key=lambda each: -abs(each.points))
    reasons = [each for each in terms[:MOST_REASONS] if abs(each.points) >= LEAST_POINTS]
    total = sum(each.points for each in terms)
    return Explanation(
        reasons=reasons,
        rest=round(total, 1) - sum(round(each.points, 1) for each in reasons),  # so that it adds up
        total=total,
        chance=float(expit(total)),
        held_back=not isclose(total, why.odds[column], abs_tol=0.01),
        times_baseline=exp(why.rise[column]) if monitor.rule_name == "chance" else np.nan,
        errors=float(why.rise_z[column]),
        bars=BARS[step],
    )
