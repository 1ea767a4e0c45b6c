"""One dataset's news in one build, and what its pages must say to agree with them."""

from collections.abc import Iterator
from datetime import date

from ksite.analysis.monitor import TIERS, Tier
from ksite.news import notices
from ksite.news.announcements import Announcement, Today, alert_news, held_back, spent
from ksite.news.entries import Author
from ksite.news.ledger import Entry
from ksite.news.stories import Stories
from ksite.results.told import Told


def new_entries(today: Today, stories: Stories, author: Author, backdated: bool) -> list[Entry]:
    """`stories` take in each entry as it is made, so the next one knows of it."""
    entries = []
    for column in range(len(today.monitor.counts.regions)):
        for news in _news(today, column, stories):
            entries.append(author.announce(today, news, backdated))
            stories[entries[-1].region, news.rule].add(entries[-1])
    return entries


def _news(today: Today, column: int, stories: Stories) -> Iterator[Announcement]:
    slug = today.monitor.counts.regions[column].slug
    alert, early = stories[slug, "alert"], stories[slug, "early"]
    ended = today.monitor.dataset.about.ended
    yield from list(alert_news(today, column, "alert", alert))
    retracted = held_back(today, column, "alert", alert)
    # While the alert is on, its region's early warning is no news, starting or ending.
    known = retracted or held_back(today, column, "early", alert)
    if not (alert.open or known) and (early.open or not spent(today, column, "alert", alert)):
        yield from list(alert_news(today, column, "early", early))
    for story in (alert, early):
        if story.notices and not ended and not today.outdated(story.notices[-1]):
            yield from list(notices.revised_away(today, column, story))
    if not (ended or today.went_back or today.outdated(alert.last)):
        yield from list(notices.during_alert(today, column, alert))
        if not alert.open and not retracted:
            yield from notices.unusual_report(today, column, early)


def told(today: Today, stories: Stories, absent: dict[str, date], newer: date | None) -> Told:
    """Call it after `new_entries`."""
    if today.monitor.dataset.about.ended:
        return Told(absent=absent)
    since: dict[tuple[str, Tier], date | None] = {}
    peaked: dict[str, bool] = {}
    retracted: dict[str, str] = {}
    for column, region in enumerate(today.monitor.counts.regions):
        alert = stories[region.slug, "alert"]
        for rule in TIERS:
            story = stories[region.slug, rule]
            # No news is made of a warning under an alert, or of a rise that only old reports show.
            unheard = story.last is None and today.silent(column) and not today.went_back
            if story.open:
                since[region.slug, rule] = story.open.since
            elif not (unheard or (rule == "early" and alert.open)):
                since[region.slug, rule] = None
            if story.last and held_back(today, column, rule, story):
                retracted.setdefault(region.slug, story.last.reason)
        if alert.open:
            peaked[region.slug] = alert.peaked
            retracted.pop(region.slug, None)
    return Told(since, peaked, retracted, absent, newer)
