"""The figures and names behind an entry, from which it can be put into any language."""

from bisect import bisect_left
from datetime import date, timedelta
from math import isfinite

from pydantic import BaseModel, ConfigDict

from ksite.analysis import figures
from ksite.analysis.level import Level
from ksite.analysis.monitor import Monitor
from ksite.analysis.trend.label import Label
from ksite.core.measure import MeasureKind


class Stored(BaseModel):
    model_config = ConfigDict(frozen=True)

    def line(self) -> bytes:
        return self.model_dump_json(exclude_defaults=True).encode() + b"\n"


class Week(Stored):
    """A week as it was reported. A hidden count has no value, but a limit that it is under."""

    day: date
    value: float | None = None
    under: float | None = None
    provisional: bool = False


class Rise(Stored):
    before: Week
    now: Week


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
    growth: float | None = None  # doublings a day, with the 95% interval
    growth_low: float | None = None
    growth_high: float | None = None
    label: Label | None = None
    level: Level | None = None
    rough: bool = False  # the level rests on few seasons
    peaked: bool = False
    unusual: bool = False  # the latest report may be a backlog
    again: bool = False  # this start reopens an alert that was closed
    paused_until: date | None = None

    reason: str = ""  # the operator's, for a retraction
    retracts: str = ""  # the id of the one entry that is taken back
    retracted_title: str = ""
    alert_stays: bool = False  # that entry was no start, so the alert is as it was

    @property
    def weeks(self) -> list[Week]:
        """All that the entry quotes."""
        return [
            *filter(None, [self.week]),
            *((self.rise.now, self.rise.before) if self.rise else ()),
        ]


def change(told: Week, monitor: Monitor, column: int) -> float | None:
    """By what share a quoted week is now reported as higher. None if the two cannot be compared."""
    if told.value is None or not monitor.days[0] + timedelta(6) <= told.day <= monitor.days[-1]:
        return None
    now = figures.reported_week(monitor, column, bisect_left(monitor.days, told.day))
    value = now.most if now and now.day == told.day else 0.0
    return (value - told.value) / told.value if told.value else float(value > 0)


def stored_week(week: figures.Week) -> Week:
    return Week(
        day=week.day,
        value=stored_number(week.value),
        under=stored_number(week.under),
        provisional=week.provisional,
    )


def stored_number(value: float) -> float | None:
    """Rounded, so that the last bits of the arithmetic leave the ledger the same."""
    return float(f"{value:.10g}") if isfinite(value) else None
