"""A region's reported weeks, cut into seasons that begin in its quietest month."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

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


def seasons(counts: Counts, column: int) -> list[Season]:
    """The oldest first, and the present one last. Empty if there is none to compare it with."""
    length = 7 // counts.step
    skipped = len(counts.dates) % length
    days = counts.dates.to_numpy()[skipped + length - 1 :: length].astype("datetime64[D]")
    cases = counts.cases[skipped:, column].reshape(-1, length)
    limits = cases * np.nan if counts.hidden is None else counts.hidden[skipped:, column]
    hidden = ~np.isnan(limits).reshape(-1, length)
    most = np.maximum(np.where(hidden, limits.reshape(-1, length), cases), 0)
    reports = np.isfinite(most).sum(axis=1)
    weeks = ratio(np.nansum(most, axis=1), reports > 0 if counts.measure.is_count else reports)
    if not (weeks > 0).any():
        return []

    months, known = days.astype("datetime64[M]").astype(int), reports > 0
    total, number = (
        np.bincount(months[known] % 12, each, 12).astype(float) for each in (weeks[known], None)
    )
    quietest = int(np.nan_to_num(ratio(total, number), nan=-1.0).argmin())
    years = 1970 + (months - quietest) // 12
    veiled = hidden.any(axis=1)
    values, under = np.where(veiled, np.nan, weeks), np.where(veiled, weeks, np.nan)
    found = [
        Season(date(year, quietest + 1, 1), days[part][0].item(), values[part], under[part])
        for year in range(max(years[0], years[-1] - MOST_PAST), years[-1] + 1)
        if (part := years == year)[-1] or np.isfinite(values[part]).sum() >= FEWEST_WEEKS
    ]
    return found if len(found) > 1 and len(weeks) > 52 else []
