"""Regions that leave the data or are renamed. They keep their pages, for their subscribers."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from difflib import get_close_matches

from ksite.analysis.figures import Week
from ksite.analysis.monitor import Monitor
from ksite.core.dataset import Dataset
from ksite.news.decide.history import History
from ksite.news.decide.today import change
from ksite.news.ledger.dataset_state import KnownRegion
from ksite.results.by_place import country, place_key
from ksite.results.result import Result
from ksite.sources.choices import as_alias
from ksite.sources.notes import listed

KEPT_FOR = timedelta(365)  # a missing region has a page this long; its feeds stay for ever
WARNED_FOR = timedelta(14)
MOST_NAMED = 5
MOST_PAIRED = 100  # comparing names is slow
SAME_FIGURE = 0.05  # revisions may move a settled week by this share


Regions = dict[str, KnownRegion]  # every one that a dataset has had, by slug


def compared(
    dataset: Dataset, before: Regions, aliases: Mapping[str, str], was: date, day: date
) -> Regions:
    """`was` is where the last published data ended, and `day` is that of the build."""
    known, slugs = dict(before), {region.name: region.slug for region in dataset.counts.regions}
    for slug, old in before.items():
        if kept := slugs.get(aliases.get(old.name, old.name)):
            known[slug] = old.model_copy(update={"same_as": kept, "missing": None})
        elif not old.missing:
            known[slug] = old.model_copy(update={"missing": day, "last_day": was})
    for region in dataset.counts.regions:
        old = before.get(region.slug, KnownRegion(name=region.name))
        known[region.slug] = KnownRegion(
            name=region.name,
            place=region.place or old.place,  # one odd name must not move the others' places
            aggregate=region.aggregate,
            place_keys=old.place_keys,
        )
    return known


def absent(known: Regions, day: date, within: timedelta = KEPT_FOR) -> dict[str, date]:
    """Those that went missing so recently, and when. Two pages cannot share a name."""
    gone = {each.name: (slug, each.missing) for slug, each in known.items() if each.missing}
    return {slug: since for slug, since in gone.values() if day - since <= within}


def as_known(dataset: Dataset, known: Regions, day: date) -> Dataset:
    """With its regions' places, and a column of no reports for each that is absent."""
    regions = [replace(each, place=known[each.slug].place) for each in dataset.counts.regions]
    regions += [known[slug].region(slug) for slug in absent(known, day)]
    return replace(dataset, counts=dataset.counts.with_regions(regions))


def with_places(known: Regions, result: Result) -> Regions:
    """A place's feed must go on, although its page moves when the place becomes better known."""
    found, within = dict(known), country(result)
    for region in result.dataset.counts.regions:
        keys = {*known[region.slug].place_keys, place_key(region, within)}
        found[region.slug] = known[region.slug].model_copy(update={"place_keys": (*sorted(keys),)})
    return found


def renamed(
    known: Regions, before: Regions, monitor: Monitor, told: Mapping[str, History], day: date
) -> tuple[Regions, list[str]]:
    """A new name takes over an old one's alerts if it has the figures that were last published.

    Gives the regions with those joined, and the warnings about all that have lately left.
    """
    known, warnings, rest = dict(known), [], []
    gone, name = absent(known, day, WARNED_FOR), monitor.dataset.name
    new = {
        region.name: (region.slug, column)
        for column, region in enumerate(monitor.counts.regions)
        if not known[region.slug].missing
        and (region.slug not in before or before[region.slug].missing)
    }
    cutoff = 0.0 if len(gone) == len(new) == 1 else 0.5
    for number, slug in enumerate(gone):
        old, free = known[slug], list(new) if number < MOST_PAIRED else []
        alike = [each for each in free if old.name in each]
        alike = (alike + get_close_matches(old.name, free, 1, cutoff))[:1]
        quoted = (week for e in told[slug].entries if e.facts for week in e.facts.weeks)
        weeks = {week.day: week for week in quoted if not week.provisional}
        last = [weeks[at] for at in sorted(weeks)[-3:]]
        fits = [each for each in free if last and _has(last, monitor, new[each][1])]
        same = [each for each in alike if each in fits] or fits * (len(fits) == 1 < len(last))
        if same and not old.same_as:
            old = known[slug] = old.model_copy(update={"same_as": new[same[0]][0]})
        if now := known[old.same_as].name if old.same_as else next(iter(alike), ""):
            new.pop(now, None)
            warnings.append(
                f"{name}: {old.name!r} has left the data, and {now!r} is new. If they are one "
                f"region, keep its page and subscribers with {as_alias(now, old.name)} in its "
                "[[dataset]]."
            )
        else:
            rest.append(old.name)
    if rest:
        newcomers = f" New: {listed(list(new), MOST_NAMED)}." if new else ""
        warnings.append(
            f"{name}: missing from the data: {listed(rest, MOST_NAMED)}.{newcomers} Pages and "
            "feeds stay, and an open alert lapses unless the reports return. If a region was "
            f"renamed, add {as_alias('New name', rest[0])} to its [[dataset]]."
        )
    return known, warnings


def _has(weeks: Sequence[Week], monitor: Monitor, column: int) -> bool:
    moved = (change(week, monitor, column) for week in weeks)
    return all(by is not None and abs(by) <= SAME_FIGURE for by in moved)
