"""Atom feeds, from ledger entries."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from ksite.core.slugs import region_folder
from ksite.news.compose import in_language
from ksite.news.ledger.entry import Entry, atom_id
from ksite.news.update import Update
from ksite.results.by_place import FOLDER as PLACES
from ksite.site.site import Site
from ksite.site.writer import Writer
from ksite.wording.language import Language

KEEP_ENTRIES = 100  # a feed holds this many entries, and any more that are as recent as:
KEEP_TIME = timedelta(days=30)
NEVER_UPDATED = datetime(2020, 1, 1, tzinfo=UTC)


@dataclass(frozen=True)
class _Feed:
    folder: str
    title: str  # empty for the whole site
    dataset: str
    region: str = ""  # empty for all of the dataset's


def write_feeds(writer: Writer, site: Site, update: Update) -> None:
    """For the site and each dataset, region and place: feed.xml, and feed-early.xml with more."""
    pages = {"", *(place.folder for place in site.place_pages)}
    pages |= {f"{failure.name}/" for failure in site.failures}
    for result in site.results:
        pages |= {f"{result.name}/", *map(result.path, result.dataset.counts.regions)}

    titles: dict[str, str] = {}
    # The feeds that follow a region, or with "" a whole dataset.
    folders: dict[tuple[str, str | None], set[str]] = defaultdict(set)
    for feed in _feeds(site, update, writer.render.language):
        titles.setdefault(feed.folder, feed.title)
        folders[feed.dataset, feed.region].add(feed.folder)
        folders[feed.dataset, None].add(feed.folder)  # news of the dataset itself goes to them all

    held: dict[str, dict[object, tuple[Entry, str]]] = defaultdict(dict)  # by event, oldest first
    joined = {name: state.joined for name, state in update.ledger.states.items()}
    entries = in_language(update.ledger.entries, writer.render)
    for entry in sorted(entries, key=lambda entry: entry.published):
        slug = joined.get(entry.dataset, {}).get(entry.region, entry.region)
        link = next(
            at
            for at in (region_folder(entry.dataset, slug), f"{entry.dataset}/", "")
            if at in pages
        )
        for folder in folders[entry.dataset, slug or None] | folders[entry.dataset, ""]:
            held[folder].setdefault(entry.event, (entry, link))

    for folder, title in titles.items():
        for name, early in (("feed.xml", False), ("feed-early.xml", True)):
            items = list(held[folder].values())[::-1]
            items = _newest([item for item in items if early or item[0].rule == "alert"])
            writer.rendered(
                folder + name,
                "feed.xml",
                id=atom_id(update.ledger.site, folder + name),
                title=title,
                early=early,
                path=folder + name,
                page=folder if folder in pages else "",
                updated=items[0][0].published if items else NEVER_UPDATED,
                items=items,
            )
    writer.rendered("feeds.opml", "feeds.opml", results=site.results, regions=False)
    for result in site.results:
        writer.rendered(f"{result.name}/feeds.opml", "feeds.opml", results=[result], regions=True)


def _feeds(site: Site, update: Update, language: Language) -> Iterator[_Feed]:
    """From the ledger's states, so that a feed outlasts its region's data, or a failed download."""
    titles = {result.name: result.about.title for result in site.results}
    failed = {failure.name: failure.title for failure in site.failures}
    names = {place.folder: language.place(place.region) for place in site.place_pages}
    for name in update.record.datasets:
        state = update.ledger.states[name]
        joined = state.joined
        title = language.t(titles.get(name) or failed.get(name) or failed[state.listed_as])
        yield _Feed("", "", name)
        yield _Feed(f"{name}/", title, name)
        for slug, known in state.regions.items():
            region, kept = known.region(slug), joined.get(slug, slug)
            place = language.place(region)
            yield _Feed(region_folder(name, slug), f"{place} · {title}", name, kept)
            for key in known.place_keys if site.several else ():
                folder = f"{PLACES}{key}/"
                yield _Feed(folder, names.get(folder, place), name, kept)


def _newest(items: list[tuple[Entry, str]]) -> list[tuple[Entry, str]]:
    recent = sum(entry.published >= items[0][0].published - KEEP_TIME for entry, _ in items)
    return items[: max(recent, KEEP_ENTRIES)]
