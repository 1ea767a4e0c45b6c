"""Sources whose data stop, return, or have been silent for so long that they are an archive."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

from ksite.config.project import Kind
from ksite.news.compose import EntryMaker
from ksite.news.decide.history import Past
from ksite.news.ledger.entry import Entry
from ksite.news.ledger.facts import Facts
from ksite.news.ledger.site_record import SiteRecord

ARCHIVE_AFTER = timedelta(182)
SAME_STOP = timedelta(14)  # a publisher's datasets that stop so soon after another, stop with it
REMIND_AFTER = timedelta(7)


@dataclass(frozen=True)
class Arrival:
    """How the data of one dataset are arriving."""

    past: Past
    title: str
    source: str  # the built-in one, if any
    day: date  # of the build
    last_day: date | None  # None if there is no copy, and no record of the last one
    allowed: int | None  # days; None if there has never been a copy
    failed: date | None = None  # since this day there has been no copy

    @cached_property
    def publisher(self) -> str:
        """Built-in sources are named after theirs, as in cdc-flusight."""
        own = self.past.spec.credit or " ".join(self.past.spec.paths) or self.past.name
        return self.source.partition("-")[0] or own

    @property
    def since(self) -> date:
        return self.past.newest(self.last_day) if self.last_day else self.failed or self.day

    @property
    def stalled(self) -> bool:
        """Whether it was built on an earlier day, and has not advanced since the last build."""
        past, shown = self.past, self.past.shown
        watched = any(e.recorded.date() < self.day for e in (*past.entries[:1], past.state) if e)
        return watched and not (shown and self.last_day and self.last_day > shown.last_day)

    @property
    def late(self) -> bool:
        return self.allowed is None or (self.day - self.since).days > self.allowed

    @property
    def paused_until(self) -> date | None:
        until = self.past.spec.paused_until
        return until if until and self.day <= until else None

    @cached_property
    def stop(self) -> Entry | None:
        """The entry by which subscribers know that the data are not arriving."""
        told = [each for each in self.past.entries if not (each.region or each.reason)]
        return told[-1] if told and told[-1].kind != "resumed" else None

    @property
    def archived(self) -> bool:
        already = self.stop is not None and self.stop.kind == "archived"
        silent = self.late and self.day - self.since > ARCHIVE_AFTER and not self.paused_until
        # With no copy and no record, the length of the silence is not known.
        stays = already and (silent or self.failed is not None)
        return self.past.spec.ended is None and (stays or (silent and self.stalled))

    @cached_property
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
        if not self.late or self.paused_until or self.archived:
            return ""
        if not self.last_day:
            return f"{self.past.name} has not been downloaded since {self.failed}."
        return (
            f"{self.past.name} is overdue: its data end on {self.since}, "
            f"{(self.day - self.since).days} days ago, and {self.allowed} are allowed."
        )


def outage_entries(arrivals: Sequence[Arrival], maker: EntryMaker) -> Iterator[Entry]:
    """One for each dataset, for its own feeds. Those of one stop share `facts.stop`."""
    for each, kind in [(arrival, arrival.news) for arrival in arrivals if arrival.news]:
        group = [other for other in arrivals if other.publisher == each.publisher]
        alike = [other for other in group if other.news == each.news]
        rest = (other for other in group if other.news != each.news)
        facts = Facts(
            language=maker.language,
            dataset_title=each.title,
            last_day=each.last_day and each.since,
            stop=_stop_joined(each, group) or f"{each.day}/{alike[0].past.name}",
            titles=tuple(other.title for other in alike if other is not each),
            others=any(bool(other.stop) == (each.news == "resumed") for other in rest),
            paused_until=each.paused_until,
        )
        since = each.stop.since if each.stop else each.since
        yield maker.entry((each.past.name, "", "alert"), kind, since, each.since, facts)


def _stop_joined(arrival: Arrival, group: Sequence[Arrival]) -> str | None:
    """The name of the stop that it returns from, or of one that its publisher has just begun."""
    if arrival.stop and arrival.news == "resumed":
        return arrival.stop.event[0]
    own = {entry.event for entry in arrival.past.entries}
    stops = (each.stop for each in group if each.stop and each.stop.kind == arrival.news)
    recent = (stop.event for stop in stops if arrival.day - stop.recorded.date() <= SAME_STOP)
    return next((event[0] for event in recent if event not in own), None)


def reminder_day(late: Sequence[str], last: SiteRecord | None, day: date) -> date | None:
    """The owner hears when a dataset becomes overdue, and then weekly. Gives the last such day."""
    if not late:
        return None
    known = last is not None and set(late) <= set(last.late)
    reminded = last.reminded if last and known else None
    return reminded if reminded and timedelta(0) <= day - reminded < REMIND_AFTER else day
