"""From a user's tables to counts: filtered, laid out, added up, split, and then judged."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from ksite.config.dataset import DatasetSettings, option
from ksite.core.counts import Counts
from ksite.core.text import one_line
from ksite.errors import InputError
from ksite.sources.decode.cells import Table
from ksite.sources.limits import check_filled, check_shape, check_tables
from ksite.sources.notes import FAULT, Doubt, Notes, check_hint, listed, quoted, rank_of
from ksite.sources.own import strata
from ksite.sources.own.columns import Columns
from ksite.sources.own.filters import filtered, with_sheet
from ksite.sources.own.finish import Span, finished
from ksite.sources.own.grids import joined, sheets_as_regions
from ksite.sources.own.layouts import read_layout
from ksite.sources.own.naming import NO_PLACE
from ksite.sources.own.rates import as_events
from ksite.sources.own.records import CASES, Records
from ksite.sources.own.repeats import one_row_each
from ksite.sources.table.headings import heading_key


@dataclass(frozen=True)
class Part:
    """One dataset's counts: all that the tables hold, or the rows of one value of `split_by`."""

    value: str  # empty if the tables are not split
    counts: Counts
    notes: Notes


def read_parts(
    tables: Sequence[Table], spec: DatasetSettings, today: date, declared: bool = False
) -> list[Part]:
    """The counts in these tables, under every option of `spec` that describes a table.

    For a `declared` table, that of a built-in source, nothing is guessed and no advice is given,
    and an odd row is an error.
    """
    try:
        parts = _parts(tables, spec, today, declared)
    except InputError as error:
        if declared or not tables[0].header_row:  # a DataFrame has no file to check
            raise
        proposal = error.proposal if isinstance(error, Doubt) else {}
        raise Doubt(f"{error}{check_hint(tables[0].file)}", **proposal) from None
    if declared:
        faults = ([text for text in p.notes.warnings if rank_of(text) == FAULT] for p in parts)
        return [replace(p, notes=Notes([], kept)) for p, kept in zip(parts, faults, strict=True)]
    return parts


def _parts(
    tables: Sequence[Table], spec: DatasetSettings, today: date, declared: bool
) -> list[Part]:
    shared, files = Notes(), list(dict.fromkeys(table.file for table in tables))
    label = files[0] + (f" and {len(files) - 1} more" if len(files) > 1 else "")
    for table in tables:
        if declared and table.faults:
            raise InputError(table.faults[0])
        shared.warn_each(table.faults, len(table.faults), table.label, "odd rows")
    kept = filtered([with_sheet(replace(table, notes=shared), spec) for table in tables], spec)
    read = [as_events(read_layout(Columns(table, spec, today, declared))) for table in kept]
    _check_alike(read)
    read = [one_row_each(records) for records in sheets_as_regions(read, shared, label)]
    span = Span(min(each.dates[0] for each in read), max(each.dates[-1] for each in read))
    parts, regions = [], 0
    for value, records in _split(read, label, shared).items():
        notes, named = Notes(), f"{label} ({value})" if value else label
        grids = joined(records, spec, named, notes)
        regions += len(grids.counts.regions)
        last = max(span.last.date(), min(spec.data_through or date.min, today))
        periods = (last - span.first.date()).days // grids.counts.step + 1
        check_shape(label, periods, regions)
        check_filled(label, periods, regions, sum(each.values[CASES].size for each in read))
        parts.append(Part(value, finished(grids, records[0], span, named, notes), notes))
    for part in parts:
        part.notes.assumptions[:0] = shared.assumptions
        part.notes.add(shared)
    return parts


def _check_alike(read: Sequence[Records]) -> None:
    def kind(records: Records) -> tuple[bool, str]:
        return records.line_list, heading_key(records.headings.get(CASES, ""))

    for records in read:
        if kind(records) != kind(read[0]):
            raise InputError(
                f"{read[0].columns.table.label} and {records.columns.table.label} do not hold the "
                "same kind of counts. Give them the same headings, or make a dataset of each."
            )


def _split(read: Sequence[Records], label: str, notes: Notes) -> dict[str, list[Records]]:
    spec = read[0].columns.spec
    parts: dict[str, list[Records]] = {}
    totals = set()
    for records in read:
        table, column = records.columns.table, records.columns.given("split_by")
        if column is None:
            parts.setdefault("", []).append(records)
            continue
        texts, positions = table.distinct(column)
        check_tables(label, len(texts), f"values in {quoted(table.header[column])}")
        for position, text in enumerate(texts):
            parts.setdefault(one_line(text) or NO_PLACE, []).append(
                records.only(positions == position)
            )
        if (spec.hide_below or 1) > 1:
            cells = records.period[:, 0] * len(records.names) + records.region[:, 0]
            keys = table.groups([], np.broadcast_to(cells, len(table)))
            if (total := strata.total_value(table, column, keys, records.sizes)) is not None:
                totals.add(one_line(total) or NO_PLACE)
    if totals:
        notes.warn(
            f"{label}: {listed(sorted(totals))} adds up the other datasets, and would reveal their "
            f"hidden counts, so it is left out. To publish it alone, give {option('where')}."
        )
    empty = [v for v, each in parts.items() if all(np.isnan(r.sizes).all() for r in each)]
    if empty and spec.absent != "zero":
        if len(empty) == len(parts):
            raise InputError(f"{label}: every count is empty. Fill them in, or check the column.")
        notes.warn(f"{label}: {listed(empty)} has no counts, and is left out.")
        totals.update(empty)
    return {value: parts[value] for value in sorted(parts) if value not in totals}
