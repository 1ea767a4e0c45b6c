"""News with its figures, put into words as entries for the ledger."""

from collections.abc import Iterable
from datetime import UTC, date, datetime, time
from math import isfinite

from ksite.analysis import figures
from ksite.analysis.level import LEVELS
from ksite.analysis.monitor import Tier
from ksite.analysis.trend.label import LABELS
from ksite.config.notifications import Kind
from ksite.core.counts import Region
from ksite.core.dataset import About
from ksite.core.measure import Measure
from ksite.news.decide.today import HIGHER, News, Today
from ksite.news.ledger.entry import Entry, atom_id
from ksite.news.ledger.facts import Excess, Facts, Rise, Week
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
    monitor, column, rise = today.monitor, news.column, news.rise
    about, measure = monitor.dataset.about, monitor.counts.measure
    region = monitor.counts.regions[column]
    at = (news.period, column)
    speaks = news.kind != "lapse" and not today.state.regions[region.slug].missing
    week = figures.reported_week(monitor, column, news.period) if speaks else None
    k, low, high = (
        _number(values[at]) if week else None
        for values in (monitor.trend.k, monitor.trend.low, monitor.trend.high)
    )
    rated = week and not (monitor.unusual[at] or news.excess)
    level = LEVELS[monitor.levels.code[at]] if rated else None
    excess = news.excess and Excess(
        observed=news.excess.observed,
        at_least=news.excess.at_least,
        expected=_number(news.excess.expected),
        high=news.excess.high if news.excess.surprising else None,
        least=about.excess_cases,
    )
    latest = -1 if news.kind == "level" else news.period  # a level may quote an earlier week
    stalled = week and rise and week.day > rise.now.day and week.most <= HIGHER * rise.now.value
    return Facts(
        language=language,
        dataset_title=about.title,
        noun=about.noun,
        measure=measure.kind,
        unit=region.unit or measure.unit,
        simulated=about.simulated,
        name=region.name,
        place=region.place,
        basis=today.state.basis,
        first_day=monitor.days[0],
        last_day=monitor.days[news.period],
        rise=rise and Rise(before=_week(rise.before), now=_week(rise.now)),
        week=week and _week(week),
        excess=excess,
        growth=k,
        growth_low=low,
        growth_high=high,
        label=LABELS[monitor.trend.label[at]] if week else None,
        level=level,
        rough=level is not None and monitor.levels.rough(column, news.period),
        peaked=today.peaked(column, news.rule, news.period),
        unusual=bool(week and monitor.unusual[at]),
        again=news.again,
        eased=bool(stalled) or HIGHER * today.change_over(1, column, latest) < 1,
        no_alert=news.no_alert,
        retracts=news.retracts.id if news.retracts else "",
        retracted_title=news.retracts.title if news.retracts else "",
        alert_stays=news.retracts is not None,
    )


def _week(week: figures.Week) -> Week:
    value, under = _number(week.value), _number(week.under)
    return Week(day=week.day, value=value, under=under, provisional=week.provisional)


def _number(value: float) -> float | None:
    """Rounded, so that the last bits of the arithmetic leave the ledger the same."""
    return float(f"{value:.10g}") if isfinite(value) else None
