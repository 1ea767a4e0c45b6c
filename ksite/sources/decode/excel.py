"""The rows of the sheets of an Excel workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from typing import Any

from ksite.config.dataset import option
from ksite.errors import InputError, KsiteError
from ksite.sources.decode.cells import cell_text, clean
from ksite.sources.limits import (
    MAX_SHEET_ROWS,
    check_cells,
    check_columns,
    check_tables,
    check_unpacked,
)
from ksite.sources.notes import Doubt, Notes, listed, quoted
from ksite.sources.table.dates import is_date
from ksite.sources.table.headings import names_dates

Rows = list[list[str]]
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")


def excel_sheets(
    content: bytes, label: str, sheet: str | None, notes: Notes, limit: int | None, size: int
) -> dict[str, Rows]:
    """The first `limit` rows, or all, by sheet. A formula gives the result saved with it."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            check_unpacked(label, sum(part.file_size for part in archive.infolist()), size)
            parts = [part for part in archive.infolist() if "worksheets/" in part.filename]
            formulas = limit is None and any(
                _FORMULA.search(archive.open(part).read(part.file_size)) for part in parts
            )
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
            with _opened(content, results=True) as book:
                sheets = _read(book, _chosen(book, label, sheet, notes), label, limit, size)
            if formulas and any("" in row for rows in sheets.values() for row in rows):
                with _opened(content, results=False) as book:
                    for name, rows in sheets.items():
                        _check_formulas(rows, _rows(book[name]), label)
        return {clean(name): rows for name, rows in sheets.items()}
    except KsiteError:
        raise
    except Exception as error:  # openpyxl lets zip, XML, key and value errors through
        raise InputError(
            f"{label} is a zip archive but no readable Excel workbook ({type(error).__name__}). "
            "Fetch it again, or save it again as .xlsx or CSV."
        ) from None


def _opened(content: bytes, results: bool) -> closing[Any]:
    from openpyxl import load_workbook  # slow to import, and seldom needed

    return closing(load_workbook(io.BytesIO(content), read_only=True, data_only=results))


def _read(book: Any, names: list[str], label: str, limit: int | None, size: int) -> dict[str, Rows]:
    sheets: dict[str, Rows] = {name: [] for name in names}
    cells = 0
    for name, rows in sheets.items():
        for row in islice(_rows(book[name]), limit):
            rows.append(row)
            cells += len(row) or 1
            check_columns(label, len(row))
            check_cells(label, cells, size)
            if len(rows) > MAX_SHEET_ROWS:
                raise InputError(
                    f"{label} has a row beyond row {MAX_SHEET_ROWS:,}, which is the limit of a "
                    "sheet. Save the workbook again, or give the table as CSV."
                )
    return sheets


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs record too small a range
    return ([cell_text(value) for value in row] for row in sheet.iter_rows(values_only=True))


def _chosen(book: Any, label: str, given: str | None, notes: Notes) -> list[str]:
    names: list[str] = [sheet.title for sheet in book.worksheets]
    if given not in (None, "*"):
        for name in names:
            if name.strip().casefold() == str(given).strip().casefold():
                return [name]
        raise InputError(f"{label} has no sheet {quoted(str(given))}. It has {listed(names)}.")
    if len(names) == 1:
        return names
    check_tables(label, len(names), "sheets")
    tops = {name: [row[:200] for row in islice(_rows(book[name]), 40)] for name in names}
    filled = [name for name in names if any(map(any, tops[name]))]
    if given == "*":
        tables = [name for name in filled if _holds_table(tops[name])] or filled or names
        if others := [name for name in filled if name not in tables]:
            notes.warn(f"{label}: the sheets {listed(others)} have no dates, and are left out.")
        return tables
    dated = [n for n in filled if sum(is_date(cell) for row in tops[n] for cell in row) > 2]
    choices = dated or filled
    if len(choices) != 1:
        headings = {tuple(next((r for r in tops[n] if sum(map(bool, r)) > 1), ())) for n in choices}
        raise Doubt(
            f"{label} has the sheets {listed(names)}. Choose with {option('sheet')}, or join them "
            "all with --sheet '*'.",
            sheet="*" if len(headings) <= 1 else choices[0],
        )
    notes.assume(f"{label}: read the sheet {quoted(choices[0])}; else give {option('sheet')}.")
    return choices


def _holds_table(top: Rows) -> bool:
    """It has numbers, and dates or a heading for them."""
    cells = [cell for row in top for cell in row]
    dates = sum(map(is_date, cells))
    headed = any(names_dates(cell) for cell in cells if len(cell) < 40)
    return dates > 2 or (any(map(str.isdigit, cells)) and (headed or dates > 0))


def _check_formulas(values: Rows, formulas: Iterator[list[str]], label: str) -> None:
    """A program that writes formulas saves no results, and such cells would read as empty."""
    results = [
        (number, value)
        for number, pair in enumerate(zip(values, formulas, strict=False), 1)
        for value, formula in zip(*pair, strict=False)
        if value != formula
    ]
    if results and not any(value for _, value in results):
        raise InputError(
            f"{label}, row {results[0][0]}: a formula has no saved result. "
            "Open the workbook in a spreadsheet program and save it again."
        )
