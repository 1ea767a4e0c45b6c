"""Whether a user's numbers are new counts or running totals."""

import numpy as np
import pandas as pd

from ksite.config.dataset import option
from ksite.core.counts import Floats
from ksite.errors import InputError
from ksite.sources.notes import Notes
from ksite.sources.table import headings as says

_ENOUGH_RISES = 10  # new counts with any noise seldom rise so often without a fall
_RARE_FALLS = 0.05  # of all changes: corrections to a running total
_COMMON_FALLS = 0.25
_REMEDY = f"Say which with --no-cumulative or {option('cumulative')}."


def is_cumulative(
    values: Floats, heading: str, given: bool | None, what: str, notes: Notes
) -> bool:
    """`what` names the numbers at the start of a message."""
    changes = values - pd.DataFrame(values).ffill().shift().to_numpy()
    rises, falls = int((changes > 0).sum()), int((changes < 0).sum())
    share = falls / max(rises + falls, 1)
    often_falls = falls > 2 and share >= _COMMON_FALLS
    if given is not None or says.mentions(heading, says.CUMULATIVE):
        cumulative = given is not False
        if cumulative and often_falls:
            notes.warn(
                f"{what} are read as running totals, but {share:.0%} of their changes are falls. "
                "If they are new counts, give --no-cumulative (cumulative = false in ksite.toml)."
            )
        if given is not None:
            return cumulative
    elif says.mentions(heading, says.NEW):
        cumulative = False
    elif says.mentions(heading, says.TOTAL):  # over time, or over sexes and ages
        cumulative = not often_falls
        if cumulative and share > _RARE_FALLS and (falls > 1 or rises < _ENOUGH_RISES):
            raise InputError(f"{what} could be new counts or running totals. {_REMEDY}")
    else:
        cumulative = False
        if rises >= _ENOUGH_RISES and share <= _RARE_FALLS and not _exponential(values):
            doubt = (
                f"{what} hardly ever fall ({rises:,} rises, {falls:,} falls), like running totals"
            )
            if not says.mentions(heading, says.CASES | says.DEATHS):
                raise InputError(f"{doubt}, but could be new counts. {_REMEDY}")
            notes.warn(f"{doubt}, but are read as new counts. {_REMEDY}")
    kind, flag = ("running totals", "--no-cumulative") if cumulative else ("new", "--cumulative")
    notes.assume(f"{what} are read as {kind}; else give {flag} (cumulative in ksite.toml).")
    return cumulative


def _exponential(values: Floats) -> bool:
    """Whether every region is on one exponential curve to within rounding, as in a worked example.

    A real running total never is: it keeps the noise of its increments.
    """
    for series in values.T:
        days = np.flatnonzero(series > 0)
        if len(days) > 2:
            level = series[days]
            line = np.polynomial.Polynomial.fit(days, np.log(level), 1, w=np.minimum(level, 1e4))
            if (np.abs(np.exp(np.minimum(line(days), 50)) - level) > 1 + 1e-3 * level).any():
                return False
    return True
