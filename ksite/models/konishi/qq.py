"""Quantile-quantile plots with Tukey's resistant line, and scatter plots, thinned for a page."""

import math

import numpy as np
from scipy.special import ndtri

from ksite.core.counts import Floats
from ksite.core.text import N_
from ksite.models.fit import Curve, Fit
from ksite.models.withheld import Withheld

FEWEST = 12
POINTS = 200  # about the most in a QQ plot
SCATTER_POINTS = 400
NOT_ENOUGH = Withheld(N_("There are too few of these to show a pattern."))


def resistant_line(x: Floats, y: Floats) -> tuple[float, float]:
    """Slope and intercept: through the medians of the outer thirds, then the median residual."""
    low, high = np.quantile(x, [1 / 3, 2 / 3])
    left, right = x <= low, x >= high
    slope = (np.median(y[right]) - np.median(y[left])) / (np.median(x[right]) - np.median(x[left]))
    return float(slope), float(np.median(y - slope * x))


def qq(values: Floats, normal: bool = False, shifted: bool = False) -> Fit | Withheld:
    """Values against the exponential or normal law's quantiles at (i − ½)/n. NaN is left out.

    The line's slope is the exponential law's mean, or the normal law's standard deviation.
    `shifted` allows for missed short values. Adding m of them below n others moves every
    exponential quantile by ln((n + m)/n) and keeps the slope, so the shift is intercept / slope.
    """
    ordered = np.sort(values[~np.isnan(values)])
    count = len(ordered)
    if count < FEWEST or ordered[0] == ordered[-1]:
        return NOT_ENOUGH
    shares = (np.arange(count) + 0.5) / count
    theoretical = ndtri(shares) if normal else -np.log1p(-shares)
    slope, intercept = resistant_line(theoretical, ordered)
    shift = max(intercept / slope, 0.0) if shifted and slope > 0 else 0.0
    # Even steps along the axis keep the sparse tails whole.
    marks = theoretical.searchsorted(np.linspace(theoretical[0], theoretical[-1], POINTS))
    shown = np.unique(marks) if count > POINTS else np.arange(count)
    ends = theoretical[[0, -1]]
    curves = [
        Curve("Observed", theoretical[shown] + shift, ordered[shown], "points"),
        Curve("Resistant line", ends + shift, intercept + slope * ends),
    ]
    figures = {"count": count, "slope": slope, "intercept": intercept, "shift": shift}
    figures |= {"median": np.median(ordered), "mean": ordered.mean()}
    return Fit(figures, curves, {"missed": -math.expm1(-shift)})


def scatter(x: Floats, y: Floats, log_y: bool = False) -> Fit | Withheld:
    """The pairs in which both are known, and Pearson's r of x with y, or with its logarithm."""
    known = ~np.isnan(x) & (y > 0 if log_y else ~np.isnan(y))
    x, y = x[known], y[known]
    scaled = np.log(y) if log_y else y
    if len(x) < FEWEST or np.ptp(x) == 0 or np.ptp(scaled) == 0:
        return NOT_ENOUGH
    shown = np.linspace(0, len(x) - 1, min(len(x), SCATTER_POINTS)).round().astype(int)
    figures = {"count": len(x), "r": np.corrcoef(x, scaled)[0, 1]}
    return Fit(figures, [Curve("Observed", x[shown], y[shown], "points")])
