"""The ledger's file: a header, then a JSON line for each entry. It only ever grows.

Workflows commit no other file, and refuse a ledger that does not begin with the committed one, byte
for byte. So a ledger keeps its header, and a change in a dataset's state is written under the key
`state` of the next line. Until there is one, the change waits in the built site's record.
"""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Self
from uuid import UUID

from ksite.errors import InputError
from ksite.news.ledger.dataset_state import DatasetState, folded
from ksite.news.ledger.entry import Entry
from ksite.system.files import locked, write_atomically

VERSION = 2
FIRST_SITES = UUID("6b736974-6500-4b00-8000-616c65727473")  # shared by all ledgers of version 1
_FORMAT = "ksite-alert-ledger"
_REMEDY = "Restore the file from version control; without it, alerts would be sent again."


@dataclass(frozen=True)
class Ledger:
    site: UUID  # the namespace of all its Atom ids
    content: bytes = b""  # empty until it is first extended
    entries: tuple[Entry, ...] = ()
    written: tuple[DatasetState, ...] = ()  # the changes of state that `content` holds
    waiting: tuple[DatasetState, ...] = ()

    @cached_property
    def states(self) -> dict[str, DatasetState]:
        """By dataset, in the order in which they were first built."""
        return folded((*self.written, *self.waiting))

    def extended(self, new: Iterable[Entry], changes: Iterable[DatasetState] = ()) -> "Ledger":
        new, waiting = tuple(new), (*self.waiting, *changes)
        header: dict[str, object] = {"format": _FORMAT, "version": VERSION, "site": str(self.site)}
        lines = [*([] if self.content else [header]), *(entry.as_json() for entry in new)]
        if not lines:
            return replace(self, waiting=waiting)
        if waiting:
            lines[0]["state"] = [each.as_json() for each in waiting]
        text = "".join(
            json.dumps(line, ensure_ascii=False, separators=None if line is header else (",", ":"))
            + "\n"
            for line in lines
        )
        content = self.content + text.encode()
        return Ledger(self.site, content, self.entries + new, self.written + waiting)


def read_ledger(path: Path) -> Ledger | None:
    if not path.exists():
        return None
    content = path.read_bytes()
    lines = content.removeprefix(b"\xef\xbb\xbf").split(b"\n")
    site = _site(lines[0], path)
    entries: dict[str, Entry] = {}
    changes = []
    for number, line in enumerate(lines, start=1):
        if not line.strip():
            continue
        try:
            fields = json.loads(line)
            changes += [DatasetState.model_validate(each) for each in fields.get("state", ())]
            if "id" in fields:
                entries.setdefault(fields["id"], Entry.model_validate(fields))
            elif number > 1:  # the second release gave each change a line of its own
                changes.append(DatasetState.model_validate(fields))
        except (ValueError, TypeError, AttributeError, RecursionError):
            raise InputError(f"{path}, line {number}: the entry is damaged. {_REMEDY}") from None
    content = content if content.endswith(b"\n") else content + b"\n"
    return Ledger(site, content, tuple(entries.values()), tuple(changes))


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
    held = {entry.id for entry in ledger.entries}
    return ledger.extended(
        (entry for entry in backup.entries if entry.id not in held),
        (change for change in backup.written if change not in ledger.written),
    )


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
        if not self._on_file or ledger.content != self._on_file.content:
            write_atomically(self.path, ledger.content)
        if self.backup:
            write_atomically(self.backup, ledger.content)
