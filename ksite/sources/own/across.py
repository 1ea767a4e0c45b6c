"""A wide table with a row for each region, and dates or weeks as headings."""

from dataclasses import replace

import numpy as np

from ksite.config.dataset import option
from ksite.core.counts import Ints
from ksite.sources.limits import check_shape
from ksite.sources.notes import Doubt, quoted
from ksite.sources.own import naming
from ksite.sources.own.columns import Columns
from ksite.sources.own.records import (
    CASES,
    DENOMINATOR,
    POPULATION,
    Records,
    check_no_option,
    numbers,
    split_keys,
)
from ksite.sources.own.rows import blank_cells, sound_periods, without_units_and_totals
from ksite.sources.own.years import check_year_unused, with_years, year_column
from ksite.sources.table import headings as says
from ksite.sources.table.dates import bare_spelling, is_date, is_month, week_number
from ksite.sources.table.days import MONTHLY
from ksite.sources.table.periods import Periods, check_headings_differ, header_texts

_MOST_ROWS_A_REGION = 4  # beyond the limits, a table is not read to see whether its rows add up
_COORDINATES = frozenset({"lat", "latitude"})


def date_headings(columns: Columns) -> list[int]:
    """The columns that are headed by a date or a week, if the table has several."""
    table, spec = columns.table, columns.spec
    if len(days := columns.headed(is_date)) > 1:
        return days
    if any(map(columns.holds_dates, range(min(len(table.header), 20)))):
        return []
    weeks = columns.headed(lambda heading: week_number(heading) or _is_bare_week(heading))
    if any(says.names_dates(h) and not week_number(h) for h in table.header) and not spec.layout:
        weeks = []  # the numbers are those of districts
    steps = np.diff(
        [week_number(table.header[n]) or int(table.header[n][-2:].strip("-/_ ")) for n in weeks]
    )
    if np.count_nonzero((np.abs(steps) == 1) | (np.abs(steps) > 50)) < 0.75 * len(steps):
        weeks = []
    if len(months := columns.headed(is_month)) > max(2, len(weeks) - 1) and not spec.weeks:
        place = f"{table.label}, row {table.header_row}"
        raise Doubt(f"{place}: {quoted(table.header[months[0]])} is a month, {MONTHLY}")
    return weeks if len(weeks) > 2 else []


def _is_bare_week(heading: str) -> bool:
    found = bare_spelling(heading, weekly=True)
    return bool(found and found.kind == "week")


def read_across(columns: Columns, days: list[int]) -> Records:
    spec = columns.spec
    reason = "the dates run across, so the table is wide and holds one measure"
    if spec.layout not in (None, "wide"):
        raise columns.fault(reason, f"Leave out {option('layout')}")
    for setting in ("cases_column", "deaths_column"):
        check_no_option(columns, setting, reason)
    table = without_units_and_totals(columns.table, days[0], across=True)
    columns = replace(columns, table=table)
    periods, year = _periods(columns, days)
    roles = {
        POPULATION: columns.measure(says.names_population, "populations", "population_column"),
        DENOMINATOR: columns.given("denominator_column"),
    }
    taken = {*days, *roles.values(), year, columns.given("split_by")}
    years = [] if year is None else [year]
    check_shape(table.label, len(days), -(-len(table) // _MOST_ROWS_A_REGION))
    values = numbers(columns, CASES, days)
    regions = _regions(columns, taken, years, single=not (values[CASES] > 1).any())
    for role, column in roles.items():
        if column is not None:
            values[role] = np.broadcast_to(
                numbers(columns, role, [column])[role], (len(table), len(days))
            )
    names, kept = naming.named_rows(columns, regions, keep_all=bool(spec.add_up))
    columns = replace(columns, table=table.only(kept))
    named = f"regions in {columns.names(regions)}" if regions else "one region"
    table.notes.assume(f"{table.label}: a wide table; a column for each date; {named}.")
    # With coordinates it is laid out like the Johns Hopkins files, which hold running totals.
    like_jhu = columns.headed(lambda heading: says.mentions(heading, _COORDINATES))
    headings = {role: table.header[n] for role, n in roles.items() if n is not None}
    return Records(
        columns,
        periods.dates,
        periods.step,
        names.names,
        periods.index if year is None else periods.index[kept],
        names.index[:, None],
        split_keys(columns, columns.table.groups(years, names.index)),
        {role: each[kept] for role, each in values.items()},
        headings | {CASES: "total" if like_jhu else ""},
        frozenset(column for column in (*taken, *regions) if column is not None),
    )


def _periods(columns: Columns, days: list[int]) -> tuple[Periods, int | None]:
    """The period of each column or, with a column of years, of each cell."""
    table = columns.table
    dates, year = header_texts(table, days), None
    positions: Ints = np.arange(len(days))[None, :]
    if week_number(dates.texts[0]):
        dates = replace(dates, heading=f"{dates.texts[0]} week")
        year = year_column(columns, dates)
        years, rows = ([""], np.zeros(1, np.int64)) if year is None else table.distinct(year)
        texts = with_years(
            columns, [y for y in years for _ in days], list(dates.texts) * len(years)
        )
        locate = dates.locate
        dates = replace(dates, texts=texts, locate=lambda n: locate(n % len(days)))
        positions = rows[:, None] * len(days) + positions
    else:
        check_year_unused(columns)
        dates = dates if is_date(dates.texts[0]) else replace(dates, heading="week")
    blank = blank_cells(table, days)
    if year is None:
        blank = np.count_nonzero(~blank, axis=0) == 0
    periods = sound_periods(columns, dates, positions.ravel(), blank.ravel())
    check_headings_differ(dates, periods.index[: len(days)], days)
    return replace(periods, index=periods.index[positions]), year


def _regions(columns: Columns, taken: set[int | None], years: list[int], single: bool) -> list[int]:
    """`single` is for a table of zeros and ones, whose rows may be people."""
    table = columns.table
    for setting in ("region_column", "split_by"):
        naming.check_not_people(columns, setting, single)
    regions = naming.place_columns(columns, taken)
    people = naming.doubtful_names(columns, regions, lambda column: not single)
    naming.check_left_out(columns, people)
    regions = [column for column in regions if column not in people]
    keys = split_keys(columns, table.groups(years))
    return regions or naming.other_places(columns, {*taken, *people}, keys, lambda n: not single)
