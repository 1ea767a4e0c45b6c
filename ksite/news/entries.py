"""Announcements put into words, as entries for the ledger."""

import uuid
from collections.abc import Sequence
from datetime import UTC, datetime, time

from ksite.news.announcements import Announcement, new_announcements, recent_announcements
from ksite.news.ledger import Entry, Ledger
from ksite.results.result import Result
from ksite.wording.render import Renderer

# Ids derive from this, the dataset's name and the region's slug, and from nothing that can move.
NAMESPACE = uuid.UUID("6b736974-6500-4b00-8000-616c65727473")


def new_entries(
    results: Sequence[Result], now: datetime, ledger: Ledger | None, render: Renderer
) -> list[Entry]:
    """What this build publishes. Without a ledger, that is a preview of the recent past."""
    published = ledger.entries if ledger else ()
    taken = {entry.id for entry in published}
    known = {entry.dataset for entry in published}
    entries = []
    for result in results:
        monitor = result.monitor
        for news in (
            new_announcements(monitor, published) if ledger else recent_announcements(monitor)
        ):
            # An alert that was open before anything was published is dated from its own start.
            day = news.since if news.kind == "start" else monitor.days[news.period]
            when = now if result.name in known else datetime.combine(day, time(), UTC)
            entries.append(_entry(result, news, when, now, taken, render))
            taken.add(entries[-1].id)
    return entries


def _entry(
    result: Result,
    news: Announcement,
    when: datetime,
    now: datetime,
    taken: set[str],
    render: Renderer,
) -> Entry:
    monitor, region = result.monitor, result.statuses[news.column].region
    key = f"{result.name}/{region.slug}/{news.rule}/{news.kind}/{news.since}"
    while atom_id(key) in taken:
        key += "+"
    at = (news.period, news.column)
    reported = int(monitor.last_report[at])
    title, text = render(
        "entry.txt",
        news=news,
        about=result.about,
        region=region,
        day=monitor.days[reported if reported >= 0 else news.period],
        weekly=monitor.weekly[at],
        k=monitor.trend.k[at],
        low=monitor.trend.low[at],
        high=monitor.trend.high[at],
    ).split("\n", 1)
    return Entry(
        id=atom_id(key),
        dataset=result.name,
        region=region.slug,
        rule=news.rule,
        kind=news.kind,
        since=news.since,
        seen=monitor.days[news.period],
        published=when,
        recorded=now,
        title=title.strip(),
        text=" ".join(text.split()),
    )


def atom_id(key: str) -> str:
    return uuid.uuid5(NAMESPACE, key).urn
