"""The rows that are no data, and the regions of the others."""

import re
from dataclasses import replace

import numpy as np

from ksite.config.dataset import option
from ksite.core.counts import Flags, Ints
from ksite.errors import InputError
from ksite.sources.decode import headings as says
from ksite.sources.decode.cells import Table
from ksite.sources.layout import NO_PLACE, ONLY_REGION, Layout
from ksite.sources.limits import MAX_NAME, check_shape
from ksite.sources.notes import listed, quoted
from ksite.sources.tidy.columns import count_columns, named, region_columns
from ksite.sources.tidy.days import ordinals
from ksite.sources.tidy.numbers import is_mark

_LONG = 13  # days from first to last; a week that moves to another weekday is shorter


def units_and_totals(table: Table, layout: Layout) -> Flags:
    """A row of units under the headings, and rows that say `Total` in place of a date."""
    found, across = np.zeros(len(table), dtype=bool), layout.layout == "across"
    day = (count_columns(table, layout) if across else named(table, layout, "date_column"))[0]
    first, second, last = table.words[table.cells[[0, min(1, len(table) - 1), -1]]]
    if not re.search(r"\d", "".join(first)):
        numbers = [n for n, text in enumerate(second) if text[:1].isdigit() and n >= day * across]
        worded = [n for n in numbers if first[n] and not is_mark(first[n])]
        named_row = across and any(re.match("[A-Z]", text) for text in first[:day])
        found[0] = bool(worded) and not named_row and (across or worded != [day])
    if not across:
        found |= table.passes(day, says.is_sum)
        found[-1] |= not last[day] and any(map(says.is_sum, last))
    if found.all() or not found.any():
        return np.zeros_like(found)
    more = f" and {found.sum() - 1:,} more" * bool(found.sum() > 1)
    row = table.rows[found.argmax()]
    table.notes.assume(f"{table.label}, row {row}{more}: left out, as units or totals.")
    return found


def long_periods(table: Table, layout: Layout) -> Flags:
    """A year's count, or a total to date, would pass for that of the week in which it ends."""
    found = np.zeros(len(table), dtype=bool)
    dated = {n: heading for n, heading in enumerate(table.header) if says.names_dates(heading)}
    edges = [n for edge in (says.STARTS, says.ENDS) for n in dated if says.mentions(dated[n], edge)]
    if len(edges) != 2 or layout.is_line_list or layout.date_column not in map(table.name, edges):
        return found
    long = ordinals(table, edges[1], layout) - ordinals(table, edges[0], layout) >= _LONG
    if long.all() or not long.any():
        return found
    table.notes.warn(
        f"{table.label}, row {table.rows[long.argmax()]}: {long.sum():,} of {len(table):,} rows "
        f"cover more than a week, by {listed([table.header[n] for n in edges])}, as monthly "
        f"counts do, and are left out. Remove them, or give {option('where')}.",
    )
    return long


def unnamed(table: Table, layout: Layout) -> Flags:
    """Rows with no place. Where rows are added up, they make a region of their own."""
    columns = region_columns(table, layout)
    if layout.is_line_list or layout.add_up or not columns:
        return np.zeros(len(table), dtype=bool)
    found: Flags = np.count_nonzero(table.cells[:, columns], axis=1) == 0
    if count := int(found.sum()):
        problem = f"{table.at(int(found.argmax()), columns[0])}: the region has no name"
        remedy = f'Fill it in, or give {option("add_up")} to count such rows as "{NO_PLACE}".'
        if layout.exact or count > len(table) / 2:
            raise InputError(f"{problem}. {'Check the file.' if layout.exact else remedy}")
        rows = "the row is" if count == 1 else f"{count:,} such rows are"
        table.notes.warn(f"{problem}, so {rows} left out. {remedy}")
    return found


NO_DATA = {
    "units or totals": units_and_totals,
    "longer than a week": long_periods,
    "no region": unnamed,
}


def row_regions(table: Table, layout: Layout) -> tuple[list[str], Ints]:
    """In a sum, `NA` is no place among names, but is Namibia or Navarra among codes."""
    columns = region_columns(table, layout)
    if layout.add_up and not layout.exact:
        table = replace(table, cells=table.cells.copy())
        for column in columns:
            texts, positions = table.distinct(column)
            codes = np.median([len(text) for text in texts]) <= 3
            marks = [is_mark(text) and not (codes and text.isalpha()) for text in texts]
            table.cells[np.array(marks)[positions], column] = 0
    return row_names(table, columns, blank=NO_PLACE if columns else ONLY_REGION)


def row_names(table: Table, columns: list[int], blank: str = "") -> tuple[list[str], Ints]:
    """The distinct names, which join these columns like an address, and each row's position."""
    index = table.groups(columns)
    first = np.flatnonzero(np.diff(np.maximum.accumulate(index), prepend=-1))
    check_shape(table.label, 1, len(first))
    parts = table.words[table.cells[first][:, columns]]
    names = [", ".join(filter(None, row)) or blank for row in parts]
    for row, name in zip(first.tolist(), names, strict=True):
        if not name:
            raise InputError(f"{table.at(row, columns[0])}: the region has no name. Fill it in.")
        if len(name) > MAX_NAME:
            raise InputError(
                f"{table.at(row, columns[0])}: {quoted(name)} is longer than {MAX_NAME} "
                "characters. Shorten the name."
            )
    positions = {name: position for position, name in enumerate(dict.fromkeys(names))}
    return list(positions), np.array([positions[name] for name in names], np.int64)[index]
