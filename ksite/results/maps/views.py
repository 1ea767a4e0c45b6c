"""What the template of a map shows. Each week of a place is one letter, which the styles colour."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ksite.analysis.status import Status
from ksite.analysis.trend.label import LABELS, Label
from ksite.core.counts import Region
from ksite.results.maps.atlas import AREAS, Sheet, sheets
from ksite.results.maps.shapes import Shape
from ksite.results.result import Result

MOST_WEEKS = 157
MOST_LETTERS = 40_000  # weeks × places, so that a map of many districts stays light
FEWEST_WEEKS = 13

NO_REPORT = "x"
LEVEL_LETTERS = "12345n"  # by the level's code, so that −1 is no level
TREND_LETTERS = {
    Label.DECLINING: "a",
    Label.LIKELY_DECLINING: "b",
    Label.STEADY: "c",
    Label.LIKELY_GROWING: "d",
    Label.GROWING: "e",
    Label.UNCLEAR: "u",
    Label.NOT_ESTIMATED: "f",
}


@dataclass(frozen=True)
class MappedRegion:
    shape: Shape
    status: Status
    level: str  # the oldest week first
    trend: str


@dataclass(frozen=True)
class Map:
    result: Result
    sheet: Sheet
    is_extra: bool  # the dataset has another map before this one

    @property
    def path(self) -> str:
        return f"{self.result.name}/map-{self.sheet.area}.svg"

    @property
    def area(self) -> str:
        return AREAS.get(self.sheet.area, "")

    @property
    def day(self) -> date:
        return self.result.monitor.days[self.result.monitor.current]

    @cached_property
    def places(self) -> list[MappedRegion]:
        monitor, columns = self.result.monitor, list(self.sheet.columns.values())
        weeks = min(max(MOST_LETTERS // len(columns), FEWEST_WEEKS), MOST_WEEKS)
        periods = np.arange(monitor.current, -1, -(7 // self.result.step))[:weeks][::-1]
        cells = np.ix_(periods, np.array(columns))
        silent = monitor.silent[cells] | (monitor.last_report[cells] < 0)

        def spelt(letters: Sequence[str], codes: NDArray[np.int8]) -> list[str]:
            found = np.where(silent, NO_REPORT, np.array(list(letters))[codes[cells]])
            return list(map("".join, found.T.tolist()))

        levels = spelt(LEVEL_LETTERS, monitor.levels.code)
        trends = spelt([TREND_LETTERS[label] for label in LABELS], monitor.trend.label)
        shapes, statuses = self.sheet.drawing.shapes, self.result.statuses
        return [
            MappedRegion(shapes[key], statuses[column], levels[n], trends[n])
            for n, (key, column) in enumerate(self.sheet.columns.items())
        ]

    @property
    def left_off(self) -> list[Region]:
        """The regions that the first map lacks, but for sums and parts of a drawn country."""
        drawn, regions = set(self.sheet.columns.values()), self.result.dataset.counts.regions
        lacking = [r for column, r in enumerate(regions) if column not in drawn and not r.aggregate]
        lacking = [r for r in lacking if (r.place or "")[:2] not in self.sheet.columns]
        return [] if self.is_extra else lacking

    @property
    def land(self) -> str:
        """The shapes that are no region of the dataset."""
        shapes = self.sheet.drawing.shapes
        return "".join(shape.path for key, shape in shapes.items() if key not in self.sheet.columns)

    @cached_property
    def mode(self) -> str:
        """The level, if most of the places that report have one."""
        newest = [place.level[-1] for place in self.places if place.level[-1] != NO_REPORT]
        return "level" if 2 * sum(map(str.isdigit, newest)) > len(newest) else "trend"


def maps(results: Sequence[Result]) -> list[Map]:
    return [
        Map(result, sheet, number > 0)
        for result in results
        for number, sheet in enumerate(sheets(result.dataset))
    ]
