"""The simulations behind Konishi's method (Figs. 1 to 3 and S1), as tidy tables.

R0 and τ are here the *observed* values, read from the flat phases of K, unless called inputs.
K is the exact slope of log2 I, with none of the smoothing that reported cases need.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ksite.analysis.windows import runs
from ksite.core.counts import Floats
from ksite.models.konishi.qq import resistant_line
from ksite.models.konishi.r0 import coefficients
from ksite.models.simulate import integrate
from ksite.models.sir import infectious_curve, inputs, phases, uninfected

POPULATION = 1e5
R0, TAU = 4.0, 5.0
STARTS = (0, 40, 90, 150, 220, 290)
TWIN_GAP = 40  # days between the twin epidemics that bias τ
CALIBRATION_GAP = 20  # days from the peak of the masking epidemic to that of the measured one


@dataclass(frozen=True)
class OneEpidemic:
    table: pd.DataFrame  # day, susceptible, infectious, recovered, K
    r0: float
    tau: float
    input_r0: float
    input_tau: float
    k_rise: float  # the two flat phases
    k_fall: float
    uninfected: float  # share of the population


@dataclass(frozen=True)
class Overlap:
    table: pd.DataFrame  # day, infectious, K: of the sum
    parts: pd.DataFrame  # day, epidemic (from 1), infectious: where there is at least one person
    positive_days: tuple[int, ...]  # the length of each K-positive run


@dataclass(frozen=True)
class Calibration:
    """log10 R0 = a·K′ + b, and a and b as straight lines in τ^√2."""

    points: pd.DataFrame  # tau, r0, slope (the peak of K′), paper_r0 (its formula at that slope)
    lines: pd.DataFrame  # tau, a, b, paper_a, paper_b
    a: tuple[float, float]  # slope and intercept; the paper has 0.5436 and −4.2803
    b: tuple[float, float]  # the paper has −0.006406 and 0.367251


@dataclass(frozen=True)
class Lessons:
    one: OneEpidemic
    overlap: Overlap
    tau_bias: pd.DataFrame  # r0, tau, estimate: −1/K at the trough between twin epidemics
    escape: pd.DataFrame  # r0, input_r0, uninfected
    calibration: Calibration


def lessons() -> Lessons:
    return Lessons(one_epidemic(), overlap(), tau_bias(), escape(), calibration())


def one_epidemic() -> OneEpidemic:
    r0, tau = inputs(R0, TAU)
    path = integrate(r0 / tau, 0, 1 / tau, 0, POPULATION, 1, 120)
    table = pd.DataFrame(
        {
            "day": np.arange(121),
            "susceptible": path.susceptible,
            "infectious": path.infectious,
            "recovered": path.recovered,
            "K": np.gradient(np.log2(path.infectious)),
        }
    )
    return OneEpidemic(table, R0, TAU, r0, tau, *phases(r0, tau), uninfected(r0))


def overlap() -> Overlap:
    """Six epidemics, the last in ten times as many people."""
    days = np.arange(400.0)
    sizes = [POPULATION] * (len(STARTS) - 1) + [10 * POPULATION]
    each = np.array(
        [_epidemic(R0, TAU, days - day, size) for day, size in zip(STARTS, sizes, strict=True)]
    )
    total = each.sum(axis=0)
    k = np.gradient(np.log2(total))
    epidemic, day = np.nonzero(each >= 1)
    return Overlap(
        pd.DataFrame({"day": days.astype(int), "infectious": total, "K": k}),
        pd.DataFrame({"day": day, "epidemic": epidemic + 1, "infectious": each[epidemic, day]}),
        tuple(last - first + 1 for first, last in runs(k > 0)),
    )


def tau_bias() -> pd.DataFrame:
    """τ as read between two equal epidemics, for as long as a trough below 0 parts them."""
    days, rows = np.arange(600.0), []
    for r0 in (3.0, 4.0, 6.0, 10.0):
        for tau in range(2, 16):
            first = _epidemic(r0, tau, days)
            second = np.append(np.zeros(TWIN_GAP), first[:-TWIN_GAP])
            k = np.gradient(np.log2(first + second))[first.argmax() : second.argmax()]
            trough = int(k.argmin())
            if k[trough] < -0.01 and k[trough:].max() > 0:
                rows.append((r0, tau, -1 / k[trough]))
    return pd.DataFrame(rows, columns=["r0", "tau", "estimate"])


def escape() -> pd.DataFrame:
    """The share that an epidemic leaves uninfected, at each observed R0."""
    values = [2.1, 2.3, 2.5, 2.9, 3.5, 4.0, 5.0, 6.0, 8.0]
    given = [inputs(r0, 1)[0] for r0 in values]
    return pd.DataFrame({"r0": values, "input_r0": given, "uninfected": map(uninfected, given)})


def calibration() -> Calibration:
    """Measure the peak of K′ as a second epidemic emerges from one with R0 = 5 and τ = 5."""
    days = np.arange(400.0)
    masking = _epidemic(5, 5, days)
    later = days - masking.argmax() - CALIBRATION_GAP
    taus, r0s = np.array([6.0, 8, 10, 12, 15, 20]), np.array([2.5, 3, 4, 5, 6, 8, 10, 12, 15])
    slopes = np.array(
        [[_steepest(masking, _epidemic(r0, tau, later)) for r0 in r0s] for tau in taus]
    )
    a, b = np.array([resistant_line(row, np.log10(r0s)) for row in slopes]).T
    paper_a, paper_b = coefficients(taus)
    points = {
        "tau": taus.repeat(len(r0s)),
        "r0": np.tile(r0s, len(taus)),
        "slope": slopes.ravel(),
        "paper_r0": (10 ** (paper_a[:, None] * slopes + paper_b[:, None])).ravel(),
    }
    lines = pd.DataFrame({"tau": taus, "a": a, "b": b, "paper_a": paper_a, "paper_b": paper_b})
    power = taus ** np.sqrt(2)
    return Calibration(
        pd.DataFrame(points), lines, resistant_line(power, a), resistant_line(power, b)
    )


def _epidemic(r0: float, tau: float, days: Floats, population: float = POPULATION) -> Floats:
    return infectious_curve(*inputs(r0, tau), population, days)


def _steepest(first: Floats, second: Floats) -> float:
    """The largest K′ of the sum after the first epidemic's peak."""
    k1 = np.gradient(np.gradient(np.log2(first + second)))
    return float(k1[first.argmax() :].max())
