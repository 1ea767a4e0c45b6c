"""The steps of one update: what a build adds to the ledger, and results that agree with it."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from uuid import UUID, uuid5

from ksite.errors import InputError, StrictError
from ksite.news.compose import EntryMaker
from ksite.news.decide.basis import counts_digest
from ksite.news.decide.history import Past
from ksite.news.decide.outages import outage_entries, reminder_day
from ksite.news.decide.per_dataset import DatasetNews, dataset_news, failed_news
from ksite.news.deliver.selection import unmatched
from ksite.news.ledger.dataset_state import difference
from ksite.news.ledger.entry import Entry, once_each
from ksite.news.ledger.site_record import SiteRecord, beside, last_site, with_waiting
from ksite.news.ledger.storage import FIRST_SITES, Ledger, LedgerFile, read_ledger
from ksite.news.previews import ledger_for, listed, listed_as
from ksite.results.result import Result
from ksite.sources.gather import Gathered, Request
from ksite.system.files import write_atomically
from ksite.wording.render import Renderer


@dataclass(frozen=True)
class Update:
    ledger: Ledger
    new: list[Entry]  # as the site's own feed gets them
    results: list[Result]
    warnings: list[str]
    record: SiteRecord
    file: LedgerFile | None
    preview: str  # why there is no file

    def save(self) -> None:
        if self.file:
            self.file.save(self.ledger)
            if self.file.backup:
                write_atomically(beside(self.file.backup), self.record.content())


@contextmanager
def updating(
    request: Request,
    data: Gathered,
    out: Path,
    now: datetime,
    backup: Path | None = None,
    preview: bool = False,
) -> Iterator[Update]:
    """Holds the ledger's lock. Nothing is written until the update is saved."""
    with ledger_for(request, data, out, backup, preview) as (file, why):
        last = last_site(out, backup) if file else None
        ledger = (file and file.ledger) or Ledger(
            last.site if last else _new_site(request, data, now, file is None)
        )
        if last and last.site != ledger.site:
            last = None  # another project's site, in the same folder
        ledger, warnings = with_waiting(ledger, last), _lost_entries(file, last)

        maker = EntryMaker(ledger, now, Renderer(request.base, request.config.language))
        found = _news(request, data, ledger, last, maker, file is None)
        arrivals = [each.arrival for each in found if each.arrival and file]
        new = [*outage_entries(arrivals, maker), *(e for each in found for e in each.entries)]
        changes = [difference(ledger.states.get(each.state.dataset), each.state) for each in found]
        ledger = ledger.extended(new, filter(None, changes))

        warnings += [warning for each in found for warning in each.warnings]
        if request.configured and not data.failures:
            warnings += unmatched(request.config.notify, ledger)
        if request.strict and warnings:
            raise StrictError(*warnings)

        faults = {each.past.name: each.fault for each in arrivals if each.fault}
        reminded = reminder_day(list(faults), last, now.date())
        record = SiteRecord(
            site=ledger.site,
            preview=file is None,
            entries=len(ledger.entries),
            datasets={each.state.dataset: each.shown for each in found},
            written=len(ledger.written),
            waiting=ledger.waiting,
            late=tuple(faults),
            overdue=tuple(faults.values()),
            reminded=reminded,
            remind=reminded == now.date(),
        )
        results = [each.result for each in found if each.result]
        yield Update(ledger, once_each(new), results, warnings, record, file, why)


def _news(
    request: Request,
    data: Gathered,
    ledger: Ledger,
    last: SiteRecord | None,
    maker: EntryMaker,
    preview: bool,
) -> list[DatasetNews]:
    plans, entries = listed(request.config, request.base), defaultdict(list)
    for entry in ledger.entries:
        entries[entry.dataset].append(entry)

    def past(name: str) -> Past:
        plan = listed_as(name, plans)
        return Past(
            name=name,
            listed_as=plan.name if plan else "",
            spec=plan.spec if plan else data.settings.get(name, request.options),
            entries=entries[name],
            state=ledger.states.get(name),
            shown=last.datasets.get(name) if last else None,
            unrecorded=ledger.site == FIRST_SITES and not ledger.states,
        )

    found = [dataset_news(d, past(d.name), request.config, maker, preview) for d in data.datasets]
    for failure in data.failures:  # with any datasets that it was split into
        names = [name for name, state in ledger.states.items() if state.listed_as == failure.name]
        found += [failed_news(failure.title, past(name), maker) for name in names or [failure.name]]
    return found


def _lost_entries(file: LedgerFile | None, last: SiteRecord | None) -> list[str]:
    held = len(file.ledger.entries) if file and file.ledger else 0
    if not (file and last and last.entries > held):
        return []
    return [
        f"The last site had entries ({last.entries:,}), and the ledger {file.path} "
        f"{f'has only {held:,}' if file.ledger else 'is gone'}. Restore it from version control "
        "and build again, or subscribers may hear of an alert twice, or never hear of its end."
    ]


def _new_site(request: Request, data: Gathered, now: datetime, preview: bool) -> UUID:
    """From the input alone, so that the same input gives the same bytes."""
    config = request.config
    parts = [config.site_url, config.title]
    if preview:
        with suppress(InputError):
            if ledger := read_ledger(request.base / config.ledger):
                return ledger.site
        parts += ["preview", *(each.name for each in data.datasets)]
    elif not config.site_url:  # nothing else tells it from other sites
        parts += [now.isoformat(), *map(counts_digest, data.datasets)]
    return uuid5(FIRST_SITES, repr(parts))
