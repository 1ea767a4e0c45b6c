"""The value of a week: the total of 7 days of a count, or the mean of a rate."""

from dataclasses import dataclass

import numpy as np

from ksite.analysis.windows import ratio, trailing_sum, trailing_total
from ksite.core.counts import Counts, Floats


def week_values(values: Floats, step: int, is_count: bool = True) -> tuple[Floats, Floats]:
    """Of whatever the 7 days up to each period hold, and how many reports that is.

    A negative value counts as 0, and a week with no report is NaN.
    """
    week = 7 // step
    reports = trailing_total(~np.isnan(values), week)
    padded = np.concatenate([np.zeros((week - 1, *values.shape[1:])), np.fmax(values, 0.0)])
    total = trailing_sum(padded, week)[week - 1 :]
    return ratio(total, np.minimum(reports, 1) if is_count else reports), reports


@dataclass(frozen=True)
class ReportedWeeks:
    """Arrays of periods × regions, as a reader may see them."""

    value: Floats  # NaN where the week has no report, or holds a hidden count
    under: Floats  # where it holds one, the limit that it is known to be under; else NaN


def reported_weeks(counts: Counts) -> ReportedWeeks:
    most, hidden = counts.cases, np.broadcast_to(False, counts.cases.shape)
    if counts.hidden is not None:
        per_event = 1.0 if counts.numerator is None else ratio(counts.cases, counts.numerator)
        most = np.where(np.isnan(counts.hidden), most, counts.hidden * per_event)
        hidden = trailing_total(~np.isnan(counts.hidden), 7 // counts.step) > 0
    weeks, _ = week_values(most, counts.step, counts.measure.is_count)
    return ReportedWeeks(np.where(hidden, np.nan, weeks), np.where(hidden, weeks, np.nan))
