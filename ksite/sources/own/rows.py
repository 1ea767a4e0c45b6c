"""Rows of a user's table that are no data, and the dates of those that are."""

import re
from dataclasses import replace

import numpy as np

from ksite.config.dataset import option
from ksite.core.counts import Flags, Ints
from ksite.sources.decode.cells import Table
from ksite.sources.notes import Doubt, quoted
from ksite.sources.own.calendar import date_texts
from ksite.sources.own.columns import Columns
from ksite.sources.own.kinds import described
from ksite.sources.own.spans import without_long_periods
from ksite.sources.table import headings as says
from ksite.sources.table.cadence import MIXED
from ksite.sources.table.days import OTHER_WEEKS, DateTexts
from ksite.sources.table.numbers import is_mark
from ksite.sources.table.periods import Periods, read_periods

_FEW = 0.05  # of the dates may be faulty; more suggest the wrong column, order or clock
_FEW_CASES = 0.2  # the same in a line list, whose dates are typed one by one
_STRAY = 10  # days after all other dates


def without_units_and_totals(table: Table, day: int, across: bool = False) -> Table:
    """Without a row of units under the headings, and without rows of totals in place of a date."""
    kept = np.ones(len(table), dtype=bool)
    first = table.words[table.cells[0]]
    if len(table) > 1 and not re.search(r"\d", "".join(first)) and _has_units(table, day, across):
        kept[0] = False
    if not across:
        texts, positions = table.distinct(day)
        kept &= ~np.array([says.is_sum(text) for text in texts])[positions]
        last = table.words[table.cells[-1]]
        kept[-1] &= bool(last[day]) or not any(map(says.is_sum, last))
    if kept.all() or not kept.any():
        return table
    rows = table.rows[~kept]
    more = f" and {len(rows) - 1:,} more" if len(rows) > 1 else ""
    table.notes.assume(f"{table.label}, row {rows[0]}{more}: left out, as units or totals.")
    return table.only(kept)


def _has_units(table: Table, day: int, across: bool) -> bool:
    """Words stand where the next row has a number."""
    first, second = table.words[table.cells[:2]]
    numbers = [
        n for n, text in enumerate(second) if text[:1].isdigit() and (n >= day or not across)
    ]
    worded = [n for n in numbers if first[n] and not is_mark(first[n])]
    if across:  # `closed` beside a region's name is its report
        return bool(worded) and not any(re.match("[A-Z]", text) for text in first[:day])
    return bool(worded) and worded != [day]


def dated_rows(
    columns: Columns, day: int, counts: list[int], line_list: bool = False
) -> tuple[Columns, Periods, list[int]]:
    """The rows with a sound date, their periods, and the columns that hold the dates."""
    if not (line_list or columns.declared):
        columns = replace(columns, table=without_long_periods(columns, day))
    table, spec = columns.table, columns.spec
    dates, positions, used = date_texts(columns, day)
    # Cases that happen to fall a week apart do not make a line list weekly.
    weekly = spec.weeks or spec.week_dates or says.mentions(dates.heading, says.WEEK)
    step = 1 if line_list and not weekly else None
    blank = (np.count_nonzero(~blank_cells(table, counts), axis=1) == 0) & bool(counts)
    try:
        periods = sound_periods(columns, dates, positions, blank, step, line_list)
    except Doubt as doubt:
        raise _with_resolution(doubt, table, used) if MIXED in str(doubt) else doubt from None
    index = periods.index[positions]
    if not (line_list or columns.declared or spec.absent == "zero" or spec.data_through):
        index = _without_stray(table, day, periods, index)
    kept = index >= 0
    periods = Periods(periods.dates[: index.max() + 1], periods.step, index[kept])
    return replace(columns, table=table.only(kept)), periods, used


def blank_cells(table: Table, counts: list[int]) -> Flags:
    """Where these columns hold nothing, a zero, or a sign for no value."""
    cells = table.cells[:, counts]
    used = np.flatnonzero(np.bincount(cells.ravel(), minlength=len(table.words)))
    empty = [n for n in used.tolist() if table.words[n] in ("", "0") or is_mark(table.words[n])]
    return np.isin(cells, empty)


def sound_periods(
    columns: Columns,
    dates: DateTexts,
    positions: Ints,
    blank: Flags,
    step: int | None = None,
    line_list: bool = False,
) -> Periods:
    """Leaves out a few faulty dates, and those that only pad the table. Many are an error."""
    odd: dict[int, str] = {}
    dates = dates if columns.declared else replace(dates, odd=odd)
    periods = read_periods(dates, columns.spec, columns.today, step)
    sizes = np.bincount(positions[~blank], minlength=len(dates.texts))
    if padding := [n for n in sorted(odd) if not sizes[n]]:
        dates.notes.assume(
            f"{dates.locate(padding[0])}: {quoted(dates.texts[padding[0]])} has no counts and is "
            "no date that has passed, so it is left out, with any others like it."
        )
    undated = [n for n in sorted(odd) if sizes[n] and not re.search(r"\d", dates.texts[n])]
    faulty = [n for n in sorted(odd) if sizes[n] and re.search(r"\d", dates.texts[n])]
    for position in faulty:
        if OTHER_WEEKS in odd[position]:
            other = "iso" if columns.spec.weeks == "mmwr" else "mmwr"
            raise dates.fault(position, odd[position], weeks=other)
    if line_list:
        many = sizes[faulty].sum() > max(1, _FEW_CASES * sizes.sum())
    else:
        many = len(faulty) > max(1, _FEW * len(sizes)) or sizes[undated].sum() > sizes.sum() / 2
        many |= bool(faulty) and len(sizes) - len(odd) < 3
    if many:
        raise dates.fault(first := min(faulty or undated), odd[first])
    for found in (undated, faulty):
        if found:
            _warn_of(dates, found[0], odd, int(sizes[found].sum()), line_list, found is undated)
    return periods


def _warn_of(
    dates: DateTexts, first: int, odd: dict[int, str], count: int, line_list: bool, undated: bool
) -> None:
    unit = "case" if line_list else "row"
    more = f" The same goes for {count - 1:,} more." if count > 1 else ""
    if undated:
        message = f"{dates.locate(first)}: the {unit} has no date and is left out. Fill it in."
    else:
        problem, _, remedy = odd[first].partition(". ")
        message = str(dates.fault(first, f"{problem}, so it is left out. {remedy}"))
    dates.notes.warn(message + more)


def _without_stray(table: Table, day: int, periods: Periods, index: Ints) -> Ints:
    """One row long after all others would make every other region look out of date."""
    rows = np.bincount(index[index >= 0])
    used = np.flatnonzero(rows)
    gaps = np.diff(used) * periods.step
    if len(used) < 8 or rows[-1] > 1 or gaps[-1] < max(_STRAY, 2.5 * gaps[:-1].max()):
        return index
    row, lone = int(np.argmax(index)), np.median(rows[used]) > 1
    if lone or gaps[-1] <= 180:  # a longer gap has been reported already
        fate = "and no other region reports then, so the row is left out" if lone else "but is kept"
        table.notes.warn(
            f"{table.at(row, day)}: {quoted(table.words[table.cells[row, day]])} is {gaps[-1]} "
            f"days after every other date, {fate}. Correct it, or confirm it with "
            f"{option('data_through')}."
        )
    return np.where(lone & (index == used[-1]), -1, index)


def _with_resolution(doubt: Doubt, table: Table, used: list[int]) -> Doubt:
    """With the column that says which rows are weeks, if there is one."""
    for column in range(len(table.header)):
        texts = table.distinct(column)[0]
        weeks = [text for text in texts if says.mentions(text, says.WEEK | {"weekly", "w"})]
        if column not in used and len(weeks) == 1 < len(texts) < 6:
            where = f"{table.header[column]}={weeks[0]}"
            return Doubt(f"{doubt} See {described(table, column)}.", where=(where,))
    return doubt
