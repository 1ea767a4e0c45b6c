"""Ledger entries from events, and Atom feeds from ledger entries."""

import uuid
from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, datetime, time, timedelta

from ksite.core.slugs import region_folder
from ksite.news.announcements import Event, new_events, recent_events
from ksite.news.ledger import Entry, Ledger
from ksite.site.render import Renderer
from ksite.site.site import Report, Site
from ksite.site.writer import Writer

# Ids derive from this, the dataset's name and the region's slug, and from nothing that can move.
NAMESPACE = uuid.UUID("6b736974-6500-4b00-8000-616c65727473")
KEEP_ENTRIES = 100  # a feed holds this many entries, and any more that are as recent as:
KEEP_TIME = timedelta(days=30)
NEVER_UPDATED = datetime(2020, 1, 1, tzinfo=UTC)


def new_entries(site: Site, ledger: Ledger | None, render: Renderer) -> list[Entry]:
    """What this build publishes. Without a ledger, that is a preview of the recent past."""
    published = ledger.entries if ledger else ()
    taken = {entry.id for entry in published}
    known = {entry.dataset for entry in published}
    entries = []
    for report in site.reports:
        monitor = report.monitor
        for event in new_events(monitor, published) if ledger else recent_events(monitor):
            # An alert that was open before anything was published is dated from its own start.
            day = event.since if event.kind == "start" else monitor.days[event.period]
            when = site.built if report.name in known else datetime.combine(day, time(), UTC)
            entries.append(_entry(site, report, event, when, taken, render))
            taken.add(entries[-1].id)
    return entries


def _entry(
    site: Site, report: Report, event: Event, when: datetime, taken: set[str], render: Renderer
) -> Entry:
    monitor, region = report.monitor, report.statuses[event.column].region
    key = f"{report.name}/{region.slug}/{event.rule}/{event.kind}/{event.since}"
    while _id(key) in taken:
        key += "+"
    at = (event.period, event.column)
    reported = int(monitor.last_report[at])
    title, text = render(
        "entry.txt",
        event=event,
        about=report.about,
        region=region,
        day=monitor.days[reported if reported >= 0 else event.period],
        weekly=monitor.weekly[at],
        k=monitor.estimate.k[at],
        low=monitor.estimate.low[at],
        high=monitor.estimate.high[at],
    ).split("\n", 1)
    return Entry(
        id=_id(key),
        dataset=report.name,
        region=region.slug,
        rule=event.rule,
        kind=event.kind,
        since=event.since,
        seen=monitor.days[event.period],
        published=when,
        recorded=site.built,
        title=title.strip(),
        text=" ".join(text.split()),
    )


def _id(key: str) -> str:
    return uuid.uuid5(NAMESPACE, key).urn


def write_feeds(writer: Writer, site: Site, entries: Sequence[Entry]) -> None:
    """For the site, each dataset and each region: feed.xml, and feed-early.xml with both tiers."""
    titles = {"": "all regions"}
    for report in site.reports:
        titles[f"{report.name}/"] = report.about.title
        for each in report.dataset.counts.regions:
            titles[report.path(each)] = f"{each.name} · {report.about.title}"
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
                id=_id(folder + name),
                title=title,
                early=early,
                path=folder + name,
                page=folder if folder in pages else "",
                updated=updated,
                items=items[: max(recent, KEEP_ENTRIES)],
            )
    writer.rendered("feeds.opml", "feeds.opml", reports=site.reports, regions=False)
    for report in site.reports:
        writer.rendered(f"{report.name}/feeds.opml", "feeds.opml", reports=[report], regions=True)
