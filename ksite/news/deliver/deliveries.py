"""The record of what each address has been sent. It is committed, so it names no address."""

import hashlib
import secrets
from pathlib import Path

from pydantic import BaseModel, ValidationError

from ksite.errors import InputError
from ksite.system.files import write_atomically

Tries = list[int | None]  # for each target of an address, its failures; None once it is settled


class Deliveries(BaseModel):
    """Keys are salted hashes of addresses."""

    version: int = 1
    salt: str
    done: dict[str, str] = {}  # the id of the last entry that was sent, passed over or queued
    waiting: dict[str, dict[str, Tries]] = {}  # the queue, by the entries' ids
    names: dict[str, str] = {}  # "address 2 of KSITE_NOTIFY"

    def key(self, address: str) -> str:
        """Slow on purpose: a short topic name could be guessed."""
        salt = self.salt.encode()
        return hashlib.scrypt(address.encode(), salt=salt, n=2**14, r=8, p=1, dklen=12).hex()

    def hand_over(self, names: dict[str, str]) -> set[str]:
        """An address that stands where one has gone is that one, edited. Gives the keys of such."""
        gone = [key for key in self.done if key not in names]
        edited = set()
        for same_position in (True, False):
            for key, name in names.items():
                before = [old for old in gone if self.names.get(old) == name or not same_position]
                if key not in self.done and before:
                    gone.remove(old := before[-1])
                    self.done[key] = self.done.pop(old)
                    self.waiting[key] = self.waiting.pop(old, {})
                    self.names.pop(old, None)
                    edited.add(key)
        self.names = {key: name for key, name in self.names.items() if name not in names.values()}
        self.names |= names
        return edited

    def save(self, path: Path) -> None:
        write_atomically(path, self.model_dump_json(indent=1).encode() + b"\n")


def deliveries_path(ledger: Path) -> Path:
    return ledger.with_name(f"{ledger.stem}-delivered.json")


def read_deliveries(path: Path) -> Deliveries:
    if not path.exists():
        return Deliveries(salt=secrets.token_hex(16))
    try:
        deliveries = Deliveries.model_validate_json(path.read_text(encoding="utf-8-sig"))
    except (ValidationError, UnicodeDecodeError):
        raise InputError(f"{path} is damaged. Restore it from version control.") from None
    if deliveries.version > 1:
        raise InputError(f"{path} was written by a newer ksite. Upgrade ksite.")
    return deliveries
