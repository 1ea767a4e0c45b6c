"""The one form that every layout is read into: rows of numbers, each with a period and a region."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Self

import numpy as np

from ksite.config.dataset import option
from ksite.core.counts import Flags, Floats, Ints
from ksite.errors import InputError
from ksite.sources.decode.cells import Table
from ksite.sources.decode.headings import heading_key
from ksite.sources.layout import CASES, DEATHS, DENOMINATOR, ONLY_REGION, Layout
from ksite.sources.limits import MAX_NAME, check_shape
from ksite.sources.notes import quoted
from ksite.sources.tidy import rows
from ksite.sources.tidy.account import Account
from ksite.sources.tidy.columns import count_columns, named, region_columns, wide_columns
from ksite.sources.tidy.filters import conditions, keeps_name, kept_rows
from ksite.sources.tidy.numbers import is_mark, quiet_numbers, read_cells, used_words
from ksite.sources.tidy.periods import last_days
from ksite.sources.tidy.rates import measure_of, scale_of

# Beside a role's values: how far stand-ins are under their limits, and where a cell says "missing".
SLACK, GAP = " slack", " gap"
REPORTERS = "reporters"  # 1 for each row that is added up
_CODES = (-99, -999, -9999, -99999, -88, -888, -77, -777, -9, -1)  # common marks for no value


@dataclass(frozen=True)
class Records:
    """`day`, `region` and the values have a row for each row of the table, or broadcast so."""

    table: Table
    layout: Layout
    names: list[str]
    day: Ints  # the ordinal of each period's last; 0 for a count that is left out
    region: Ints  # positions in `names`
    values: Mapping[str, Floats]

    def only(self, kept: Flags) -> Self:
        day, region = (a[kept] if len(a) == len(kept) else a for a in (self.day, self.region))
        table, values = self.table.only(kept), {role: v[kept] for role, v in self.values.items()}
        return replace(self, table=table, day=day, region=region, values=values)

    def without(self, left_out: Flags, account: Account, reason: str) -> Self:
        if not left_out.any():
            return self
        account.leave(self.values[CASES][left_out], reason)
        return self.only(~left_out)

    @property
    def keys(self) -> Ints:
        """Two rows with one key are about the same dataset, dates and regions."""
        cell = self.day.max(axis=1) * len(self.names) + self.region[:, 0]
        split = named(self.table, self.layout, "split_by")
        return self.table.groups(split, np.broadcast_to(cell, len(self.table)))


def read_records(table: Table, layout: Layout, today: date, account: Account) -> Records | None:
    """None if `where` keeps no row."""
    counts, wide = count_columns(table, layout), layout.layout == "wide"
    if not layout.exact:
        account.hold(quiet_numbers(table, counts, layout))
    unwanted = ~kept_rows(table, conditions(table, layout))
    table = account.without(table, unwanted, counts, layout, "not kept by `where`")
    if not len(table):
        return None
    for reason, find in rows.NO_DATA.items():
        table = account.without(table, find(table, layout), counts, layout, reason)
    cells = {role: named(table, layout, f"{role}_column") for role in layout.roles if not wide}
    if wide:
        names, cells = _regions_as_columns(table, layout, account)
        counts = cells[CASES]
    check_shape(table.label, len(counts), -(-len(table) // 4) if layout.layout == "across" else 1)
    day = last_days(table, layout, counts, _blank(table, counts), today)
    day = _in_time(table, layout, counts, day, today, account)
    kept = np.broadcast_to(day.any(axis=1), len(table))
    table, day = table.only(kept), day[kept] if len(day) == len(kept) else day
    if wide and not region_columns(table, layout):
        region = np.arange(len(names))[None, :] * bool(layout.region_column)
        names = names if layout.region_column else [ONLY_REGION]
    else:
        names, index = rows.row_regions(table, layout)
        region = index[:, None]
    values = {CASES: np.ones((len(table), 1))}
    for role, columns in (cells | ({CASES: counts} if counts else {})).items():
        values |= _numbers(table, layout, role, columns, account)
    values = {k: np.broadcast_to(v, values[CASES].shape) for k, v in values.items()}
    if DENOMINATOR in values and not layout.divide:
        factor = values[DENOMINATOR] / scale_of(measure_of(layout))
        values |= {name: values[name] * factor for name in (CASES, CASES + SLACK) if name in values}
    if layout.add_up and not layout.is_line_list:
        values[REPORTERS] = values[CASES] * 0 + 1
    return Records(table, layout, names, day, region, values)


def _regions_as_columns(
    table: Table, layout: Layout, account: Account
) -> tuple[list[str], dict[str, list[int]]]:
    """The regions, and each role's column for each. It is -1 where there is none."""
    found, given = wide_columns(table, layout), conditions(table, layout, of_headings=True)
    for each in given:
        if each.value.casefold() not in map(str.casefold, found[CASES]):
            raise table.fault(f"no region is called {quoted(each.value)}", "Check --where")
    names = [name for name in found[CASES] if keeps_name(given, name)]
    if not names:
        raise table.fault("no column holds a region's counts", "Check the headings and options")
    if len(longest := max(names, key=len)) > MAX_NAME:
        raise table.fault(f"{quoted(longest)} is longer than {MAX_NAME} characters", "Shorten it")
    if others := [n for name, n in found[CASES].items() if not keeps_name(given, name)]:
        account.leave(quiet_numbers(table, others, layout), "not kept by `where`")
    return names, {role: [each.get(name, -1) for name in names] for role, each in found.items()}


def _blank(table: Table, counts: list[int]) -> Flags:
    """Where the counts are empty, a zero, or a sign for no value."""
    cells = table.cells[:, counts]
    empty = [n for n, t in used_words(table, cells).items() if t in ("", "0") or is_mark(t)]
    return np.isin(cells, empty) if counts else np.zeros((len(table), 1), dtype=bool)


def _in_time(
    table: Table, layout: Layout, counts: list[int], day: Ints, today: date, account: Account
) -> Ints:
    """Without what is after `data_through`, in a week that is not over, or not yet reported."""
    late, last = {"no sound date": day == 0}, date.fromordinal(day.max())
    if through := layout.data_through:
        late["after `data_through`"] = day > through.toordinal()
        if (last - through).days >= layout.step:
            table.notes.warn(
                f"{table.label} has dates up to {last}. Those after {through} are left out: "
                f"check them, or {option('data_through')}."
            )
    if layout.step == 7 and last > today:
        late["the week is not over"] = day > today.toordinal()
        table.notes.assume(
            f"{table.label}: the week that ends on {last} is not over, and is left out."
        )
    if layout.absent == "zero" and counts and not (layout.is_line_list or layout.exact):
        written = table.cells[:, counts + _flags(table, counts)].any(axis=1, keepdims=True)
        written = table.cells[:, counts] > 0 if len(counts) > 1 else written
        newest = np.broadcast_to(day, written.shape)[written].max(initial=0)
        late["not yet reported"] = day > (newest or day.max())
    gone = np.zeros(day.shape, dtype=bool)
    for reason, found in late.items():
        if (found & ~gone).any():
            values = quiet_numbers(table, counts, layout)
            account.leave(values[np.broadcast_to(found & ~gone, values.shape)], reason)
        gone |= found
    if gone.all():
        early = day.min() > today.toordinal()
        why = "its first week is not over yet" if early else "no date is left"
        raise InputError(f"{table.label}: {why}. Check the dates, and {option('data_through')}.")
    return np.where(gone, 0, day)


def _flags(table: Table, columns: list[int]) -> list[int]:
    """The column that says why a count is empty, as in CDC's tables."""
    flag = heading_key(f"{table.header[columns[0]]} flag") if len(columns) == 1 else None
    return [n for n, heading in enumerate(table.header) if heading_key(heading) == flag][:1]


def _numbers(
    table: Table, layout: Layout, role: str, columns: list[int], account: Account
) -> dict[str, Floats]:
    """These columns' values for a role, with their slack and their gaps where there are any."""
    if -1 in columns:  # the last column, then, which is empty
        table = table.with_column("", "")
    own = layout if role == CASES else replace(layout, measure="count")
    values, slack, blank = read_cells(table, columns, own, layout.decimal)
    gaps = np.isnan(values) & ~blank
    for flag in _flags(table, columns):  # `U` for unavailable
        gaps |= np.isnan(values) & table.passes(flag, str.isalpha)[:, None]
    if not layout.exact and (coded := _coded(table, columns, values)).any():
        account.leave(values[coded & (role == CASES)], "a code for no count")
        values, gaps = np.where(coded, np.nan, values), gaps | coded
    layers = {role: values}
    if role in (CASES, DEATHS):
        layers |= {} if slack is None else {role + SLACK: slack}
        layers |= {role + GAP: gaps.astype(float)} if gaps.any() else {}
    return layers


def _coded(table: Table, cells: list[int], values: Floats) -> Flags:
    """Real corrections vary in size. A -99 that is the only negative number is a code."""
    negative = values < 0
    sizes, times = np.unique(values[negative], return_counts=True)
    codes = sizes[np.isin(sizes, _CODES) & ((sizes < -9) | (times > max(3, 0.05 * values.size)))]
    if not len(codes) or (coded := np.isin(values, codes)).sum() < 0.9 * negative.sum():
        return np.zeros_like(negative)
    row, place = np.argwhere(coded)[0]
    more = f", as are {coded.sum() - 1:,} more" if coded.sum() > 1 else ""
    table.notes.warn(
        f"{table.at(row, cells[place])}: {quoted(f'{values[row, place]:g}')} looks like a code for "
        f"a hidden or unknown count, so it is read as missing{more}. Write the limit like <5, or "
        "leave the cell empty."
    )
    return coded
