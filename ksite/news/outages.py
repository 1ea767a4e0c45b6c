"""Sources that have stopped. Subscribers are told once, and the operator on every run."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from ksite.analysis.monitor import Tier
from ksite.news.entries import Author
from ksite.news.facts import Facts
from ksite.news.ledger import Entry
from ksite.news.notes import Note


@dataclass(frozen=True)
class Supply:
    """How a dataset's data are arriving."""

    note: Note
    title: str
    last_day: date | None  # None if there is no copy, and no record of the last one
    advanced: bool  # this build has newer data than the last
    paused_until: date | None
    day: date  # of the build

    @property
    def late(self) -> bool:
        since, allowed = self.last_day or self.note.failed, self.note.overdue_days
        return not (since and allowed) or (self.day - since).days > allowed

    @property
    def paused(self) -> bool:
        return self.paused_until is not None and self.day <= self.paused_until

    @property
    def fault(self) -> str:
        """What fails the run, if anything."""
        if not self.late or self.paused:
            return ""
        if not self.last_day:
            return f"{self.note.dataset} has not been downloaded since {self.note.failed}."
        return (
            f"{self.note.dataset} is overdue: its data end on {self.last_day}, "
            f"{(self.day - self.last_day).days} days ago, and {self.note.overdue_days} are allowed."
        )


def outage_news(supply: Supply, past: Sequence[Entry], author: Author) -> list[Entry]:
    """`past` are the dataset's entries. A site that is new today has no subscribers to tell."""
    note = supply.note
    said = [entry for entry in past if entry.kind in ("stopped", "resumed")]
    stopped = said[-1] if said and said[-1].kind == "stopped" else None
    since = supply.last_day or note.failed or supply.day
    facts = Facts(
        language=author.language,
        dataset_title=supply.title,
        last_day=supply.last_day,
        paused_until=supply.paused_until if supply.paused else None,
    )
    about: tuple[str, str, Tier] = note.dataset, "", "alert"
    if stopped and not supply.late and not note.failed:
        return [author.entry(about, "resumed", stopped.since, since, facts)]
    known_since = min([note.recorded, *(entry.recorded for entry in past)]).date()
    watched = known_since < supply.day and note.overdue_days is not None
    if not stopped and supply.late and watched and not supply.advanced:
        return [author.entry(about, "stopped", since, since, facts)]
    return []
