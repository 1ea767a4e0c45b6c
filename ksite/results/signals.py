"""A signal is one region of one dataset. Lists go by level, speed and people."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import isfinite

import numpy as np

from ksite.analysis.excess import ExcessWeek
from ksite.analysis.level import LEVELS
from ksite.analysis.status import State, Status
from ksite.analysis.trend.label import Label
from ksite.core.counts import Floats
from ksite.core.slugs import plain_slug
from ksite.results.drawings import bars, sparkline
from ksite.results.result import Result

DIRECTIONS = {
    Label.GROWING: 1,
    Label.LIKELY_GROWING: 1,
    Label.STEADY: 0,
    Label.LIKELY_DECLINING: -1,
    Label.DECLINING: -1,
}
NO_LEVEL = 1.0  # a region without past seasons counts as low
DOUBLING = 1.5  # the points for doubling in a week, which are also the most for speed
TENFOLD = 0.75  # the points for ten times the people
WARNINGS: dict[State | Label, float] = {State.ALERT: 1.0}
WARNINGS |= dict.fromkeys((State.EARLY, State.UNUSUAL, State.ABOVE), 0.5)
NO_ESTIMATE, NO_REPORT = -10.0, -20.0  # enough to go below every region that has one


@dataclass(frozen=True, eq=False)
class Signal:
    result: Result
    status: Status
    importance: float

    @property
    def reporting(self) -> bool:
        return self.status.reason != State.NO_RECENT_DATA

    @property
    def current(self) -> bool:
        return self.reporting and not self.result.about.ended

    @property
    def peaked(self) -> bool:
        """In alert, with a trend that has turned."""
        return self.status.peaked and self.status.status == State.ALERT

    @property
    def direction(self) -> int | None:
        """1 for up, 0 for steady, −1 for down, and None if it is not known."""
        return DIRECTIONS.get(self.status.label)

    @property
    def tested(self) -> ExcessWeek:
        """The flagged week that stands, or else the last."""
        return self.status.excess or self.result.monitor.excess.week(self.status.column, -1)

    @property
    def path(self) -> str:
        return self.result.path(self.status.region)

    def sparkline(self, weeks: int) -> tuple[int, str, str]:
        return sparkline(self.result.monitor, self.status.column, weeks)

    def bars(self, weeks: int) -> tuple[str, str]:
        return bars(self.result.monitor, self.status.column, weeks)


def ranked(result: Result) -> list[Signal]:
    """A dataset's regions, the most important first; by name where they may not be ranked.

    How an archive happened to end matters little, so its largest regions come first.
    """
    people = _people(result).tolist()
    found = [Signal(result, s, importance(s, people[s.column])) for s in result.statuses]
    if not result.about.comparable:
        return sorted(found, key=lambda s: (not s.reporting, plain_slug(s.status.region.name)))
    if result.about.ended:
        totals = np.nan_to_num(result.dataset.counts.total_cases())
        return sorted(found, key=lambda each: -totals[each.status.column])
    return by_importance(found)


def by_importance(signals: Iterable[Signal]) -> list[Signal]:
    return sorted(signals, key=lambda each: -each.importance)


def importance(status: Status, people: float) -> float:
    """A point for each step of the level, and more for speed, a warning and people (log10)."""
    points = TENFOLD * people + WARNINGS.get(status.status, 0.0)
    if status.reason == State.NO_RECENT_DATA:
        return points + NO_REPORT
    points += LEVELS.index(status.level) if status.level else NO_LEVEL
    if status.label in DIRECTIONS and isfinite(status.k):
        points += DOUBLING * min(max(7 * status.k, -1.0), 1.0)
    return points + (NO_ESTIMATE if status.reason and status.status not in WARNINGS else 0.0)


def _people(result: Result) -> Floats:
    """log10 of each region's population in millions.

    Where that is unknown, a region's events in the last year, over the median region's, stand in.
    """
    counts = result.dataset.counts
    size = np.array([10.0 if r.aggregate and r.place else 1.0 for r in counts.regions])
    if counts.measure.has_events and result.about.comparable:
        events = np.nansum(counts.events[-364 // counts.step :], axis=0).clip(min=1)
        size = events / np.median(events)
    known = np.array([region.population or 0 for region in counts.regions]) / 1e6
    found: Floats = np.log10(np.where(known > 0, known, size)).clip(-3, 3)
    return found
