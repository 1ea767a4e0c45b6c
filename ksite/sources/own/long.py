"""The two layouts with a row for each count or for each case."""

from dataclasses import replace

import numpy as np

from ksite.config.dataset import option
from ksite.core.counts import Floats
from ksite.sources.notes import DOUBT, quoted
from ksite.sources.own import naming
from ksite.sources.own import vocabulary as words
from ksite.sources.own.advice import warn_of_listed_cases
from ksite.sources.own.columns import Columns
from ksite.sources.own.filters import chosen_columns
from ksite.sources.own.kinds import Kind, kind_of
from ksite.sources.own.records import (
    CASES,
    DEATHS,
    DENOMINATOR,
    POPULATION,
    Records,
    check_no_option,
    numbers,
    split_keys,
)
from ksite.sources.own.rows import dated_rows
from ksite.sources.table import headings as says
from ksite.sources.table.periods import Periods

_WHAT = {CASES: "counts", DEATHS: "deaths", DENOMINATOR: "denominators", POPULATION: "populations"}


def count_in_each_row(columns: Columns) -> int | None:
    """A line list in which a row can stand for several cases."""
    table = columns.table
    if (given := columns.given("cases_column")) is not None:
        return given
    found = []
    for column in columns.headed(says.names_cases):
        filled = table.cells[:, column][table.cells[:, column] > 0]
        numbering = len(np.unique(filled)) == len(filled) > 2
        numbering &= not says.mentions(table.header[column], says.CASES | {"count"})
        if (
            not numbering
            and np.mean([text.isdigit() for text in columns.sample(column) or [""]]) > 0.8
        ):
            found.append(column)
    counts = columns.one_of(found, "counts", "cases_column")
    if counts is not None and set(table.distinct(counts)[0]) != {"1"}:
        table.notes.warn(
            f"{table.label}: each row is counted as often as {columns.names([counts])} says, not "
            f"once. Confirm that with {option('cases_column')}, or rename the column.",
            DOUBT,
            cases_column=table.header[counts],
        )
    return counts


def read_rows(
    columns: Columns, day: int, regions: list[int], cases: int | None, line_list: bool
) -> Records:
    spec = columns.spec
    if line_list:
        check_no_option(columns, "cumulative", "a line list has no running totals")
        if not columns.table.cells[:, day].any():
            raise columns.fault("no case has a date", f"Check {option('date_column')}")
    roles = _roles(columns, cases, line_list)
    counted = [] if cases is None else [cases]
    columns, periods, used = dated_rows(columns, day, counted, line_list)
    values = {CASES: np.ones((len(columns.table), 1))}
    for role, column in roles.items():
        values |= numbers(columns, role, [column])
    _check_not_numbering(columns, cases, values[CASES][:, 0])
    taken = {*used, *roles.values(), columns.given("split_by")}
    regions = [column for column in regions if column not in taken or spec.region_column]
    regions, line_list = _regions(columns, regions, taken, periods, values[CASES], line_list)
    names, kept = naming.named_rows(columns, regions, keep_all=line_list or bool(spec.add_up))
    columns = replace(columns, table=columns.table.only(kept))
    period = periods.index[kept]
    _say(columns, day, regions, roles, line_list)
    if line_list:
        warn_of_listed_cases(columns)
    return Records(
        columns,
        periods.dates,
        periods.step,
        names.names,
        period[:, None],
        names.index[:, None],
        split_keys(columns, period * len(names.names) + names.index),
        {role: each[kept] for role, each in values.items()},
        {role: columns.table.header[column] for role, column in roles.items()},
        frozenset(column for column in (*taken, *regions) if column is not None),
        line_list,
    )


def _roles(columns: Columns, cases: int | None, line_list: bool) -> dict[str, int]:
    roles = {CASES: cases, DENOMINATOR: columns.given("denominator_column")}
    if line_list:
        roles |= {role: columns.given(f"{role}_column") for role in (DEATHS, POPULATION)}
    else:
        roles[DEATHS] = columns.measure(says.names_deaths, "deaths", "deaths_column")
        roles[POPULATION] = columns.measure(
            says.names_population, "populations", "population_column"
        )
    return {role: column for role in _WHAT if (column := roles[role]) is not None}


def _check_not_numbering(columns: Columns, cases: int | None, values: Floats) -> None:
    if cases is None or columns.spec.layout or columns.spec.cases_column:
        return
    heading = columns.table.header[cases]
    steps = np.diff(values)
    in_turn = len(steps) > 1 and (steps != 0).all() and np.mean(np.abs(steps) == 1) > 0.7
    if in_turn and len(np.unique(values)) == len(values) and not says.mentions(heading, says.CASES):
        raise columns.fault(
            f"{quoted(heading)} only numbers the rows",
            f"Give {option('layout', 'linelist')} if each row is one case, or else --cases-column",
            layout="linelist",
        )


def _regions(
    columns: Columns,
    regions: list[int],
    taken: set[int | None],
    periods: Periods,
    cases: Floats,
    line_list: bool,
) -> tuple[list[int], bool]:
    """The columns of the regions, and whether the rows turn out to be single cases."""
    table, spec = columns.table, columns.spec
    if columns.declared:
        return regions, line_list
    single = line_list or not (cases > 1).any()
    for setting in ("region_column", "split_by"):
        naming.check_not_people(columns, setting, single)

    def series(column: int) -> bool:
        return not single and naming.makes_series(table, column, periods.index)

    people = naming.doubtful_names(columns, regions, series)
    regions = [column for column in regions if column not in people]
    keys = split_keys(columns, table.groups(regions, periods.index))
    repeats = keys.max() + 1 < len(table)
    if not line_list and (people or repeats) and (cases == 1).all() and not spec.cumulative:
        line_list = bool(people) or _has_people(columns, {*taken, *regions})
    if line_list:
        return naming.one_place(columns, regions, taken), True
    naming.check_left_out(columns, people)
    if repeats and not regions:
        regions = naming.other_places(columns, {*taken, *people}, keys, series)
    elif not (regions or spec.add_up):
        naming.warn_of_merged(columns, taken)
    naming.advise_one_column(columns, regions)
    return regions, False


def _has_people(columns: Columns, taken: set[int | None]) -> bool:
    others = [column for column in columns.filled(columns.headed(bool)) if column not in taken]
    return any(kind_of(columns.table, column) in (Kind.PERSON, Kind.NAME) for column in others)


def _say(
    columns: Columns, day: int, regions: list[int], roles: dict[str, int], line_list: bool
) -> None:
    table = columns.table
    found = [
        f"a line list of {len(table):,} rows" if line_list else "a long table",
        f"dates in {columns.names([day])}",
        f"regions in {columns.names(regions)}" if regions else "one region",
        *(f"{_WHAT[role]} in {columns.names([column])}" for role, column in roles.items()),
    ]
    table.notes.assume(f"{table.label}: {'; '.join(found)}.")
    if DEATHS not in roles and not (line_list or columns.declared):
        dead = columns.headed(lambda heading: words.measure_in(heading) == DEATHS)
        unused = columns.other_numbers({day, *roles.values(), *chosen_columns(table, columns.spec)})
        if dead := [column for column in dead if column in unused]:
            table.notes.assume(
                f"{table.label}: left out {columns.names(dead, 5)}; for deaths, give "
                f"{option('deaths_column')}."
            )
