"""The one validated form of input: periods × regions, where missing and zero differ."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, Literal, Self, get_args

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ksite.core.measure import COUNT, Measure
from ksite.core.text import one_line
from ksite.errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Basis = Literal["denominators", "reporters", "populations"]  # what the numbers rest on
GRIDS = ("cases", "deaths", "numerator", "hidden", "hidden_deaths", *get_args(Basis))


class CountsError(InputError):
    """Its message names no file, which `Counts` does not know."""


@dataclass(frozen=True)
class Region:
    name: str
    slug: str  # its page address, and its key in feeds and the ledger
    population: float | None = None
    place: str | None = None  # ISO 3166 ("JP", "JP-13", "US-CA"): links datasets, and tile maps
    aggregate: bool = False  # the sum of other regions here, so left out of scores and patterns
    cases_before: float = 0.0  # the opening value of a running total, which is no day's count
    deaths_before: float = 0.0
    unit: str = ""  # where it differs from that of the dataset's measure

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", one_line(self.name))


@dataclass(frozen=True)
class Counts:
    """New cases in each period. NaN is no report; a negative value is a downward correction."""

    dates: pd.DatetimeIndex  # evenly spaced; a week carries the date of its last day
    step: int  # days in a period: 1 or 7
    regions: tuple[Region, ...]
    cases: Floats
    deaths: Floats | None = None
    numerator: Floats | None = None  # the counts behind a measure that has a denominator
    measure: Measure = COUNT
    # Where a count is known only to be under a limit (`<5`), that limit; else NaN. `cases` then
    # holds a stand-in, which serves the analysis and is never shown.
    hidden: Floats | None = None
    hidden_deaths: Floats | None = None
    true_zeros: bool = False  # the operator vouches that a 0 is no cases, and never no report
    # What the numbers rest on in each period, where the table says so.
    denominators: Floats | None = None  # what `numerator` was divided by, such as tests
    populations: Floats | None = None
    reporters: Floats | None = None  # how many rows, such as laboratories, were added up

    def __post_init__(self) -> None:
        shape = (len(self.dates), len(self.regions))
        if 0 in shape:
            raise CountsError("There are no counts to analyse. Check that the input has data rows.")
        if self.step not in (1, 7) or (np.diff(self.dates) != np.timedelta64(self.step, "D")).any():
            raise ValueError(f"dates must be consecutive days or weeks, not step {self.step}")
        for values in (getattr(self, name) for name in GRIDS):
            if values is not None and (values.shape != shape or np.isinf(values).any()):
                raise ValueError(f"counts must be finite, in {shape} periods × regions")
        if (self.numerator is not None) != bool(self.measure.denominator):
            raise ValueError("a numerator needs a measure with a denominator, and the reverse")
        for keys in (self.names, [region.slug for region in self.regions]):
            key, times = Counter(keys).most_common(1)[0]
            if times > 1:
                raise CountsError(f"{times} regions are called {key!r}. Give each its own name.")

    @property
    def names(self) -> list[str]:
        return [region.name for region in self.regions]

    @property
    def events(self) -> Floats:
        """The whole numbers behind `cases`, for a measure that has them."""
        return self.cases if self.numerator is None else self.numerator

    @property
    def has_hidden(self) -> Flags:
        """For each region, whether any of its counts is a stand-in."""
        return _any_hidden(self.hidden, len(self.regions))

    @property
    def parts(self) -> Flags:
        """The regions that are pooled. Sums of others would count twice, unless all are sums."""
        own: Flags = np.array([not region.aggregate for region in self.regions])
        return own if own.any() else ~own

    @property
    def last_day(self) -> date:
        return self.dates[-1].date()

    def until(self, day: date) -> Self:
        """Without the periods that end after `day`."""
        kept = int(self.dates.searchsorted(pd.Timestamp(day), side="right"))
        if kept == 0:
            raise InputError(
                f"The data begin on {self.dates[0]:%Y-%m-%d}, after {day}. Give a later --as-of."
            )
        return replace(self, dates=self.dates[:kept], **self._grids(lambda grid: grid[:kept]))

    def select(self, columns: Sequence[int]) -> Self:
        """Only the regions at these positions."""
        regions = tuple(self.regions[column] for column in columns)
        return replace(self, regions=regions, **self._grids(lambda grid: grid[:, list(columns)]))

    def with_regions(self, regions: Sequence[Region]) -> Self:
        """These in place of its own. Any further ones have no reports."""
        if not (more := len(regions) - len(self.regions)):
            return replace(self, regions=tuple(regions))
        wider = self._grids(lambda grid: np.pad(grid, ((0, 0), (0, more)), constant_values=np.nan))
        return replace(self, regions=tuple(regions), **wider)

    def _grids(self, change: Callable[[Floats], Floats]) -> dict[str, Any]:
        return {name: change(grid) for name in GRIDS if (grid := getattr(self, name)) is not None}

    def total_cases(self) -> Floats:
        """Each region's total to date, net of corrections; of a rate, the total of its events."""
        if not self.measure.has_events:
            return np.full(len(self.regions), np.nan)
        return _total(self.events, [region.cases_before for region in self.regions])

    def total_deaths(self) -> Floats:
        """Not known where some are hidden: deaths are so few that stand-ins would decide it."""
        if self.deaths is None:
            return np.full(len(self.regions), np.nan)
        total = _total(self.deaths, [region.deaths_before for region in self.regions])
        return np.where(_any_hidden(self.hidden_deaths, len(self.regions)), np.nan, total)


def date_run(first: date, last: date, step: int) -> pd.DatetimeIndex:
    return pd.date_range(first, last, freq=f"{step}D", unit="ns")


def stand_in(limit: float) -> float:
    """What the analysis takes for a count under `limit`: the middle, as a whole number."""
    return float(limit // 2)


def _any_hidden(limits: Floats | None, regions: int) -> Flags:
    return np.zeros(regions, bool) if limits is None else np.any(limits > 0, axis=0)


def _total(values: Floats, before: list[float]) -> Floats:
    total = np.nansum(values, axis=0) + before
    return np.where(np.isnan(values).all(axis=0) & (total == 0), np.nan, total)


def from_running_totals(totals: Floats) -> tuple[Floats, Floats]:
    """New counts, and each region's opening total.

    A first total above 0 covers an unknown time, so its period is missing. After a gap, the whole
    rise belongs to the period that reported it.
    """
    previous = pd.DataFrame(totals).ffill().shift().to_numpy()
    first = np.isnan(previous) & ~np.isnan(totals)
    new = np.where(first & (totals == 0), 0.0, totals - previous)
    return new, np.where(first, totals, 0.0).sum(axis=0)
