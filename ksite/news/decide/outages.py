"""Sources whose data stop, return, or have been silent for so long that they are an archive."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from ksite.config.notifications import Kind
from ksite.news.compose import EntryMaker
from ksite.news.ledger.entry import Entry, once_each
from ksite.news.ledger.facts import Facts
from ksite.news.ledger.site_record import SiteRecord

ARCHIVE_AFTER = timedelta(182)
SAME_STOP = timedelta(14)  # a publisher's datasets that stop so soon after its first, stop with it
REMIND_AFTER = timedelta(7)


@dataclass(frozen=True)
class Arrival:
    """How the data of one dataset are arriving."""

    name: str
    title: str
    publisher: str  # the same for datasets that tend to stop together
    day: date  # of the build
    last_day: date | None  # None if there is no copy, and no record of the last one
    paused_until: date | None
    stalled: bool  # it was built on an earlier day, and has not advanced since the last build
    may_archive: bool
    told: Sequence[Entry]  # its earlier entries about the whole dataset
    allowed: int | None = None  # days; None if there has never been a copy
    failed: date | None = None  # since this day there has been no copy

    @property
    def since(self) -> date:
        return self.last_day or self.failed or self.day

    @property
    def late(self) -> bool:
        return self.allowed is None or (self.day - self.since).days > self.allowed

    @property
    def paused(self) -> bool:
        return self.paused_until is not None and self.day <= self.paused_until

    @property
    def stop(self) -> Entry | None:
        """The entry by which subscribers know that the data are not arriving."""
        return self.told[-1] if self.told and self.told[-1].kind != "resumed" else None

    @property
    def archived(self) -> bool:
        already = self.stop is not None and self.stop.kind == "archived"
        silent = self.late and self.day - self.since > ARCHIVE_AFTER and not self.paused
        # With no copy and no record, the length of the silence is not known.
        return self.may_archive and (
            (silent and self.stalled) or (already and (silent or self.failed is not None))
        )

    @property
    def news(self) -> Kind | None:
        said = self.stop.kind if self.stop else None
        if self.archived:
            return None if said == "archived" else "archived"
        if self.stop:
            ended = self.stop.facts and self.stop.facts.last_day
            newer = not self.failed and (not ended or self.since > ended)
            return "resumed" if newer and (said == "archived" or not self.late) else None
        return "stopped" if self.late and self.stalled and self.allowed else None

    @property
    def fault(self) -> str:
        """What the owner is told, if anything."""
        if not self.late or self.paused or self.archived:
            return ""
        if not self.last_day:
            return f"{self.name} has not been downloaded since {self.failed}."
        return (
            f"{self.name} is overdue: its data end on {self.last_day}, "
            f"{(self.day - self.last_day).days} days ago, and {self.allowed} are allowed."
        )


def outage_entries(arrivals: Sequence[Arrival], maker: EntryMaker) -> Iterator[Entry]:
    """One for each dataset, for its own feeds. Those of one stop share `facts.stop`."""
    by_publisher = defaultdict(list)
    for each in arrivals:
        by_publisher[each.publisher].append(each)
    for group in by_publisher.values():
        alike: dict[tuple[Kind, str], list[Arrival]] = defaultdict(list)
        for each in group:
            if each.news:
                alike[each.news, _stop_name(each, group)].append(each)
        for (kind, stop), these in alike.items():
            rest = [each for each in group if each not in these]
            others = any(bool(each.stop) == (kind == "resumed") for each in rest)
            for each in these:
                facts = Facts(
                    language=maker.language,
                    dataset_title=each.title,
                    last_day=each.last_day,
                    stop=stop,
                    titles=tuple(other.title for other in these if other is not each),
                    others=others,
                    paused_until=each.paused_until if each.paused else None,
                )
                since = each.stop.since if each.stop else each.since
                yield maker.entry((each.name, "", "alert"), kind, since, each.since, facts)


def _stop_name(arrival: Arrival, group: Sequence[Arrival]) -> str:
    """The day on which the publisher's stop was first told, and its first dataset."""
    if arrival.stop and arrival.news == "resumed":
        return arrival.stop.event[0]
    own = {entry.event for entry in arrival.told}
    going_on = {each.stop.event for each in group if each.stop and each.stop.kind == arrival.news}
    told = sorted((entry for each in group for entry in each.told), key=lambda e: e.recorded)
    for first in once_each(told):
        if first.event in going_on - own and arrival.day - first.recorded.date() <= SAME_STOP:
            return first.event[0]
    return f"{arrival.day}/{next(each.name for each in group if each.news == arrival.news)}"


def reminder_day(late: Sequence[str], last: SiteRecord | None, day: date) -> date | None:
    """The owner hears when a dataset becomes overdue, and then weekly. Gives the last such day."""
    if not late:
        return None
    known = last is not None and set(late) <= set(last.late)
    reminded = last.reminded if last and known else None
    return reminded if reminded and timedelta(0) <= day - reminded < REMIND_AFTER else day
