"""Which layout a user's table has."""

import re
from dataclasses import replace

import numpy as np

from ksite.config.dataset import option
from ksite.sources.notes import DOUBT
from ksite.sources.own import naming, wide
from ksite.sources.own import vocabulary as words
from ksite.sources.own.across import date_headings, read_across
from ksite.sources.own.columns import Columns
from ksite.sources.own.filters import values_for_headings
from ksite.sources.own.long import count_in_each_row, read_rows
from ksite.sources.own.records import Records, split_keys
from ksite.sources.own.rows import without_units_and_totals
from ksite.sources.own.years import years_as_rows
from ksite.sources.table import headings as says
from ksite.sources.table.numbers import is_numeric


def read_layout(columns: Columns) -> Records:
    spec = columns.spec
    columns = replace(columns, table=years_as_rows(columns))
    if spec.date_column is None and (days := date_headings(columns)):
        if values_for_headings(columns.table, spec):
            columns.table.find("region", option("where"))
        return read_across(columns, days)
    day = columns.dates()
    columns = replace(columns, table=without_units_and_totals(columns.table, day))
    if spec.layout == "wide":
        return wide.read_down(columns, day)
    taken = {day, columns.given("split_by"), columns.given("year_column")}
    regions = naming.place_columns(columns, taken)
    if spec.layout == "linelist":
        return read_rows(columns, day, regions, count_in_each_row(columns), line_list=True)
    cases = columns.measure(says.names_cases, "counts", "cases_column")
    others = columns.other_numbers({*taken, *regions, cases})
    keys = split_keys(columns, columns.table.groups([day, *regions, *_years(columns)]))
    once = bool(keys.max() + 1 == len(columns.table))
    free = spec.layout is spec.cases_column is None and not regions
    if free and once and wide.is_wide(columns, day, cases):
        return wide.read_down(columns, day)
    if cases is not None:
        _warn_of_rivals(columns, cases, others)
        return read_rows(columns, day, regions, cases, line_list=False)
    if spec.layout is None and not others and not once and _describes_cases(columns, regions):
        return read_rows(columns, day, regions, None, line_list=True)
    raise columns.fault(
        "expected a column 'cases'",
        f"Name the counts with {option('cases_column')}, or give {option('layout', 'linelist')} "
        "if each row is one case, or --layout wide if each column is a region",
        **_likeliest(columns, day, others, free),
    )


def _warn_of_rivals(columns: Columns, cases: int, others: list[int]) -> None:
    """`n` may as well count the laboratories as the cases. Beside a measurement, it does."""
    table, header = columns.table, columns.table.header
    if says.heading_key(header[cases]) not in ("n", "number") or columns.spec.cases_column:
        return
    if rivals := [n for n in others if words.measure_in(header[n]) in ("", "cases")]:
        likely = [
            column
            for column in rivals
            if words.measure_in(header[column])
            or any(re.search(r"[.,]\d*[1-9]", text) for text in columns.sample(column))
        ]
        best = max(likely or [cases], key=lambda column: words.likeness_to_cases(header[column]))
        table.notes.warn(
            f"{table.label}: {columns.names([cases])} is taken for the counts, not "
            f"{columns.names(rivals, 5)}. Say which with {option('cases_column')}.",
            DOUBT,
            cases_column=header[best],
        )


def _years(columns: Columns) -> list[int]:
    given = columns.given("year_column")
    named = columns.headed(lambda heading: says.mentions(heading, says.YEAR | says.SEASON))
    return named[:3] if given is None else [given]


def _describes_cases(columns: Columns, regions: list[int]) -> bool:
    """No column tells of counts, and some tell of a case."""
    table = columns.table
    counts = columns.headed(lambda heading: says.mentions(heading, says.CASES | says.OTHER_MEASURE))
    if any(is_numeric(table, column) or not columns.filled([column]) for column in counts):
        return False
    details = columns.headed(lambda h: says.names_detail(h) or says.mentions(h, words.PERSON))
    return bool(regions or details) or len(columns.headed(bool)) == 1


def _likeliest(columns: Columns, day: int, others: list[int], free: bool) -> dict[str, object]:
    table = columns.table
    ids = columns.headed(lambda h: says.names_identifier(h) or says.mentions(h, words.PERSON))
    personal = columns.headed(lambda heading: says.mentions(heading, words.GROUP))
    others = [column for column in others if not words.names_place(table.header[column])]
    counted = [column for column in others if words.measure_in(table.header[column]) == "cases"]
    if not others or (ids and personal and not counted):
        return {"layout": "linelist"}
    if free and wide.may_be_wide(columns, day):
        return {"layout": "wide"}

    def likeness(column: int) -> float:
        """Counts take many values, and codes few."""
        values = len(np.unique(table.cells[:, column]))
        return words.likeness_to_cases(table.header[column]) + min(values, 30) / 15

    return {"cases_column": table.header[max(others[:200], key=likeness)]}
