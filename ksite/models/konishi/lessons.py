"""The simulations behind Konishi's method (Figs. 1 to 3 and S1).

R0 and τ are here the *observed* values, read from the flat phases of K, unless called inputs.
K is the exact slope of log2 I, with none of the smoothing that reported cases need.
"""

import numpy as np

from ksite.analysis.windows import runs
from ksite.core.counts import Floats
from ksite.models.fit import Curve, Fit
from ksite.models.konishi.qq import resistant_line
from ksite.models.konishi.r0 import A, B
from ksite.models.simulate import integrate
from ksite.models.sir import infectious_curve, inputs, phases, uninfected

POPULATION = 1e5
R0, TAU = 4.0, 5.0
STARTS = (0, 40, 90, 150, 220, 290)
TWIN_GAP = 40  # days between the twin epidemics that bias τ
CALIBRATION_GAP = 20  # days from the peak of the masking epidemic to that of the measured one


def lessons() -> dict[str, Fit]:
    return {
        "one": one_epidemic(),
        "overlap": overlap(),
        "tau_bias": tau_bias(),
        "escape": escape(),
        "calibration": calibration(),
    }


def one_epidemic() -> Fit:
    r0, tau = inputs(R0, TAU)
    susceptible, log_infectious, _ = np.array(integrate(r0 / tau, 0, 1 / tau, POPULATION, 1, 120))
    days = np.arange(121)
    curves = [
        Curve("Susceptible", days, susceptible),
        Curve("Infectious", days, np.exp(log_infectious)),
        Curve("K", days, np.gradient(log_infectious) / np.log(2), chart="one_k"),
    ]
    figures = {"observed": (R0, TAU), "inputs": (r0, tau), "phases": phases(r0, tau)}
    return Fit(figures | {"uninfected": uninfected(r0)}, curves)


def overlap() -> Fit:
    """Six epidemics, the last in ten times as many people, and the lengths of K-positive runs."""
    days = np.arange(400.0)
    sizes = [POPULATION] * (len(STARTS) - 1) + [10 * POPULATION]
    each = [_epidemic(R0, TAU, days - day, size) for day, size in zip(STARTS, sizes, strict=True)]
    total = np.sum(each, axis=0)
    k = np.gradient(np.log2(total))
    curves = [
        Curve("All", days, total),
        *(Curve("Each epidemic", days[one >= 1], one[one >= 1], "part") for one in each),
        Curve("K", days, k, chart="overlap_k"),
    ]
    return Fit({"positive_days": [last - first + 1 for first, last in runs(k > 0)]}, curves)


def tau_bias() -> Fit:
    """−1/K at the trough between two equal epidemics, for as long as one below 0 parts them."""
    days, curves = np.arange(600.0), []
    for r0 in (3, 4, 6, 10):
        read = {}
        for tau in range(2, 16):
            first = _epidemic(r0, tau, days)
            second = np.append(np.zeros(TWIN_GAP), first[:-TWIN_GAP])
            k = np.gradient(np.log2(first + second))[first.argmax() : second.argmax()]
            trough = int(k.argmin())
            if k[trough] < -0.01 and k[trough:].max() > 0:
                read[tau] = -1 / k[trough]
        curves.append(Curve(f"R0 = {r0}", list(read), list(read.values())))
    ends = [2, max(read)]  # the largest R0 keeps its trough the longest
    return Fit({}, [Curve("No bias", ends, ends), *curves])


def escape() -> Fit:
    """The share that an epidemic leaves uninfected, at each observed R0."""
    r0s = [2.1, 2.3, 2.5, 2.9, 3.5, 4.0, 5.0, 6.0, 8.0]
    return Fit({}, [Curve("Uninfected", r0s, [uninfected(inputs(r0, 1)[0]) for r0 in r0s])])


def calibration() -> Fit:
    """Measure the peak of K′ as a second epidemic emerges from one with R0 = 5 and τ = 5.

    log10 R0 = a·K′ + b at each τ. The figures are the slope and intercept of a and of b in τ^√2.
    """
    days = np.arange(400.0)
    masking = _epidemic(5, 5, days)
    later = days - masking.argmax() - CALIBRATION_GAP
    taus, r0s = np.array([6.0, 8, 10, 12, 15, 20]), np.array([2.5, 3, 4, 5, 6, 8, 10, 12, 15])
    slopes = {tau: [_steepest(masking, _epidemic(r0, tau, later)) for r0 in r0s] for tau in taus}
    lines = np.array([resistant_line(np.array(row), np.log10(r0s)) for row in slopes.values()])
    derived = [resistant_line(taus ** np.sqrt(2), each) for each in lines.T]
    curves = [Curve(f"τ = {tau:g}", slopes[tau], r0s) for tau in taus[::2]]
    return Fit({"paper": (A, B), "derived": derived}, curves)


def _epidemic(r0: float, tau: float, days: Floats, population: float = POPULATION) -> Floats:
    return infectious_curve(*inputs(r0, tau), population, days)


def _steepest(first: Floats, second: Floats) -> float:
    """The largest K′ of the sum after the first epidemic's peak."""
    k1 = np.gradient(np.gradient(np.log2(first + second)))
    return float(k1[first.argmax() :].max())
