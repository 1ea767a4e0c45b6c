"""Sources whose table is described by the same settings as a user's own, with nothing guessed."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date

from ksite.config.dataset import DatasetSettings
from ksite.core.counts import Counts, Region
from ksite.core.measure import COUNT, Measure
from ksite.core.places import known_region
from ksite.sources.builtin.source import Files
from ksite.sources.decode.cells import Table
from ksite.sources.decode.file import File
from ksite.sources.notes import Notes, listed
from ksite.sources.own.filters import filtered
from ksite.sources.own.read import read_parts

_PLAIN = {"layout": "long", "cumulative": False}
_NO_CLOCK = date(2200, 1, 1)  # the finished counts of every source are checked against today


@dataclass(frozen=True)
class Declared:
    settings: DatasetSettings  # its columns, `where`, `add_up`, `absent` and calendar
    region_of: Callable[[str], Region | None]  # by the cell of `region_column`
    measure: Measure = COUNT
    role: str = "cases"
    alphabetical: bool = False  # else the regions keep the file's order

    def __call__(self, files: Files, notes: Notes) -> Counts:
        return self.read(files[self.role].table, notes)

    def read(self, table: Table, notes: Notes) -> Counts:
        spec = self.settings.model_copy(update=_PLAIN | {"measure": self.measure.kind})
        named = filter(None, (spec.date_column, spec.region_column, spec.cases_column))
        table.require(*named, *(re.split("!?=", condition)[0] for condition in spec.where or ()))
        (part,) = read_parts([table], spec, _NO_CLOCK, declared=True)
        notes.add(part.notes)
        counts = part.counts
        known = {key: self.region_of(key) for key in counts.names}
        if unknown := [key for key, region in known.items() if region is None]:
            notes.warn(f"{table.label}: {listed(unknown)} is no known region. Check the file.")
        regions = tuple(region or known_region(f"Location {key}") for key, region in known.items())
        counts = replace(counts, regions=regions, measure=self.measure)
        if not self.alphabetical:
            return counts
        order = sorted(range(len(regions)), key=lambda n: _rank(regions[n]))
        return counts.select(order)


def _rank(region: Region) -> tuple[bool, bool, str]:
    """The nation first, then other sums, then the rest by name."""
    return not region.aggregate, region.aggregate and not region.place, region.name


def values_in(file: File, heading: str) -> set[str]:
    return set(file.table.distinct(file.table.require(heading)[0])[0])


def rows_where(table: Table, condition: str) -> Table:
    return filtered([replace(table, notes=Notes())], DatasetSettings(where=(condition,)))[0]
