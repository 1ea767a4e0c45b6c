"""One dataset in one build: what was published of it before, and what is new."""

from dataclasses import dataclass, field, replace
from datetime import timedelta

from ksite.config.project import Config
from ksite.core.dataset import Dataset
from ksite.news.compose import EntryMaker
from ksite.news.decide import renames
from ksite.news.decide.basis import basis, counts_digest
from ksite.news.decide.history import Past, histories
from ksite.news.decide.outages import Arrival
from ksite.news.decide.per_region import announced, region_news
from ksite.news.decide.starts_and_ends import lately_ended
from ksite.news.decide.today import Today
from ksite.news.ledger.dataset_state import DatasetState
from ksite.news.ledger.entry import Entry
from ksite.news.ledger.site_record import Shown
from ksite.results.result import Result


@dataclass(frozen=True)
class DatasetNews:
    state: DatasetState
    shown: Shown | None
    arrival: Arrival | None  # None where no new data are expected
    result: Result | None = None
    entries: list[Entry] = field(default_factory=list)  # of its regions
    warnings: list[str] = field(default_factory=list)


def dataset_news(
    dataset: Dataset, past: Past, config: Config, maker: EntryMaker, preview: bool
) -> DatasetNews:
    about, day, last_day = dataset.about, maker.now.date(), dataset.counts.last_day
    allowed = None if about.ended else Result(dataset, config).overdue_days
    arrival = Arrival(past, about.title, about.source, day, last_day, allowed)
    if arrival.archived:
        dataset = replace(dataset, about=replace(about, ended=True))

    old, before, newest = past.state, past.regions, past.newest(last_day)
    was = past.last_day or last_day
    known = renames.compared(dataset, before, past.spec.aliases, was, day)
    result = Result(renames.as_known(dataset, known, day), config)
    told = histories(past.entries, old.joined if old else {})
    known, warnings = renames.renamed(known, before, result.monitor, told, day)
    # An entry of the first release gives only the last settled day.
    unsettled = timedelta(0 if old or past.shown else about.provisional * dataset.counts.step)
    digest = basis(dataset, past.spec, config)
    same = old if old and old.basis == digest else None
    state = DatasetState(
        dataset=dataset.name,
        recorded=maker.now,
        listed_as=past.listed_as,
        disease=about.disease,
        basis=digest,
        basis_day=same.basis_day if same else newest,
        old_basis_day=same.old_basis_day if same else past.last_day and was + unsettled,
        overdue_days=allowed,
        regions=renames.with_places(known, result),
    )

    lapse, went_back = timedelta(config.alerts.lapse_days), newest > last_day
    today = Today(result.monitor, state, day, was, lapse, went_back)
    columns = range(len(result.dataset.counts.regions))
    ended = [news for at in columns if preview and allowed for news in lately_ended(today, at)]
    entries = [maker.of_region(today, news, True) for news in sorted(ended, key=lambda n: n.period)]
    told = histories(past.entries, state.joined)
    for column, region in enumerate(result.dataset.counts.regions):
        for news in filter(None, region_news(today, column, told[region.slug])):
            entries.append(maker.of_region(today, news, past.is_new))
            told[region.slug].add(entries[-1])

    absent = renames.absent(known, day)
    warning = (
        f"{dataset.name}: the data went back. They end on {last_day}, and those published before "
        f"on {newest}. Alerts stay as they were announced until newer data arrive."
    )
    return DatasetNews(
        state,
        Shown(last_day=last_day, newest=newest, digest=counts_digest(dataset)),
        None if about.ended or about.simulated else arrival,
        result.announcing(announced(today, told, absent, newest if went_back else None)),
        entries,
        [warning] * went_back + warnings,
    )


def failed_news(title: str, past: Past, maker: EntryMaker) -> DatasetNews:
    """Of a dataset whose download failed, and of which there is no copy."""
    day = maker.now.date()
    old = past.state or DatasetState(dataset=past.name, recorded=maker.now)
    changes = {
        "recorded": maker.now,
        "listed_as": past.listed_as,
        "overdue_days": past.spec.overdue_days or old.overdue_days,
        "failed": old.failed or day,
        "regions": past.regions,
    }
    state = old.model_copy(update=changes)
    last_day = past.shown.last_day if past.shown else None
    source, allowed = past.spec.source or "", state.overdue_days
    arrival = Arrival(past, title, source, day, last_day, allowed, state.failed)
    archive = past.spec.ended or (state.basis and not state.overdue_days)
    return DatasetNews(state, past.shown, None if archive else arrival)
