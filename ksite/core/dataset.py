"""Counts together with what a reader must know about them."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Self

from ksite.core.counts import Counts


@dataclass(frozen=True)
class About:
    """What a dataset measures and who published it. All text is plain, not Markdown."""

    title: str
    noun: str = "cases"  # plural: "cases", "admissions", "reports per clinic"
    credit: str = ""
    licence: str = ""
    homepage: str = ""
    ended: bool = False  # the publisher has stopped: an archive
    simulated: bool = False
    provisional: int = 0  # how many of the newest periods are still incomplete
    completeness: tuple[float, ...] = ()  # their usual share of the final count, newest first
    overdue_days: int | None = None  # age at which the newest date is late; None: by cadence


@dataclass(frozen=True)
class Correction:
    """An operator's change to one period of one region."""

    region: str
    day: date
    reported: float  # NaN where there was no report
    corrected: float  # NaN where the period is excluded
    reason: str


@dataclass(frozen=True)
class Dataset:
    name: str  # its folder on the site, and its key in feeds and the ledger
    about: About
    counts: Counts
    assumptions: tuple[str, ...] = ()  # how the input was understood; printed
    warnings: tuple[str, ...] = ()  # faults that were worked around; --strict fails on them
    stale: str = ""  # if the download failed and the last good copy is used, why; shown on pages
    corrections: tuple[Correction, ...] = ()
    wave_starts: tuple[tuple[str, date], ...] = ()  # regions whose current wave has a set start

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
        return replace(self, about=about, counts=counts, corrections=corrections)
