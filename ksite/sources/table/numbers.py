"""Cells as numbers. An empty cell is NaN; so is any other text, with a warning."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from itertools import compress

import numpy as np

from ksite.config.dataset import option
from ksite.core.counts import Flags, Floats
from ksite.errors import InputError
from ksite.sources.notes import quoted
from ksite.sources.table.cells import Codes, Table

_NO_REPORT = ("", "NA", "NaN", "nan")  # as R and pandas write it
_LARGEST = 1e15
_SUPPRESSED = re.compile(r"[<>≤≥]=? ?\d+|\d+ ?(?:-|–|to) ?\d+|\*+|suppressed", re.IGNORECASE)


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    separator = f"[{thousands} '’]"
    grouped = (
        rf"[1-9]\d{{0,2}}(?:{separator}\d{{3}})+|[1-9]\d?(?:{separator}\d\d)+{separator}\d{{3}}"
    )
    fraction = rf"[{decimal}]\d+"
    plain = rf"(?:\d+(?:{fraction})?|{fraction})(?:[eE][-+]?\d+)?"
    return re.compile(rf"[-+]?(?:(?:{grouped})(?:{fraction})?|{plain})", re.ASCII)


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def parse_number(text: str, decimal: str = ".") -> float:
    """NaN unless the text is a number with this decimal mark."""
    text = unicodedata.normalize("NFKC", text).replace("−", "-")
    if not _NUMBER[decimal].fullmatch(text):
        return np.nan
    value = float(re.sub(rf"[^-+\deE{decimal}]", "", text).replace(",", "."))
    return value if abs(value) < _LARGEST else np.nan


def is_numeric(table: Table, column: int) -> bool:
    """Whether a fair share of the column's filled cells hold numbers."""
    codes = table.cells[:, column]
    codes = codes[codes > 0]
    sample = table.words[codes[:: len(codes) // 200 + 1]]
    return sum(text.isdigit() or _is_count(text) for text in sample) > len(sample) / 5


def _is_count(text: str) -> bool:
    parsed = any(not np.isnan(parse_number(text, mark)) for mark in ".,")
    return parsed or bool(_SUPPRESSED.fullmatch(text))


def read_numbers(table: Table, columns: Sequence[int], decimal: str | None = None) -> Floats:
    """Rows × these columns. Unless the decimal mark is known or set, the cells must show it."""
    cells = table.cells[:, list(columns)]
    used = np.flatnonzero(np.bincount(cells.ravel(), minlength=len(table.words)))
    texts = table.words[used].tolist()
    plain = np.array([t.isdigit() and t.isascii() and len(t) < 16 for t in texts], dtype=bool)
    values = np.full(len(table.words), np.nan)
    values[used[plain]] = list(map(int, compress(texts, plain.tolist())))
    others = [int(code) for code in used[~plain] if table.words[code] not in _NO_REPORT]

    def locate(code: int) -> str:
        row, column = np.argwhere(cells == code)[0]
        return f"{table.at(row, columns[column])}: {quoted(table.words[code])}"

    decimal = table.decimal or decimal or _decimal_mark(table, others, values[used[plain]], locate)
    values[others] = [parse_number(table.words[code], decimal) for code in others]
    unread = [code for code in others if np.isnan(values[code])]
    if unread and np.isnan(values).all():
        raise InputError(
            f"{locate(unread[0])} is not a number, nor is any other. Check the column."
        )
    if unread:
        _warn_of_text(table, columns, cells, np.isin(cells, unread))
    return values[cells]


def _decimal_mark(
    table: Table, codes: list[int], whole: Floats, locate: Callable[[int], str]
) -> str:
    proof: dict[str, int] = {}
    doubtful = []
    for code in codes:
        text = table.words[code]
        point, comma = parse_number(text, "."), parse_number(text, ",")
        if np.isnan(point) != np.isnan(comma):
            proof.setdefault("," if np.isnan(point) else ".", code)
        elif point != comma and not np.isnan(point):
            doubtful.append(code)
    if len(proof) == 2:
        raise InputError(
            f"{locate(proof[','])} has a decimal comma, but {locate(proof['.'])} has a decimal "
            f"point. Write all numbers one way, or give {option('decimal')}."
        )
    if not doubtful:
        return next(iter(proof), ".")
    example = table.words[doubtful[0]]
    separators = {mark for code in doubtful for mark in ".," if mark in table.words[code]}
    if proof:
        mark = next(iter(proof))
        # One stray 12.5 must not turn every 1.234 among whole numbers into a fraction.
        settled = (
            mark not in separators
            or len(doubtful) <= len(codes) - len(doubtful)
            or (mark, table.delimiter) == (".", ",")
        )
    else:
        mark = "." if "," in separators else ","
        whole_below_1000 = bool(100 <= whole.max(initial=0) < 1000)
        settled = len(separators) == 1 and (
            mark == "." if table.delimiter == "," else whole_below_1000
        )
    if not settled:
        readings = " or ".join(f"{parse_number(example, mark):g}" for mark in ".,")
        raise InputError(
            f"{locate(doubtful[0])} can be {readings}. Name the decimal mark, a point or a comma, "
            f"with {option('decimal')}."
        )
    table.notes.assume(
        f"{table.label}: {quoted(example)} is read as {parse_number(example, mark):g}; "
        f"else give {option('decimal')}."
    )
    return mark


def _warn_of_text(table: Table, columns: Sequence[int], cells: Codes, unread: Flags) -> None:
    def message(row: int, column: int) -> str:
        text = table.words[cells[row, column]]
        if _SUPPRESSED.fullmatch(text):
            problem, remedy = "is a suppressed count", "Give the exact count"
        else:
            problem, remedy = "is not a number", "Write the number (0 for none)"
        return (
            f"{table.at(row, columns[column])}: {quoted(text)} {problem}, so it is read as "
            f"missing. {remedy}, or leave the cell empty."
        )

    places = np.argwhere(unread)
    table.notes.warn_each(
        (message(row, column) for row, column in places),
        len(places),
        table.label,
        "cells hold text in place of a number, and are read as missing",
    )
