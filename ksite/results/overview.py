"""What the front pages say: each country's diseases, and what changed."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from ksite.analysis.status import State
from ksite.results.by_place import Place, Topic, places
from ksite.results.ranking import HIGH, NEWS, Change, Ranking
from ksite.results.result import Result
from ksite.results.signals import Signal, by_importance

MANY_ALERTS = 0.1  # the share of a dataset's regions in alert from which its map comes early


@dataclass(frozen=True)
class Board:
    """A country, or whatever else is the whole of a dataset, with a row for each disease."""

    place: Place
    topics: list[Topic]
    untotalled: list[Ranking]  # diseases that are known only for its parts


@dataclass(frozen=True)
class Glance:
    """Where one disease is in alert, and where it is high: boards first, and parts last."""

    name: str
    alerts: list[tuple[Place, Signal]]
    peaked: list[tuple[Place, Signal]]  # in alert too, but every such signal has turned
    high: list[tuple[Place, Signal]]


class Overview:
    def __init__(self, results: Sequence[Result]) -> None:
        self.rankings = {result.name: Ranking(result) for result in results}
        self.places = places(each.signals for each in self.rankings.values())
        self._newest = max((r.last_day for r in results if not r.about.ended), default=date.min)
        self._place = {signal: place for place in self.places for signal in place.signals}
        self.parents: dict[Place, Place] = {}
        for ranking in self.rankings.values():
            for part in map(self.place, ranking.signals if ranking.whole else []):
                if ranking.whole and not part.is_country and part != self.place(ranking.whole):
                    self.parents.setdefault(part, self.place(ranking.whole))

    def place(self, signal: Signal) -> Place:
        return self._place[signal]

    def having(self, state: State) -> list[Signal]:
        return by_importance(signal for each in self.live for signal in each.having(state))

    def named(self, names: Sequence[str]) -> list[Signal]:
        """Each from the first dataset of counts that has it; daily ones first, as in the paper."""
        every = (signal for each in self.rankings.values() for signal in each.signals)
        counted = [s for s in every if s.result.dataset.counts.measure.has_events]
        counted.sort(key=lambda s: (s.result.step, not s.result.about.ended))
        first = {signal.status.region.name: signal for signal in reversed(counted)}
        return [first[name] for name in names if name in first]

    @cached_property
    def parts(self) -> dict[Place, list[Place]]:
        found = defaultdict(list)
        for part, parent in self.parents.items():
            found[parent].append(part)
        return dict(found)

    @cached_property
    def live(self) -> list[Ranking]:
        """The most important first, and last those that have fallen behind."""
        found = [each for each in self.rankings.values() if not each.result.about.ended]
        return sorted(found, key=lambda each: (self.behind(each.result), -each.importance))

    @cached_property
    def fresh(self) -> list[Ranking]:
        return [each for each in self.live if not self.behind(each.result)]

    @property
    def mapped(self) -> list[Result]:
        """For the home page's map, which opens with the first: one that has much to show."""

        def drawbacks(each: Ranking) -> tuple[bool, ...]:
            area = self.area(each)
            partial = area is not None and 2 * len(each.parts) < len(self.parts.get(area, []))
            quiet = each.count(State.ALERT) < MANY_ALERTS * len(each.parts)
            return self.behind(each.result), partial, quiet, each.patchy

        return [each.result for each in sorted(self.live, key=drawbacks) or self.rankings.values()]

    def behind(self, result: Result) -> bool:
        """Whether it is overdue even by the newest date of a dataset that goes on."""
        return (self._newest - result.last_day).days > result.overdue_days

    @cached_property
    def by_disease(self) -> dict[str, list[Ranking]]:
        found = defaultdict(list)
        for ranking in self.live:
            found[ranking.result.topic].append(ranking)
        return dict(found)

    def area(self, ranking: Ranking) -> Place | None:
        """The place that a dataset covers."""
        if ranking.whole:
            return self.place(ranking.whole)
        parents = Counter(self.parents.get(self.place(each)) for each in ranking.signals)
        return parents.most_common(1)[0][0]

    @cached_property
    def boards(self) -> list[Board]:
        """In the order of the datasets, so that a country is always found in the same spot."""
        areas = defaultdict(list)
        for ranking in self.rankings.values():
            if not ranking.result.about.ended and (area := self.area(ranking)):
                areas[area].append(ranking)
        found = []
        for place, rankings in areas.items():
            own = {each.result.topic: each for each in rankings}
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
        for name, rankings in self.by_disease.items():
            fresh = [each for each in rankings if each in self.fresh]
            signals = by_importance(s for each in fresh for s in each.signals if s.current)
            signals.sort(key=lambda s: ((at := self.place(s)) not in boarded, at in self.parents))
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
            for name, rankings in self.by_disease.items()
            if name not in listed
            and any(each.reporting and each in self.fresh for each in rankings)
            and not any(each.having(State.ALERT, State.ABOVE) or each.unheard for each in rankings)
        ]

    @cached_property
    def changes(self) -> list[Change]:
        """Those that matter, the weightiest first; one of a kind for each area and disease."""
        found: dict[object, Change] = {}
        every = [(c, each) for each in self.fresh for c in each.changes if c.event in NEWS]
        for change, ranking in sorted(every, key=lambda pair: -pair[0].weight):
            key = self.area(ranking) or ranking, ranking.result.topic, change.event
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
