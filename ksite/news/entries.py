"""Announcements with their figures, put into words as entries for the ledger."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from uuid import UUID

from ksite.analysis.figures import reported_week, rise
from ksite.analysis.level import LEVELS, ROUGH_SEASONS
from ksite.analysis.monitor import Tier
from ksite.analysis.trend.label import LABELS
from ksite.core.counts import Region
from ksite.core.dataset import About
from ksite.core.measure import Measure
from ksite.news.announcements import Announcement, Today
from ksite.news.facts import Facts, Rise, stored_number, stored_week
from ksite.news.ledger import Entry, Kind, Ledger, atom_id
from ksite.wording.render import Renderer


@dataclass
class Author:
    """Makes the entries of one run, each with an id that no other has."""

    site: UUID
    taken: set[str]
    now: datetime
    render: Renderer

    @classmethod
    def of(cls, ledger: Ledger, now: datetime, render: Renderer) -> "Author":
        return cls(ledger.site, {entry.id for entry in ledger.entries}, now, render)

    @property
    def language(self) -> str:
        return self.render.language.code

    def entry(
        self,
        about: tuple[str, str, Tier],
        kind: Kind,
        since: date,
        seen: date,
        facts: Facts,
        dated: date | None = None,
    ) -> Entry:
        """`about` is the dataset, the region's slug and the rule."""
        dataset, region, rule = about
        key = f"{dataset}/{region}/{rule}/{kind}/{since}"
        while atom_id(self.site, key) in self.taken:
            key += "+"
        self.taken.add(atom_id(self.site, key))
        blank = Entry(
            id=atom_id(self.site, key),
            dataset=dataset,
            region=region,
            rule=rule,
            kind=kind,
            since=since,
            seen=seen,
            published=min(datetime.combine(dated, time(), UTC), self.now) if dated else self.now,
            recorded=self.now,
            title="",
            text="",
            facts=facts,
        )
        return _worded(blank, facts, self.render)

    def announce(self, today: Today, news: Announcement, backdated: bool) -> Entry:
        """What was so before anything was published is dated from its own day."""
        monitor = today.monitor
        about = monitor.dataset.name, monitor.counts.regions[news.column].slug, news.rule
        seen = monitor.days[monitor.settled if news.period < 0 else news.period]
        day = news.since if news.kind == "start" else monitor.days[news.period]
        facts = _facts(today, news, self.language)
        return self.entry(about, news.kind, news.since, seen, facts, day if backdated else None)


def in_language(entries: Iterable[Entry], render: Renderer) -> list[Entry]:
    """Entries of another language are worded anew. Those of version 1 can only stay English."""
    return [
        _worded(entry, entry.facts, render)
        if entry.facts and entry.facts.language != render.language.code
        else entry
        for entry in entries
    ]


def _worded(entry: Entry, facts: Facts, render: Renderer) -> Entry:
    # What the macros that pages share with entries read of a result.
    counts = {"measure": Measure(facts.measure, facts.unit)}
    result = {"about": About(facts.dataset_title, facts.noun), "dataset": {"counts": counts}}
    region = Region(facts.name, entry.region, place=facts.place)
    title, text = (
        " ".join(render("entry.txt", part=part, entry=entry, result=result, region=region).split())
        for part in ("title", "text")
    )
    return entry.model_copy(update={"title": title, "text": text})


def _facts(today: Today, news: Announcement, language: str) -> Facts:
    monitor, column = today.monitor, news.column
    about, measure = monitor.dataset.about, monitor.counts.measure
    region = monitor.counts.regions[column]
    at = (news.period, column)
    speaks = news.kind != "lapse" and not today.note.regions[region.slug].missing
    week = reported_week(monitor, column, news.period) if speaks else None
    cause = None
    if news.kind == "start":
        cause = rise(monitor, column, monitor.days.index(news.since))
    elif news.kind in ("unusual", "rising"):
        cause = rise(monitor, column, news.period)
    k, low, high = (
        stored_number(values[at]) if week else None
        for values in (monitor.trend.k, monitor.trend.low, monitor.trend.high)
    )
    doubtful = not week or monitor.unusual[at]
    level = None if doubtful else LEVELS[monitor.levels.code[at]]
    return Facts(
        language=language,
        dataset_title=about.title,
        noun=about.noun,
        measure=measure.kind,
        unit=region.unit or measure.unit,
        simulated=about.simulated,
        name=region.name,
        place=region.place,
        basis=today.note.basis,
        first_day=monitor.days[0],
        last_day=monitor.days[news.period],
        rise=cause and Rise(before=stored_week(cause.before), now=stored_week(cause.now)),
        week=week and stored_week(week),
        growth=k,
        growth_low=low,
        growth_high=high,
        label=LABELS[monitor.trend.label[at]] if week else None,
        level=level,
        rough=level is not None and monitor.levels.seasons(column, news.period) <= ROUGH_SEASONS,
        peaked=today.peaked(column, news.rule, news.period),
        unusual=bool(week and monitor.unusual[at]),
        again=news.again,
        retracts=news.retracts.id if news.retracts else "",
        retracted_title=news.retracts.title if news.retracts else "",
        alert_stays=news.retracts is not None,
    )
