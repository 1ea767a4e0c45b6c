"""This week's excesses in all of a site's datasets, and the grid of diseases by places."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from math import isnan

from ksite.analysis.status import State
from ksite.results.by_place import Place, country
from ksite.results.overview import Overview
from ksite.results.ranking import Ranking
from ksite.results.signals import Signal

MOST_OF_ONE = 5  # places listed for one of several datasets, so that one wave hides nothing else
MOST_PLACES = 60  # in a grid
PRINTED_PLACES, PRINTED_DISEASES = 24, 35
MANY_DISEASES = 5


@dataclass(frozen=True)
class DiseaseGrid:
    """The datasets of one country, those with an excess first."""

    places: list[Place]  # totals first
    rows: list[tuple[Ranking, list[Signal | None]]]
    more: int  # places that are left out


@dataclass(frozen=True)
class Excesses:
    overview: Overview

    @cached_property
    def lead(self) -> bool:
        """Whether the site opens with them: most datasets have small counts, or many do."""
        tested = [each.result for each in self.overview.live if each.result.about.excess != "off"]
        small, live = sum(bool(each.small.mean() > 0.5) for each in tested), len(self.overview.live)
        return 2 * small > live or (small >= MANY_DISEASES and 3 * small >= live)

    @cached_property
    def flagged(self) -> list[Signal]:
        """The most surprising first. A site of waves lists its alerts and warnings elsewhere."""
        found = [
            (1.0 if isnan(week.p) else week.p, -week.observed, signal)
            for ranking in self.overview.fresh
            for signal in ranking.signals
            if (week := signal.status.excess) and (self.lead or signal.status.status == State.ABOVE)
        ]
        return [signal for *_, signal in sorted(found, key=lambda each: each[:2])]

    @cached_property
    def listed(self) -> list[Signal]:
        most = MOST_OF_ONE if len(self.overview.fresh) > 1 else len(self.flagged)
        seen: defaultdict[str, Iterator[int]] = defaultdict(count)
        return [signal for signal in self.flagged if next(seen[signal.result.name]) < most]

    @property
    def diseases(self) -> list[str]:
        return list(dict.fromkeys(each.result.topic for each in self.flagged))

    def unlisted(self, most: int | None = None) -> list[tuple[Ranking, int]]:
        """How many more each dataset has, besides the first `most` of `listed`."""
        shown = set(self.listed[:most])
        left = Counter(each.result.name for each in self.flagged if each not in shown)
        return [(self.overview.rankings[name], times) for name, times in left.items()]

    @property
    def tested(self) -> int:
        return len(self._chances)

    @property
    def by_chance(self) -> float:
        """How many would be flagged in a week with no outbreak."""
        return sum(self._chances)

    @cached_property
    def dormant(self) -> list[Ranking]:
        """The datasets with no recent case, by name."""
        found = [each for each in self.overview.live if not each.recent_cases]
        return sorted(found, key=lambda each: each.result.about.title)

    @cached_property
    def grids(self) -> list[DiseaseGrid]:
        first = {s.result.name: rank for rank, s in reversed(list(enumerate(self.flagged)))}
        active = [each for each in self.overview.live if each not in self.dormant]
        active.sort(key=lambda e: (first.get(e.result.name, len(self.flagged)), -e.recent_cases))
        areas = defaultdict(list)
        for ranking in active:
            areas[country(ranking.result)].append(ranking)
        return [self._grid(rankings) for rankings in areas.values()]

    @property
    def printed_grid(self) -> DiseaseGrid | None:
        """The first rows of the site's one grid, if it fits across a sheet."""
        if not self.lead or len(self.grids) != 1 or len(self.overview.live) == 1:
            return None
        grid = self.grids[0]
        fits = len(grid.places) <= PRINTED_PLACES
        return replace(grid, rows=grid.rows[:PRINTED_DISEASES]) if fits else None

    def _grid(self, rankings: list[Ranking]) -> DiseaseGrid:
        by_place = [
            {self.overview.place(s): s for s in sorted(e.signals, key=lambda s: s.status.column)}
            for e in rankings
        ]
        fullest = sorted(by_place, key=len, reverse=True)
        every = list(dict.fromkeys(place for signals in fullest for place in signals))
        struck = {self.overview.place(signal) for signal in self.flagged}
        chosen = sorted(every, key=lambda place: (not place.region.aggregate, place not in struck))
        kept = (place for place in every if place in chosen[:MOST_PLACES])
        places = sorted(kept, key=lambda place: not place.region.aggregate)
        rows = [
            (ranking, list(map(signals.get, places)))
            for ranking, signals in zip(rankings, by_place, strict=True)
        ]
        return DiseaseGrid(places, rows, len(every) - len(places))

    @cached_property
    def _chances(self) -> list[float]:
        every = (each.result.monitor.excess.by_chance().tolist() for each in self.overview.fresh)
        return [chance for chances in every for chance in chances if not isnan(chance)]
