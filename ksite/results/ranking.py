"""One dataset's regions in order, and what changed in its last week."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from functools import cached_property

import numpy as np
import pandas as pd

from ksite.analysis.level import LEVELS, Level
from ksite.analysis.status import State
from ksite.analysis.trend.label import LABELS, Label
from ksite.core.slugs import unique_slug
from ksite.results.by_place import whole
from ksite.results.result import Result
from ksite.results.signals import DIRECTIONS, WARNINGS, Signal, by_importance, ranked

HIGH = (Level.HIGH, Level.VERY_HIGH)
WELL_KNOWN = 0.75  # of a dataset's regions
RECENT_DAYS = 91
PAST_DAYS = 30  # for which the Alerts page lists those that are over


class Event(StrEnum):
    """What can happen to a region in a week. Only the first that applies is told."""

    VERY_HIGH = "very high"
    HIGH = "high"
    ALERT = "alert"
    LAPSED = "lapsed"
    UNUSUAL = "unusual"
    PEAKED = "peaked"
    ENDED = "ended"
    EARLY = "early"
    GROWING = "growing"


# The points that an event adds to its region's importance. The others are too slight for home.
NEWS = {Event.VERY_HIGH: 3, Event.HIGH: 2, Event.ALERT: 2, Event.LAPSED: 20, Event.UNUSUAL: 1}
NEWS |= {Event.PEAKED: 1, Event.ENDED: 1}


@dataclass(frozen=True)
class Change:
    event: Event
    signals: list[Signal]  # of one dataset, in its order

    @property
    def result(self) -> Result:
        return self.signals[0].result

    @property
    def weight(self) -> float:
        return NEWS.get(self.event, 0) + max(each.importance for each in self.signals)


@dataclass(frozen=True, eq=False)
class Ranking:
    """One dataset's regions, in order and counted."""

    result: Result

    @cached_property
    def signals(self) -> list[Signal]:
        return ranked(self.result)

    @property
    def has_levels(self) -> bool:
        return any(status.level for status in self.result.statuses)

    @property
    def waveless(self) -> bool:
        """Whether K says nothing in most of its regions."""
        return bool(2 * self.result.waveless.sum() > len(self.signals))

    @property
    def patchy(self) -> bool:
        """Whether a map of it, by level or by trend, would have many blanks."""
        levels = sum(each.status.level is not None for each in self.reporting)
        trends = sum(each.direction is not None for each in self.reporting)
        return max(levels, trends) < WELL_KNOWN * len(self.parts)

    @cached_property
    def recent_cases(self) -> float:
        """A hidden count's stand-in counts too, and a rate with no count behind it as it stands."""
        recent = self.result.dataset.counts.events[-RECENT_DAYS // self.result.step :]
        return float(np.nansum(recent.clip(min=0)))

    @property
    def anchor(self) -> str:
        """Of its disease's heading, on any page that has one."""
        return f"of-{unique_slug(self.result.topic)}"

    @cached_property
    def whole(self) -> Signal | None:
        region = whole(self.result)
        return next((each for each in self.signals if each.status.region is region), None)

    @cached_property
    def parts(self) -> list[Signal]:
        """What is counted: a sum of other regions would count them twice."""
        own = [s for s in self.signals if s is not self.whole and not s.status.region.aggregate]
        return own or self.signals

    @cached_property
    def reporting(self) -> list[Signal]:
        return [each for each in self.parts if each.reporting]

    def count(self, state: State) -> int:
        return sum(each.status.status == state for each in self.parts)

    @property
    def peaked(self) -> int:
        return sum(each.peaked for each in self.parts)

    def having(self, *states: State | Label) -> list[Signal]:
        return [each for state in states for each in self.signals if each.status.status == state]

    @cached_property
    def warned(self) -> list[Signal]:
        """Alerts, then early warnings, unusual reports and excesses."""
        return self.having(*WARNINGS)

    @property
    def unheard(self) -> list[Signal]:
        """In alert when their reports stopped."""
        return [each for each in self.having(State.NO_RECENT_DATA) if each.status.alert_since]

    @property
    def taus(self) -> "pd.Series[float]":
        """The count, median ("50%"), min and max of its regions' τ."""
        return pd.Series([each.status.tau for each in self.parts]).describe()

    @property
    def importance(self) -> float:
        """That of its typical region among the most important quarter."""
        found = by_importance(self.reporting or self.parts)
        return found[len(found) // 8].importance

    @cached_property
    def changes(self) -> list[Change]:
        found = defaultdict(list)
        for signal in [] if self.result.about.ended else self.signals:
            found[_event(signal)].append(signal)
        return [Change(event, found[event]) for event in Event if event in found]

    @cached_property
    def past_alerts(self) -> list[tuple[Signal, date, date, bool]]:
        """Those lately over, the newest first: since when, the first day off, and if it lapsed."""
        monitor, days = self.result.monitor, self.result.monitor.days
        first = max(monitor.settled - PAST_DAYS // self.result.step, 0)
        on = monitor.rules["alert"].on[first:]
        found = [
            (signal, days[episode.start], days[episode.end + 1], episode.lapsed)
            for signal in self.signals
            if on[:, signal.status.column].any()
            for episode in monitor.episodes("alert", signal.status.column)
            if episode.end is not None and episode.end >= first
        ]
        return sorted(found, key=lambda past: past[2], reverse=True)


def _event(signal: Signal) -> Event | None:
    """The last week's. What only settled reports can show is dated by the last of those."""
    monitor, status, column = signal.result.monitor, signal.status, signal.status.column
    week = 7 // signal.result.step
    last = len(monitor.days) - 1
    earlier, settled = (max(at - week, 0) for at in (last, monitor.settled))
    alert, early = monitor.rules["alert"], monitor.rules["early"]
    was_alert = bool(alert.on[settled : earlier + 1, column].any())
    if was_alert and not status.alert_since and alert.lapsed[settled + 1 :, column].any():
        return Event.LAPSED
    if not signal.reporting:
        return None
    step, before = (int(monitor.levels.code[at, column]) for at in (last, earlier))
    rose = status.level in HIGH and 0 <= before < step and not status.unusual
    was_up = DIRECTIONS.get(LABELS[monitor.trend.label[earlier, column]]) == 1
    happened = {
        Event.VERY_HIGH: rose and LEVELS[step] == Level.VERY_HIGH,
        Event.HIGH: rose,
        Event.ALERT: status.status == State.ALERT and not alert.on[settled, column],
        Event.UNUSUAL: status.unusual,
        Event.PEAKED: signal.peaked and not monitor.peaked[earlier, column],
        Event.ENDED: was_alert and not status.alert_since,
        Event.EARLY: status.status == State.EARLY and not early.on[settled, column],
        Event.GROWING: signal.direction == 1 and not was_up and status.status not in WARNINGS,
    }
    return next((event for event, holds in happened.items() if holds), None)
