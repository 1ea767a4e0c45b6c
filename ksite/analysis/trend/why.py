"""The terms behind each region's present chance of growth, for a reader to check."""

from dataclasses import dataclass

import numpy as np

from ksite.analysis.trend.formula import WEIGHTS, Term
from ksite.analysis.trend.signs import Signs
from ksite.core.counts import Flags, Floats


@dataclass(frozen=True)
class Why:
    """Arrays hold a value for each region."""

    points: dict[Term, Floats]  # what each term adds to the log odds
    figures: dict[Term, Floats]  # as in `TermValue`
    odds: Floats  # their sum, unless the last week is in doubt. NaN where there is no estimate.
    rise: Floats  # as in `Signs`, of the reports as they stand
    rise_z: Floats


def why(seen: Signs, completed: Signs, row: int, as_seen: Flags, odds: Floats) -> Why:
    """From the newest terms of `seen` where the label took those, else from `row` of the others."""
    points, figures = {}, {}
    for term, weight in WEIGHTS[seen.reports.step].items():
        new, old = seen.terms[term], completed.terms[term]
        points[term] = weight * np.where(as_seen, new.value[-1], old.value[row])
        figures[term] = np.where(as_seen, new.figure[-1], old.figure[row])
    return Why(points, figures, odds.copy(), seen.rise[-1].copy(), seen.rise_z[-1].copy())
