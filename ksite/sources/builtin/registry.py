"""The built-in sources. A new one is a file beside this one and a line here."""

from ksite.errors import ConfigError, InputError
from ksite.sources.builtin import hubs, idwr, jhu, jhu_counties, mhlw, rki_covid, rki_weekly, who
from ksite.sources.builtin.source import Source
from ksite.sources.populations import ROLE, holds_populations
from ksite.sources.table.file import File

SOURCES: dict[str, Source] = {
    source.name: source
    for source in (
        hubs.FLUSIGHT,
        hubs.COVID,
        hubs.RSV,
        idwr.SOURCE,
        rki_covid.SOURCE,
        rki_weekly.INFLUENZA,
        rki_weekly.RSV,
        who.SOURCE,
        jhu.SOURCE,
        jhu_counties.SOURCE,
        mhlw.SOURCE,
    )
}

FEEDS = SOURCES  # until its users have moved


def source_named(name: str) -> Source:
    if name not in SOURCES:
        raise ConfigError(
            f"There is no built-in source {name!r}. Choose from {', '.join(SOURCES)}."
        )
    return SOURCES[name]


def recognise(file: File) -> tuple[Source | None, str | None]:
    """A file's source and role. A table of populations has only a role; a user's table has neither.

    So has a file that cannot be read: its fault is reported when it is read in earnest.
    """
    try:
        for source in SOURCES.values():
            if role := source.role_of(file):
                return source, role
        return None, ROLE if holds_populations(file) else None
    except InputError:
        return None, None
