"""Reports that say more about reporting than about the epidemic, found with hindsight."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ksite.analysis.evening.reports import Reports
from ksite.analysis.windows import shift, trailing_max
from ksite.core.counts import Floats


class Artefact(IntEnum):
    NONE = 0
    BACKLOG = 1  # far above the reports before it, and those after it did not keep up
    CORRECTION = 2  # negative
    BATCH = 3  # after a gap that is unusual for the region: a holiday, or a new schedule


def artefacts(cases: Floats, reports: Reports) -> NDArray[np.int8]:
    """An `Artefact` for each period and region."""
    week = 7 // reports.step
    week_after = shift(trailing_max(reports.even, week), -week)
    kept_up = week_after > 0.75 * cases / reports.span
    usual_span = np.fmax(shift(trailing_max(reports.span, 3 * week), 1), 1)
    batch = reports.span >= usual_span + (2 if week > 1 else 1)
    return np.select(
        [cases < 0, reports.spike & ~kept_up, batch],
        [np.int8(kind) for kind in (Artefact.CORRECTION, Artefact.BACKLOG, Artefact.BATCH)],
        np.int8(Artefact.NONE),
    )
