"""The figures and names behind an entry, from which it can be put into any language."""

from datetime import date

from pydantic import BaseModel, ConfigDict

from ksite.analysis.level import Level
from ksite.analysis.trend.label import Label
from ksite.core.measure import MeasureKind


class Stored(BaseModel):
    model_config = ConfigDict(frozen=True)

    def as_json(self) -> dict[str, object]:
        return self.model_dump(mode="json", exclude_defaults=True)


class Week(Stored):
    """A week as it was reported. A hidden count has no value, but a limit that it is under."""

    day: date
    value: float | None = None
    under: float | None = None
    provisional: bool = False


class Rise(Stored):
    before: Week
    now: Week


class Excess(Stored):
    """A week's cases against those expected. Of a rate, they are the counts behind it."""

    observed: float
    at_least: bool = False  # some of its days are hidden
    expected: float | None = None
    high: float | None = None  # the most that was expected; None if the week was not above it
    least: int | None = None  # every week with so many cases is news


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
    excess: Excess | None = None
    growth: float | None = None  # doublings a day, with the 95% interval
    growth_low: float | None = None
    growth_high: float | None = None
    label: Label | None = None
    level: Level | None = None
    rough: bool = False  # the level rests on few seasons
    peaked: bool = False
    unusual: bool = False  # the latest report may be a backlog
    again: bool = False  # this start reopens an alert that was closed
    eased: bool = False  # the latest week is down, or has not gone on from `rise`
    no_alert: bool = False  # the level was reached while none was on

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
        return [
            *filter(None, [self.week]),
            *((self.rise.now, self.rise.before) if self.rise else ()),
        ]
