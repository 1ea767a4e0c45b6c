"""Quantile-quantile plots with Tukey's resistant line, and scatter plots, thinned for a page."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Literal

import numpy as np

from ksite.core.counts import Floats, Ints
from ksite.core.text import N_
from ksite.models.withheld import Withheld

FEWEST = 12
POINTS = 200  # about the most in a QQ plot
SCATTER_POINTS = 400
NOT_ENOUGH = Withheld(N_("There are too few of these to show a pattern."))

Law = Literal["exponential", "normal"]


@dataclass(frozen=True)
class QQ:
    """The line is observed = intercept + slope × theoretical, fitted to all the values."""

    law: Law
    count: int
    theoretical: Floats  # quantiles of the standard law
    observed: Floats
    slope: float  # the exponential law's mean, or the normal law's standard deviation
    intercept: float
    median: float
    mean: float
    shift: float  # add it to `theoretical`, and the line passes through the origin; 0 if unused
    missed: float  # the share of all values that this implies were too short to see


@dataclass(frozen=True)
class Scatter:
    count: int
    x: Floats
    y: Floats
    columns: Ints  # the region of each point, as its position in the dataset
    r: float  # Pearson's, over all the points
    log_y: bool  # r is of log y, and y belongs on a log scale


def resistant_line(x: Floats, y: Floats) -> tuple[float, float]:
    """Slope and intercept: through the medians of the outer thirds, then the median residual."""
    low, high = np.quantile(x, [1 / 3, 2 / 3])
    left, right = x <= low, x >= high
    slope = (np.median(y[right]) - np.median(y[left])) / (np.median(x[right]) - np.median(x[left]))
    return float(slope), float(np.median(y - slope * x))


def qq(values: Floats, law: Law = "exponential", shifted: bool = False) -> QQ | Withheld:
    """Values against the law's quantiles at (i − ½)/n. NaN is left out.

    `shifted` allows for missed short values. Adding m of them below n others moves every
    exponential quantile by ln((n + m)/n) and keeps the slope, so the shift is intercept / slope.
    """
    ordered = np.sort(values[~np.isnan(values)])
    count = len(ordered)
    if count < FEWEST or ordered[0] == ordered[-1]:
        return NOT_ENOUGH
    theoretical = _quantiles((np.arange(count) + 0.5) / count, law)
    slope, intercept = resistant_line(theoretical, ordered)
    shift = max(intercept / slope, 0.0) if shifted and slope > 0 else 0.0
    # Even steps along the axis keep the sparse tails whole.
    marks = theoretical.searchsorted(np.linspace(theoretical[0], theoretical[-1], POINTS))
    shown = np.unique(marks) if count > POINTS else np.arange(count)
    return QQ(
        law=law,
        count=count,
        theoretical=theoretical[shown],
        observed=ordered[shown],
        slope=slope,
        intercept=intercept,
        median=float(np.median(ordered)),
        mean=float(ordered.mean()),
        shift=shift,
        missed=-math.expm1(-shift),
    )


def _quantiles(shares: Floats, law: Law) -> Floats:
    if law == "exponential":
        return -np.log1p(-shares)
    # Exact at up to 1,000 ranks from each end, and interpolated between 1,000 more in the middle.
    ranks = np.arange(len(shares))
    exact = (np.minimum(ranks, ranks[::-1]) < 1000) | (ranks % (len(ranks) // 1000 + 1) == 0)
    normal = NormalDist()
    return np.interp(shares, shares[exact], [normal.inv_cdf(p) for p in shares[exact].tolist()])


def scatter(x: Floats, y: Floats, columns: Ints, log_y: bool = False) -> Scatter | Withheld:
    """The pairs in which both are known, with their correlation."""
    known = ~np.isnan(x) & (y > 0 if log_y else ~np.isnan(y))
    x, y, columns = x[known], y[known], columns[known]
    scaled = np.log(y) if log_y else y
    if len(x) < FEWEST or np.ptp(x) == 0 or np.ptp(scaled) == 0:
        return NOT_ENOUGH
    shown = np.linspace(0, len(x) - 1, min(len(x), SCATTER_POINTS)).round().astype(int)
    r = float(np.corrcoef(x, scaled)[0, 1])
    return Scatter(len(x), x[shown], y[shown], columns[shown], r, log_y)
