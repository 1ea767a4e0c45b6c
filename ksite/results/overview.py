"""What the front pages say: each country's diseases, and what changed."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from functools import cached_property

from ksite.analysis.level import LEVELS, Level
from ksite.analysis.status import State
from ksite.analysis.trend import LABELS
from ksite.core.counts import Region
from ksite.core.slugs import unique_slug
from ksite.results.importance import DIRECTIONS, WARNINGS, Signal, by_importance, ranked
from ksite.results.places import Place, Topic, places, topic_name, whole
from ksite.results.result import Result

HIGH = (Level.HIGH, Level.VERY_HIGH)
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


@dataclass(frozen=True)
class PastAlert:
    signal: Signal
    since: date
    day: date  # the first without it
    lapsed: bool


@dataclass(frozen=True, eq=False)
class Standing:
    """One dataset's regions, in order and counted."""

    result: Result

    @cached_property
    def signals(self) -> list[Signal]:
        return ranked(self.result)

    @property
    def has_levels(self) -> bool:
        return any(status.level for status in self.result.statuses)

    @property
    def anchor(self) -> str:
        """Of its disease's heading, on any page that has one."""
        return f"of-{unique_slug(topic_name(self.result))}"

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

    def having(self, state: State) -> list[Signal]:
        return [each for each in self.signals if each.status.status == state]

    @cached_property
    def warned(self) -> list[Signal]:
        """Alerts, then early warnings, then unusual reports."""
        return [each for state in WARNINGS for each in self.signals if each.status.status == state]

    @property
    def unheard(self) -> list[Signal]:
        """In alert when their reports stopped."""
        return [each for each in self.having(State.NO_RECENT_DATA) if each.status.alert_since]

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
    def past_alerts(self) -> list[PastAlert]:
        """Those that ended or lapsed lately, the newest first."""
        monitor, days = self.result.monitor, self.result.monitor.days
        first = max(monitor.settled - PAST_DAYS // self.result.step, 0)
        recent = monitor.rules["alert"].on[first:].any(axis=0)
        found = [
            PastAlert(signal, days[episode.start], days[episode.end + 1], episode.lapsed)
            for signal in self.signals
            if recent[signal.status.column]
            for episode in monitor.episodes("alert", signal.status.column)
            if episode.end is not None and episode.end >= first
        ]
        return sorted(found, key=lambda past: past.day, reverse=True)


@dataclass(frozen=True)
class Board:
    """A country, or whatever else is the whole of a dataset, with a row for each disease."""

    place: Place
    topics: list[Topic]
    untotalled: list[Standing]  # diseases that are known only for its parts


@dataclass(frozen=True)
class Glance:
    """Where one disease is in alert, and where it is high: boards first, and parts last."""

    name: str
    alerts: list[tuple[Place, Signal]]
    high: list[tuple[Place, Signal]]


class Overview:
    def __init__(self, results: Sequence[Result]) -> None:
        self.standings = {result.name: Standing(result) for result in results}
        self.places = places(each.signals for each in self.standings.values())
        self._place = {
            (signal.result.name, signal.status.region.slug): place
            for place in self.places
            for signal in place.signals
        }
        self.parents: dict[Place, Place] = {}
        for standing in self.standings.values():
            for part in map(self.place, standing.signals if standing.whole else []):
                if standing.whole and not part.is_country and part != self.place(standing.whole):
                    self.parents.setdefault(part, self.place(standing.whole))

    def place_of(self, result: Result, region: Region) -> Place:
        return self._place[result.name, region.slug]

    def place(self, signal: Signal) -> Place:
        return self.place_of(signal.result, signal.status.region)

    @cached_property
    def parts(self) -> dict[Place, list[Place]]:
        found = defaultdict(list)
        for part, parent in self.parents.items():
            found[parent].append(part)
        return dict(found)

    @cached_property
    def live(self) -> list[Standing]:
        """The most important first, and last those that have fallen behind."""
        found = [each for each in self.standings.values() if not each.result.about.ended]
        return sorted(found, key=lambda each: (self.behind(each), -each.importance))

    def behind(self, standing: Standing) -> bool:
        """Whether it is overdue even by the newest date that any dataset has."""
        newest = max(each.result.last_day for each in self.standings.values())
        return (newest - standing.result.last_day).days > standing.result.overdue_days

    @cached_property
    def by_disease(self) -> dict[str, list[Standing]]:
        found = defaultdict(list)
        for standing in self.live:
            found[topic_name(standing.result)].append(standing)
        return dict(found)

    def area(self, standing: Standing) -> Place | None:
        """The place that a dataset covers."""
        if standing.whole:
            return self.place(standing.whole)
        parents = Counter(self.parents.get(self.place(each)) for each in standing.signals)
        return parents.most_common(1)[0][0]

    @cached_property
    def boards(self) -> list[Board]:
        """In the order of the datasets, so that a country is always found in the same spot."""
        areas = defaultdict(list)
        for standing in self.standings.values():
            if not standing.result.about.ended and (area := self.area(standing)):
                areas[area].append(standing)
        found = []
        for place, standings in areas.items():
            own = {topic_name(each.result): each for each in standings}
            topics = [t for t in place.topics if t.name in own or t.lead.current]
            named = {topic.name for topic in topics}
            found.append(Board(place, topics, [own[name] for name in own if name not in named]))
        return found

    @cached_property
    def others(self) -> list[Topic]:
        """The diseases of places that have no board and are part of none, while they report."""
        shown = {board.place for board in self.boards}
        found = [
            topic
            for place in self.places
            if place not in shown and self.parents.get(place) not in shown
            for topic in place.topics
            if topic.lead.current
        ]
        return sorted(found, key=lambda topic: -topic.lead.importance)

    @cached_property
    def glances(self) -> list[Glance]:
        found, boarded = [], {board.place for board in self.boards}
        for name, standings in self.by_disease.items():
            fresh = [each for each in standings if not self.behind(each)]
            signals = by_importance(s for each in fresh for s in each.signals if s.current)
            signals.sort(key=lambda s: (self.place(s) not in boarded, self.place(s) in self.parents))
            alerts = self._once([s for s in signals if s.status.status == State.ALERT])
            high = self._once([s for s in signals if s.status.level in HIGH])
            if alerts or high:
                found.append(Glance(name, alerts, high))
        return found

    @cached_property
    def changes(self) -> list[Change]:
        """Those that matter, the weightiest first; one of a kind for each area and disease."""
        found: dict[object, Change] = {}
        every = [
            (c, s) for s in self.live if not self.behind(s) for c in s.changes if c.event in NEWS
        ]
        for change, standing in sorted(every, key=lambda pair: -pair[0].weight):
            key = self.area(standing) or standing, topic_name(standing.result), change.event
            found.setdefault(key, change)
        return list(found.values())

    def briefed(self, most: int) -> tuple[list[Topic], list[Topic]]:
        """The boards' most important rows, in their order; and other places', as room allows."""
        boarded = [topic for board in self.boards for topic in board.topics]
        rest = [t for p in self.places for t in p.topics if t.lead.current and t not in boarded]
        kept = sorted(boarded, key=lambda topic: -topic.lead.importance)[:most]
        rest.sort(key=lambda topic: -topic.lead.importance)
        return [topic for topic in boarded if topic in kept], rest[: most - len(kept)]

    def _once(self, signals: Sequence[Signal]) -> list[tuple[Place, Signal]]:
        found: dict[Place, Signal] = {}
        for signal in signals:
            found.setdefault(self.place(signal), signal)
        return list(found.items())


def _event(signal: Signal) -> Event | None:
    """The last week's. What only settled reports can show is dated by the last of those."""
    monitor, status, column = signal.result.monitor, signal.status, signal.status.column
    week = 7 // signal.result.step
    last = len(monitor.days) - 1
    now, settled, current = (max(at - week, 0) for at in (last, monitor.settled, monitor.current))
    alert, early = monitor.rules["alert"], monitor.rules["early"]
    was_alert = bool(alert.on[settled : now + 1, column].any())
    if was_alert and not status.alert_since and alert.lapsed[settled + 1 :, column].any():
        return Event.LAPSED
    if not signal.reporting:
        return None
    step, before = (int(monitor.levels.code[at, column]) for at in (monitor.current, current))
    rose = status.level in HIGH and 0 <= before < step and not status.unusual
    was_up = DIRECTIONS.get(LABELS[monitor.trend.label[current, column]]) == 1
    happened = {
        Event.VERY_HIGH: rose and LEVELS[step] == Level.VERY_HIGH,
        Event.HIGH: rose,
        Event.ALERT: status.status == State.ALERT and not alert.on[settled, column],
        Event.UNUSUAL: status.unusual,
        Event.PEAKED: status.peaked and not monitor.peaked[now, column],
        Event.ENDED: was_alert and not status.alert_since,
        Event.EARLY: status.status == State.EARLY and not early.on[settled, column],
        Event.GROWING: signal.direction == 1 and not was_up and status.status not in WARNINGS,
    }
    return next((event for event, holds in happened.items() if holds), None)
