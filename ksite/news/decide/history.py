"""What was published before: of each dataset, and what subscribers believe about each region."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date

from ksite.analysis.monitor import Tier
from ksite.config.dataset import DatasetSettings
from ksite.news.decide.today import GROWING
from ksite.news.ledger.dataset_state import DatasetState, KnownRegion
from ksite.news.ledger.entry import Entry
from ksite.news.ledger.site_record import Shown

CLOSINGS = ("end", "lapse", "retraction", "closed")


@dataclass
class History:
    """Of one region. An alert takes over its early warning, so what closes it closes both."""

    start: dict[Tier, Entry] = field(default_factory=dict)  # the newest that opened each rule
    last: dict[Tier, Entry] = field(default_factory=dict)  # the newest that opened or closed it
    entries: list[Entry] = field(default_factory=list)  # all but those that revisions undid
    withdrawn: set[str] = field(default_factory=set)  # ids of those that the operator took back
    peaked: bool = False  # said of the latest alert

    def open(self, rule: Tier) -> Entry | None:
        start = self.start.get(rule)
        return start if start is self.last.get(rule) else None

    def heard(self, rule: Tier) -> list[Entry]:
        """The entries in the feed that this rule's go to."""
        return [each for each in self.entries if each.rule in ("alert", rule)]

    def add(self, entry: Entry) -> None:
        facts, alert = entry.facts, self.open("alert")
        if facts and facts.alert_stays:
            if facts.reason:  # it stays among the entries, so that it is not said again
                self.withdrawn.add(facts.retracts)
            else:
                self.entries = [each for each in self.entries if each.id != facts.retracts]
            return
        if entry.kind == "start":
            self.last[entry.rule] = self.start[entry.rule] = entry
            if entry.rule == "alert":
                self.peaked = bool(facts and facts.peaked)
                self.start.pop("early", None)
        elif entry.kind in ("peak", "rising"):
            self.peaked = entry.kind == "peak"
        elif entry.kind == "level" and facts and facts.label in GROWING and not facts.eased:
            self.peaked = False  # it has told of the new rise
        elif entry.kind in CLOSINGS:
            self.last[entry.rule] = entry
            if alert and entry.rule == "alert":
                self.last["early"] = entry
                if entry.kind == "retraction" and not entry.reason:
                    self.entries = [each for each in self.entries if each.recorded < alert.recorded]
        self.entries.append(entry)


def histories(entries: Iterable[Entry], joined: Mapping[str, str]) -> defaultdict[str, History]:
    """Of one dataset's entries, by slug. `joined` leads from an alias's slug to the one kept."""
    found: defaultdict[str, History] = defaultdict(History)
    for entry in entries:
        if entry.region:
            found[joined.get(entry.region, entry.region)].add(entry)
    return found


@dataclass(frozen=True)
class Past:
    """What the settings, the ledger and the last site say of a dataset."""

    name: str
    listed_as: str
    spec: DatasetSettings
    entries: list[Entry]
    state: DatasetState | None
    shown: Shown | None
    unrecorded: bool  # it may have been published by a release that kept no states

    @property
    def is_new(self) -> bool:
        return not (self.entries or self.state or self.shown or self.unrecorded)

    @property
    def regions(self) -> dict[str, KnownRegion]:
        """Version 1 kept no record of them but its entries."""
        if self.state and self.state.regions:
            return self.state.regions
        return {e.region: KnownRegion(name=e.region_name) for e in self.entries if e.region}

    @property
    def last_day(self) -> date | None:
        """Where the last build's data ended; without its record, the latest day in the ledger."""
        if self.shown:
            return self.shown.last_day
        days = [entry.last_day for entry in self.entries if entry.region]
        days += [self.state.basis_day] if self.state and self.state.basis_day else []
        return max(days, default=None)

    def newest(self, last_day: date) -> date:
        """Where the published data end. Data that went back count again once they advance."""
        if self.shown and last_day <= self.shown.last_day:
            return self.shown.newest
        return max(last_day, self.last_day or last_day)
