"""Rows that give their period's first and last day, where some cover a month or a year."""

from dataclasses import replace

import numpy as np

from ksite.config.dataset import option
from ksite.core.counts import Flags, Floats
from ksite.errors import InputError
from ksite.sources.decode.cells import Table
from ksite.sources.notes import DOUBT, Doubt, Notes
from ksite.sources.own.columns import Columns
from ksite.sources.own.kinds import described
from ksite.sources.table import headings as says
from ksite.sources.table.days import find_days
from ksite.sources.table.periods import column_texts

_FEW = 2  # so many long rows are slips
_LONG = 13  # days from first to last; a week that moves to another weekday is shorter


def without_long_periods(columns: Columns, day: int) -> Table:
    """A year's count, or a total to date, would pass for that of the week in which it ends."""
    table = columns.table
    starts, ends = (
        [n for n in columns.headed(says.names_dates) if says.mentions(table.header[n], edge)]
        for edge in (says.STARTS, says.ENDS)
    )
    if len(starts) != 1 or len(ends) != 1 or day not in (*starts, *ends):
        return table
    try:
        long = _ordinals(columns, ends[0]) - _ordinals(columns, starts[0]) >= _LONG
    except InputError:  # reading the dates reports it, if it matters
        return table
    if long.all() or not long.any():
        return table
    where = _for_short_rows(table, long)
    problem = (
        f"{table.label}, row {table.rows[long.argmax()]}: {long.sum():,} of {len(table):,} rows "
        f"cover more than a week, from {columns.names(starts)} to {columns.names(ends)}, as "
        "monthly counts and totals to date do"
    )
    if where and long.sum() > _FEW:
        told = described(table, table.find(where.partition("=")[0], ""))
        raise Doubt(
            f"{problem}. See {told}, and give {option('where', repr(where))}.", where=(where,)
        )
    table.notes.warn(f"{problem}, and are left out. Remove them, or give {option('where')}.", DOUBT)
    return table.only(~long)


def _ordinals(columns: Columns, column: int) -> Floats:
    dates, positions = column_texts(columns.table, column)
    days = find_days(replace(dates, notes=Notes(), odd={}), columns.spec)[0]
    known = [days[n].toordinal() if n in days else np.nan for n in range(len(dates.texts))]
    return np.array(known, dtype=float)[positions]


def _for_short_rows(table: Table, long: Flags) -> str:
    """A condition that nearly all the short rows meet, and no long one."""
    for column in range(min(len(table.header), 200)):
        texts, positions = table.distinct(column)
        usual = positions == np.bincount(positions[~long]).argmax()
        if len(texts) < 6 and usual[~long].mean() > 0.9 and not usual[long].any():
            return f"{table.header[column]}={texts[positions[usual][0]]}"
    return ""
