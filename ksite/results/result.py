"""All that is known about one dataset. Tables, pages and news only read it."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Self

import pandas as pd

from ksite.analysis.monitor import Monitor, monitor
from ksite.analysis.outlook.outlook import Outlook, outlook
from ksite.analysis.scores.record import LabelRecord, Score, label_record, track_record
from ksite.analysis.status import Status, statuses
from ksite.config.project import Config
from ksite.core.counts import Flags, Region
from ksite.core.dataset import About, Dataset
from ksite.core.slugs import region_folder
from ksite.models.fit import Fit
from ksite.models.konishi.patterns import Patterns, patterns
from ksite.models.odagaki.curve_type import curve_type, described
from ksite.models.region import MODELS, fit_region
from ksite.models.series import RegionSeries, region_series
from ksite.models.withheld import NO_COUNTS, TURNED_OFF, Withheld
from ksite.results import outlook_tables, small_counts, tables
from ksite.results.announced import Announced, announced_statuses, as_announced
from ksite.results.formats import SCHEMA_VERSION

OVERDUE_DAYS = {1: 5, 7: 21}  # by step, for a dataset that states none


@dataclass(frozen=True)
class Result:
    """Each part is computed when it is first read, and kept."""

    dataset: Dataset
    config: Config
    announced: Announced = field(default_factory=Announced)  # what the ledger says

    def announcing(self, announced: Announced) -> Self:
        """The same result with its open alerts as subscribers know them. The scores stay."""
        result = replace(self, announced=announced)
        vars(result).update(monitor=as_announced(self.monitor, announced), scores=self.scores)
        return result

    def complete(self) -> None:
        """Computes every part now, so that forked workers share them."""
        for name, part in vars(Result).items():
            if isinstance(part, cached_property):
                getattr(self, name)

    @cached_property
    def monitor(self) -> Monitor:
        return monitor(self.dataset, self.config.growth, self.config.alerts)

    @cached_property
    def statuses(self) -> list[Status]:
        return announced_statuses(statuses(self.monitor, self.config.alerts), self.announced)

    @cached_property
    def _small_and_waveless(self) -> tuple[Flags, Flags]:
        return small_counts.small_and_waveless(self.monitor)

    @property
    def small(self) -> Flags:
        return self._small_and_waveless[0]

    @property
    def waveless(self) -> Flags:
        return self._small_and_waveless[1]

    @cached_property
    def scores(self) -> list[Score]:
        return track_record(self.monitor, self.config.alerts.scored_peak)

    @cached_property
    def label_record(self) -> LabelRecord:
        return label_record(self.monitor)

    @cached_property
    def outlook(self) -> Outlook:
        return outlook(self.dataset)

    @cached_property
    def k_value_error(self) -> float:
        enabled = self.config.models.enabled
        return outlook_tables.k_value_error(self.dataset) if enabled else math.nan

    @cached_property
    def patterns(self) -> Patterns:
        return patterns(self.dataset.counts, self.monitor.paper, self.monitor.peaks)

    @cached_property
    def curve_types(self) -> list[str | Withheld]:
        if not self.dataset.counts.measure.has_events:
            return [NO_COUNTS] * len(self.statuses)
        return [curve_type(self._series(status.column)) for status in self.statuses]

    @cached_property
    def summary(self) -> pd.DataFrame:
        return tables.summary(self.monitor, self.statuses, self.curve_types)

    def models(self, column: int) -> dict[str, Fit | Withheld]:
        """Fitted on each call: they are large, and only the region's own page reads them."""
        settings, kind = self.config.models, {"curve_type": described(self.curve_types[column])}
        if not settings.enabled or not self.dataset.counts.measure.has_events:
            return dict.fromkeys(MODELS, NO_COUNTS if settings.enabled else TURNED_OFF) | kind
        quarantine = self.step == 1 and self.about.reported_cases
        return fit_region(self._series(column), settings, quarantine) | kind

    def _series(self, column: int) -> RegionSeries:
        """What the models may see of a region: its settled periods."""
        counts, found = self.dataset.counts, self.monitor
        day = dict(self.dataset.wave_starts).get(counts.regions[column].name, date.max)
        start = bisect_left(found.days, day) if day <= counts.last_day else None
        unsettled = self.about.provisional
        return region_series(counts, found.paper, found.peaks, column, start, unsettled)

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

    @property
    def topic(self) -> str:
        """A dataset that names no disease is a topic by itself."""
        return self.about.disease or self.about.title

    @property
    def provenance(self) -> dict[str, object]:
        """What every JSON download begins with."""
        about = self.about
        return {
            "schema_version": SCHEMA_VERSION,
            "dataset": self.name,
            "title": about.title,
            "unit": about.noun,
            "credit": about.credit,
            "licence": about.licence,
            "simulated": about.simulated,
            "archive": about.ended,
            "data_date": self.last_day,
            "step_days": self.step,
        }

    @property
    def often_steady(self) -> bool:
        """Whether the label said so often enough to be judged on it."""
        return self.label_record.whole.steady * self.label_record.whole.judged >= 20

    def weeks_drawn(self, most: int) -> int:
        """By a sparkline. An archive is drawn whole."""
        weeks = max(len(self.monitor.days) * self.step // 7, 2)
        return weeks if self.about.ended else min(weeks, most)

    @cached_property
    def rows(self) -> list[dict[str, object]]:
        """The summary table, a dictionary for each region."""
        return [{str(k): v for k, v in row.items()} for row in self.summary.to_dict("records")]

    def path(self, region: Region) -> str:
        return region_folder(self.name, region.slug)


TABLES: dict[str, Callable[[Result], pd.DataFrame]] = {
    "summary": lambda result: result.summary,
    "series": lambda result: tables.series(result.monitor),
    "alerts": lambda result: tables.alerts(result.monitor),
    "backtest": lambda result: tables.backtest(result.monitor, result.scores),
    "labels": lambda result: tables.labels(result.monitor, result.label_record),
    "outlook": lambda result: outlook_tables.table(result.dataset, result.outlook),
}


def table(kind: str, datasets: Sequence[Dataset], config: Config) -> pd.DataFrame:
    """One of `TABLES`, for several datasets."""
    parts = [TABLES[kind](Result(dataset, config)) for dataset in datasets]
    return pd.concat(parts, ignore_index=True)
