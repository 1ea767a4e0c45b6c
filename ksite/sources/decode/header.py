"""Finding the table among the titles, empty rows and footnotes of a file."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import accumulate
from statistics import median

import numpy as np

from ksite.core.counts import Flags, Ints
from ksite.errors import InputError
from ksite.sources.decode.cells import Codes, Table, Texts, encode_rows
from ksite.sources.decode.dates import is_date, is_month
from ksite.sources.decode.headings import is_known, names_dates
from ksite.sources.notes import Notes

TOP = 60  # the headings are within this many rows of the start
_NAME = re.compile(r"\w[\w'’-]*(?:,? [\w'’-]+){0,2}")
_WIDE = 1000  # so many columns are enough to find them
_FEW = 0.02  # of the rows may have a cell too many


def build_table(
    rows: Iterable[Sequence[str]], label: str, notes: Notes, size: int, delimiter: str = ""
) -> Table:
    """`size` is that of the file in bytes, which limits the size of the table."""
    grid, words, widths = encode_rows(rows, label, size)
    used = np.flatnonzero(grid.any(axis=1))
    if len(used) == 0:
        raise InputError(f"{label} is empty. Export or download it again.")
    start = int(used[find_header(words[grid[used[:TOP], :_WIDE]].tolist(), label)])
    header, start, top = _with_second_row(grid, words, start)
    if top > used[0]:
        notes.assume(f"{label}: the headings are in row {top + 1}; the rows above are left out.")
    below = used[used > start]
    below = below[(grid[below] != grid[start]).any(axis=1)]  # files joined with their headings
    table = Table(label, header, grid[below], words, below + 1, notes, start + 1, delimiter)
    kept = _data_rows(table)
    table = table.only(kept)
    if len(table) == 0:
        raise InputError(f"{label} has no rows of data below its headings. Export it again.")
    return _of_full_width(table, widths[below][kept])


def find_header(top: list[list[str]], label: str) -> int:
    """Which of these rows holds the headings."""
    filled = [sum(map(bool, row)) for row in top]
    dated = [sum(map(is_date, row[:200])) for row in top]
    across = int(np.argmax(dated))
    rivals = [5 * n >= dated[across] for n in dated[across + 1 :]]
    if dated[across] >= 2 and rivals and sum(rivals) <= len(rivals) // 10:
        return across
    usual = median(filled)
    worded = [row for row in range(len(top)) if not dated[row] and filled[row] >= usual / 2]
    # A comment, or a row of HXL tags, may speak of dates too.
    plain = [row for row in worded if not _is_comment(top[row]) and not _is_tags(top[row])]
    if plain and not any(top[plain[0]][n][:1].isdigit() for n in (0, -1)):
        worded = plain
    if len(months := [row for row in worded if sum(map(is_month, top[row])) > 2]) == 1:
        return months[0]
    candidates = [row for row in worded if any(map(names_dates, top[row]))]
    if not candidates:
        first = next((row for row, n in enumerate(filled) if dated[row] and n >= usual), len(top))
        candidates = [row for row in worded if row < first]
    if not candidates:
        raise InputError(
            f"{label} has no row of headings above its data. Add one, such as date,region,cases."
        )
    return max(
        candidates, key=lambda n: (sum(map(is_known, top[n])), not top[n][0].isdigit(), filled[n])
    )


def _with_second_row(grid: Codes, words: Texts, start: int) -> tuple[list[str], int, int]:
    """The headings, and their last and first row. A merged cell heads the columns under it."""
    for top in (n for n in (start, start - 1) if 0 <= n < len(grid) - 2):
        upper, lower = (words[grid[n]].tolist() for n in (top, top + 1))
        alone = [n for n, text in enumerate(lower) if text and not upper[n]]
        worded = not any(text[:1].isdigit() for text in lower) or top < start
        parts = list(filter(None, lower))
        repeats = len(set(parts)) < len(parts) - 1
        groups: list[str] = list(accumulate(upper, lambda before, text: text or before))
        pairs = zip(groups, lower, upper, strict=True)
        both = [f"{group * repeats} {text}".strip() if text else own for group, text, own in pairs]
        merged = repeats or (upper[0] and not lower[0])
        distinct = len(set(both) - {""}) == sum(map(bool, both))  # else a title stands above
        if worded and alone and merged and distinct and sum(map(bool, upper)) > 1:
            return both, top + 1, top
    return words[grid[start]].tolist(), start, start


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith("#") and len(row[0]) > 1


def _is_tags(row: list[str]) -> bool:
    return all(cell.startswith("#") and cell[1:2].islower() for cell in row if cell)


def _data_rows(table: Table) -> Flags:
    """All but a row of HXL tags, and the notes under the table: lone texts that are no values."""
    kept = np.ones(len(table), dtype=bool)
    if len(table) and _is_tags(table.words[table.cells[0]].tolist()):
        kept[0] = False
        table.notes.assume(f"{table.label}, row {table.rows[0]} is left out, as HXL tags.")
    if sum(map(bool, table.header)) < 2:
        return kept
    across = sum(map(is_date, table.header[:_WIDE])) > 1
    end = len(table)
    while end > max(len(table) - TOP, 0):
        text, *others = table.words[table.cells[end - 1][table.cells[end - 1] > 0]]
        if others or text[0].isdigit() or is_date(text):
            break
        follows = end > 1 and table.rows[end - 1] == table.rows[end - 2] + 1
        if across and follows and _NAME.fullmatch(text):
            break  # a region that has not reported
        end -= 1
    if end < len(table):
        kept[end:] = False
        rest = " and below" if end < len(table) - 1 else ""
        table.notes.assume(f"{table.label}, row {table.rows[end]}{rest}: left out as a note.")
    return kept


def _of_full_width(table: Table, widths: Ints) -> Table:
    """A cell too many or too few moves the others under the wrong headings."""
    width = max(column for column, heading in enumerate(table.header) if heading) + 1
    long = np.count_nonzero(table.cells[:, width:], axis=1) > 0
    if long.any():
        row = int(np.argmax(long))
        column = width + int(np.argmax(table.cells[row, width:] > 0))
        problem = (
            f"{table.at(row, column)} has no heading. Give the column one, or put quotation marks "
            "around a name or number that holds the separator."
        )
        if len(table) < 10 or long.sum() > max(1, _FEW * len(table)):
            raise InputError(problem)
        rows = "The row is" if long.sum() == 1 else f"{long.sum():,} such rows are"
        table = replace(table.only(~long), faults=(f"{problem} {rows} left out.",))
        widths = widths[~long]
    if not table.delimiter:
        return table  # a sheet's rows end where their content does
    short = np.flatnonzero(widths < width)
    said = (f"{table.label}, row {table.rows[n]} has {widths[n]} of {width} cells" for n in short)
    if len(short) == 1 and short[0] == len(table) - 1:
        remedy = "Fetch it again, or complete the row."
        raise InputError(f"{next(said)}, so the file seems to be cut off. {remedy}")
    warnings = (f"{each}. The last are read as empty; add the separators." for each in said)
    table.notes.warn_each(warnings, len(short), table.label, "short rows")
    return table
