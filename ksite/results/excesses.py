"""This week's excesses in all of a site's datasets, and the grid of diseases by places."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from math import isnan

import numpy as np

from ksite.analysis.status import State
from ksite.results.importance import Signal
from ksite.results.overview import Overview
from ksite.results.places import Place, country, topic_name
from ksite.results.standing import Standing

MOST_OF_ONE = 5  # places listed for one of several datasets, so that one wave hides nothing else
MOST_PLACES = 60  # in a grid
PRINTED_PLACES, PRINTED_DISEASES = 24, 35
MANY_DISEASES = 5
RECENT_WEEKS = 13


@dataclass(frozen=True)
class DiseaseGrid:
    """The datasets of one country, those with an excess first."""

    places: list[Place]  # totals first
    rows: list[tuple[Standing, list[Signal | None]]]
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
            for standing in self._fresh
            for signal in standing.signals
            if (week := signal.status.excess) and (self.lead or signal.status.status == State.ABOVE)
        ]
        return [signal for *_, signal in sorted(found, key=lambda each: each[:2])]

    @cached_property
    def listed(self) -> list[Signal]:
        if len(self._fresh) == 1:
            return self.flagged
        seen: Counter[str] = Counter()
        kept = []
        for signal in self.flagged:
            seen[signal.result.name] += 1
            if seen[signal.result.name] <= MOST_OF_ONE:
                kept.append(signal)
        return kept

    @property
    def diseases(self) -> list[str]:
        return list(dict.fromkeys(topic_name(each.result) for each in self.flagged))

    def unlisted(self, most: int | None = None) -> list[tuple[Standing, int]]:
        """How many more each dataset has, besides the first `most` of `listed`."""
        shown = set(self.listed[:most])
        left = Counter(each.result.name for each in self.flagged if each not in shown)
        return [(self.overview.standings[name], times) for name, times in left.items()]

    @property
    def tested(self) -> int:
        return len(self._chances)

    @property
    def by_chance(self) -> float:
        """How many would be flagged in a week with no outbreak."""
        return sum(self._chances)

    @cached_property
    def dormant(self) -> list[Standing]:
        """The datasets with no recent case, by name."""
        found = [each for each in self.overview.live if not _recent_cases(each)]
        return sorted(found, key=lambda each: each.result.about.title)

    @cached_property
    def grids(self) -> list[DiseaseGrid]:
        first = {s.result.name: rank for rank, s in reversed(list(enumerate(self.flagged)))}
        active = [each for each in self.overview.live if each not in self.dormant]
        active.sort(key=lambda e: (first.get(e.result.name, len(self.flagged)), -_recent_cases(e)))
        areas = defaultdict(list)
        for standing in active:
            areas[country(standing.result)].append(standing)
        return [self._grid(standings) for standings in areas.values()]

    @property
    def printed_grid(self) -> DiseaseGrid | None:
        """The first rows of the site's one grid, if it fits across a sheet."""
        if not self.lead or len(self.grids) != 1 or len(self.overview.live) == 1:
            return None
        grid = self.grids[0]
        fits = len(grid.places) <= PRINTED_PLACES
        return replace(grid, rows=grid.rows[:PRINTED_DISEASES]) if fits else None

    def _grid(self, standings: list[Standing]) -> DiseaseGrid:
        by_place = [
            {self.overview.place(s): s for s in sorted(e.signals, key=lambda s: s.status.column)}
            for e in standings
        ]
        fullest = sorted(by_place, key=len, reverse=True)
        every = list(dict.fromkeys(place for signals in fullest for place in signals))
        struck = {self.overview.place(signal) for signal in self.flagged}
        kept = sorted(every, key=lambda place: (not place.region.aggregate, place not in struck))[
            :MOST_PLACES
        ]
        places = sorted(
            (p for p in every if p in kept), key=lambda place: not place.region.aggregate
        )
        rows = [
            (standing, list(map(signals.get, places)))
            for standing, signals in zip(standings, by_place, strict=True)
        ]
        return DiseaseGrid(places, rows, len(every) - len(places))

    @cached_property
    def _fresh(self) -> list[Standing]:
        return [each for each in self.overview.live if not self.overview.behind(each.result)]

    @cached_property
    def _chances(self) -> list[float]:
        every = (each.result.monitor.excess.by_chance().tolist() for each in self._fresh)
        return [chance for chances in every for chance in chances if not isnan(chance)]


def _recent_cases(standing: Standing) -> float:
    """A hidden count's stand-in counts too, and a rate with no count behind it as it stands."""
    counts = standing.result.dataset.counts
    return float(np.nansum(counts.events[-RECENT_WEEKS * 7 // counts.step :].clip(min=0)))
