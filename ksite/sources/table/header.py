"""Finding the table among the titles, empty rows and footnotes of a file."""

from collections.abc import Iterable, Sequence
from statistics import median

import numpy as np

from ksite.core.counts import Flags, Ints
from ksite.errors import InputError
from ksite.sources.notes import Notes, quoted
from ksite.sources.table.cells import Table, encode_rows
from ksite.sources.table.dates import is_date
from ksite.sources.table.headings import is_known, names_dates

TOP = 60  # the headings are within this many rows of the start


def build_table(rows: Iterable[Sequence[str]], label: str, notes: Notes, delimiter: str) -> Table:
    grid, words, widths = encode_rows(rows, label)
    used = np.flatnonzero(grid.any(axis=1))
    if len(used) == 0:
        raise InputError(f"{label} is empty. Export or download it again.")
    start = int(used[find_header(words[grid[used[:TOP]]].tolist(), label)])
    if start > used[0]:
        notes.assume(f"{label}: the headings are in row {start + 1}; the rows above are left out.")
    below = used[used > start]
    below = below[(grid[below] != grid[start]).any(axis=1)]  # files joined with their headings
    header = words[grid[start]].tolist()
    table = Table(label, header, grid[below], words, below + 1, notes, start + 1, delimiter)
    kept = _data_rows(table)
    table = table.only(kept)
    if len(table) == 0:
        raise InputError(f"{label} has no rows of data below its headings. Export it again.")
    _check_widths(table, widths[below][kept])
    return table


def find_header(top: list[list[str]], label: str) -> int:
    """Which of these rows holds the headings."""
    filled = [sum(map(bool, row)) for row in top]
    dated = [sum(map(is_date, row[:200])) for row in top]
    across = int(np.argmax(dated))
    below = dated[across + 1 :]
    if dated[across] >= 2 and below and sum(map(bool, below)) <= len(below) // 10:
        return across
    usual = median(filled)
    worded = [row for row in range(len(top)) if not dated[row] and filled[row] >= usual / 2]
    candidates = [row for row in worded if any(map(names_dates, top[row]))]
    if not candidates:
        first = next((row for row, n in enumerate(filled) if dated[row] and n >= usual), len(top))
        candidates = [row for row in worded if row < first]
    if not candidates:
        raise InputError(
            f"{label} has no row of headings above its data. Add one, such as date,region,cases."
        )
    return max(candidates, key=lambda row: (sum(map(is_known, top[row])), filled[row]))


def _data_rows(table: Table) -> Flags:
    """All but the notes under the table: a lone text that does not begin like a date or number."""
    kept = np.ones(len(table), dtype=bool)
    if sum(map(bool, table.header)) > 1:
        for row in reversed(range(len(table))):
            texts = table.words[table.cells[row][table.cells[row] > 0]]
            if len(texts) > 1 or texts[0][0].isdigit() or is_date(texts[0]):
                break
            kept[row] = False
            table.notes.assume(
                f"{table.label}, row {table.rows[row]}: {quoted(texts[0])} is left out as a note."
            )
    return kept


def _check_widths(table: Table, widths: Ints) -> None:
    """A cell too many or too few moves the others under the wrong headings."""
    width = max(column for column, heading in enumerate(table.header) if heading) + 1
    beyond = np.argwhere(table.cells[:, width:])
    if len(beyond):
        row, column = beyond[0][0], beyond[0][1] + width
        raise InputError(
            f"{table.at(row, column)}: {quoted(table.words[table.cells[row, column]])} has no "
            "heading. Give its column one, or put quotation marks around a name or number that "
            "holds the separator."
        )
    if not table.delimiter:
        return  # a sheet's rows end where their content does
    short = np.flatnonzero(widths < width)
    messages = (
        f"{table.label}, row {table.rows[row]} has {widths[row]} of {width} cells" for row in short
    )
    if len(short) == 1 and short[0] == len(table) - 1:
        raise InputError(
            f"{next(messages)}, so the file seems to be cut off. "
            "Fetch it again, or complete the row."
        )
    table.notes.warn_each(
        (f"{message}. The last are read as empty; add the separators." for message in messages),
        len(short),
        table.label,
        "rows are short",
    )
