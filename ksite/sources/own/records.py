"""The one form that every layout is read into: rows of numbers, each with a period and a region."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from ksite.config.dataset import option
from ksite.core.counts import Flags, Floats, Ints
from ksite.sources.notes import quoted
from ksite.sources.own.columns import Columns
from ksite.sources.table.headings import heading_key
from ksite.sources.table.numbers import Numbers, read_cells

CASES, DEATHS, DENOMINATOR, POPULATION = "cases", "deaths", "denominator", "population"
# Beside a role's values: how far stand-ins are under their limits, and where a cell says "missing".
SLACK, GAP = " slack", " gap"
_CODES = (-99, -999, -9999, -99999, -88, -888, -77, -777, -9, -1)  # common marks for no value


@dataclass(frozen=True)
class Records:
    """`period`, `region` and the values have a row for each row of the table, or broadcast so."""

    columns: Columns
    dates: pd.DatetimeIndex
    step: int
    names: list[str]
    period: Ints  # positions in `dates`; -1 for a heading that is no sound date
    region: Ints  # positions in `names`
    keys: Ints  # for each row; two rows with one key are about the same dates and regions
    values: Mapping[str, Floats]
    headings: Mapping[str, str]  # by role
    used: frozenset[int]  # the columns that are accounted for
    line_list: bool = False

    def only(self, rows: Flags | Ints) -> Self:
        def cut(array: Ints) -> Ints:
            return array[rows] if len(array) == len(self.keys) else array

        table = self.columns.table
        table = replace(table, cells=table.cells[rows], rows=table.rows[rows])
        return replace(
            self,
            columns=replace(self.columns, table=table),
            period=cut(self.period),
            region=cut(self.region),
            keys=self.keys[rows],
            values={role: values[rows] for role, values in self.values.items()},
        )

    def keyed(self, column: int) -> Self:
        """With rows that differ in this column under different keys."""
        keys = self.columns.table.groups([column], self.keys)
        return replace(self, keys=keys, used=self.used | {column})

    @property
    def sizes(self) -> Floats:
        """Each row's cases; NaN if it has none."""
        cases = self.values[CASES]
        return np.where(np.isnan(cases).all(axis=1), np.nan, np.nansum(cases, axis=1))


def numbers(columns: Columns, role: str, cells: list[int]) -> dict[str, Floats]:
    """These columns' values for a role, with their slack and their gaps where there are any."""
    table, spec = columns.table, columns.spec
    if role != CASES:
        spec = spec.model_copy(update={"measure": None})
    found = read_cells(table, cells, spec)
    values, gaps = found.values, np.isnan(found.values) & ~_blank(columns, cells, found)
    if not columns.declared and (coded := _coded(columns, cells, values)).any():
        values, gaps = np.where(coded, np.nan, values), gaps | coded
    layers = {role: values}
    if role in (CASES, DEATHS):
        if found.slack is not None:
            layers[role + SLACK] = found.slack
        if gaps.any():
            layers[role + GAP] = gaps.astype(float)
    return layers


def _blank(columns: Columns, cells: list[int], found: Numbers) -> Flags:
    """An empty cell is not blank if a column of flags beside it says `U` for unavailable."""
    table = columns.table
    flag = f"{table.header[cells[0]]} flag"
    flags = columns.headed(lambda heading: heading_key(heading) == heading_key(flag))
    if len(cells) == 1 and flags:
        lettered: Flags = np.array([[text.isalpha()] for text in table.text(flags[0])])
        return found.blank & ~lettered
    return found.blank


def _coded(columns: Columns, cells: list[int], values: Floats) -> Flags:
    """Real corrections vary in size. A -99 that is the only negative number is a code."""
    negative = values < 0
    sizes, times = np.unique(values[negative], return_counts=True)
    codes = [
        size
        for size, count in zip(sizes.tolist(), times.tolist(), strict=True)
        if size in _CODES and (size < -9 or count > max(3, 0.05 * values.size))
    ]
    coded = np.isin(values, codes) if codes else np.zeros_like(negative)
    if not codes or coded.sum() < 0.9 * negative.sum():
        return np.zeros_like(negative)
    row, place = np.argwhere(coded)[0]
    table = columns.table
    more = f", as are {coded.sum() - 1:,} more" if coded.sum() > 1 else ""
    table.notes.warn(
        f"{table.at(row, cells[place])}: {quoted(f'{values[row, place]:g}')} looks like a code for "
        f"a hidden or unknown count, so it is read as missing{more}. Write the limit like <5, or "
        "leave the cell empty."
    )
    return coded


def split_keys(columns: Columns, index: Ints) -> Ints:
    """Rows of different datasets never share a key."""
    split = columns.given("split_by")
    return columns.table.groups([] if split is None else [split], index)


def check_no_option(columns: Columns, setting: str, reason: str) -> None:
    if getattr(columns.spec, setting):
        raise columns.fault(reason, f"Leave out {option(setting)}")
