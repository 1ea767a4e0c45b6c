"""How high a week stands in the usual range of the region's own weeks."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ksite.analysis.evening.breaks import Pieces
from ksite.analysis.windows import pick, ratio, trailing_total
from ksite.core.counts import Flags, Floats, Ints
from ksite.core.dataset import Dataset

YEAR = 52
MEMORY, RECENT = 5 * YEAR, 13  # weeks: those looked back over, and the newest, which are left out
FEWEST_WEEKS = 26  # with a report, for a region that pauses every summer
LOW, VERY_HIGH = 0.35, 0.96  # the quantiles at which these levels begin
LEAST_RANGE = 9.5  # median changes from one week to the next, so that noise is never high
FEWEST_TESTS = 20  # behind a percentage
NEARLY = 1 + 1e-9  # a week that is at a limit has reached it, on any processor


class Level(StrEnum):
    VERY_LOW = "very low"
    LOW = "low"
    MODERATE = "moderate"
    HIGH = "high"
    VERY_HIGH = "very high"


LEVELS: tuple[Level | None, ...] = (*Level, None)  # by code; −1 is no level


@dataclass(frozen=True)
class Levels:
    """Arrays are periods × regions, as known on each date, in the unit of a week's value."""

    code: NDArray[np.int8]  # an index into `LEVELS`
    low: Floats  # where low begins
    width: Floats  # of low, of moderate and of high
    weeks: Floats  # how many past weeks those two come from
    stated: dict[int, Floats]  # by column, an operator's limits, which take their place
    whole: bool  # the weeks are counts

    def limits(self, column: int, period: int = -1) -> Floats:
        """Where low, moderate, high and very high begin. NaN without a year of data."""
        at = period, column
        found = self.stated.get(column, self.low[at] + self.width[at] * np.arange(4.0))
        return np.ceil(found / NEARLY) if self.whole else found

    def next_up(self, column: int) -> tuple[Level, float]:
        """The level above the present one, from moderate to very high, and where it begins."""
        code = int(np.clip(self.code[-1, column] + 1, 2, 4))
        return list(Level)[code], float(self.limits(column)[code - 1])

    def rough(self, column: int, period: int = -1) -> bool:
        return column not in self.stated and bool(self.weeks[period, column] < 2 * YEAR)


def levels(now: Floats, past: Floats, least_high: Floats, dataset: Dataset) -> Levels:
    """Rates each week of `now` against those of `past`. Under `least_high`, none is high."""
    counts, pieces = dataset.counts, Pieces.of(dataset)
    # Daily data are cut into weeks at Sundays, so that no limit depends on where the data end.
    ends: Flags = np.asarray((counts.dates.day_of_week == 6) | (counts.step == 7))
    ends[0] |= not ends.any()
    row = np.maximum(np.cumsum(ends) - 1, 0)
    low, top, weeks = (pieces.join(each[row]) for each in _usual(pieces.split(past)[ends]))
    width = np.maximum((top - low) / 3, (least_high - low) / 2)

    stated = {
        column: np.array(limits)
        for column, name in enumerate(counts.names)
        if (limits := dataset.levels.of(name))
    }
    value = now * NEARLY
    steps = np.clip(np.floor(ratio(value - low, width)) + 1, 0, 4)
    for column, begins in stated.items():
        steps[:, column] = (value[:, column, None] >= begins).sum(axis=1) + 0 * now[:, column]
    if counts.denominators is not None and counts.measure.kind == "percent":
        tests = trailing_total(counts.denominators, 7 // counts.step)
        steps[(tests > 0) & (tests < FEWEST_TESTS)] = np.nan
    code = np.nan_to_num(steps * (now > 0), nan=-1).astype(np.int8)
    return Levels(code, low, width, weeks, stated, counts.measure.is_count)


def _usual(weeks: Floats) -> tuple[Floats, Floats, Floats]:
    """For each week, where low and very high begin, and from how many weeks.

    The newest weeks are left out, so that a wave does not raise its own limits; but not those of
    the first year, without which there would be no whole season.
    """
    frame = pd.DataFrame(weeks)
    window = frame.rolling(MEMORY - RECENT, min_periods=FEWEST_WEEKS)
    low, top = (window.quantile(share).to_numpy() for share in (LOW, VERY_HIGH))
    change = frame.diff().abs().rolling(MEMORY - RECENT, min_periods=1).median().to_numpy()
    top = np.fmax(top, low + LEAST_RANGE * change)

    first_year = np.isfinite(weeks).argmax(axis=0) + YEAR - 1
    today = np.arange(len(weeks))[:, None]
    until: Ints = np.maximum(today - RECENT, first_year)
    known = trailing_total(np.isfinite(weeks), MEMORY - RECENT)
    low, top, known = (np.where(until <= today, pick(x, until), np.nan) for x in (low, top, known))
    return low, top, known
