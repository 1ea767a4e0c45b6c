"""A region's reported weeks, cut into seasons that begin in its quietest month."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from ksite.analysis.weeks import ReportedWeeks
from ksite.analysis.windows import ratio
from ksite.core.counts import Counts, Floats

MOST_PAST = 10
FEWEST_WEEKS = 13  # with a report, in a past season that is worth showing


@dataclass(frozen=True)
class Season:
    start: date  # the first of a month
    first: date  # the last day of its first week
    values: Floats  # each week's total, or a rate's mean. NaN if missing or hidden.
    under: Floats  # where a week holds a hidden count, the limit that it is under

    @property
    def name(self) -> str:
        year = self.start.year
        return str(year) if self.start.month == 1 else f"{year}–{(year + 1) % 100:02}"

    @property
    def peak(self) -> tuple[date, float] | None:
        """The last day of its highest week, and its value, unless a hidden one may be higher."""
        if not (self.values > 0).any() or (self.under > np.nanmax(self.values)).any():
            return None
        week = int(np.nanargmax(self.values))
        return self.first + timedelta(weeks=week), float(self.values[week])


def seasons(counts: Counts, reported: ReportedWeeks, column: int) -> list[Season]:
    """The oldest first, and the present one last. Empty if there is none to compare it with."""
    length = 7 // counts.step
    ends = slice(len(counts.dates) % length + length - 1, None, length)
    days = counts.dates.to_numpy()[ends].astype("datetime64[D]")
    values, under = reported.value[ends, column], reported.under[ends, column]
    weeks = np.fmax(values, under)
    if not (weeks > 0).any():
        return []

    months, known = days.astype("datetime64[M]").astype(int), ~np.isnan(weeks)
    month = months[known] % 12
    total, number = (np.bincount(month, each, 12).astype(float) for each in (weeks[known], None))
    quietest = int(np.nan_to_num(ratio(total, number), nan=-1.0).argmin())
    years = 1970 + (months - quietest) // 12
    found = [
        Season(date(year, quietest + 1, 1), days[part][0].item(), values[part], under[part])
        for year in range(max(years[0], years[-1] - MOST_PAST), years[-1] + 1)
        if (part := years == year)[-1] or np.isfinite(values[part]).sum() >= FEWEST_WEEKS
    ]
    return found if len(found) > 1 and len(weeks) > 52 else []
