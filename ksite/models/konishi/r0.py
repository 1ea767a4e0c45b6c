"""Konishi's two readings of R0 at each rise of K."""

import numpy as np

from ksite.analysis.windows import latest
from ksite.core.counts import Floats
from ksite.core.text import N_
from ksite.models.fit import Curve, Figures, Fit
from ksite.models.series import FEW, RegionSeries
from ksite.models.withheld import Withheld

A, B = (0.5436, -4.2803), (-0.006406, 0.367251)  # the paper's slope and intercept in τ^√2
SHORTEST_TAU = (-A[1] / A[0]) ** 2**-0.5  # 4.3 days, at which the slope formula has a = 0
LONGEST_TAU = 25.0
LOWEST_R0 = 2.0  # smaller values are reported only as "under 2"
TELLING_R0 = 2.2  # the method gives about 2 for any gentle rise
HIGHEST_R0 = 20.0  # larger values come from jumps in reporting


def r0_from_slope(slope: Floats, tau: Floats) -> Floats:
    """10^(a·K′ + b), where a and b are straight lines in τ^√2; NaN unless 4.3 < τ ≤ 25 days."""
    power = np.where((tau > SHORTEST_TAU) & (tau <= LONGEST_TAU), tau, np.nan) ** np.sqrt(2)
    a, b = A[0] * power + A[1], B[0] * power + B[1]
    return np.asarray(10 ** np.minimum(a * slope + b, 300))


def r0_from_height(k: Floats, tau: Floats) -> Floats:
    """2^(K·τ), or NaN unless τ ≤ 25 days."""
    return np.exp2(np.minimum(k * np.where(tau <= LONGEST_TAU, tau, np.nan), 1000))


def last_tau(trough_tau: Floats) -> Floats:
    """For each period, τ at the last deep trough up to it."""
    trough = latest(~np.isnan(trough_tau))
    return np.take_along_axis(trough_tau, np.maximum(trough, 0), axis=0)


def r0_of_rises(series: RegionSeries) -> Fit | Withheld:
    """Each unbroken climb of K that ends above 0, in a week with enough cases.

    Its date is that of its steepest peak of K′. A reading is None outside its formula's limits,
    and the one from the height also while K is still rising.
    """
    tau = last_tau(series.trough_tau)
    climbing = series.k1 > 0
    stops = np.append(np.flatnonzero(~climbing), len(climbing))
    peaks = np.flatnonzero(series.peak & climbing & ~np.isnan(tau))
    steepest: dict[int, int] = {}
    for peak in peaks[np.argsort(series.k1[peaks], kind="stable")].tolist():
        steepest[int(stops[stops.searchsorted(peak)])] = peak
    by_slope = r0_from_slope(series.k1, tau)
    rises: list[Figures] = []
    for stop, peak in sorted(steepest.items()):
        top = peak + int(np.fmax(series.k[peak : stop + 1], -np.inf).argmax())
        if not (series.k[top] > 0 and series.level[top] * series.week * series.scale >= FEW):
            continue
        over = stop < len(climbing) and not np.isnan(series.k1[stop])
        by_height = float(r0_from_height(series.k[top], tau[peak])) if over else np.nan
        r0 = {"from_slope": _credible(by_slope[peak]), "from_height": _credible(by_height)}
        if any(r0.values()):
            rises.append({"date": series.day(peak), "tau": tau[peak], **r0})
    if not rises:
        return Withheld(N_("No clear rise has yet followed a clear fall."))
    days = [rise["date"] for rise in rises]
    both = np.array([(rise["from_slope"], rise["from_height"]) for rise in rises], dtype=float)
    slope, height = np.where(both >= LOWEST_R0, both, np.nan).T
    curves = [
        Curve("From the slope", days, slope, "points"),
        Curve("From the height", days, height, "points"),
    ]
    return Fit({"rises": rises}, curves, {"telling": (slope >= TELLING_R0).mean() > 0.5})


def _credible(r0: float) -> float | None:
    return float(r0) if r0 <= HIGHEST_R0 else None
