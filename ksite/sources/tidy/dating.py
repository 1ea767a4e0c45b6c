"""The text of each count's date, whether that stands in one cell, in several, or in a heading."""

from dataclasses import replace
from itertools import pairwise
from typing import Literal

import numpy as np
import pandas as pd

from ksite.config.dataset import option
from ksite.core.counts import Ints
from ksite.sources.decode.cells import Table
from ksite.sources.decode.dates import SEASON, YEAR, week_number
from ksite.sources.layout import Layout
from ksite.sources.notes import listed
from ksite.sources.tidy.columns import named
from ksite.sources.tidy.days import DateTexts, column_texts


def heading_texts(table: Table, columns: list[int]) -> DateTexts:
    """The headings of these columns. One that stands among them and is left out is reported."""
    among = sorted(set(range(columns[0], columns[-1])) - set(columns))
    place = f"{table.label}, row {table.header_row}"
    if odd := [table.header[column] for column in among if table.cells[:, column].any()]:
        table.notes.warn(
            f"{place}: {listed(odd, 3)} stands among the dates but is none, so its column is "
            "left out. Correct the heading, or remove the column."
        )
    texts = [table.header[column] for column in columns]
    return DateTexts(texts, lambda n: f"{place}, column {columns[n] + 1}", table.notes)


def dates_beside_years(
    table: Table, layout: Layout, counts: list[int]
) -> tuple[DateTexts, list[str], Ints]:
    """The distinct dates in the file's order, each one's year if that stands apart, and each
    count's position among them, as an array that broadcasts to rows × `counts`."""
    if layout.layout == "across":
        dates, positions = heading_texts(table, counts), np.arange(len(counts))[None, :]
    else:
        dates, positions = column_texts(table, named(table, layout, "date_column")[0])
        positions = positions[:, None]
    if layout.layout == "years":
        years, of_counts = [table.header[n] for n in counts], np.arange(len(counts))[None, :]
    elif columns := named(table, layout, "year_column", "month_column"):
        of_counts = table.groups(columns)[:, None]
        first = np.unique(of_counts, return_index=True)[1]
        years = ["-".join(row) for row in table.words[table.cells[first][:, columns]]]
    else:
        return dates, [], positions
    both = of_counts * len(dates.texts) + positions
    order: Literal["C", "F"] = "F" if layout.layout == "years" else "C"
    index, pairs = pd.factorize(both.ravel(order))
    year, day = (each.tolist() for each in np.divmod(pairs, len(dates.texts)))
    paired = DateTexts([dates.texts[n] for n in day], lambda n: dates.locate(day[n]), table.notes)
    return paired, [years[n] for n in year], index.reshape(both.shape, order=order)


def date_texts(table: Table, layout: Layout, counts: list[int]) -> tuple[DateTexts, Ints]:
    """The same, with each year written into its date, as in `2025-05`."""
    dates, years, positions = dates_beside_years(table, layout, counts)
    numbers = [week_number(text) or 0 for text in dates.texts]
    if not (years or layout.year):
        return dates, positions
    if not any(numbers):
        name = option("year" if layout.year else "year_column")
        table.notes.warn(f"{table.label}: the dates have their own years, so {name} has no effect.")
        return dates, positions
    if layout.year:
        turn = _turn([number for number in numbers if number])
        years = [str(layout.year + (number < turn)) for number in numbers]
    for n, text in enumerate(years):
        if found := YEAR.fullmatch(text):
            years[n] = found[1]
        elif not layout.month_column and (found := SEASON.fullmatch(text)):
            years[n] = str(int(found[1]) + (numbers[n] < layout.season_start))
    # The year may be that of a day in the week: 2004-52, 2005-53, 2005-1 means 2004-53.
    for n in range(1, len(years) - 1):
        before, this, after = numbers[n - 1 : n + 2]
        last, first = before >= 51 and this == before + 1 and after == 1, before >= 52 and this == 1
        side = -1 if last else 1 if first and after == 2 else 0
        known = side and years[n].isdecimal() and years[n] == years[n - side]
        if known and years[n + side] == str(int(years[n]) + side):
            years[n] = years[n + side]
    parts = zip(years, numbers, dates.texts, strict=True)
    texts = [f"{year}-{number:02}" if number else text for year, number, text in parts]
    return replace(dates, texts=texts), positions


def forwards(numbers: list[int]) -> list[int]:
    steps = [later - number for number, later in pairwise(numbers)]
    return numbers[::-1] if steps.count(-1) > steps.count(1) else numbers


def _turn(numbers: list[int]) -> int:
    """Where weeks run 51, 52, 1, 2, the first of them: lower ones are of the next year."""
    numbers = forwards(numbers)
    falls = [number - later for number, later in pairwise(numbers) if later < number]
    return numbers[0] if len(falls) == 1 and falls[0] > 40 and numbers[-1] < numbers[0] else 0
