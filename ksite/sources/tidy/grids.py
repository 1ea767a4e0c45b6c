"""From tables and their layouts to periods × regions for each dataset, as the numbers stand."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from ksite.core.counts import Counts, Floats, Ints, Region, date_run
from ksite.core.slugs import unique_slug
from ksite.core.text import one_line
from ksite.errors import InputError
from ksite.sources.decode.cells import Table, clean
from ksite.sources.decode.headings import names_population
from ksite.sources.layout import CASES, DENOMINATOR, NO_PLACE, POPULATION, Layout
from ksite.sources.limits import MAX_DAYS, check_filled, check_shape, check_tables
from ksite.sources.notes import Notes, listed, quoted
from ksite.sources.tidy.account import Account
from ksite.sources.tidy.columns import named
from ksite.sources.tidy.filters import no_rows, with_sheet
from ksite.sources.tidy.records import Records, read_records
from ksite.sources.tidy.repeats import settled


@dataclass(frozen=True)
class Grids:
    """One dataset: all that the tables hold, or the rows of one value of `split_by`."""

    value: str
    label: str
    counts: Counts  # its dates, regions and cases
    layers: dict[str, Floats]  # all the values of its records, by role
    span: tuple[date, date]  # of all the tables, before they are split


def read_grids(
    tables: Sequence[tuple[Table, Layout]], aliases: dict[str, str], today: date, account: Account
) -> list[Grids]:
    """Several tables are parts of one: other regions, or other dates."""
    (first, layout), more = tables[0], len({table.file for table, _ in tables}) - 1
    label = first.file + f" and {more} more" * bool(more)
    found = [read_records(with_sheet(t, each), each, today, account) for t, each in tables]
    if not (read := [settled(records, account) for records in found if records]):
        raise no_rows(label, layout)
    days = np.concatenate([np.unique(r.day[r.day > 0]) for r in read])
    span = date.fromordinal(days.min()), date.fromordinal(days.max())
    if np.ptp(days) >= MAX_DAYS:
        raise InputError(f"{label}: the files span more than {MAX_DAYS:,} days. Check their dates.")
    split = _split(read, label, first.notes)
    last = max(span[1], min(layout.data_through or date.min, today))
    periods = (last - span[0]).days // layout.step + 1
    regions = sum(len(_names(each)) for each in split.values())
    check_shape(label, periods, regions)
    check_filled(label, periods, regions, sum(each.values[CASES].size for each in read))
    labels = {value: f"{label} ({value})" if value else label for value in split}
    return [Grids(v, labels[v], *_grids(split[v], aliases, labels[v]), span) for v in split]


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


def _names(parts: Sequence[Records]) -> list[str]:
    return list(dict.fromkeys(r.names[n] for r in parts for n in np.unique(r.region).tolist()))


def aliases_in_use(names: Iterable[str], given: Mapping[str, str], notes: Notes) -> dict[str, str]:
    aliases = {one_line(clean(other)): one_line(clean(kept)) for other, kept in given.items()}
    if idle := sorted(aliases.keys() - set(map(one_line, names))):
        notes.assume(f"No region is called {listed(idle)}, so that alias changes nothing.")
    return aliases


def _grids(
    parts: Sequence[Records], aliases: Mapping[str, str], label: str
) -> tuple[Counts, dict[str, Floats]]:
    """Only the regions and the span of dates that these rows have."""
    layout, aliases = parts[0].layout, aliases_in_use(_names(parts), aliases, parts[0].table.notes)
    parts = [replace(r, names=[aliases.get(one_line(n), n) for n in r.names]) for r in parts]
    names, days = _names(parts), np.concatenate([np.unique(r.day[r.day > 0]) for r in parts])
    if any(r.layout.step != layout.step for r in parts) or np.ptp(days % layout.step):
        raise InputError(
            f"{label}: the files mix days with weeks, or weeks that end on different weekdays. "
            "Make a dataset of each."
        )
    dates = date_run(date.fromordinal(days.min()), date.fromordinal(days.max()), layout.step)
    cells = np.concatenate([_cells(r, days.min(), pd.Index(names)) for r in parts])
    adds, layers = layout.is_line_list or layout.add_up, {}
    per_head = layout.is_line_list or names_population(layout.denominator_column)

    def grid(how: np.ufunc, numbers: Floats) -> Floats:
        flat, known = np.full(len(dates) * len(names), np.nan), ~np.isnan(numbers) & (cells >= 0)
        flat[cells[known]] = 0 if how is np.add else np.nan
        how.at(flat, cells[known], numbers[known])
        return flat.reshape(len(dates), len(names))

    for role in sorted({role for r in parts for role in r.values}):
        each = (r.values.get(role, r.values[CASES] * np.nan).ravel() for r in parts)
        layers[role] = grid(np.add, numbers := np.concatenate([*each]))
        # A population may be written beside each group of its people, or be divided among them.
        once = role == POPULATION or (role == DENOMINATOR and per_head)
        if once or not (adds or (len(parts) == 1 and not aliases)):
            # A 0 yields to a count, because a name that is out of use is often filled with zeros.
            numbers = np.where(numbers == 0, np.nan, numbers)
            least, most = grid(np.fmin, numbers), grid(np.fmax, numbers)
            if (differ := least < most).any() and not once:
                at = tuple(np.argwhere(differ)[0])
                raise InputError(
                    f"{label}: {quoted(names[at[1]])} has both {least[at]:g} and {most[at]:g} "
                    f"{role} on {dates[at[0]]:%Y-%m-%d}, in two files or under two names. Remove "
                    "one, or check the aliases."
                )
            np.copyto(layers[role], most, where=~np.isnan(most) & (not (adds and differ.any())))
    people = pd.DataFrame(layers.get(POPULATION, np.zeros((1, len(names)))))
    # In a sum, the people of a group are lacking on the days on which it has no row.
    sizes = people.max() if layout.add_up else people.ffill().iloc[-1]
    return Counts(dates, layout.step, _regions(names, sizes.tolist()), layers[CASES]), layers


def _cells(records: Records, first: int, names: pd.Index) -> Ints:
    """Each count's position in a flat grid; negative for one that is left out."""
    period = (records.day - first) // records.layout.step
    cells = period * len(names) + names.get_indexer(pd.Index(records.names))[records.region]
    return np.broadcast_to(cells, records.values[CASES].shape).ravel()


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
