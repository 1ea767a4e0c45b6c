"""Everything that a site says, gathered before any of it is rendered."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import Literal, get_args

import pandas as pd

from ksite.analysis.monitor import Monitor, monitor
from ksite.analysis.outlook.outlook import Outlook, outlook
from ksite.analysis.scoring import Score, track_record
from ksite.analysis.status import (
    ALERT,
    ARCHIVE,
    EARLY,
    NO_RECENT_DATA,
    TOO_FEW,
    TOO_SHORT,
    Status,
    statuses,
)
from ksite.analysis.trend import Label
from ksite.config.project import Config
from ksite.core.counts import Region
from ksite.core.dataset import About, Dataset
from ksite.core.slugs import region_folder
from ksite.models.konishi.patterns import Patterns, patterns
from ksite.news.ledger import Tier
from ksite.results import tables
from ksite.sources.load import Failure

OVERDUE_DAYS = {1: 5, 7: 21}  # by step, for a dataset that states none


@dataclass(frozen=True)
class Change:
    status: Status
    rule: Tier
    kind: Literal["start", "end", "lapse"]
    since: date
    day: date


@dataclass(frozen=True)
class Report:
    """One dataset's part of the site."""

    monitor: Monitor
    statuses: list[Status]
    summary: pd.DataFrame
    scores: list[Score]
    outlook: Outlook
    patterns: Patterns
    wave_starts: dict[int, int]  # from a region's column to its configured period

    @property
    def dataset(self) -> Dataset:
        return self.monitor.dataset

    @property
    def name(self) -> str:
        return self.dataset.name

    @property
    def about(self) -> About:
        return self.dataset.about

    @property
    def step(self) -> int:
        return self.dataset.counts.step

    @property
    def last_day(self) -> date:
        return self.monitor.days[-1]

    @property
    def overdue_days(self) -> int:
        return self.about.overdue_days or OVERDUE_DAYS[self.step]

    @cached_property
    def alerts(self) -> list["Placed"]:
        return _longest_first([self], ALERT)

    @cached_property
    def early(self) -> list["Placed"]:
        return _longest_first([self], EARLY)

    @cached_property
    def ranked(self) -> list[Status]:
        """Alerts, early warnings, then by direction; within each, the most cases first."""
        order = [ALERT, EARLY, *Label, TOO_FEW, TOO_SHORT, NO_RECENT_DATA, ARCHIVE]
        return sorted(
            self.statuses, key=lambda s: (order.index(s.status), -s.weekly if s.weekly > 0 else 0)
        )

    @property
    def silent(self) -> int:
        return sum(status.status == NO_RECENT_DATA for status in self.statuses)

    @cached_property
    def rows(self) -> list[dict[str, object]]:
        """The summary table, a dictionary for each region."""
        return [{str(k): v for k, v in row.items()} for row in self.summary.to_dict("records")]

    def path(self, region: Region) -> str:
        return region_folder(self.name, region.slug)

    def changes(self, days: int) -> list[Change]:
        """Alerts and early warnings that began or ended in the last settled days, newest first."""
        first = self.monitor.settled - days // self.step
        dates = self.monitor.days
        found = []
        for status in self.statuses:
            for rule in get_args(Tier):
                for episode in self.monitor.episodes(rule, status.column):
                    since = dates[episode.start]
                    if episode.start > first:
                        found.append(Change(status, rule, "start", since, since))
                    if episode.end is not None and episode.end >= first:
                        day = dates[episode.end + 1]
                        found.append(Change(status, rule, episode.ending, since, day))
        return sorted(found, key=lambda change: change.day, reverse=True)


Placed = tuple[Report, Status]


def _longest_first(reports: Sequence[Report], wanted: str) -> list[Placed]:
    found = [(report, s) for report in reports for s in report.statuses if s.status == wanted]
    return sorted(found, key=lambda placed: -placed[1].streak)


@dataclass(frozen=True)
class Site:
    config: Config
    built: datetime
    as_of: date | None
    reports: Sequence[Report]
    failures: Sequence[Failure]  # datasets of which there is no copy at all

    @property
    def simulated(self) -> bool:
        return any(report.about.simulated for report in self.reports)

    @property
    def live(self) -> list[Report]:
        return [report for report in self.reports if not report.about.ended]

    @cached_property
    def alerts(self) -> list[Placed]:
        return _longest_first(self.reports, ALERT)

    @cached_property
    def early(self) -> list[Placed]:
        return _longest_first(self.reports, EARLY)

    def overdue(self, report: Report) -> bool:
        """Whether the data were late already at the time of the build."""
        return (self.built.date() - report.last_day).days > report.overdue_days

    def elsewhere(self, report: Report, region: Region) -> list[Placed]:
        """The same place in the other datasets."""
        return [pair for pair in self._places[region.place or region.name] if pair[0] is not report]

    @cached_property
    def _places(self) -> dict[str, list[Placed]]:
        places = defaultdict(list)
        for report in self.reports:
            for status in report.statuses:
                places[status.region.place or status.region.name].append((report, status))
        return places


def report_on(dataset: Dataset, config: Config) -> Report:
    found = monitor(dataset, config.growth, config.alerts)
    standing = statuses(found, config.alerts)
    counts = dataset.counts
    return Report(
        monitor=found,
        statuses=standing,
        summary=tables.summary(found, standing),
        scores=track_record(found, config.alerts.scored_peak),
        outlook=outlook(counts, dataset.about.provisional),
        patterns=patterns(counts, found.growth, found.peaks),
        wave_starts={
            counts.names.index(name): int(counts.dates.searchsorted(pd.Timestamp(day)))
            for name, day in dataset.wave_starts
            if day <= counts.last_day
        },
    )
