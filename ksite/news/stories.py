"""What subscribers believe about each region, from the entries that they were sent."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from ksite.analysis.level import LEVELS
from ksite.analysis.monitor import Tier
from ksite.news.ledger import Entry


@dataclass
class Story:
    """Of one region and one rule."""

    last: Entry | None = None  # the newest that opened or closed an alert
    start: Entry | None = None  # the newest that opened one
    peaked: bool = False
    notices: list[Entry] = field(default_factory=list)  # of levels, or of unusual reports
    taken_back: set[str] = field(default_factory=set)  # the ids of those the operator retracted

    @property
    def open(self) -> Entry | None:
        return self.start if self.last is self.start else None

    @property
    def level(self) -> int:
        """The code of the highest level that the latest alert was said to have reached."""
        return max(map(rank, self.notices), default=-1)

    def add(self, entry: Entry) -> None:
        facts = entry.facts
        if facts and facts.alert_stays:
            if facts.reason:  # it stays among the notices, so that it is not said again
                self.taken_back.add(facts.retracts)
            else:
                self.notices = [each for each in self.notices if each.id != facts.retracts]
        elif entry.kind == "start":
            self.last = self.start = entry
            self.peaked = bool(facts and facts.peaked)
            if entry.rule == "alert":
                self.notices = [*(self.notices if facts and facts.again else ()), entry]
        elif entry.kind in ("peak", "rising"):
            self.peaked = entry.kind == "peak"
        elif entry.kind in ("level", "unusual"):
            self.notices.append(entry)
        else:
            self.last = entry


def rank(entry: Entry) -> int:
    """The code of the level that an entry gave, or −1."""
    level = entry.facts and entry.facts.level
    return LEVELS.index(level) if level else -1


Stories = defaultdict[tuple[str, Tier], Story]


def stories(entries: Iterable[Entry], joined: Mapping[str, str]) -> Stories:
    """Of one dataset's entries, by slug. `joined` leads from an alias's slug to the one kept."""
    found: Stories = defaultdict(Story)
    for entry in entries:
        if entry.region:
            found[joined.get(entry.region, entry.region), entry.rule].add(entry)
    return found
