"""What the front pages say: each country's diseases, and what changed."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from ksite.analysis.status import State
from ksite.core.counts import Region
from ksite.results.importance import Signal, by_importance
from ksite.results.places import Place, Topic, places, topic_name
from ksite.results.result import Result
from ksite.results.standing import HIGH, NEWS, Change, Standing

ASTIR = 0.1  # the share of a dataset's regions in alert from which its map comes early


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
    peaked: list[tuple[Place, Signal]]  # in alert too, but every such signal has turned
    high: list[tuple[Place, Signal]]


class Overview:
    def __init__(self, results: Sequence[Result]) -> None:
        self.standings = {result.name: Standing(result) for result in results}
        self.places = places(each.signals for each in self.standings.values())
        self._newest = max((r.last_day for r in results if not r.about.ended), default=date.min)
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
        return sorted(found, key=lambda each: (self.behind(each.result), -each.importance))

    @property
    def mapped(self) -> list[Result]:
        """For the home page's map, which opens with the first: one that has much to show."""

        def drawbacks(each: Standing) -> tuple[bool, ...]:
            area = self.area(each)
            partial = area is not None and 2 * len(each.parts) < len(self.parts.get(area, []))
            quiet = each.count(State.ALERT) < ASTIR * len(each.parts)
            return self.behind(each.result), partial, quiet, each.patchy

        return [each.result for each in sorted(self.live, key=drawbacks) or self.standings.values()]

    def behind(self, result: Result) -> bool:
        """Whether it is overdue even by the newest date of a dataset that goes on."""
        return (self._newest - result.last_day).days > result.overdue_days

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
        """The diseases of places with no board, while they report. Parts join only a lone board."""
        shown = {board.place for board in self.boards}
        found = [
            topic
            for place in self.places
            if place not in shown and (len(shown) == 1 or self.parents.get(place) not in shown)
            for topic in place.topics
            if topic.lead.current
        ]
        return sorted(found, key=self._order)

    @cached_property
    def glances(self) -> list[Glance]:
        found, boarded = [], {board.place for board in self.boards}
        for name, standings in self.by_disease.items():
            fresh = [each for each in standings if not self.behind(each.result)]
            signals = by_importance(s for each in fresh for s in each.signals if s.current)
            signals.sort(
                key=lambda s: (self.place(s) not in boarded, self.place(s) in self.parents)
            )
            alerts = [s for s in signals if s.status.status == State.ALERT]
            rising = self._once([s for s in alerts if not s.peaked])
            listed = {place for place, _ in rising}
            peaked = self._once([s for s in alerts if self.place(s) not in listed])
            high = self._once([s for s in signals if s.status.level in HIGH])
            if alerts or high:
                found.append(Glance(name, rising, peaked, high))
        return found

    @property
    def calm(self) -> list[str]:
        """The diseases that have recent data, and nowhere an alert, an excess or a high level."""
        listed = {glance.name for glance in self.glances}
        return [
            name
            for name, standings in self.by_disease.items()
            if name not in listed
            and any(each.reporting and not self.behind(each.result) for each in standings)
            and not any(each.having(State.ALERT, State.ABOVE) or each.unheard for each in standings)
        ]

    @cached_property
    def changes(self) -> list[Change]:
        """Those that matter, the weightiest first; one of a kind for each area and disease."""
        found: dict[object, Change] = {}
        every = [
            (c, s)
            for s in self.live
            if not self.behind(s.result)
            for c in s.changes
            if c.event in NEWS
        ]
        for change, standing in sorted(every, key=lambda pair: -pair[0].weight):
            key = self.area(standing) or standing, topic_name(standing.result), change.event
            found.setdefault(key, change)
        return list(found.values())

    def briefed(self, most: int) -> tuple[list[Topic], list[Topic]]:
        """The boards' most important rows, in their order; and other places', as room allows."""
        boarded = [topic for board in self.boards for topic in board.topics]
        rest = [t for p in self.places for t in p.topics if t.lead.current and t not in boarded]
        kept = sorted(boarded, key=self._order)[:most]
        rest.sort(key=self._order)
        return [topic for topic in boarded if topic in kept], rest[: most - len(kept)]

    def _order(self, topic: Topic) -> tuple[bool, float]:
        return self.behind(topic.lead.result), -topic.lead.importance

    def _once(self, signals: Sequence[Signal]) -> list[tuple[Place, Signal]]:
        found: dict[Place, Signal] = {}
        for signal in signals:
            found.setdefault(self.place(signal), signal)
        return list(found.items())
