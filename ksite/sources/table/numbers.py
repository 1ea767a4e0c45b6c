"""Cells as numbers. An empty cell is NaN; so is any other text, with a warning."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import compress

import numpy as np
import pandas as pd

from ksite.config.dataset import DatasetSettings, option
from ksite.core.counts import Flags, Floats, stand_in
from ksite.errors import InputError
from ksite.sources.decode.cells import Codes, Table
from ksite.sources.notes import Doubt, listed, quoted

_NO_REPORT = ("", "NA", "NaN", "nan")  # as R and pandas write it
_DASHES = ("-", "–", "—", "－", "--")
_MARK = re.compile(r"[-–—－.*?…/]+|x+|n/?a|n\.[ad]\.?|nan|nd|nr|null|none|#n/a", re.IGNORECASE)
_UNDER = re.compile(
    r"(<=|[<＜≤]|less than|fewer than|under|below) ?(\d[\d.,]*) ?[*%]*", re.IGNORECASE
)
_RANGE = re.compile(r"(\d\d?) ?(?:-|–|to) ?(\d\d?)")
_PERCENT = re.compile(r"[-\d.,]+ ?%")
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


@dataclass(frozen=True)
class Numbers:
    """Rows × columns. A count that is hidden, like `<5`, has a stand-in as its value."""

    values: Floats
    slack: Floats | None  # from a stand-in up to its limit, and else 0; None if none is hidden
    blank: Flags  # the cell is empty or a dash, which some tables write for 0


def number_share(table: Table, column: int, marks: bool = False) -> float:
    """How many of the column's filled cells hold numbers or, with `marks`, signs such as `-`."""
    codes = table.cells[:, column]
    codes = codes[codes > 0]
    sample = table.words[codes[:: len(codes) // 200 + 1]]
    found = sum(t.isdigit() or _is_count(t) or (marks and is_mark(t)) for t in sample)
    return found / max(len(sample), 1)


def is_numeric(table: Table, column: int) -> bool:
    """Whether a fair share of the column's filled cells hold numbers."""
    return number_share(table, column) > 0.2


def is_mark(text: str) -> bool:
    """Whether a cell only says that it has no value."""
    return bool(_MARK.fullmatch(text))


@lru_cache(maxsize=4096)
def _is_count(text: str) -> bool:
    parsed = any(not np.isnan(parse_number(text.rstrip(" %"), mark)) for mark in ".,")
    return parsed or bool(_SUPPRESSED.fullmatch(text) or _UNDER.fullmatch(text))


def read_numbers(table: Table, columns: Sequence[int], decimal: str | None = None) -> Floats:
    """Rows × these columns. Unless the decimal mark is known or set, the cells must show it."""
    return read_cells(table, columns, decimal=decimal).values


def read_cells(
    table: Table,
    columns: Sequence[int],
    spec: DatasetSettings | None = None,
    decimal: str | None = None,
) -> Numbers:
    """With the settings of a user's table, also `<5`, `12%`, and a dash that means 0."""
    cells = table.cells[:, list(columns)]
    used = np.flatnonzero(np.bincount(cells.ravel(), minlength=len(table.words)))
    texts = table.words[used].tolist()
    plain = np.array([t.isdigit() and t.isascii() and len(t) < 16 for t in texts], dtype=bool)
    values, slack = np.full(len(table.words), np.nan), np.zeros(len(table.words))
    values[used[plain]] = list(map(int, compress(texts, plain.tolist())))
    others = {n: table.words[n] for n in used[~plain].tolist() if table.words[n] not in _NO_REPORT}
    dashes = [code for code, text in others.items() if text in _DASHES]

    def locate(code: int) -> str:
        row, column = np.argwhere(cells == code)[0]
        return f"{table.at(row, columns[column])}: {quoted(table.words[code])}"

    if spec and spec.absent == "zero":
        others = {code: text for code, text in others.items() if text not in _DASHES}
    if spec and (percents := [code for code, text in others.items() if _PERCENT.fullmatch(text)]):
        if spec.measure == "percent":
            others |= {code: others[code].rstrip(" %") for code in percents}
        elif len(percents) > len(used) / 2:
            remedy = f"Give {option('measure', 'percent')}, or check the column."
            raise Doubt(f"{locate(percents[0])} is a percentage. {remedy}", measure="percent")
    decimal = table.decimal or decimal or _decimal_mark(table, others, values[used[plain]], locate)
    for code, text in others.items():
        values[code] = parse_number(text, decimal)
        if spec and np.isnan(values[code]) and (bounds := _bounds(text, decimal, spec)):
            values[code], slack[code] = bounds[0], bounds[1] - bounds[0]
    unread = [code for code in others if np.isnan(values[code])]
    if unread and np.isnan(values).all() and not (spec and all(map(is_mark, others.values()))):
        raise InputError(
            f"{locate(unread[0])} is not a number, nor is any other. Check the column."
        )
    if unread:
        _warn_of_text(table, columns, cells, np.isin(cells, unread))
    if hidden := np.flatnonzero(slack).tolist():
        table.notes.assume(
            f"{table.label}: values like {quoted(table.words[hidden[0]])} are hidden. The analysis "
            "takes the middle of their range, and the site shows only the limit."
        )
    return Numbers(values[cells], slack[cells] if hidden else None, np.isin(cells, [0, *dashes]))


def _bounds(text: str, decimal: str, spec: DatasetSettings) -> tuple[float, float] | None:
    """The stand-in for a hidden value, and the limit that it is under."""
    whole = spec.measure in (None, "count") or bool(spec.denominator_column)
    if (found := _RANGE.fullmatch(text)) and int(found[1]) < int(found[2]) < 100:
        low, limit = int(found[1]), int(found[2]) + 1
        return (stand_in(limit) if low <= 1 else (low + limit) // 2), limit
    if (found := _UNDER.fullmatch(text)) and (top := parse_number(found[2], decimal)) > 0:
        if not (whole and top.is_integer()):
            return top / 2, top
        top += found[1] in ("≤", "<=")
        return stand_in(top), top
    return None


def _decimal_mark(
    table: Table, codes: dict[int, str], whole: Floats, locate: Callable[[int], str]
) -> str:
    proof: dict[str, int] = {}
    doubtful = []
    for code, text in codes.items():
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
    example = codes[doubtful[0]]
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
        raise Doubt(
            f"{locate(doubtful[0])} can be {readings}. Name the decimal mark, a point or a comma, "
            f"with {option('decimal')}.",
            decimal=mark,
        )
    table.notes.assume(
        f"{table.label}: {quoted(example)} is read as {parse_number(example, mark):g}; "
        f"else give {option('decimal')}."
    )
    return mark


def _warn_of_text(table: Table, columns: Sequence[int], cells: Codes, unread: Flags) -> None:
    """One warning for them all: the first place, and then the other texts and rows."""
    rows, places = np.nonzero(unread)
    text, *others = table.words[pd.unique(cells[unread])].tolist()
    if _SUPPRESSED.fullmatch(text):
        problem, remedy = "is a suppressed count", "Give the count, or its limit like <5"
    elif text in _DASHES:
        problem, remedy = "is not a number", f"If it means 0, give {option('absent', 'zero')}"
    else:
        problem, remedy = "is not a number", "Write the number (0 for none), or nothing"
    message = (
        f"{table.at(rows[0], columns[places[0]])}: {quoted(text)} {problem}, so it is read as "
        f"missing. {remedy}."
    )
    if len(rows) > 1:
        next_rows = ", ".join(map(str, table.rows[np.unique(rows[1:])[:5]].tolist()))
        kinds = f" ({listed(others, 5)})" if others else ""
        more = "1 more cell holds" if len(rows) == 2 else f"{len(rows) - 1:,} more cells hold"
        message += f" {more} text{kinds}; see row {next_rows}."
    table.notes.warn(message)
