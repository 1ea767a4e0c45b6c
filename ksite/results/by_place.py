"""The datasets' regions gathered into places, and whether a place's signals agree."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

from babel import Locale

from ksite.analysis.level import LEVELS, Level
from ksite.analysis.status import State
from ksite.core.counts import Region
from ksite.core.slugs import unique_slug
from ksite.results.result import Result
from ksite.results.signals import Signal

FOLDER = "by.place/"  # no dataset's name may hold a dot
BEHIND_DAYS = 21  # a signal this much older than another speaks of a different time
LEVEL_GAP = 2  # levels this many steps apart differ
# Territories that ISO 3166 lists both as countries and as parts of the US.
SAME = {code: f"US-{code}" for code in ("AS", "GU", "MP", "PR", "VI")}
_CODE = re.compile("[a-z]{2}(-[a-z0-9]{1,3})?")


class Agreement(StrEnum):
    ALONE = "alone"  # there is no second signal to compare
    UNKNOWN = "unknown"  # fewer than two show a direction
    AGREE = "agree"  # all that show a direction show the same
    PARTLY = "partly"  # some move and the others are steady
    DISAGREE = "disagree"  # some rise and some fall


@dataclass(frozen=True, eq=False)
class Topic:
    """One disease in one place."""

    name: str
    signals: list[Signal]  # the one that speaks for the rest comes first

    @property
    def lead(self) -> Signal:
        return self.signals[0]

    @cached_property
    def compared(self) -> list[Signal]:
        return _up_to_date(self.signals)

    @property
    def alerts(self) -> list[Signal]:
        return [each for each in self.signals if each.status.status == State.ALERT]

    def moving(self, direction: int | None) -> int:
        return sum(each.direction == direction for each in self.compared)

    @cached_property
    def agreement(self) -> Agreement:
        known = [each.direction for each in self.compared if each.direction is not None]
        if len(known) < 2:
            return Agreement.ALONE if len(self.compared) < 2 else Agreement.UNKNOWN
        return (Agreement.AGREE, Agreement.PARTLY, Agreement.DISAGREE)[max(known) - min(known)]

    @property
    def levels(self) -> list[Level]:
        return [each.status.level for each in self.compared if each.status.level]

    @property
    def shared_level(self) -> Level | None:
        return self.levels[0] if len(self.levels) > 1 and len(set(self.levels)) == 1 else None

    @property
    def levels_differ(self) -> bool:
        steps = list(map(LEVELS.index, self.levels))
        return bool(steps) and max(steps) - min(steps) >= LEVEL_GAP


@dataclass(frozen=True, eq=False)
class Place:
    key: str  # its address, which depends on no other dataset
    region: Region  # what to call it
    signals: list[Signal]  # in the order of the datasets

    @property
    def folder(self) -> str:
        return f"{FOLDER}{self.key}/"

    @property
    def is_country(self) -> bool:
        return len(self.region.place or "") == 2

    @cached_property
    def topics(self) -> list[Topic]:
        """From the datasets that go on, the most important first."""
        found = defaultdict(list)
        for signal in self.signals:
            if not signal.result.about.ended:
                found[signal.result.topic].append(signal)
        topics = [Topic(name, _lead_first(signals)) for name, signals in found.items()]
        return sorted(topics, key=lambda topic: -topic.lead.importance)

    @property
    def archives(self) -> list[Signal]:
        return [signal for signal in self.signals if signal.result.about.ended]


def places(datasets: Iterable[Sequence[Signal]]) -> list[Place]:
    """Regions are one place if they have the same ISO 3166 code, or else the same name."""
    found = defaultdict(list)
    for signals in datasets:
        within = country(signals[0].result)
        for signal in signals:
            found[place_key(signal.status.region, within)].append(signal)
    countries = Locale("en").territories
    return [
        Place(key, replace(first, name=countries.get(first.place, first.name)), signals)
        for key, signals in found.items()
        for first in [signals[0].status.region]
    ]


def place_key(region: Region, within: str) -> str:
    """A name counts only within its dataset's country, and can never be taken for a code."""
    if region.place:
        return SAME.get(region.place, region.place).lower()
    slug = unique_slug(region.name)
    if within:
        return f"{within.lower()}.{slug}"
    return f"{slug}_" if _CODE.fullmatch(slug) else slug


def country(result: Result) -> str:
    """The code of the country in which all of a dataset's known places lie, if there is one."""
    regions = result.dataset.counts.regions
    codes = Counter(region.place[:2] for region in regions if region.place)
    return next(iter(codes)) if len(codes) == 1 and 2 * codes.total() >= len(regions) else ""


def whole(result: Result) -> Region | None:
    """The region that covers all of a dataset's others."""
    regions, code = result.dataset.counts.regions, country(result)
    sums = [r for r in regions if (r.place == code if code else r.aggregate and not r.place)]
    if len(regions) == 1:
        return regions[0]
    return sums[0] if len(sums) == 1 else None


def _up_to_date(signals: Sequence[Signal]) -> list[Signal]:
    days = {each: each.status.last_report for each in signals if each.current}
    newest = max(filter(None, days.values()), default=None)
    return [s for s, day in days.items() if day and newest and (newest - day).days <= BEHIND_DAYS]


def _lead_first(signals: Sequence[Signal]) -> list[Signal]:
    """The lead is the one that can say most, and never simply the one that looks worst."""
    fresh = _up_to_date(signals)
    return sorted(
        signals,
        key=lambda each: (
            each not in fresh,
            each.status.reason is not None,
            each.status.level is None,
            not country(each.result),  # a country's own source before one that gathers many
        ),
    )
