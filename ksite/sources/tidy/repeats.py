"""Rows that share a date and a region: copies, slips, or parts that are to be added."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ksite.config.dataset import option
from ksite.core.counts import Flags, Ints
from ksite.errors import InputError
from ksite.sources.decode.cells import Table, again
from ksite.sources.layout import CASES, DENOMINATOR, Layout
from ksite.sources.tidy.account import Account
from ksite.sources.tidy.columns import count_columns
from ksite.sources.tidy.filters import Condition
from ksite.sources.tidy.records import GAP, Records


def are_slips(repeats: Flags) -> bool:
    """More than a few repeated rows are the way that the table is made."""
    return bool(repeats.sum() <= min(3, len(repeats) / 10))


def settled(records: Records, account: Account) -> Records:
    """With one row for each key, or else with only the rows that may be added."""
    layout = records.layout
    if layout.is_line_list or not again(records.keys).any():
        return records
    records = records.without(_copies(records), account, "a copy of another row")
    for text, within in layout.totals.items():
        table, known = records.table, np.count_nonzero(~np.isnan(records.values[CASES]), axis=1) > 0
        whole = Condition.of(table, text).matches(table)
        covered = covered_rows(table, records.keys, whole, known, within)
        records = records.without(covered, account, f"counted in the total {text}")
    repeats = again(records.keys)
    addable = layout.measure == "count" or DENOMINATOR in records.values
    if not repeats.any() or (layout.add_up and addable):
        return records
    if are_slips(repeats) and not (layout.exact or layout.add_up):
        return _without_clashes(records, repeats, account)
    remedy = "Keep one of them, or tell them apart with --where, --split-by or --region-column"
    if layout.add_up:
        remedy = f"Rates cannot be added without {option('denominator_column')}"
    remedy = "Check that this is the right file" if layout.exact else remedy
    number = "1 row repeats" if repeats.sum() == 1 else f"{repeats.sum():,} rows repeat"
    raise InputError(f"{_same(records)} ({number} an earlier one). {remedy}.")


def _same(records: Records) -> str:
    pair = records.table.first_pair(records.keys)
    return f"{records.table.label}, {pair} have the same date and region"


def covered_rows(
    table: Table, keys: Ints, whole: Flags, known: Flags, within: Sequence[str]
) -> Flags:
    """The rows that a known total counts already: those that agree with it `within` columns."""
    groups = table.groups([table.find(name, "`totals`") for name in within], keys)
    covered: Flags = ~whole & (np.bincount(groups, whole & known) > 0)[groups]
    return covered


def _copies(records: Records) -> Flags:
    """Rows that are to be added, or that each count 1, may well be alike without being copies."""
    table, layout, none = records.table, records.layout, np.zeros(len(records.table), dtype=bool)
    alike, ones = table.groups(range(len(table.header))), (records.values[CASES] == 1).all(axis=1)
    if not (copies := again(alike)).any() or layout.exact or ones.all():
        return none
    if layout.add_up and not _describes_rows(table.only(~copies), layout, records.keys[~copies]):
        return none
    if layout.add_up and ones[copies].mean() > 0.5 and copies.mean() < 0.3:
        return none
    rows = "The copy is" if copies.sum() == 1 else f"{copies.sum():,} such copies are"
    table.notes.warn(f"{table.label}, {table.first_pair(alike)} are identical. {rows} left out.")
    return copies


def _describes_rows(table: Table, layout: Layout, keys: Ints) -> bool:
    """Whether rows share keys, and other columns than the counts tell all of them apart."""
    others = set(range(len(table.header))) - set(count_columns(table, layout))
    return bool(again(keys).any() and not again(table.groups(sorted(others))).any())


def _without_clashes(records: Records, repeats: Flags, account: Account) -> Records:
    """Neither of two different numbers can be trusted."""
    keys, values = records.keys, {role: each.copy() for role, each in records.values.items()}
    clash = np.zeros(values[CASES].shape, dtype=bool)
    for row in np.flatnonzero(repeats).tolist():
        first = int(np.argmax(keys == keys[row]))
        clash[first] |= np.abs(values[CASES][first] - values[CASES][row]) > 0
        for each in values.values():  # a number moves to where the first row has none
            pair = each[[first, row]]
            each[[first, row]] = np.where(np.isnan(pair[0]), pair[::-1], pair)
    account.leave(values[CASES][clash | repeats[:, None]], "the same date and region twice")
    values = {role: np.where(clash, np.nan, each) for role, each in values.items()}
    values[CASES + GAP] = np.where(clash, 1, values.get(CASES + GAP, 0.0))
    more = f" {repeats.sum() - 1} more pairs do too." if repeats.sum() > 1 else ""
    records.table.notes.warn(
        f"{_same(records)}.{more} Where their counts differ, they are read as missing. Correct "
        f"one; or, if both are parts of one count, give {option('add_up')}."
    )
    return replace(records, values=values).only(~repeats)
