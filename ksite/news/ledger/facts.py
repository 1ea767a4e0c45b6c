"""The figures and names behind an entry, from which it can be put into any language."""

from collections.abc import Iterator
from datetime import date
from math import isfinite, nan
from typing import Any

from pydantic import BaseModel, ConfigDict

from ksite.analysis.figures import Rise, Week
from ksite.analysis.level import Level
from ksite.analysis.trend.label import Label
from ksite.core.measure import MeasureKind


class Stored(BaseModel):
    model_config = ConfigDict(frozen=True)

    def as_json(self) -> dict[str, Any]:
        return dict(_plain(self.model_dump(mode="json", exclude_defaults=True)))


def _plain(fields: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """Without NaN, and rounded, so that no last bit of arithmetic changes the ledger."""
    for key, value in fields.items():
        if isinstance(value, dict):
            yield key, dict(_plain(value))
        elif value is not None and not (isinstance(value, float) and not isfinite(value)):
            yield key, float(f"{value:.10g}") if isinstance(value, float) else value


class Facts(Stored):
    language: str  # of the entry's own words
    dataset_title: str
    noun: str = "cases"
    measure: MeasureKind = "count"
    unit: str = ""
    simulated: bool = False
    name: str = ""  # the region's
    place: str | None = None

    basis: str = ""  # a digest of the rule and the settings
    first_day: date | None = None  # of the data
    last_day: date | None = None
    rise: Rise | None = None  # what started the alert
    week: Week | None = None  # the latest
    growth: float = nan  # doublings a day, with the 95% interval
    growth_low: float = nan
    growth_high: float = nan
    label: Label | None = None
    level: Level | None = None
    rough: bool = False  # the level rests on few seasons
    peaked: bool = False
    unusual: bool = False  # the latest report may be a backlog
    again: bool = False  # this start reopens an alert that was closed
    eased: bool = False  # the latest week is down, or has not gone on from `rise`
    no_alert: bool = False  # the level was reached while none was on

    observed: float = nan  # the cases of an excess; of a rate, those behind it
    at_least: bool = False  # some of its days are hidden
    expected: float = nan
    high: float = nan  # the most that was expected, if the week is above it
    least: int | None = None  # every week with so many cases is news

    stop: str = ""  # names the stop of a publisher, in the entries of all its datasets
    titles: tuple[str, ...] = ()  # of its other datasets, for which this entry speaks too
    others: bool = False  # the publisher has more, which may yet stop or are still stopped
    paused_until: date | None = None

    reason: str = ""  # the operator's, for a retraction
    retracts: str = ""  # the id of the one entry that is taken back
    retracted_title: str = ""
    alert_stays: bool = False  # that entry was no start, so the alert is as it was

    @property
    def weeks(self) -> list[Week]:
        """All that the entry quotes."""
        rise = [self.rise.now, self.rise.before] if self.rise else []
        return [self.week, *rise] if self.week else rise
