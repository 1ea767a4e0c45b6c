"""Fitted models as JSON files and pages want them."""

from collections.abc import Mapping
from datetime import date, timedelta

import numpy as np

from ksite.models.fit import Curve, Figures, Fit
from ksite.models.withheld import Withheld

MOST_POINTS = 160  # in a smooth curve over time; more would not show

Fits = Mapping[str, Fit | Withheld]


def figures(fits: Fits, captioned: bool = False) -> Figures:
    """`captioned` adds what only a page says."""
    return {
        name: fit.figures | fit.caption if captioned and isinstance(fit, Fit) else fit.figures
        for name, fit in fits.items()
    }


def plots(fits: Fits, step: int = 1) -> dict[str, list[Figures]]:
    """The data of the general chart: for each chart, named lines or points over one x axis."""
    charts: dict[str, list[Figures]] = {}
    for name, fit in fits.items():
        for curve in fit.curves if isinstance(fit, Fit) else ():
            charts.setdefault(curve.chart or name, []).append(_trace(curve, step))
    return charts


def _trace(curve: Curve, step: int) -> Figures:
    """A curve over time is thinned so as to keep its last value."""
    named, y = {"name": curve.name, "role": curve.role}, np.asarray(curve.y, dtype=float)
    if not isinstance(curve.x, date):
        return named | {"x": np.asarray(curve.x), "y": y}
    every = max(-(-len(y) // MOST_POINTS), 1)
    skipped = (len(y) - 1) % every
    start = curve.x + timedelta(skipped * step)
    return named | {"start": start, "days": every * step, "y": y[skipped::every]}
