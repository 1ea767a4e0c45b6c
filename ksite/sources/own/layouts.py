"""The four layouts of a user's table, each read into periods × regions as the numbers stand."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from ksite.config.dataset import DatasetSettings, option
from ksite.core.counts import Counts, Floats, Region
from ksite.core.slugs import unique_slug
from ksite.sources.limits import check_shape
from ksite.sources.notes import listed, quoted
from ksite.sources.own.columns import Columns
from ksite.sources.own.rows import dated_rows, row_periods, warn_of_repeated_cases
from ksite.sources.table import headings as says
from ksite.sources.table.cells import Table
from ksite.sources.table.dates import is_date
from ksite.sources.table.numbers import is_numeric, read_numbers
from ksite.sources.table.periods import Periods, header_periods, repeated
from ksite.sources.table.pivot import check_once, last_values, pivot_long, row_names, spread

ONLY_REGION = "All"
_COORDINATES = frozenset({"lat", "latitude"})
_MEASURES = says.CASES | says.DEATHS | says.POPULATION | says.OTHER_MEASURE
_CALENDAR = says.DATE | says.WEEK | says.YEAR | {"month", "weekday", "index", "row", "unnamed0"}


@dataclass(frozen=True)
class Reading:
    counts: Counts  # still running totals, if the file has those
    cases_heading: str = ""
    deaths_heading: str = ""
    line_list: bool = False


def read_layout(table: Table, spec: DatasetSettings, today: date) -> Reading:
    if spec.date_column is None and sum(map(is_date, table.header)) > 1:
        return _across(Columns(table, spec), today)
    day = Columns(table, spec).dates()
    columns = Columns(dated_rows(table, day), spec)
    if spec.layout == "wide":
        return _down(columns, day, today)
    regions = columns.regions([day])
    if spec.layout == "linelist":
        return _line_list(columns, day, regions, today)
    cases = columns.measure(says.names_cases, "counts", "cases_column")
    if cases is not None:
        return _long(columns, day, regions, cases, today)
    numbers = columns.other_numbers([day, *regions])
    measures = [n for n in numbers if says.mentions(table.header[n], _MEASURES)]
    one_row_a_date = len(np.unique(columns.table.cells[:, day])) == len(columns.table)
    if spec.layout is None and numbers and not (regions or measures) and one_row_a_date:
        return _down(columns, day, today)
    if spec.layout is None and not numbers and _has_a_row_for_each_case(columns, day, regions):
        return _line_list(columns, day, regions, today)
    raise columns.fault(
        "expected a column 'cases'",
        f"Name the counts with {option('cases_column')}, or give {option('layout', 'linelist')} "
        "if each row is one case, or --layout wide if each column is a region",
    )


def _has_a_row_for_each_case(columns: Columns, day: int, regions: list[int]) -> bool:
    """Some date and region come twice, and no column tells of counts."""
    table = columns.table
    if columns.headed(lambda heading: says.mentions(heading, says.CASES | says.OTHER_MEASURE)):
        return False
    keys = table.cells[:, [day, *regions]]
    described = bool(regions or columns.headed(says.names_detail))
    return (described or len(columns.headed(bool)) == 1) and len(np.unique(keys, axis=0)) < len(
        keys
    )


def _counts(
    periods: Periods, names: list[str], cases: Floats, sizes: Floats | None = None
) -> Counts:
    populations = (
        [None] * len(names) if sizes is None else [n if n > 0 else None for n in sizes.tolist()]
    )
    regions = map(Region, names, map(unique_slug, names), populations)
    return Counts(periods.dates, periods.step, tuple(regions), cases)


def _long(columns: Columns, day: int, regions: list[int], cases: int, today: date) -> Reading:
    table, spec = columns.table, columns.spec
    deaths = columns.measure(says.names_deaths, "deaths", "deaths_column")
    population = columns.measure(says.names_population, "populations", "population_column")
    roles = {"dates": day, "counts": cases, "deaths": deaths, "populations": population}
    taken = [column for column in roles.values() if column is not None]
    periods = row_periods(columns, day, today)
    if not regions and repeated(periods.index):
        regions = columns.unknown_regions(taken, keys=2)
    regions = [column for column in regions if column not in taken]
    names = row_names(table, regions, blank="" if regions else ONLY_REGION)
    values = read_numbers(table, taken[1:])
    if spec.layout is spec.cases_column is None and _numbers_the_rows(table.header[cases], values):
        raise columns.fault(
            f"{quoted(table.header[cases])} only numbers the rows",
            f"Give {option('layout', 'linelist')} if each row is one case, or else --cases-column",
        )
    remedy = f" If another column tells them apart, name it with {option('region_column')}."
    grid = pivot_long(table, periods, names, values[:, 0], remedy)
    sizes = None if population is None else last_values(names, periods, values[:, -1])
    counts = _counts(periods, names.names, grid, sizes)
    if deaths is not None:
        counts = replace(counts, deaths=pivot_long(table, periods, names, values[:, 1]))
    found = [f"{what} in {columns.names([n])}" for what, n in roles.items() if n is not None]
    found.insert(1, f"regions in {columns.names(regions)}" if regions else "one region")
    table.notes.assume(f"{table.label}: {'; '.join(found)}.")
    if absent := grid.size - len(table):
        table.notes.assume(
            f"{table.label}: {absent:,} of {grid.size:,} dates × regions have no row, and are "
            "missing rather than 0."
        )
    return Reading(counts, table.header[cases], "" if deaths is None else table.header[deaths])


def _numbers_the_rows(heading: str, values: Floats) -> bool:
    in_turn = len(values) > 2 and bool((np.diff(values[:, 0]) == 1).all())
    return in_turn and not says.mentions(heading, says.CASES)


def _down(columns: Columns, day: int, today: date) -> Reading:
    table = columns.table
    others = [column for column in columns.headed(bool) if column != day]
    kept = [
        column
        for column in others
        if says.heading_key(table.header[column]) not in _CALENDAR
        and (is_numeric(table, column) or not columns.filled([column]))
    ]
    names = [table.header[column] for column in kept]
    if not names or len(set(names)) < len(names):
        raise columns.fault("each region needs one column of numbers", "Correct the headings")
    periods = row_periods(columns, day, today)
    check_once(table, periods.index, "date")
    grid = spread(table, periods, read_numbers(table, kept))
    table.notes.assume(
        f"{table.label}: dates in {columns.names([day])}, and a column for each region: "
        f"{listed(names, 5)}; else give {option('cases_column')}."
    )
    if left_out := columns.filled([column for column in others if column not in kept]):
        table.notes.assume(f"{table.label}: left out {columns.names(left_out)}, as no regions.")
    return Reading(_counts(periods, names, grid))


def _across(columns: Columns, today: date) -> Reading:
    table, spec = columns.table, columns.spec
    if spec.layout not in (None, "wide") or spec.cases_column or spec.deaths_column:
        raise columns.fault(
            "the dates run across, so the table is wide and holds one measure",
            "Remove the options for the layout and for the columns of counts",
        )
    days, periods = header_periods(table, spec, today)
    regions = columns.regions(days) or columns.unknown_regions(days, keys=1)
    if not regions and len(table) > 1:
        raise columns.fault("no column names the regions", f"Give {option('region_column')}")
    table = dated_rows(table, days[0], across=regions)
    names = row_names(table, regions, blank="" if regions else ONLY_REGION)
    check_once(table, names.index, "region")
    grid = spread(table, periods, read_numbers(table, days).T)
    population = columns.measure(says.names_population, "populations", "population_column")
    sizes = None if population is None else read_numbers(table, [population])[:, 0]
    named = f"regions in {columns.names(regions)}" if regions else "one region"
    table.notes.assume(f"{table.label}: a column for each date, and {named}.")
    # With coordinates it is laid out like the Johns Hopkins files, which hold running totals.
    like_jhu = columns.headed(lambda heading: says.mentions(heading, _COORDINATES))
    return Reading(_counts(periods, names.names, grid, sizes), "total" if like_jhu else "")


def _line_list(columns: Columns, day: int, regions: list[int], today: date) -> Reading:
    table = columns.table
    if columns.spec.cumulative or columns.spec.cases_column or columns.spec.deaths_column:
        raise columns.fault("a line list has no columns of counts", "Remove the options for them")
    undated = np.flatnonzero(table.cells[:, day] == 0).tolist()
    if len(undated) == len(table):
        raise columns.fault("no case has a date", f"Check {option('date_column')}")
    table.notes.warn_each(
        (
            f"{table.at(row, day)}: the case has no date and is left out. Fill it in."
            for row in undated
        ),
        len(undated),
        table.label,
        "cases have no date",
    )
    table = table.only(table.cells[:, day] > 0)
    if columns.spec.region_column is None:  # here "name" is a person's, and must not be published
        regions = [n for n in regions if says.heading_key(table.header[n]) != "name"]
        columns.one_of(regions, "regions", "region_column")
    names = row_names(table, regions, blank="Unknown" if regions else ONLY_REGION)
    periods = row_periods(replace(columns, table=table), day, today, line_list=True)
    check_shape(table.label, len(periods.dates), len(names.names))
    grid = np.zeros((len(periods.dates), len(names.names)))
    np.add.at(grid, (periods.index, names.index), 1)
    warn_of_repeated_cases(table)
    named = f"regions in {columns.names(regions)}" if regions else "one region"
    table.notes.assume(
        f"{table.label}: a line list of {len(table):,} cases, one a row; dates in "
        f"{columns.names([day])}; {named}. A date with no row has 0 cases."
    )
    return Reading(_counts(periods, names.names, grid), line_list=True)
