"""Sources whose table is described by a Layout, as a user's own is. Nothing is guessed."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date

import pandas as pd

from ksite.core.counts import Counts, Floats, Region
from ksite.core.measure import COUNT, Measure
from ksite.core.places import known_region
from ksite.core.text import N_
from ksite.errors import InputError
from ksite.sources.builtin.source import Files
from ksite.sources.decode.cells import Table
from ksite.sources.layout import REGION, Layout
from ksite.sources.notes import Notes, listed
from ksite.sources.tidy.account import Account
from ksite.sources.tidy.filters import Condition
from ksite.sources.tidy.finish import finished
from ksite.sources.tidy.grids import read_grids

PER_100K = Measure("rate", N_("per 100,000 people"))
_NO_CLOCK = date(2200, 1, 1)  # the finished counts of every source are checked against today


@dataclass(frozen=True)
class Declared:
    layout: Layout
    region_of: Callable[[str], Region | None]  # by the cell of `region_column`
    measure: Measure = COUNT
    alphabetical: bool = False  # else the regions keep the file's order

    def __call__(self, files: Files, notes: Notes) -> Counts:
        return self.read(notes, *(file.table for file in files.values()))

    def read(self, notes: Notes, *tables: Table) -> Counts:
        layout, own = replace(self.layout, measure=self.measure.kind, exact=True), Notes()
        layout = replace(layout, decimal="" if self.measure.is_count else ".")
        for table in tables:
            filters = (Condition.of(table, text).heading for text in layout.where)
            named = (layout.date_column, *layout.region_column, *layout.roles.values(), *filters)
            table.require(*(name for name in named if name and name != REGION))
        given = [(replace(table, notes=own), layout) for table in tables]
        (grids,) = read_grids(given, {}, _NO_CLOCK, Account())
        counts = finished(grids, layout, _NO_CLOCK, own)
        notes.add(Notes([], own.warnings))
        known = {key: self.region_of(key) for key in counts.names}
        if unknown := [key for key, region in known.items() if region is None]:
            notes.warn(f"{table.label}: {listed(unknown)} is no known region. Check the file.")
        regions = tuple(region or known_region(f"Location {key}") for key, region in known.items())
        sized = zip(regions, counts.regions, strict=True)
        counts = counts.with_regions([replace(r, population=read.population) for r, read in sized])
        # The rows that are added are subtypes or counties, which come and go with the cases.
        counts = replace(counts, measure=self.measure, reporters=None, populations=None)
        order = sorted(range(len(regions)), key=lambda n: _rank(regions[n]))
        return counts.select(order) if self.alphabetical else counts


def _rank(region: Region) -> tuple[bool, bool, str]:
    """The nation first, then other sums, then the rest by name."""
    return not region.aggregate, region.aggregate and not region.place, region.name


def weekly(day: str, value: str, *region: str) -> Layout:
    return Layout(date_column=day, cases_column=value, region_column=region, period="week")


def rows_where(table: Table, text: str) -> Table:
    condition = Condition.of(table, text)
    if not (rows := condition.matches(table)).any():
        found = listed(table.distinct(table.require(condition.heading)[0])[0], 20)
        raise InputError(f"{table.label}: no row has {text}, but only {found}. Check the file.")
    return table.only(rows)


def with_deaths(counts: Counts, deaths: Counts) -> Counts:
    """Take the `cases` of a second file as deaths, on the dates and regions of the first."""

    def aligned(grid: Floats) -> Floats:
        frame = pd.DataFrame(grid, deaths.dates, deaths.names)
        return frame.reindex(counts.dates, columns=counts.names).to_numpy()

    hidden = None if deaths.hidden is None else aligned(deaths.hidden)
    return replace(counts, deaths=aligned(deaths.cases), hidden_deaths=hidden)
