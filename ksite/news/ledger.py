"""The alert ledger: a header, then a JSON line for each entry or note. It only ever grows.

Workflows refuse a ledger that does not begin with the committed one, byte for byte. So a ledger
keeps the header that it was begun with, and lines of every version may follow it.
"""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Literal, Self
from uuid import UUID, uuid5

from pydantic import AwareDatetime, Field

from ksite.analysis.monitor import Tier
from ksite.errors import InputError
from ksite.news.facts import Facts, Stored
from ksite.news.notes import Note, folded
from ksite.system.files import locked, write_atomically

VERSION = 2
FIRST_SITES = UUID("6b736974-6500-4b00-8000-616c65727473")  # shared by all ledgers of version 1
_FORMAT = "ksite-alert-ledger"
_REMEDY = "Restore the file from version control; without it, alerts would be sent again."

Kind = Literal[
    "start",
    "end",
    "lapse",
    "retraction",
    "closed",  # by a change of the rule or the settings
    "level",
    "peak",
    "rising",  # again, after "peak"
    "unusual",
    "stopped",  # these two are about a whole dataset
    "resumed",
]


class Entry(Stored):
    """What subscribers were told. It holds its own words, so a later release cannot change them."""

    id: str
    dataset: str
    region: str = Field(pattern=r"^[^./\\:]*$")  # its slug; empty for the whole dataset
    rule: Tier
    kind: Kind
    since: date  # the first day of the alert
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
    def basis(self) -> str:
        return self.facts.basis if self.facts else ""

    @property
    def reason(self) -> str:
        return self.facts.reason if self.facts else ""


@dataclass(frozen=True)
class Ledger:
    site: UUID  # the namespace of all its Atom ids
    content: bytes
    records: tuple[Entry | Note, ...] = ()

    @classmethod
    def begun(cls, site: UUID) -> Self:
        header = {"format": _FORMAT, "version": VERSION, "site": str(site)}
        return cls(site, json.dumps(header).encode() + b"\n")

    @cached_property
    def entries(self) -> tuple[Entry, ...]:
        return tuple(each for each in self.records if isinstance(each, Entry))

    @cached_property
    def notes(self) -> dict[str, Note]:
        """All that is remembered of each dataset, in the order in which they were first built."""
        return folded(each for each in self.records if isinstance(each, Note))

    def extended(self, new: Iterable[Entry | Note]) -> "Ledger":
        new = tuple(new)
        lines = b"".join(each.line() for each in new)
        return Ledger(self.site, self.content + lines, (*self.records, *new))


def atom_id(site: UUID, key: str) -> str:
    return uuid5(site, key).urn


def read_ledger(path: Path) -> Ledger | None:
    if not path.exists():
        return None
    content = path.read_bytes()
    header, *lines = content.removeprefix(b"\xef\xbb\xbf").split(b"\n")
    site = _site(header, path)
    records: dict[str | int, Entry | Note] = {}
    for number, line in enumerate(lines, start=2):
        try:
            if line.strip() and "id" in json.loads(line):
                entry = Entry.model_validate_json(line)
                records.setdefault(entry.id, entry)
            elif line.strip():
                records[number] = Note.model_validate_json(line)
        except (ValueError, TypeError, RecursionError):
            raise InputError(f"{path}, line {number}: the entry is damaged. {_REMEDY}") from None
    content = content if content.endswith(b"\n") else content + b"\n"
    return Ledger(site, content, tuple(records.values()))


def _site(header: bytes, path: Path) -> UUID:
    try:
        fields = json.loads(header)
        if fields["format"] == _FORMAT and fields["version"] > VERSION:
            raise InputError(
                f"{path} has format version {fields['version']}, from a newer ksite. Upgrade ksite."
            )
        if fields["format"] == _FORMAT:
            return FIRST_SITES if fields["version"] == 1 else UUID(fields["site"])
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        pass
    raise InputError(f"{path}, line 1: this is not the header of an alert ledger. {_REMEDY}")


def restored(ledger: Ledger | None, backup: Ledger | None) -> Ledger | None:
    """With what a run published but did not get to commit."""
    if not ledger or not backup or ledger.site != backup.site:
        return ledger or backup

    def key(record: Entry | Note) -> str | bytes:
        return record.id if isinstance(record, Entry) else record.line()

    held = {key(record) for record in ledger.records}
    return ledger.extended(record for record in backup.records if key(record) not in held)


class LedgerFile:
    """A project's ledger, with its backup if CI keeps one. `ledger` is None before any build."""

    def __init__(self, path: Path, backup: Path | None) -> None:
        self.path, self.backup = path, backup
        self._on_file = read_ledger(path)
        self.ledger = restored(self._on_file, read_ledger(backup) if backup else None)

    @classmethod
    @contextmanager
    def opened(cls, path: Path, cache: Path, backup: Path | None = None) -> Iterator[Self]:
        """Under the one lock that all commands share."""
        with locked(cache / "ledger.lock", str(path)):
            yield cls(path, backup)

    def save(self, ledger: Ledger) -> None:
        if ledger != self._on_file:
            write_atomically(self.path, ledger.content)
        if self.backup:
            write_atomically(self.backup, ledger.content)
