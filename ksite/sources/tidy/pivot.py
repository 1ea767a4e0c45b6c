"""From a table's rows to periods × regions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ksite.core.counts import Ints
from ksite.errors import InputError
from ksite.sources.decode.cells import Table
from ksite.sources.limits import MAX_NAME, check_shape
from ksite.sources.notes import quoted
from ksite.sources.tidy.periods import repeated


@dataclass(frozen=True)
class Names:
    """The regions of a table in order of appearance, and each row's position among them."""

    names: list[str]
    index: Ints


def row_names(table: Table, columns: Sequence[int], blank: str = "") -> Names:
    """The filled cells of these columns, joined like an address. `blank` names a row with none."""
    index = table.groups(columns)
    first = np.flatnonzero(np.diff(np.maximum.accumulate(index), prepend=-1))
    check_shape(table.label, 1, len(first))
    parts = table.words[table.cells[first][:, list(columns)]]
    names = [", ".join(filter(None, row)) or blank for row in parts]
    for row, name in zip(first.tolist(), names, strict=True):
        if not name:
            raise InputError(f"{table.at(row, columns[0])}: the region has no name. Fill it in.")
        if len(name) > MAX_NAME:
            raise InputError(
                f"{table.at(row, columns[0])}: {quoted(name)} is longer than {MAX_NAME} "
                "characters. Shorten the name."
            )
    positions = {name: position for position, name in enumerate(dict.fromkeys(names))}
    return Names(list(positions), np.array([positions[name] for name in names], np.int64)[index])


def check_once(table: Table, keys: Ints, what: str) -> None:
    """`what` is what two rows of one key have in common."""
    if twice := repeated(keys):
        first, second = (table.rows[row] for row in twice)
        again = len(keys) - len(np.unique(keys))
        raise InputError(
            f"{table.label}, rows {first} and {second} have the same {what} "
            f"({again:,} {'row repeats' if again == 1 else 'rows repeat'} an earlier one). "
            f"Remove the duplicates, or add them up into one row."
        )
