"""Konishi's two readings of R0 at each rise of K."""

from dataclasses import dataclass

import numpy as np

from ksite.analysis.windows import latest
from ksite.core.counts import Floats
from ksite.core.text import N_
from ksite.models.series import FEW, RegionSeries
from ksite.models.withheld import Withheld

SHORTEST_TAU = (4.2803 / 0.5436) ** 2**-0.5  # 4.3 days, at which the slope formula has a = 0
LONGEST_TAU = 25.0
LOWEST_R0 = 2.0  # smaller values are reported only as "under 2"
HIGHEST_R0 = 20.0  # larger values come from jumps in reporting


@dataclass(frozen=True)
class Rise:
    """An R0 below LOWEST_R0 must be shown as "under 2". None is outside the limits of validity."""

    period: int  # its steepest peak of K′
    slope: float  # K′ there, per day
    top: int | None  # the period of the peak of K that follows; None if K is still rising
    height: float | None  # K there
    tau: float  # days, from the last deep trough before
    from_slope: float | None
    from_height: float | None


def coefficients(tau: Floats) -> tuple[Floats, Floats]:
    """The paper's a and b in log10 R0 = a·K′ + b."""
    power = tau ** np.sqrt(2)
    return 0.5436 * power - 4.2803, 0.367251 - 0.006406 * power


def r0_from_slope(slope: Floats, tau: Floats) -> Floats:
    """10^(a·K′ + b), or NaN unless 4.3 < τ ≤ 25 days."""
    a, b = coefficients(np.where((tau > SHORTEST_TAU) & (tau <= LONGEST_TAU), tau, np.nan))
    return np.power(10.0, np.minimum(a * slope + b, 300))


def r0_from_height(k: Floats, tau: Floats) -> Floats:
    """2^(K·τ), or NaN unless τ ≤ 25 days."""
    return np.exp2(np.minimum(k * np.where(tau <= LONGEST_TAU, tau, np.nan), 1000))


def last_tau(trough_tau: Floats) -> Floats:
    """For each period, τ at the last deep trough up to it."""
    trough = latest(~np.isnan(trough_tau))
    return np.take_along_axis(trough_tau, np.maximum(trough, 0), axis=0)


def rises(series: RegionSeries) -> tuple[Rise, ...] | Withheld:
    """Each unbroken climb of K that ends above 0, in a week with enough cases."""
    tau = last_tau(series.trough_tau)
    climbing = series.k1 > 0
    stops = np.append(np.flatnonzero(~climbing), len(climbing))
    peaks = np.flatnonzero(series.peak & climbing & ~np.isnan(tau))
    steepest: dict[int, int] = {}
    for peak in peaks[np.argsort(series.k1[peaks], kind="stable")].tolist():
        steepest[int(stops[stops.searchsorted(peak)])] = peak
    by_slope = r0_from_slope(series.k1, tau)
    found = []
    for stop, peak in sorted(steepest.items()):
        top = peak + int(np.fmax(series.k[peak : stop + 1], -np.inf).argmax())
        if not (series.k[top] > 0 and series.level[top] * series.week * series.scale >= FEW):
            continue
        over = stop < len(climbing) and not np.isnan(series.k1[stop])
        rise = Rise(
            period=peak,
            slope=float(series.k1[peak]),
            top=top if over else None,
            height=float(series.k[top]) if over else None,
            tau=float(tau[peak]),
            from_slope=_credible(by_slope[peak]),
            from_height=_credible(float(r0_from_height(series.k[top], tau[peak])))
            if over
            else None,
        )
        if rise.from_slope is not None or rise.from_height is not None:
            found.append(rise)
    return tuple(found) or Withheld(N_("No clear rise has yet followed a clear fall."))


def _credible(r0: float) -> float | None:
    return float(r0) if r0 <= HIGHEST_R0 else None
