"""Atom feeds, from ledger entries."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta

from ksite.core.slugs import region_folder
from ksite.news.entries import atom_id
from ksite.news.ledger import Entry
from ksite.site.site import Site
from ksite.site.writer import Writer

KEEP_ENTRIES = 100  # a feed holds this many entries, and any more that are as recent as:
KEEP_TIME = timedelta(days=30)
NEVER_UPDATED = datetime(2020, 1, 1, tzinfo=UTC)


def write_feeds(writer: Writer, site: Site, entries: Sequence[Entry]) -> None:
    """For the site, each dataset and each region: feed.xml, and feed-early.xml with both tiers."""
    titles = {"": "all regions"}
    for result in site.results:
        titles[f"{result.name}/"] = result.about.title
        for each in result.dataset.counts.regions:
            titles[result.path(each)] = f"{each.name} · {result.about.title}"
    titles |= {f"{failure.name}/": failure.title for failure in site.failures}
    pages = set(titles)

    held = defaultdict(list)
    for entry in sorted(entries, key=lambda entry: entry.published)[::-1]:
        dataset = f"{entry.dataset}/"
        region = region_folder(entry.dataset, entry.region)
        if dataset not in pages:
            continue  # it was published by a build of other data
        link = region if region in pages else dataset
        # A subscriber keeps a working feed while its region is missing from the data.
        titles.setdefault(region, f"{entry.region} · {titles[dataset]}")
        for folder in ("", dataset, region):
            held[folder].append((entry, link))

    for folder, title in titles.items():
        for name, early in (("feed.xml", False), ("feed-early.xml", True)):
            items = [item for item in held[folder] if early or item[0].rule == "alert"]
            updated = items[0][0].published if items else NEVER_UPDATED
            recent = sum(entry.published >= updated - KEEP_TIME for entry, _ in items)
            writer.rendered(
                folder + name,
                "feed.xml",
                id=atom_id(folder + name),
                title=title,
                early=early,
                path=folder + name,
                page=folder if folder in pages else "",
                updated=updated,
                items=items[: max(recent, KEEP_ENTRIES)],
            )
    writer.rendered("feeds.opml", "feeds.opml", results=site.results, regions=False)
    for result in site.results:
        writer.rendered(f"{result.name}/feeds.opml", "feeds.opml", results=[result], regions=True)
