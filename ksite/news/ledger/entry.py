"""One thing that subscribers were told."""

import re
from collections.abc import Iterable
from datetime import date
from uuid import UUID, uuid5

from pydantic import AwareDatetime, Field

from ksite.analysis.monitor import Tier
from ksite.config.project import Kind
from ksite.news.ledger.facts import Facts, Stored

_NAME_IN_VERSION_1 = re.compile(r" for (.+?)(?: has been on since|, on since| that began on) \d")


class Entry(Stored):
    """It holds its own words, so a later release cannot change them."""

    id: str
    dataset: str
    region: str = Field(pattern=r"^[^./\\:]*$")  # its slug; empty for the whole dataset
    rule: Tier  # "early" keeps it out of feed.xml
    kind: Kind
    since: date  # the first day of the alert, or of whatever else it is about
    seen: date  # the newest settled day of the data that led to this entry
    published: AwareDatetime  # its date in feeds
    recorded: AwareDatetime  # the time of the build that wrote it
    title: str
    text: str
    facts: Facts | None = None  # version 1 kept none

    @property
    def last_day(self) -> date:
        """Of the data that led to it, provisional days included."""
        return (self.facts and self.facts.last_day) or self.seen

    @property
    def region_name(self) -> str:
        found = _NAME_IN_VERSION_1.search(self.text)
        return self.facts.name if self.facts else found[1] if found else self.region

    @property
    def basis(self) -> str:
        return self.facts.basis if self.facts else ""

    @property
    def reason(self) -> str:
        return self.facts.reason if self.facts else ""

    @property
    def event(self) -> tuple[str, Kind]:
        """The same for all the datasets of one publisher's stop. A feed holds one entry of each."""
        return (self.facts and self.facts.stop) or self.id, self.kind


def once_each(entries: Iterable[Entry]) -> list[Entry]:
    """The first entry of each event."""
    first: dict[tuple[str, Kind], Entry] = {}
    for entry in entries:
        first.setdefault(entry.event, entry)
    return list(first.values())


def atom_id(site: UUID, key: str) -> str:
    return uuid5(site, key).urn
