"""News with its figures, put into words as entries for the ledger."""

from collections.abc import Iterable
from datetime import UTC, date, datetime, time
from math import nan
from typing import Any

from ksite.analysis.figures import reported_week
from ksite.analysis.level import LEVELS
from ksite.analysis.monitor import Tier
from ksite.analysis.trend.label import LABELS
from ksite.config.project import Kind
from ksite.core.counts import Region
from ksite.core.dataset import About
from ksite.core.measure import Measure
from ksite.news.decide.today import HIGHER, News, Today
from ksite.news.ledger.entry import Entry, atom_id
from ksite.news.ledger.facts import Facts
from ksite.news.ledger.storage import Ledger
from ksite.wording.render import Renderer


class EntryMaker:
    """Makes the entries of one run, each with an id that no other has."""

    def __init__(self, ledger: Ledger, now: datetime, render: Renderer) -> None:
        self.now, self.language = now, render.language.code
        self._site, self._render = ledger.site, render
        self._taken = {entry.id for entry in ledger.entries}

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
        while atom_id(self._site, key) in self._taken:
            key += "+"
        self._taken.add(atom_id(self._site, key))
        blank = Entry(
            id=atom_id(self._site, key),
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
        return _worded(blank, facts, self._render)

    def of_region(self, today: Today, news: News, backdated: bool) -> Entry:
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


def _facts(today: Today, news: News, language: str) -> Facts:
    monitor, column, rise, at = today.monitor, news.column, news.rise, (news.period, news.column)
    about, measure = monitor.dataset.about, monitor.counts.measure
    region, trend = monitor.counts.regions[column], monitor.trend
    facts: dict[str, Any] = {
        "language": language,
        "dataset_title": about.title,
        "noun": about.noun,
        "measure": measure.kind,
        "unit": region.unit or measure.unit,
        "simulated": about.simulated,
        "name": region.name,
        "place": region.place,
        "basis": today.state.basis,
        "first_day": monitor.days[0],
        "last_day": monitor.days[news.period],
        "again": news.again,
        "no_alert": news.no_alert,
    }
    if wrong := news.retracts:
        facts.update(retracts=wrong.id, retracted_title=wrong.title, alert_stays=True)
    week = reported_week(monitor, column, news.period)
    if not week or news.kind == "lapse":
        return Facts(**facts)

    latest = -1 if news.kind == "level" else news.period  # a level may quote an earlier week
    stalled = rise and week.day > rise.now.day and week.most <= HIGHER * rise.now.value
    if news.kind == "excess":
        found = monitor.excess.week(column, news.period)
        facts.update(observed=found.observed, at_least=found.at_least, least=about.excess_cases)
        facts.update(expected=found.expected, high=found.high if found.surprising else nan)
    elif (level := LEVELS[monitor.levels.code[at]]) and not monitor.unusual[at]:
        facts.update(level=level, rough=monitor.levels.rough(column, news.period))
    return Facts(
        **facts,
        rise=rise,
        week=week,
        growth=trend.k[at],
        growth_low=trend.low[at],
        growth_high=trend.high[at],
        label=LABELS[trend.label[at]],
        peaked=today.peaked(column, news.rule, news.period),
        unusual=bool(monitor.unusual[at]),
        eased=bool(stalled) or HIGHER * today.change_over(1, column, latest) < 1,
    )
