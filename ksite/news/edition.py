"""All the news of one build: its entries and notes, and results that agree with them."""

from dataclasses import dataclass, field
from datetime import date, timedelta

from ksite.config.dataset import DatasetSettings
from ksite.core.dataset import Dataset
from ksite.news import coverage, project, regions
from ksite.news.announcements import Today, past_announcements
from ksite.news.entries import Author
from ksite.news.ledger import FIRST_SITES, Entry, Ledger
from ksite.news.notes import Note, difference
from ksite.news.outages import Supply, outage_news
from ksite.news.published import Carried, Published
from ksite.news.stories import stories
from ksite.results.result import Result
from ksite.sources.gather import Failure, Request


@dataclass
class Edition:
    """Filled one dataset at a time."""

    request: Request
    ledger: Ledger
    last: Published | None  # the site that this one replaces
    author: Author
    preview: bool
    results: list[Result] = field(default_factory=list)
    new: list[Entry] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    overdue: list[str] = field(default_factory=list)
    carried: dict[str, Carried | None] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._listed = project.listed(self.request.config, self.request.base)
        self._day = self.author.now.date()
        # The first release wrote no notes, so its ledger does not say which datasets it knew.
        self._upgraded = self.ledger.site == FIRST_SITES and not self.ledger.notes

    @property
    def record(self) -> Published:
        return Published(
            site=self.ledger.site,
            preview=self.preview,
            entries=len(self.ledger.entries),
            datasets=self.carried,
            overdue=tuple(self.overdue),
        )

    def add(self, dataset: Dataset) -> None:
        name, config, last_day = dataset.name, self.request.config, dataset.counts.last_day
        listed_as, spec = self._spec(name)
        past, old, before = self._past(name), self.ledger.notes.get(name), self._carried(name)
        newest = self._newest(name, last_day)
        if newest > last_day:
            self.warnings.append(
                f"{name}: the data went back. They end on {last_day}, and those published before "
                f"on {newest}. Alerts stay as they were announced until newer data arrive."
            )
        known = old.regions if old else regions.named_in(past)
        was = before.last_day if before else self._newest_in_ledger(name) or last_day
        roll = regions.roll(dataset, known, spec.aliases, was, self._day)
        self.warnings += roll.warnings

        result = Result(regions.as_known(dataset, roll), config)
        basis = project.basis(dataset, spec, config)
        known = regions.with_renamed(roll, result.monitor, past, old.joined if old else {})
        note = Note(
            dataset=name,
            recorded=self.author.now,
            listed_as=listed_as,
            basis=basis,
            basis_day=old.basis_day if old and old.basis == basis else newest,
            overdue_days=None if dataset.about.ended else result.overdue_days,
            regions=regions.with_places(known, result),
        )
        note = self._noted(note)
        lapse = timedelta(config.alerts.lapse_days)
        today = Today(result.monitor, note, self._day, lapse, went_back=newest > last_day)
        told = stories(past, note.joined)
        history = past_announcements(result.monitor) if self.preview else []
        new = [self.author.announce(today, news, backdated=True) for news in history]
        new += coverage.new_entries(
            today, told, self.author, backdated=not (old or past or before or self._upgraded)
        )
        about = dataset.about
        if not (about.ended or about.simulated or self.preview):
            advanced = last_day > before.last_day if before else bool(new)
            supply = Supply(note, about.title, newest, advanced, about.paused_until, self._day)
            new = self._outage(supply, past) + new
        self._enter(new)
        newer = newest if today.went_back else None
        self.results.append(result.telling(coverage.told(today, told, roll.absent, newer)))
        digest = project.counts_digest(dataset)
        self.carried[name] = Carried(last_day=last_day, newest=newest, digest=digest)

    def add_failed(self, failure: Failure) -> None:
        """A source of which there is no copy, with any datasets that it was split into."""
        listed_as, spec = self._spec(failure.name)
        notes = self.ledger.notes
        names = [name for name, note in notes.items() if note.listed_as == failure.name]
        for name in names or [failure.name]:
            old = notes.get(name) or Note(dataset=name, recorded=self.author.now)
            before = self.carried[name] = self._carried(name)
            changes = {
                "recorded": self.author.now,
                "listed_as": listed_as,
                "overdue_days": spec.overdue_days or old.overdue_days,
                "failed": old.failed or self._day,
                "regions": old.regions or regions.named_in(self._past(name)),
            }
            note = self._noted(old.model_copy(update=changes))
            last_day = before.newest if before else None
            supply = Supply(note, failure.title, last_day, False, spec.paused_until, self._day)
            archive = spec.ended or (note.basis and not note.overdue_days)
            if not (self.preview or archive):
                self._enter(self._outage(supply, self._past(name)))

    def _spec(self, name: str) -> tuple[str, DatasetSettings]:
        """The [[dataset]] that it is listed as, and its settings."""
        plan = project.listed_as(name, self._listed)
        return (plan.name, plan.spec) if plan else ("", self.request.options)

    def _past(self, name: str) -> list[Entry]:
        return [entry for entry in self.ledger.entries if entry.dataset == name]

    def _carried(self, name: str) -> Carried | None:
        return self.last.datasets.get(name) if self.last else None

    def _newest_in_ledger(self, name: str) -> date | None:
        note = self.ledger.notes.get(name)
        days = [entry.last_day for entry in self._past(name) if entry.region]
        return max(days + ([note.basis_day] if note and note.basis_day else []), default=None)

    def _newest(self, name: str, last_day: date) -> date:
        """Where the published data end. Data that went back count again once they advance."""
        before = self._carried(name)
        if before is None:
            return max(last_day, self._newest_in_ledger(name) or last_day)
        return last_day if last_day > before.last_day else before.newest

    def _noted(self, note: Note) -> Note:
        if change := difference(self.ledger.notes.get(note.dataset), note):
            self.ledger = self.ledger.extended([change])
        return self.ledger.notes[note.dataset]

    def _outage(self, supply: Supply, past: list[Entry]) -> list[Entry]:
        self.overdue += [supply.fault] if supply.fault else []
        return outage_news(supply, past, self.author)

    def _enter(self, new: list[Entry]) -> None:
        self.new += new
        self.ledger = self.ledger.extended(new)
