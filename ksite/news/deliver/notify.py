"""Sending the published site's new entries, once each, to addresses that stay secret."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path

from ksite.news.deliver.deliveries import Tries, read_deliveries
from ksite.news.deliver.messages import Messages
from ksite.news.deliver.services import Service, service_at
from ksite.news.ledger.entry import Entry

VARIABLES = {"KSITE_NOTIFY": ("alert",), "KSITE_NOTIFY_EARLY": ("alert", "early")}
NEW_ADDRESS_GETS = timedelta(days=7)  # entries recorded earlier are not sent to a new address
TRIES = 5  # the runs in which a message may fail before it is given up
SHARED_TRIES = 2  # the same, where each try may repeat it to those who have it
DOWN_AFTER = 10  # failures in a row that leave a target alone until the next run


@dataclass
class Outcome:
    sent: int = 0
    held: set[str] = field(default_factory=set)  # ids of entries that the site does not carry
    faults: list[str] = field(default_factory=list)


def addresses_in(environment: Mapping[str, str]) -> dict[str, tuple[str, tuple[str, ...]]]:
    """Each address with its name in messages, and the rules that it hears of.

    They part at white space, or at a comma before the next scheme: a URL may hold commas itself.
    """
    return {
        address: (f"address {number} of {variable}", rules)
        for variable, rules in VARIABLES.items()
        for parts in [re.split(r",?\s+|,(?=\w+://)", environment.get(variable, ""))]
        for number, address in enumerate(filter(None, parts), start=1)
    }


def notify(
    entries: Sequence[Entry],
    chosen: set[str],
    carried: set[str],
    record: Path,
    environment: Mapping[str, str],
    messages: Messages,
    now: datetime,
) -> Outcome:
    """Of the ledger's `entries`, those `chosen` are queued, and sent once they are `carried`."""
    deliveries, outcome = read_deliveries(record), Outcome()
    addresses = addresses_in(environment)
    keys = {address: deliveries.key(address) for address in addresses}
    edited = deliveries.hand_over({keys[each]: name for each, (name, _) in addresses.items()})
    ids = ["", *(entry.id for entry in entries)]
    recent = {entry.id for entry in entries if entry.recorded >= now - NEW_ADDRESS_GETS}

    for address, (name, rules) in addresses.items():
        service, key = service_at(address), keys[address]
        if service is None:
            outcome.faults.append(f"{name} is not an Apprise URL; mend it")
            continue
        done, queue = deliveries.done.get(key), deliveries.waiting.setdefault(key, {})
        known, count = done in ids, len(service.targets)
        for entry in entries[ids.index(done or "") if known else 0 :]:
            if entry.rule in rules and (entry.id in recent or (known and key not in edited)):
                queue.setdefault(entry.id, [0] * count)
        for each, tries in list(queue.items()):
            changed = len(tries) != count
            never_carried = each not in carried and each not in recent
            if each not in chosen or never_carried or (changed and None in tries):
                del queue[each]
            elif changed:
                queue[each] = [0] * count
        deliveries.done[key] = ids[-1]
        outcome.held |= queue.keys() - carried
        due = [entry for entry in entries if entry.id in queue and entry.id in carried]
        for target in range(count):
            mine = [entry for entry in due if queue[entry.id][target] is not None]
            refused = 0
            for failures in _send(mine, service, target, queue, messages):
                outcome.sent, refused = outcome.sent + (not failures), refused + failures
                deliveries.save(record)
            if refused:
                left = sum(queue[entry.id][target] is not None for entry in mine)
                which = f" for target {target + 1} of {count}" if count > 1 else ""
                outcome.faults.append(
                    f"{name} did not accept a message{which}; {left} will be tried next run"
                    + (f", and {refused - left} will not" if refused > left else "")
                )
        deliveries.waiting[key] = {at: t for at, t in queue.items() if t.count(None) < count}
        deliveries.save(record)
    return outcome


def _send(
    due: Sequence[Entry], service: Service, target: int, queue: dict[str, Tries], messages: Messages
) -> Iterator[int]:
    """Gives for each message how many entries failed with it. That holds back no other."""
    failed: list[Entry] = []
    limit, in_a_row = SHARED_TRIES if service.shared else TRIES, 0
    for batch in messages.batches(due):
        if in_a_row >= DOWN_AFTER and not service.shared:
            return
        if service.targets[target](messages.of(batch)):
            in_a_row = 0
            # The start of an alert must not arrive after its end.
            for each in [*batch, *(old for old in failed if _overtakes(batch[0], old))]:
                queue[each.id][target] = None
        else:
            failed, in_a_row = [*failed, *batch], in_a_row + 1
            for each in batch:
                tries = (queue[each.id][target] or 0) + 1
                queue[each.id][target] = tries if tries < limit else None
        yield len(batch) if in_a_row else 0


def _overtakes(new: Entry, old: Entry) -> bool:
    same_place = (new.dataset, new.region) == (old.dataset, old.region)
    return same_place and (new.rule == "alert" or old.rule == "early")
