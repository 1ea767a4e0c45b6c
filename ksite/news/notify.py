"""Sending new ledger entries through Apprise, once each, to addresses that stay secret."""

import hashlib
import logging
import re
import secrets
from collections.abc import Callable, Mapping
from datetime import datetime, timedelta
from pathlib import Path
from urllib.parse import quote

from pydantic import BaseModel, ValidationError

from ksite.core.slugs import region_folder
from ksite.errors import ConfigError, DeliveryError, InputError
from ksite.news.ledger import Entry, Ledger
from ksite.system.files import write_atomically

VARIABLES = {"KSITE_NOTIFY": ("alert",), "KSITE_NOTIFY_EARLY": ("alert", "early")}
NEW_ADDRESS_GETS = timedelta(days=7)  # entries recorded earlier are not sent to a new address

Send = Callable[[Entry], bool]


class Deliveries(BaseModel):
    """For each address, by a salted hash, the last entry that it needs no more."""

    version: int = 1
    salt: str
    done: dict[str, str] = {}


def deliveries_path(ledger: Path) -> Path:
    return ledger.with_name(f"{ledger.stem}-delivered.json")


def notify(
    ledger: Ledger, record: Path, environment: Mapping[str, str], site_url: str, now: datetime
) -> int | None:
    """The number of messages sent, or None if no address is set.

    Entries go in order. An address that fails is left there until the next run, so that the end
    of an alert never arrives before its start; the other addresses go on.
    """
    addresses = {
        address: (f"address {number} of {variable}", rules)
        for variable, rules in VARIABLES.items()
        for number, address in enumerate(_split(environment.get(variable, "")), start=1)
    }
    if not addresses:
        return None
    deliveries = _read(record)
    ids = ["", *(entry.id for entry in ledger.entries)]
    old = sum(entry.recorded < now - NEW_ADDRESS_GETS for entry in ledger.entries)
    sent, faults = 0, []

    def remember(key: str, entry_id: str) -> None:
        deliveries.done[key] = entry_id
        write_atomically(record, deliveries.model_dump_json(indent=1).encode() + b"\n")

    for address, (name, rules) in addresses.items():
        send = _sender(address, site_url)
        if send is None:
            faults.append(f"{name} is not an Apprise URL; mend it")
            continue
        key = _fingerprint(address, deliveries.salt)
        if deliveries.done.get(key) not in ids:
            remember(key, ids[old])
        waiting = [e for e in ledger.entries[ids.index(deliveries.done[key]) :] if e.rule in rules]
        for position, entry in enumerate(waiting):
            if not send(entry):
                left = len(waiting) - position
                faults.append(f"{name} did not accept a message; {left} will be tried next run")
                break
            remember(key, entry.id)
            sent += 1
    if faults:
        raise DeliveryError(f"Sent {sent} messages, but {'; and '.join(faults)}.")
    return sent


def _split(addresses: str) -> list[str]:
    """At white space, or at a comma before the next scheme: one URL may hold commas itself."""
    return [part for part in re.split(r",?\s+|,(?=\w+://)", addresses) if part]


def _fingerprint(address: str, salt: str) -> str:
    """Slow on purpose: the record is committed, and a short topic name could be guessed."""
    return hashlib.scrypt(address.encode(), salt=salt.encode(), n=2**14, r=8, p=1, dklen=12).hex()


def _read(record: Path) -> Deliveries:
    if not record.exists():
        return Deliveries(salt=secrets.token_hex(16))
    try:
        deliveries = Deliveries.model_validate_json(record.read_text(encoding="utf-8-sig"))
    except (ValidationError, UnicodeDecodeError):
        raise InputError(f"{record} is damaged. Restore it from version control.") from None
    if deliveries.version > 1:
        raise InputError(f"{record} was written by a newer ksite. Upgrade ksite.")
    return deliveries


def _sender(address: str, site_url: str) -> Send | None:
    try:
        import apprise
    except ImportError:
        raise ConfigError("`ksite notify` needs Apprise: `pip install apprise`.") from None
    logging.getLogger("apprise").disabled = True  # its messages quote addresses
    service = apprise.Apprise()
    if not service.add(address):
        return None

    def send(entry: Entry) -> bool:
        page = quote(region_folder(entry.dataset, entry.region))
        link = f"\n{site_url}{page}" if site_url else ""
        return bool(
            service.notify(
                title=entry.title, body=entry.text + link, body_format=apprise.NotifyFormat.TEXT
            )
        )

    return send
