"""Dates in several cells: week numbers with a year or season, or year, month and day."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ksite.core.counts import Ints
from ksite.core.places import places_of
from ksite.sources.notes import quoted
from ksite.sources.own import vocabulary as words
from ksite.sources.own.columns import Columns
from ksite.sources.own.years import (
    check_year_unused,
    latest_week,
    week_years,
    with_years,
    year_column,
)
from ksite.sources.table import headings as says
from ksite.sources.table.dates import is_month, week_number
from ksite.sources.table.days import MONTHLY, DateTexts
from ksite.sources.table.periods import column_texts

_YEAR_WEEK = re.compile(r"(?:19|20)\d\d\D*([0-5]?\d)")
_NEAR = 40  # columns that are searched for a second form of the date


def date_texts(columns: Columns, day: int) -> tuple[DateTexts, Ints, list[int]]:
    """The distinct dates, each row's position among them, and the columns that they come from."""
    table, spec = columns.table, columns.spec
    dates, positions = column_texts(table, day)
    if not spec.weeks and says.mentions(dates.heading, says.WEEK):
        dates = replace(dates, american=_is_american(columns))
    first = np.unique(positions, return_index=True)[1]
    others = [column for column in range(min(len(table.header), _NEAR)) if column != day]
    _check_not_months(columns, dates, [table.text(column)[first].tolist() for column in others])
    numbered = np.mean([week_number(text) is not None for text in dates.texts]) > 0.5
    asked = spec.weeks or spec.year or spec.year_column
    if numbered and (asked or says.mentions(dates.heading, says.WEEK)):
        year = year_column(columns, dates)
        of_rows = np.full(len(table), "", object) if year is None else week_years(table, year, day)
        positions = table.groups([day], pd.factorize(of_rows)[0])
        first = np.unique(positions, return_index=True)[1]
        years = of_rows[first].tolist()
        texts = with_years(
            columns, years, table.text(day)[first].tolist(), latest_week(table, day, of_rows)
        )
        heading = f"{'' if year is None else table.header[year]} {dates.heading} week"
        used = [day] if year is None else [day, year]
    elif numbered and (parts := _year_and_month(columns, day)):
        used, heading = [*parts, day], "date"
        positions = table.groups(used)
        first = np.unique(positions, return_index=True)[1]
        texts = ["-".join(row) for row in table.words[table.cells[first][:, used]]]
    else:
        check_year_unused(columns)
        return replace(dates, week_numbers=_weeks_beside(columns, others, first)), positions, [day]
    dates = replace(dates, texts=texts, locate=lambda n: table.at(first[n], day), heading=heading)
    return dates, positions, used


def _is_american(columns: Columns) -> bool:
    names = [columns.table.distinct(n)[0][:99] for n in columns.headed(words.names_place)[:5]]
    states = any((place or "").startswith("US-") for each in names for place in places_of(each))
    texts = [*columns.table.header[:_NEAR], *columns.table.words[columns.table.cells[0, :_NEAR]]]
    return states or any(says.mentions(text, frozenset({"hhs", "ilitotal"})) for text in texts)


def _check_not_months(columns: Columns, dates: DateTexts, beside: list[list[str]]) -> None:
    """202201 may be a week, but not beside `Jan-22`."""
    for texts in beside:
        named = all(is_month(text) and not text[0].isdigit() for text in texts)
        if named and len(set(texts)) == len(texts) > 2:
            raise dates.fault(0, f"stands for {quoted(texts[0])}, {MONTHLY}")


def _year_and_month(columns: Columns, day: int) -> list[int]:
    keys = [says.heading_key(heading) for heading in columns.table.header]
    found = [[n for n, key in enumerate(keys) if key in kind] for kind in (says.YEAR, says.MONTH)]
    single = all(len(each) == 1 and each != [day] for each in found)
    return [each[0] for each in found] if single else []


def _weeks_beside(columns: Columns, others: list[int], first: Ints) -> list[int | None]:
    for column in others:
        texts = columns.table.text(column)[first].tolist()
        found = [_YEAR_WEEK.fullmatch(text) for text in texts]
        if all(found):
            return [int(each[1]) for each in found if each]
        if says.mentions(columns.table.header[column], says.WEEK | {"se", "ew"}):
            numbers = [week_number(text) for text in texts]
            if all(numbers):
                return numbers
    return []
