"""Builds without the cost of pages: the ledger, the site's record and the results."""

from datetime import UTC, datetime, time, timedelta

from ksite.config.dataset import DatasetSettings
from ksite.config.project import Config
from ksite.core.dataset import Dataset
from ksite.news.compose import EntryMaker
from ksite.news.decide.retractions import retraction
from ksite.news.ledger.site_record import MARKER, with_waiting
from ksite.news.ledger.storage import LedgerFile, read_ledger
from ksite.news.update import updating
from ksite.sources.gather import Gathered, Request, gather
from ksite.wording.render import Renderer
from tests.news.contradictions import contradictions, repeats
from tests.support import CASES, dataset

OPENS_OR_CLOSES = ("start", "end", "lapse", "retraction", "closed")


class Job:
    def __init__(self, folder):
        self.folder, self.path = folder, folder / "data" / "alerts.jsonl"
        self.settings, self.now = {}, datetime(2000, 1, 1, tzinfo=UTC)

    def build(self, data, later=None, failures=(), strict=False, **spec):
        """Of a file of tests/cases/news, a dataset or a series; `later` days after the last build.

        By default that is the day after the data end, or else the day after the last build.
        """
        path = str(CASES / "news" / f"{data if isinstance(data, str) else 'none'}.csv")
        listed = DatasetSettings(name="test", path=path, **spec)
        request = Request(Config(dataset=(listed,), **self.settings), self.folder, strict=strict)
        if isinstance(data, str):
            datasets = gather(request).datasets
        else:
            datasets = [] if failures else [data if isinstance(data, Dataset) else dataset(data)]
        if later is None:
            ends = datetime.combine(datasets[0].counts.last_day, time(7), UTC)
            self.now = max(self.now, ends) + timedelta(1)
        else:
            self.now += timedelta(later)
        before = self.path.read_bytes() if self.path.exists() else b""
        site, gathered = self.folder / "site", Gathered(datasets, list(failures), [], [])
        with updating(request, gathered, site, self.now) as self.update:
            self.update.save()
        site.mkdir(exist_ok=True)
        (site / MARKER).write_bytes(self.update.record.content())
        assert self.path.read_bytes().startswith(before)
        self.check()
        return self

    def replay(self, releases, **options):
        for data in releases:
            self.build(data, **options)
        return self

    def retract(self, which, reason="A typing error."):
        with LedgerFile.opened(self.path, self.folder / "cache") as file:
            maker = EntryMaker(file.ledger, self.now, Renderer(self.folder))
            new = retraction(with_waiting(file.ledger, self.update.record), which, reason, maker)
            file.save(file.ledger.extended([new]))
        return new

    @property
    def entries(self):
        return read_ledger(self.path).entries

    @property
    def warnings(self):
        return "\n".join(self.update.warnings)

    def story(self, rule="alert", region=None):
        return [
            entry
            for entry in self.entries
            if rule in (None, entry.rule) and entry.kind in OPENS_OR_CLOSES
            if region in (None, entry.region) and not (entry.facts and entry.facts.alert_stays)
        ]

    def kinds(self, rule="alert", region=None):
        return [entry.kind for entry in self.story(rule, region)]

    def status(self, name=None):
        statuses = self.update.results[0].statuses
        return next(each for each in statuses if name in (None, each.region.name))

    def check(self):
        """Starts and closings take turns, and each page has the state and day of its last entry."""
        faults = repeats(self.update.new) + [
            fault
            for result in self.update.results
            for entry in self.update.new
            for fault in contradictions(entry, result.dataset.counts, result.monitor.levels.limits)
        ]
        assert not faults, faults
        last = {}
        joined = {name: note.joined for name, note in self.update.ledger.states.items()}
        for entry in self.story(None):
            region = joined[entry.dataset].get(entry.region, entry.region)
            before = last.get((region, entry.rule))
            allowed = {"start": (None, *OPENS_OR_CLOSES[1:])}
            allowed["retraction"] = ("start", "end", "lapse")
            assert (before and before.kind) in allowed.get(entry.kind, ("start",)), entry
            last[region, entry.rule] = entry
            if entry.rule == "alert" and entry.kind == "start":
                last.pop((region, "early"), None)
        for result in self.update.results:
            for status in [] if result.about.ended else result.statuses:
                alert, early = (
                    entry.since if entry and entry.kind == "start" else None
                    for rule in ("alert", "early")
                    for entry in [last.get((status.region.slug, rule))]
                )
                if status.status == "no recent data" and not (alert or early):
                    continue
                assert status.alert_since == alert
                assert alert or status.early_since == early
                assert (status.status == "alert") == bool(alert) or status.reason
