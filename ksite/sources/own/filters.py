"""The rows that `where` keeps. Nothing else about a table is judged before this."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ksite.config.dataset import DatasetSettings, option
from ksite.core.counts import Flags
from ksite.errors import InputError
from ksite.sources.decode.cells import Table, clean
from ksite.sources.notes import DOUBT, quoted
from ksite.sources.own.kinds import values_of
from ksite.sources.table.headings import heading_key

SHEET, REGION = "sheet", "region"  # options may name these as columns where there are none


def with_sheet(table: Table, spec: DatasetSettings) -> Table:
    """With the sheet's name as a column, if an option asks for that."""
    named = [spec.split_by, spec.region_column, spec.year_column]
    named += [_parts(table, text)[0] for text in spec.where or ()]
    if table.sheet and SHEET in named and not table.has(SHEET):
        return table.with_column(SHEET, 0, lambda text: table.sheet)
    return table


def filtered(tables: Sequence[Table], spec: DatasetSettings) -> list[Table]:
    """A row must meet every condition; but of several values for one column, any will do."""
    if not spec.where:
        return list(tables)
    kept, met = [], set()
    for table in tables:
        rows = np.ones(len(table), dtype=bool)
        wanted: dict[int, list[Flags]] = defaultdict(list)
        for text in spec.where:
            heading, equal, value = _parts(table, text)
            if _is_for_headings(table, heading, spec):
                met.add(text)
                continue
            column = table.find(heading, option("where"))
            found = _matches(table, column, value)
            if found.any():
                met.add(text)
            if equal:
                wanted[column].append(found)
            else:
                rows &= ~found
        for matches in wanted.values():
            rows &= np.any(matches, axis=0)
        if rows.any():
            kept.append(table.only(rows))
    _report(tables, kept, [text for text in spec.where if text not in met])
    return kept


def keeps_heading(table: Table, spec: DatasetSettings, name: str) -> bool:
    """Where each column is a region, `region=NAME` and `region!=NAME` choose among them."""
    parts = [_parts(table, text) for text in spec.where or ()]
    parts = [part for part in parts if _is_for_headings(table, part[0], spec)]
    wanted = [value.casefold() for _, equal, value in parts if equal]
    unwanted = [value.casefold() for _, equal, value in parts if not equal]
    return name.casefold() not in unwanted and (not wanted or name.casefold() in wanted)


def values_for_headings(table: Table, spec: DatasetSettings) -> list[str]:
    parts = [_parts(table, text) for text in spec.where or ()]
    return [value for heading, _, value in parts if _is_for_headings(table, heading, spec)]


def chosen_columns(table: Table, spec: DatasetSettings) -> set[int]:
    """The columns for which the conditions name the values to keep."""
    parts = [_parts(table, text) for text in spec.where or ()]
    return {table.find(name, "") for name, equal, _ in parts if equal and table.has(name)}


def _is_for_headings(table: Table, heading: str, spec: DatasetSettings) -> bool:
    return spec.layout == "wide" and heading_key(heading) == REGION and not table.has(REGION)


def _parts(table: Table, text: str) -> tuple[str, bool, str]:
    """The heading, whether rows must equal the value, and the value. Either may hold a `=`."""
    signs = [n for n, letter in enumerate(text) if letter == "="]
    at = next((n for n in signs if text[:n].rstrip("!").strip() in table.header), signs[0])
    value = text[at + 1 :]
    if value.startswith("="):  # as in Python
        value = value[1:]
    return clean(text[:at].removesuffix("!")), not text[:at].endswith("!"), clean(value)


def _matches(table: Table, column: int, value: str) -> Flags:
    texts, positions = table.distinct(column)
    return np.array([text.casefold() == value.casefold() for text in texts])[positions]


def _report(tables: Sequence[Table], kept: Sequence[Table], unmet: list[str]) -> None:
    first = tables[0]
    for text in unmet:
        heading, equal, value = _parts(first, text)
        message = (
            f"{first.label}: no row has {quoted(value)} in {quoted(heading)}, which holds "
            f"{values_of(first, first.find(heading, ''), 20)}. Check {option('where')}."
        )
        if equal and not kept:
            raise InputError(message)
        first.notes.warn(message, DOUBT)
    if not kept:
        raise InputError(f"{first.label}: no row meets all the conditions of {option('where')}.")
    before, after = sum(map(len, tables)), sum(map(len, kept))
    if after < before:
        first.notes.assume(
            f"{first.label}: `where` keeps {after:,} of {before:,} rows, and the rest are left out."
        )
