"""From tables and their layouts to periods × regions for each dataset, as the numbers stand."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from ksite.config.dataset import option
from ksite.core.counts import Counts, Floats, Region
from ksite.core.slugs import unique_slug
from ksite.core.text import one_line
from ksite.errors import InputError
from ksite.sources.assembly import aliases_in_use, merged
from ksite.sources.decode.cells import Table
from ksite.sources.decode.headings import names_population
from ksite.sources.layout import CASES, DEATHS, DENOMINATOR, NO_PLACE, POPULATION, Layout
from ksite.sources.limits import check_filled, check_shape, check_tables
from ksite.sources.notes import Notes, listed, quoted
from ksite.sources.tidy.account import Account
from ksite.sources.tidy.columns import named
from ksite.sources.tidy.filters import with_sheet
from ksite.sources.tidy.records import Records, read_records
from ksite.sources.tidy.repeats import settled

REPORTERS = "reporters"


@dataclass(frozen=True)
class Grids:
    """One dataset: all that the tables hold, or the rows of one value of `split_by`."""

    value: str
    label: str
    counts: Counts  # the cases, the deaths and the regions
    layers: dict[str, Floats]  # the other values of the records, in the same shape
    span: tuple[date, date]  # of all the tables, before they are split


def read_grids(
    tables: Sequence[tuple[Table, Layout]], aliases: dict[str, str], today: date, account: Account
) -> list[Grids]:
    """Several tables are parts of one: other regions, or other dates."""
    (first, layout), more = tables[0], len({table.file for table, _ in tables}) - 1
    label = first.file + f" and {more} more" * bool(more)
    found = [read_records(with_sheet(t, each), each, today, account) for t, each in tables]
    if not (read := [settled(records, account) for records in found if records]):
        raise InputError(f"{label}: no row meets all the conditions of {option('where')}.")
    used = [r.dates[np.unique(r.period[r.period >= 0])] for r in read]
    days = [dates[n].date() for dates in used for n in (0, -1)]
    last = max(*days, min(layout.data_through or date.min, today))
    split, grids = _split(read, label, first.notes), []
    regions = sum(
        len({r.names[n] for r in each for n in np.unique(r.region).tolist()})
        for each in split.values()
    )
    periods = (last - min(days)).days // layout.step + 1
    check_shape(label, periods, regions)
    check_filled(label, periods, regions, sum(each.values[CASES].size for each in read))
    for value, each in split.items():
        named_part = f"{label} ({value})" if value else label
        counts, layers = _joined(each, aliases, named_part)
        grids.append(Grids(value, named_part, counts, layers, (min(days), max(days))))
    return grids


def _split(read: Sequence[Records], label: str, notes: Notes) -> dict[str, list[Records]]:
    parts: dict[str, list[Records]] = {}
    for records in read:
        if not (columns := named(records.table, records.layout, "split_by")):
            parts.setdefault("", []).append(records)
            continue
        texts, positions = records.table.distinct(columns[0])
        check_tables(label, len(texts), f"values in {quoted(records.layout.split_by)}")
        for position, text in enumerate(texts):
            own = records.only(positions == position)
            parts.setdefault(one_line(text) or NO_PLACE, []).append(own)
    empty = [v for v, each in parts.items() if all(np.isnan(r.values[CASES]).all() for r in each)]
    if read[0].layout.absent == "zero":
        empty = []
    if len(empty) == len(parts):
        raise InputError(f"{label}: every count is empty. Fill them in, or check the column.")
    if empty:
        notes.warn(f"{label}: {listed(empty)} has no counts, and is left out.")
    return {value: parts[value] for value in sorted(parts) if value not in empty}


def _joined(
    parts: Sequence[Records], aliases: dict[str, str], label: str
) -> tuple[Counts, dict[str, Floats]]:
    grids, layout = [_grids(records) for records in parts], parts[0].layout
    aliases = aliases_in_use([counts for counts, _ in grids], aliases, parts[0].table.notes)

    def join(counts: list[Counts]) -> Counts:
        return merged(counts, label, aliases, unique_slug, layout.is_line_list or layout.add_up)

    def layer(name: str) -> Floats:
        each = [replace(c, cases=own.get(name, c.cases * np.nan), deaths=None) for c, own in grids]
        return join(each).cases

    names = sorted({name for _, layers in grids for name in layers})
    return join([counts for counts, _ in grids]), {name: layer(name) for name in names}


def _grids(records: Records) -> tuple[Counts, dict[str, Floats]]:
    """Only the regions and the span of dates that these rows have."""
    layout, period, values = records.layout, records.period, dict(records.values)
    present, region = np.unique(records.region, return_inverse=True)
    first, last = period[period >= 0].min(), period.max()
    shape = (last - first + 2, len(present))  # with a spare row for what is left out
    cells = np.where(period < 0, shape[0] - 1, period - first) * shape[1]
    cells = cells + region.reshape(records.region.shape)
    cells = np.broadcast_to(cells, values[CASES].shape).ravel()

    def grid(how: np.ufunc, numbers: Floats) -> Floats:
        flat, known = np.full(shape[0] * shape[1], np.nan), ~np.isnan(numbers).ravel()
        flat[cells[known]] = 0 if how is np.add else np.nan
        how.at(flat, cells[known], numbers.ravel()[known])
        return flat.reshape(shape)[:-1]

    if layout.add_up and not layout.is_line_list:
        values[REPORTERS] = values[CASES] * 0 + 1
    layers = {role: grid(np.add, each) for role, each in values.items()}
    per_head = layout.is_line_list or names_population(layout.denominator_column)
    for role in values.keys() & {POPULATION, DENOMINATOR if per_head else POPULATION}:
        # A region's population may be written beside each of its groups, or divided among them.
        if not (grid(np.fmin, values[role]) < (largest := grid(np.fmax, values[role]))).any():
            layers[role] = largest
    people = pd.DataFrame(layers.get(POPULATION, np.zeros((1, len(present)))))
    # In a sum, the people of a group are lacking on the days on which it has no row.
    sizes = people.max() if layout.add_up else people.ffill().iloc[-1]
    regions = _regions([records.names[n] for n in present.tolist()], sizes.tolist())
    dates = records.dates[first : last + 1]
    return Counts(dates, layout.step, regions, layers.pop(CASES), layers.pop(DEATHS, None)), layers


def _regions(typed: list[str], sizes: list[float]) -> tuple[Region, ...]:
    """An address follows the name as it was typed, control characters and all."""
    regions, taken = [], {name for name in typed if one_line(name) == name}
    for name, size in zip(typed, sizes, strict=True):
        shown, number = one_line(name) or NO_PLACE, 1
        while shown != name and shown in taken:
            number += 1
            shown = f"{one_line(name) or NO_PLACE} ({number})"
        taken.add(shown)
        regions.append(Region(shown, unique_slug(name), size if size > 0 else None))
    return tuple(regions)
