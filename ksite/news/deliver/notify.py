"""Sending the published site's new entries, once each, to addresses that stay secret."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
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
        known = done in ids
        for entry in entries[ids.index(done or "") if known else 0 :]:
            if entry.rule in rules and (entry.id in recent or (known and key not in edited)):
                queue.setdefault(entry.id, [0] * len(service.targets))
        for each, tries in list(queue.items()):
            changed = len(tries) != len(service.targets)
            never_carried = each not in carried and each not in recent
            if each not in chosen or never_carried or (changed and None in tries):
                del queue[each]
            elif changed:
                queue[each] = [0] * len(service.targets)
        deliveries.done[key] = ids[-1]
        deliveries.save(record)
        outcome.held |= queue.keys() - carried
        due = [entry for entry in entries if entry.id in queue and entry.id in carried]
        sending = _Sending(service, queue, messages, lambda: deliveries.save(record))
        outcome.faults += [f"{name} {fault}" for fault in sending.run(due)]
        outcome.sent += sending.sent
    return outcome


@dataclass
class _Sending:
    """One address's queue. A message that fails holds back no other."""

    service: Service
    queue: dict[str, Tries]
    messages: Messages
    save: Callable[[], None]
    sent: int = 0

    def run(self, due: Sequence[Entry]) -> Iterator[str]:
        """Gives a phrase for each target that failed."""
        targets = len(self.service.targets)
        for target in range(targets):
            mine = [each for each in due if self._tries(each, target) is not None]
            failed, given_up = self._send_all(mine, target)
            left = sum(self._tries(each, target) is not None for each in mine)
            if failed:
                which = f" for target {target + 1} of {targets}" if targets > 1 else ""
                lost = f", and {given_up} will not" if given_up else ""
                yield f"did not accept a message{which}; {left} will be tried next run{lost}"

    def _send_all(self, due: Sequence[Entry], target: int) -> tuple[int, int]:
        limit = SHARED_TRIES if self.service.shared else TRIES
        failed: list[Entry] = []
        in_a_row = 0
        for batch in self.messages.batches(due):
            if in_a_row >= DOWN_AFTER and not self.service.shared:
                break
            if self.service.targets[target](self.messages.of(batch)):
                self.sent, in_a_row = self.sent + 1, 0
                # The start of an alert must not arrive after its end.
                for each in [*batch, *(old for old in failed if _overtakes(batch[0], old))]:
                    self._set(each, target, None)
            else:
                failed += batch
                in_a_row += 1
                for each in batch:
                    tries = (self._tries(each, target) or 0) + 1
                    self._set(each, target, tries if tries < limit else None)
            self.save()
        return len(failed), sum(self._tries(each, target) is None for each in failed)

    def _tries(self, entry: Entry, target: int) -> int | None:
        return self.queue[entry.id][target] if entry.id in self.queue else None

    def _set(self, entry: Entry, target: int, tries: int | None) -> None:
        if entry.id in self.queue:
            self.queue[entry.id][target] = tries
            if all(each is None for each in self.queue[entry.id]):
                del self.queue[entry.id]


def _overtakes(new: Entry, old: Entry) -> bool:
    same_place = (new.dataset, new.region) == (old.dataset, old.region)
    return same_place and (new.rule == "alert" or old.rule == "early")
