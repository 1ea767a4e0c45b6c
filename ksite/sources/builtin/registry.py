"""The built-in feeds. A new one is a file beside this one and a line here."""

from ksite.errors import ConfigError, InputError
from ksite.sources.builtin import hubs, idwr, jhu, jhu_counties, mhlw, rki_covid, rki_weekly, who
from ksite.sources.builtin.feed import Feed
from ksite.sources.populations import ROLE, holds_populations
from ksite.sources.table.file import File

FEEDS: dict[str, Feed] = {
    feed.name: feed
    for feed in (
        hubs.FLUSIGHT,
        hubs.COVID,
        hubs.RSV,
        idwr.FEED,
        rki_covid.FEED,
        rki_weekly.INFLUENZA,
        rki_weekly.RSV,
        who.FEED,
        jhu.FEED,
        jhu_counties.FEED,
        mhlw.FEED,
    )
}


def feed_named(name: str) -> Feed:
    if name not in FEEDS:
        raise ConfigError(f"There is no built-in feed {name!r}. Choose from {', '.join(FEEDS)}.")
    return FEEDS[name]


def recognise(file: File) -> tuple[Feed | None, str | None]:
    """A file's feed and role. A table of populations has only a role; a user's table has neither.

    So has a file that cannot be read: its fault is reported when it is read in earnest.
    """
    try:
        for feed in FEEDS.values():
            if role := feed.role_of(file):
                return feed, role
        return None, ROLE if holds_populations(file) else None
    except InputError:
        return None, None
