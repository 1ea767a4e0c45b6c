"""Rows of a user's table that are no data, and the dates of those that are."""

import re
from dataclasses import replace
from datetime import date

import numpy as np

from ksite.config.dataset import option
from ksite.sources.notes import quoted
from ksite.sources.own.columns import Columns
from ksite.sources.table import headings as says
from ksite.sources.table.cells import Table
from ksite.sources.table.periods import Periods, column_texts, read_periods, repeated

_WEEK_NUMBER = re.compile(r"(?:w|wk|week|kw)? ?(\d\d?)", re.IGNORECASE)


def dated_rows(table: Table, day: int, across: list[int] | None = None) -> Table:
    """Without a row of units under the headings, and without rows of totals in place of a date.

    Where the dates run across, `across` is the columns of the regions, and their total is kept.
    """
    kept = np.ones(len(table), dtype=bool)
    first = table.words[table.cells[0]]
    if len(table) > 1 and not re.search(r"\d", "".join(first)) and _has_units(table, day, across):
        kept[0] = False
    if across is None:
        texts, positions = table.distinct(day)
        undated = [n for n, text in enumerate(texts) if not re.search(r"\d", text)]
        for row in np.flatnonzero(np.isin(positions, undated))[:1000]:
            cells = table.words[table.cells[row]]
            last = row == len(table) - 1
            if says.is_sum(cells[day]) or (
                last and not cells[day] and any(map(says.is_sum, cells))
            ):
                kept[row] = False
    if not kept.any():
        return table
    for row in np.flatnonzero(~kept)[:8]:
        shown = quoted(", ".join(filter(None, table.words[table.cells[row]])))
        table.notes.assume(
            f"{table.label}, row {table.rows[row]}: {shown} is left out, as units or totals."
        )
    return table.only(kept)


def _has_units(table: Table, day: int, across: list[int] | None) -> bool:
    """Words stand where the next row has a number."""
    first, second = table.words[table.cells[:2]]
    numbers = [n for n, text in enumerate(second) if text[:1].isdigit() and n not in (across or [])]
    worded = [n for n in numbers if first[n] not in ("", "NA")]
    return bool(worded) and (across is not None or worded != [day])


def row_periods(columns: Columns, day: int, today: date, line_list: bool = False) -> Periods:
    """Each row's period. A column of bare week numbers is read with the column of years."""
    table, spec = columns.table, columns.spec
    dates, positions = column_texts(table, day)
    weekly = spec.weeks is not None or says.mentions(dates.heading, says.WEEK)
    if weekly and _WEEK_NUMBER.fullmatch(dates.texts[0]):
        years = columns.headed(lambda heading: says.mentions(heading, says.YEAR))
        if len(years) != 1:
            raise dates.fault(0, "has no year. Add one column 'year', or write it like 2025-W05.")
        pairs, first, positions = np.unique(
            table.cells[:, [years[0], day]], axis=0, return_index=True, return_inverse=True
        )
        texts = [f"{year}-{_week_number(week)}" for year, week in table.words[pairs]]
        heading = f"{table.header[years[0]]} {dates.heading} week"
        dates = replace(
            dates, texts=texts, locate=lambda n: table.at(first[n], day), heading=heading
        )
    # Cases that happen to fall a week apart do not make a line list weekly.
    step = 1 if line_list and not (weekly or spec.week_dates) else None
    periods = read_periods(dates, spec, today, step)
    return replace(periods, index=periods.index[positions])


def _week_number(text: str) -> str:
    found = _WEEK_NUMBER.fullmatch(text)
    return found[1].zfill(2) if found else text


def warn_of_repeated_cases(table: Table) -> None:
    for column, heading in enumerate(table.header):
        if says.names_identifier(heading):
            rows = np.flatnonzero(table.cells[:, column])
            if twice := repeated(table.cells[rows, column].astype(np.int64)):
                table.notes.warn(
                    f"{table.at(rows[twice[1]], column)} repeats row {table.rows[rows[twice[0]]]}, "
                    "and every row is counted. Remove duplicate cases; or, if rows are not cases, "
                    f"give {option('cases_column')}."
                )
