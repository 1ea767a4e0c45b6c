"""Counts together with what a reader must know about them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Self

from ksite.core.counts import Basis, Counts
from ksite.core.measure import ExcessFeed
from ksite.core.text import N_


@dataclass(frozen=True)
class About:
    """What a dataset measures and who published it. All text is plain, not Markdown."""

    title: str
    noun: str = N_("cases")  # plural: "cases", "admissions", "reports per clinic"
    credit: str = ""
    licence: str = ""
    homepage: str = ""
    source: str = ""  # the built-in source that it came from; empty for a user's table
    disease: str = ""  # "Influenza". Datasets of one disease spell it alike. Empty if not known.
    signal: str = ""  # how it is seen: "Hospital admissions", "Emergency visits", "Wastewater"
    reported_cases: bool = True  # it counts cases as they are found, not admissions or deaths
    comparable: bool = True  # its regions' numbers share a unit, and so may be ranked
    paused_until: date | None = None  # the operator expects no new data before this day
    ended: bool = False  # the publisher has stopped: an archive
    simulated: bool = False
    provisional: int = 0  # how many of the newest periods are still incomplete
    completeness: tuple[float, ...] = ()  # their usual share of the final count, newest first
    overdue_days: int | None = None  # age at which the newest date is late; None: by cadence
    excess: ExcessFeed = "early"  # where weeks with more cases than expected are announced
    excess_limit: float = 0.005  # the share of ordinary weeks that may be flagged
    excess_cases: int | None = None  # a week with this many is flagged, whatever was expected


@dataclass(frozen=True)
class Correction:
    """An operator's change to one period of one region."""

    region: str
    day: date
    reported: float  # NaN where there was no report
    corrected: float  # NaN where the period is excluded
    reason: str


@dataclass(frozen=True)
class Break:
    """An operator's notice that a series is counted differently from this day on."""

    region: str
    day: date
    reason: str


@dataclass(frozen=True)
class Shift:
    """A change in what a region's numbers rest on, for which no break is declared."""

    region: str
    days: tuple[date, ...]  # the end of each week in which it moved
    basis: Basis
    before: float
    after: float
    misleads: bool  # the cases make it look like a change in the disease


@dataclass(frozen=True)
class StatedLevels:
    """An agency's own limits: where low, moderate, high and very high begin."""

    everywhere: tuple[float, ...] | None = None
    regions: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    by: str = ""  # whose they are

    def of(self, region: str) -> tuple[float, ...] | None:
        return self.regions.get(region, self.everywhere)


@dataclass(frozen=True)
class Dataset:
    name: str  # its folder on the site, and its key in feeds and the ledger
    about: About
    counts: Counts
    assumptions: tuple[str, ...] = ()  # how the input was understood; printed
    warnings: tuple[str, ...] = ()  # data were lost or may be misread; --strict fails on them
    stale: str = ""  # if the download failed and the last good copy is used, why; shown on pages
    corrections: tuple[Correction, ...] = ()
    breaks: tuple[Break, ...] = ()
    shifts: tuple[Shift, ...] = ()  # those of the last year
    boundaries: bytes = b""  # an operator's GeoJSON of its regions
    wave_starts: tuple[tuple[str, date], ...] = ()  # regions whose current wave has a set start
    advice: tuple[str, ...] = ()  # what could be better; printed, and fails nothing
    # For a user's table: the settings that state how it was read, and where its cases went.
    layout: Mapping[str, object] = field(default_factory=dict)
    account: tuple[tuple[str, float], ...] = ()
    levels: StatedLevels = field(default_factory=StatedLevels)

    def warned(self, *texts: str, advice: Iterable[str] = ()) -> Self:
        return replace(self, warnings=(*self.warnings, *texts), advice=(*self.advice, *advice))

    def until(self, day: date) -> Self:
        """As it stood on `day`: an archive had not ended, and old periods are complete."""
        counts = self.counts.until(day)
        cut = len(self.counts.dates) - len(counts.dates)
        about = replace(
            self.about,
            ended=self.about.ended and cut == 0,
            provisional=max(self.about.provisional - cut, 0),
            completeness=self.about.completeness[cut:],
        )
        corrections = tuple(c for c in self.corrections if c.day <= day)
        breaks = tuple(each for each in self.breaks if each.day <= day)
        return replace(self, about=about, counts=counts, corrections=corrections, breaks=breaks)
