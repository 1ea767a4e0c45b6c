"""Cells as numbers. An empty cell is NaN; so is any other text, with a warning."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ksite.config.dataset import option
from ksite.core.counts import Flags, Floats, stand_in
from ksite.errors import InputError
from ksite.sources.decode.cells import Codes, Table
from ksite.sources.layout import Layout
from ksite.sources.notes import listed, quoted

_NO_REPORT = ("", "NA", "NaN", "nan")  # as R and pandas write it
_DASHES = ("-", "–", "—", "－", "--")
_MARK = re.compile(r"[-–—－.*?…/]+|x+|n/?a|n\.[ad]\.?|nan|nd|nr|null|none|#n/a", re.IGNORECASE)
_UNDER = re.compile(r"(?i)(<=|[<＜≤]|less than|fewer than|under|below) ?(\d[\d.,]*) ?[*%]*")
_RANGE = re.compile(r"(\d\d?) ?(?:-|–|to) ?(\d\d?)")
PERCENT = re.compile(r"[-\d.,]+ ?%")
_POINTS = re.compile(r"-?[1-9]\d{0,2}(\.\d{3})+")
_LARGEST = 1e18
_SUPPRESSED = re.compile(r"[<>≤≥]=? ?\d+|\d+ ?(?:-|–|to) ?\d+|\*+|suppressed", re.IGNORECASE)


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    gap, fraction = f"[{thousands} '’]", rf"[{decimal}]\d+"
    grouped = rf"[1-9]\d{{0,2}}(?:{gap}\d{{3}})+|[1-9]\d?(?:{gap}\d\d)+{gap}\d{{3}}"
    plain = rf"(?:\d+(?:{fraction})?|{fraction})(?:[eE][-+]?\d+)?"
    return re.compile(rf"[-+]?(?:(?:{grouped})(?:{fraction})?|{plain})", re.ASCII)


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def parse_number(text: str, decimal: str = ".") -> float:
    """NaN unless the text is a number with this decimal mark. With none, `1.234` is whole."""
    text = unicodedata.normalize("NFKC", text).replace("−", "-")
    if not decimal:
        decimal = "," if _POINTS.fullmatch(text) or not _NUMBER["."].fullmatch(text) else "."
    if not _NUMBER[decimal].fullmatch(text):
        return np.nan
    value = float(re.sub(rf"[^-+\deE{decimal}]", "", text).replace(",", "."))
    return value if abs(value) < _LARGEST else np.nan


def is_mark(text: str) -> bool:
    """Whether a cell only says that it has no value."""
    return not text.isdigit() and bool(_MARK.fullmatch(text))


def is_number(text: str) -> bool:
    """With either decimal mark, as a percentage, or hidden."""
    parsed = text.isdigit() or any(parse_number(text.rstrip(" %"), m) > -np.inf for m in ".,")
    return parsed or bool(_SUPPRESSED.fullmatch(text) or _UNDER.fullmatch(text))


def read_numbers(table: Table, columns: Sequence[int], decimal: str = "") -> Floats:
    """Rows × these columns, which hold plain numbers."""
    return read_cells(table, columns, None, decimal)[0]


def quiet_numbers(table: Table, columns: Sequence[int], layout: Layout) -> Floats:
    """With no word about text. With no columns, each row is one case."""
    if not columns:
        return np.ones((len(table), 1))
    cells = table.cells[:, list(columns)]
    values: Floats = _parsed(table, cells, layout, layout.decimal)[0][cells]
    return values


def read_cells(
    table: Table, columns: Sequence[int], layout: Layout | None, decimal: str
) -> tuple[Floats, Floats | None, Flags]:
    """The values; how far each stand-in for a count like `<5` is under its limit, if there is any;
    and the cells that are empty or a dash. Without a layout, `<5` and `12%` are text."""
    cells = table.cells[:, list(columns)]
    values, slack, unread = _parsed(table, cells, layout, decimal)
    dashes = [code for code in unread if table.words[code] in _DASHES]
    if layout and layout.absent == "zero":
        unread = [code for code in unread if code not in dashes]
    marks = layout and all(map(is_mark, table.words[unread]))
    if unread and np.isnan(values).all() and not marks:
        row, column = np.argwhere(cells == unread[0])[0]
        raise InputError(
            f"{table.at(row, columns[column])}: {quoted(table.words[unread[0]])} is not a number, "
            "nor is any other. Check the column."
        )
    if unread:
        _warn_of_text(table, columns, cells, np.isin(cells, unread))
    if hidden := np.flatnonzero(slack).tolist():
        table.notes.assume(
            f"{table.label}: values like {quoted(table.words[hidden[0]])} are hidden. The analysis "
            "takes the middle of their range, and the site shows only the limit."
        )
    return values[cells], slack[cells] if hidden else None, np.isin(cells, [0, *dashes])


def used_words(table: Table, cells: Codes) -> dict[int, str]:
    used = np.flatnonzero(np.bincount(cells.ravel(), minlength=len(table.words)))
    return dict(zip(used.tolist(), table.words[used].tolist(), strict=True))


def _parsed(
    table: Table, cells: Codes, layout: Layout | None, decimal: str
) -> tuple[Floats, Floats, list[int]]:
    """The value and the slack of each of the table's words, and those in `cells` that are text."""
    values, slack, unread = np.full(len(table.words), np.nan), np.zeros(len(table.words)), []
    decimal, percent = table.decimal or decimal, layout and layout.measure == "percent"
    for code, text in used_words(table, cells).items():
        if text.isdigit() and text.isascii() and len(text) < 16:
            values[code] = int(text)
        elif not np.isnan(value := parse_number(text.rstrip(" %" if percent else ""), decimal)):
            values[code] = value
        elif layout and (bounds := _bounds(text, decimal, layout)):
            values[code], slack[code] = bounds[0], bounds[1] - bounds[0]
        elif text not in _NO_REPORT:
            unread.append(code)
    return values, slack, unread


def _bounds(text: str, decimal: str, layout: Layout) -> tuple[float, float] | None:
    """The stand-in for a hidden value, and the limit that it is under."""
    whole = layout.measure == "count" or bool(layout.denominator_column)
    if (found := _RANGE.fullmatch(text)) and int(found[1]) < int(found[2]) < 100:
        low, limit = int(found[1]), int(found[2]) + 1
        return (stand_in(limit) if low <= 1 else (low + limit) // 2), limit
    if (found := _UNDER.fullmatch(text)) and (top := parse_number(found[2], decimal)) > 0:
        if not (whole and top.is_integer()):
            return top / 2, top
        top += found[1] in ("≤", "<=")
        return stand_in(top), top
    return None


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
