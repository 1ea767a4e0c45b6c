"""Rows that share a date and a region: dropped as copies, added up, or the cause of an error."""

import shlex
from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from ksite.config.dataset import option
from ksite.core.counts import Flags, Floats, Ints
from ksite.sources.notes import DOUBT, Doubt, quoted
from ksite.sources.own import strata
from ksite.sources.own import vocabulary as words
from ksite.sources.own.advice import warn_of_discarded
from ksite.sources.own.filters import chosen_columns
from ksite.sources.own.kinds import Kind, described, kind_of
from ksite.sources.own.naming import ONLY_REGION
from ksite.sources.own.records import CASES, DENOMINATOR, GAP, POPULATION, Records
from ksite.sources.table.headings import names_population
from ksite.sources.table.periods import repeated

_ODD = 3  # so many repeated rows are slips; more are the way that the table is made


def one_row_each(records: Records) -> Records:
    if not _again(records.keys).any():
        return records
    if records.line_list:
        return _added(records)
    records = _without_copies(records)
    again = _again(records.keys)
    if records.columns.spec.add_up:
        return _added(_without_parts(records)) if again.any() else records
    if not again.any():
        return records
    if again.sum() > min(_ODD, len(again) / 10) or records.columns.declared:
        raise _repeats(records, "")
    return _without_clashes(records, again)


def as_flags(settings: Mapping[str, object]) -> str:
    """Settings as they are typed on the command line."""
    flags = []
    for name, value in settings.items():
        flag = name.replace("_", "-")
        if isinstance(value, bool):
            flags.append(f"--{flag}" if value else f"--no-{flag}")
        else:
            values = value if isinstance(value, tuple) else (value,)
            flags += [f"--{flag} {shlex.quote(str(each))}" for each in values]
    return " ".join(flags)


def _again(keys: Ints) -> Flags:
    return pd.Series(keys).duplicated().to_numpy()


def _first_pair(records: Records, keys: Ints) -> str:
    table = records.columns.table
    first, second = (table.rows[row] for row in repeated(keys) or (0, 0))
    return f"{table.label}, rows {first} and {second}"


def _without_copies(records: Records) -> Records:
    """Rows that are to be added, or that each count 1, may well be alike without being copies."""
    table, spec = records.columns.table, records.columns.spec
    alike = table.groups(range(len(table.header)))
    copies = _again(alike)
    if not copies.any() or records.columns.declared or (records.sizes == 1).all():
        return records
    single = records.only(~copies)
    if spec.add_up:
        telling = strata.telling_columns(single)
        if not telling or _again(single.columns.table.groups(telling, single.keys)).any():
            return records
        if (records.sizes[copies] == 1).mean() > 0.5 and copies.mean() < 0.3:
            return records
    rows = "The copy is" if copies.sum() == 1 else f"{copies.sum():,} such copies are"
    table.notes.warn(f"{_first_pair(records, alike)} are identical. {rows} left out.")
    return single


def _without_clashes(records: Records, again: Flags) -> Records:
    """Neither of two different numbers can be trusted."""
    values, clash = dict(records.values), np.zeros(records.values[CASES].shape, dtype=bool)
    for row in np.flatnonzero(again).tolist():
        first = int(np.argmax(records.keys == records.keys[row]))
        for role, each in values.items():
            values[role] = each = each.copy()
            each[first] = np.where(np.isnan(each[first]), each[row], each[first])
        clash[first] |= np.abs(values[CASES][first] - values[CASES][row]) > 0
    values = {role: np.where(clash, np.nan, each) for role, each in values.items()}
    values[CASES + GAP] = np.where(clash, 1, values.get(CASES + GAP, 0.0))
    more = f" {again.sum() - 1} more pairs do too." if again.sum() > 1 else ""
    records.columns.table.notes.warn(
        f"{_first_pair(records, records.keys)} have the same date and region.{more} Where their "
        f"counts differ, they are read as missing. Correct one, or give {option('add_up')}."
    )
    return replace(records, values=values).only(~again)


def _repeats(records: Records, problem: str) -> Doubt:
    table, again = records.columns.table, int(_again(records.keys).sum())
    lines = [
        f"{_first_pair(records, records.keys)} have the same date and region ({again:,} "
        f"{'row repeats' if again == 1 else 'rows repeat'} an earlier one).{problem}"
    ]
    if records.columns.declared:
        return Doubt(f"{lines[0]} Check that this is the right file.")
    if telling := strata.telling_columns(records):
        lines += ["These columns tell them apart:", *(f"  {described(table, n)}" for n in telling)]
    options = strata.proposal(records)
    ways = (
        [f"keep some with {option('where', 'COLUMN=VALUE')}"] if telling else ["remove the copies"]
    )
    ways += ["make a dataset of each value with --split-by COLUMN"] if telling else []
    ways += [] if records.names != [ONLY_REGION] else ["name the regions with --region-column"]
    if not (problem or any(kind_of(table, n) in _NEVER_ADDED for n in telling)):
        ways.append("add them with --add-up")
    lines.append(f"You can {', or '.join(ways)}.")
    if options:
        lines.append(f"Try: {as_flags(options)}")
    return Doubt("\n".join(lines), **options)


_NEVER_ADDED = {Kind.MEASURE: "different measures", Kind.RELEASE: "editions of the same counts"}


def _without_parts(records: Records) -> Records:
    """The rows that may be added: not those that a total among them counts already."""
    columns, spec = records.columns, records.columns.spec
    table, telling = columns.table, strata.telling_columns(records)
    if not columns.declared:
        for column in set(telling) - chosen_columns(table, spec):
            if (kind := kind_of(table, column)) in _NEVER_ADDED:
                raise _repeats(records, f" They are {_NEVER_ADDED[kind]}, and cannot be added.")
        warn_of_discarded(columns)
    for column in telling:
        total = strata.total_value(records.columns.table, column, records.keys, records.sizes)
        if total is None:
            _warn_of_overlap(records, column)
            continue
        covered = strata.under_totals(records, column, total, [n for n in telling if n != column])
        if covered.any():
            records = records.only(~covered)
            table.notes.assume(
                f"{table.label}: {quoted(total)} in {columns.names([column])} is a total, so the "
                f"{covered.sum():,} rows that it covers are left out."
            )
    if _again(records.keys).any():
        if spec.measure not in (None, "count") and DENOMINATOR not in records.values:
            raise _repeats(
                records, f" Rates cannot be added without {option('denominator_column')}."
            )
        over = f", over {columns.names(telling)}" if telling else ""
        table.notes.assume(f"{table.label}: the rows of each date and region are added up{over}.")
    return records


def _warn_of_overlap(records: Records, column: int) -> None:
    table = records.columns.table
    ranges = sorted(
        (int(found[1]), int(found[2]), text)
        for text in table.distinct(column)[0]
        if (found := words.AGES.fullmatch(text)) and found[1]
    )
    for (_, end, one), (start, _, other) in pairwise(ranges):
        keys = [records.keys[table.equals(column, text)] for text in (one, other)]
        if start < end and np.isin(keys[0], keys[1]).any():
            table.notes.warn(
                f"{table.label}: {quoted(one)} and {quoted(other)} in "
                f"{quoted(table.header[column])} overlap, so adding them counts some cases twice. "
                f"Leave one out with {option('where', 'COLUMN!=VALUE')}.",
                DOUBT,
            )
            return


def _added(records: Records) -> Records:
    index, first = pd.factorize(records.keys)[0], ~_again(records.keys)
    values = {}
    for role, each in records.values.items():
        groups = pd.DataFrame(each).groupby(index)
        summed: Floats = groups.sum(min_count=1).to_numpy()
        heading = records.headings.get(role, "")
        if role == POPULATION or (
            role == DENOMINATOR and (records.line_list or names_population(heading))
        ):
            # A region's population may be written beside each of its groups, or divided among them.
            largest = groups.max().to_numpy()
            summed = summed if (groups.min().to_numpy() < largest).any() else largest
        values[role] = summed
    return replace(records.only(first), values=values)
