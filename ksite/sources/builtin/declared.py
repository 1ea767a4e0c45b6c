"""Sources whose table is described by the same settings as a user's own, with nothing guessed."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ksite.config.dataset import DatasetSettings
from ksite.core.counts import Counts, Region
from ksite.core.measure import COUNT, Measure
from ksite.core.places import known_region
from ksite.errors import InputError
from ksite.sources.builtin.source import Files
from ksite.sources.notes import Notes, listed
from ksite.sources.table.cells import Table
from ksite.sources.table.file import File
from ksite.sources.table.numbers import read_numbers
from ksite.sources.table.periods import column_periods
from ksite.sources.table.pivot import pivot_long, row_names


@dataclass(frozen=True)
class Declared:
    settings: DatasetSettings  # its columns, `where`, `add_up`, `absent` and calendar
    region_of: Callable[[str], Region | None]  # by the cell of `region_column`, or "" without one
    measure: Measure = COUNT
    role: str = "cases"
    alphabetical: bool = False  # else the regions keep the file's order

    def __call__(self, files: Files, notes: Notes) -> Counts:
        return self.read(files[self.role].table, notes)

    def read(self, table: Table, notes: Notes) -> Counts:
        counts = _as_declared(replace(table, notes=notes), self.settings)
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


def kept_rows(table: Table, spec: DatasetSettings) -> Table:
    for rule in spec.where or ():
        heading, _, value = rule.partition("=")
        (column,) = table.require(heading.removesuffix("!"))
        kept = table.equals(column, value) ^ heading.endswith("!")
        if not kept.any():
            raise InputError(
                f"{table.label}: expected rows with {rule}; found "
                f"{listed(table.distinct(column)[0])}. Check that this is the right file."
            )
        table = table.only(kept)
    return table


def _as_declared(table: Table, spec: DatasetSettings) -> Counts:
    headings = (spec.date_column, spec.cases_column, spec.region_column)
    day, value, *region = table.require(*filter(None, headings))
    table = kept_rows(table, spec)
    keys = row_names(table, region, blank="" if region else "All")
    periods = column_periods(table, day, spec, step=None if spec.week_dates else 1)
    values = read_numbers(table, [value])[:, 0]
    at = (periods.index, keys.index)
    if spec.add_up:
        grid = np.full((len(periods.dates), len(keys.names)), np.nan)
        grid[at] = 0
        np.add.at(grid, at, values)
    else:
        grid = pivot_long(table, periods, keys, values)
    if spec.absent == "zero":
        absent = np.ones(grid.shape, dtype=bool)
        absent[at] = False
        grid[absent] = 0
    return Counts(periods.dates, periods.step, tuple(Region(k, k) for k in keys.names), grid)
