"""Regions that leave the data or are renamed. They keep their pages, for their subscribers."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from datetime import date, timedelta
from difflib import get_close_matches
from json import dumps
from typing import Any

import numpy as np

from ksite.analysis.monitor import Monitor
from ksite.core.dataset import Dataset
from ksite.news.decide.today import change
from ksite.news.ledger.dataset_state import KnownRegion
from ksite.news.ledger.entry import Entry
from ksite.news.ledger.facts import Week
from ksite.results.places import country, place_key
from ksite.results.result import Result

KEPT_FOR = timedelta(365)  # a missing region has a page this long; its feeds stay for ever
WARNED_FOR = timedelta(14)
MOST_NAMED = 5
MOST_PAIRED = 100  # comparing names is slow
SAME_FIGURE = 0.05  # revisions may move a settled week by this share
_NAME_IN_VERSION_1 = re.compile(r" for (.+?)(?: has been on since|, on since| that began on) \d")


@dataclass(frozen=True)
class RegionChanges:
    """Every region that a dataset has had, by slug."""

    known: dict[str, KnownRegion]
    left: dict[str, str | None]  # those lately missing, each with a new one whose name is like it
    new: list[str]  # those that the last data lacked
    absent: dict[str, date]  # those that are missing and still have a page
    warnings: list[str]


def named_in(entries: Iterable[Entry]) -> dict[str, KnownRegion]:
    """The regions of entries of version 1, which has no other record of them."""
    found = {}
    for entry in entries:
        name = _NAME_IN_VERSION_1.search(entry.text)
        if entry.region and not entry.facts:
            found[entry.region] = KnownRegion(name=name[1] if name else entry.region)
    return found


def compared(
    dataset: Dataset,
    before: Mapping[str, KnownRegion],
    aliases: Mapping[str, str],
    was: date,
    day: date,
) -> RegionChanges:
    """`was` is where the last published data ended, and `day` is that of the build."""
    present = {}
    for region in dataset.counts.regions:
        old = before.get(region.slug, KnownRegion(name=region.name))
        present[region.slug] = KnownRegion(
            name=region.name,
            place=region.place or old.place,  # one odd name must not move the others' places
            aggregate=region.aggregate,
            place_keys=old.place_keys,
        )
    slugs = {each.name: slug for slug, each in present.items()}
    gone, aliased = {}, {}
    for slug, each in before.items():
        if slug in present:
            continue
        if kept := slugs.get(aliases.get(each.name, each.name)):
            aliased[slug] = each.model_copy(update={"same_as": kept, "missing": None})
        elif each.missing:
            gone[slug] = each
        else:
            gone[slug] = each.model_copy(update={"missing": day, "last_day": was})
    since = {slug: each.missing for slug, each in gone.items() if each.missing}
    lately = [gone[slug].name for slug in since if day - since[slug] <= WARNED_FOR]
    new = [
        each.name for slug, each in present.items() if slug not in before or before[slug].missing
    ]
    names = {each.name: slug for slug, each in gone.items()}  # two pages cannot share a name
    absent = {slug: since[slug] for slug in names.values() if day - since[slug] <= KEPT_FOR}
    unjoined = [name for name in lately if not gone[names[name]].same_as][:MOST_PAIRED]
    pairs = _pairs(unjoined, new)
    left = {names[old]: slugs[pairs[old]] if old in pairs else None for old in unjoined}
    pairs |= {
        each.name: present[each.same_as].name
        for each in gone.values()
        if each.name in lately and each.same_as in present and each.same_as
    }
    warnings = list(_warnings(dataset.name, lately, new, pairs))
    known = {**before, **gone, **aliased, **present}
    return RegionChanges(known, left, [slugs[name] for name in new], absent, warnings)


def as_known(dataset: Dataset, found: RegionChanges) -> Dataset:
    """With its regions' places, and a column of no reports for each region that is missing."""
    counts = dataset.counts
    wider: dict[str, Any] = {
        each.name: np.pad(grid, ((0, 0), (0, len(found.absent))), constant_values=np.nan)
        for each in fields(counts)
        if found.absent and isinstance(grid := getattr(counts, each.name), np.ndarray)
    }
    regions = [replace(each, place=found.known[each.slug].place) for each in counts.regions]
    regions += [found.known[slug].region(slug) for slug in found.absent]
    return replace(dataset, counts=replace(counts, regions=tuple(regions), **wider))


def with_places(known: Mapping[str, KnownRegion], result: Result) -> dict[str, KnownRegion]:
    """A place's feed must go on, although its page moves when the place becomes better known."""
    found, within = dict(known), country(result)
    for region in result.dataset.counts.regions:
        keys = {*known[region.slug].place_keys, place_key(region, within)}
        found[region.slug] = known[region.slug].model_copy(update={"place_keys": (*sorted(keys),)})
    return found


def with_renamed(
    found: RegionChanges, monitor: Monitor, past: Sequence[Entry], joined: Mapping[str, str]
) -> dict[str, KnownRegion]:
    """A new name takes over an old one's alerts if it has the figures that were last published.

    They may have been published under a name before that, from which `joined` leads to it.
    """
    known = dict(found.known)
    columns = {region.slug: at for at, region in enumerate(monitor.counts.regions)}
    for old, alike in found.left.items():
        told = [e.facts for e in past if joined.get(e.region, e.region) == old and e.facts]
        weeks = {week.day: week for facts in told for week in facts.weeks if not week.provisional}
        last = [weeks[day] for day in sorted(weeks)[-3:]]
        fits = [new for new in found.new if last and _has(last, monitor, columns[new])]
        if alike in fits or len(fits) == 1 < len(last):
            same = alike if alike in fits else fits[0]
            known[old] = known[old].model_copy(update={"same_as": same})
    return known


def _has(weeks: Sequence[Week], monitor: Monitor, column: int) -> bool:
    moved = (change(week, monitor, column) for week in weeks)
    return all(by is not None and abs(by) <= SAME_FIGURE for by in moved)


def _pairs(gone: list[str], new: list[str]) -> dict[str, str]:
    pairs, free = {}, list(new)
    for name in gone:
        alike = get_close_matches(name, free, 1, 0.0 if len(gone) == len(new) == 1 else 0.5)
        if match := next(iter([each for each in free if name in each] + alike), None):
            pairs[name] = match
            free.remove(match)
    return pairs


def _warnings(
    dataset: str, gone: list[str], new: list[str], pairs: dict[str, str]
) -> Iterator[str]:
    free = [name for name in new if name not in pairs.values()]
    for old, now in pairs.items():
        yield (
            f"{dataset}: {old!r} has left the data, and {now!r} is new. If they are one region, "
            f"keep its page and subscribers with {_alias(now, old)} in its [[dataset]]."
        )
    if rest := [name for name in gone if name not in pairs]:
        newcomers = f" New: {_some(free)}." if free else ""
        yield (
            f"{dataset}: missing from the data: {_some(rest)}.{newcomers} Pages and feeds stay, "
            "and an open alert lapses unless the reports return. If a region was renamed, add "
            f"{_alias('New name', rest[0])} to its [[dataset]]."
        )


def _alias(other: str, kept: str) -> str:
    return f"aliases = {{ {dumps(other, ensure_ascii=False)} = {dumps(kept, ensure_ascii=False)} }}"


def _some(names: list[str]) -> str:
    more = f" and {len(names) - MOST_NAMED:,} more" if len(names) > MOST_NAMED else ""
    return ", ".join(map(repr, names[:MOST_NAMED])) + more
