"""The alert ledger: a header line, then one JSON line for each published entry. It only grows."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Literal, Self

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, ValidationError

from ksite.analysis.monitor import Tier
from ksite.errors import InputError
from ksite.system.files import locked, write_atomically

VERSION = 1
_FORMAT = "ksite-alert-ledger"
_HEADER = json.dumps({"format": _FORMAT, "version": VERSION}).encode() + b"\n"

Kind = Literal["start", "end", "lapse", "retraction"]


class Entry(BaseModel):
    """What subscribers were told. It holds its own words, so a later release cannot change them."""

    model_config = ConfigDict(frozen=True)

    id: str
    dataset: str
    region: str = Field(pattern=r"^[^./\\:]+$")  # its slug, and so the name of a folder
    rule: Tier
    kind: Kind
    since: date  # the first day of the alert
    seen: date  # the newest settled day of the data that led to this entry
    published: AwareDatetime  # its date in feeds
    recorded: AwareDatetime  # the time of the build that wrote it
    title: str
    text: str


@dataclass(frozen=True)
class Ledger:
    entries: tuple[Entry, ...] = ()
    content: bytes = _HEADER

    def extended(self, new: Sequence[Entry]) -> "Ledger":
        lines = b"".join(entry.model_dump_json().encode() + b"\n" for entry in new)
        return Ledger((*self.entries, *new), self.content + lines)


def read_ledger(path: Path) -> Ledger:
    if not path.exists():
        return Ledger()
    content = path.read_bytes()
    header, *lines = content.removeprefix(b"\xef\xbb\xbf").split(b"\n")
    remedy = "Restore the file from version control; without it, alerts would be sent again."
    try:
        fields = json.loads(header)
        version = fields["version"] if fields["format"] == _FORMAT else None
    except (ValueError, KeyError, TypeError):
        version = None
    if not isinstance(version, int):
        raise InputError(f"{path}, line 1: this is not the header of an alert ledger. {remedy}")
    if version > VERSION:
        raise InputError(f"{path} has format version {version}, from a newer ksite. Upgrade ksite.")
    entries: dict[str, Entry] = {}
    for number, line in enumerate(lines, start=2):
        try:
            if line.strip():
                entry = Entry.model_validate_json(line)
                entries.setdefault(entry.id, entry)
        except ValidationError:
            raise InputError(f"{path}, line {number}: the entry is damaged. {remedy}") from None
    return Ledger(tuple(entries.values()), content if content.endswith(b"\n") else content + b"\n")


def restored(ledger: Ledger, backup: Ledger) -> Ledger:
    """With the entries that a run published but did not get to commit."""
    kept = len(ledger.entries)
    return (
        ledger.extended(backup.entries[kept:])
        if backup.entries[:kept] == ledger.entries
        else ledger
    )


class LedgerFile:
    """A project's ledger, with its backup if CI keeps one."""

    def __init__(self, path: Path, backup: Path | None) -> None:
        self._path, self._backup = path, backup
        self._on_file = read_ledger(path)
        self.ledger = restored(self._on_file, read_ledger(backup)) if backup else self._on_file

    @classmethod
    @contextmanager
    def opened(cls, path: Path, cache: Path, backup: Path | None = None) -> Iterator[Self]:
        """Under the one lock that a build and `ksite notify` share."""
        with locked(cache / "ledger.lock", str(path)):
            yield cls(path, backup)

    def extend(self, new: Sequence[Entry]) -> None:
        self.ledger = self.ledger.extended(new)

    def save(self) -> None:
        if self.ledger != self._on_file:
            write_atomically(self._path, self.ledger.content)
        if self._backup:
            write_atomically(self._backup, self.ledger.content)
