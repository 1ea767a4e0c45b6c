"""The built-in sources. A new one is a declaration in its publisher's file, or a file here."""

from ksite.errors import ConfigError, InputError
from ksite.sources.adjust.populations import ROLE, holds_populations
from ksite.sources.builtin import cdc, erviss, idwr, jhu, measles, mhlw, rki, rki_covid, rvdss, who
from ksite.sources.builtin.source import Source
from ksite.sources.decode.file import File

_AMERICAS = (*cdc.SOURCES, measles.SOURCE, rvdss.SOURCE)
_EUROPE = (erviss.SOURCE, rki_covid.SOURCE, *rki.SOURCES)
_ARCHIVES = (*jhu.SOURCES, mhlw.SOURCE)
SOURCES = {each.name: each for each in (*_AMERICAS, idwr.SOURCE, *_EUROPE, who.SOURCE, *_ARCHIVES)}


def source_named(name: str) -> Source:
    if name not in SOURCES:
        raise ConfigError(
            f"There is no built-in source {name!r}. Choose from {', '.join(SOURCES)}."
        )
    return SOURCES[name]


def disease_spelt(text: str, stated: bool) -> str:
    """A disease as the sources spell it. Unknown text is one only if it is `stated` to be."""
    known = {
        spelling.casefold(): disease
        for source in SOURCES.values()
        for key, offer in source.offers.items()
        for disease in [source.about_of(key).disease]
        for spelling in (disease, *offer.spellings, *([key] if key != "all" else []))
    }
    return known.get(text.strip().casefold(), text if stated else "") if text else ""


def recognise(file: File, first: Source | None = None) -> tuple[Source | None, str | None]:
    """A file's source and role. A table of populations has only a role; a user's table has neither.

    So has a file that cannot be read: its fault is reported when it is read in earnest.
    `first` is asked first, since one file may serve two sources.
    """
    try:
        for source in filter(None, (first, *SOURCES.values())):
            if role := source.role_of(file):
                return source, role
        return None, ROLE if holds_populations(file) else None
    except InputError:
        return None, None
