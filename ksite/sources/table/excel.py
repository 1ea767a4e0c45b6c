"""The rows of one sheet of an Excel workbook."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from typing import Any

from ksite.config.dataset import option
from ksite.errors import InputError, KsiteError
from ksite.sources.limits import check_bytes, check_cells
from ksite.sources.notes import Notes, listed, quoted
from ksite.sources.table.cells import cell_text
from ksite.sources.table.dates import is_date


def excel_rows(
    content: bytes, label: str, sheet: str | None, notes: Notes, limit: int | None
) -> list[list[str]]:
    """The first `limit` rows, or all. A formula gives the result that was saved with it."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            check_bytes(f"{label}, unpacked,", sum(part.file_size for part in archive.infolist()))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
            return _read(content, label, sheet, notes, limit)
    except KsiteError:
        raise
    except Exception as error:  # openpyxl lets zip, XML, key and value errors through
        raise InputError(
            f"{label} is a zip archive but no readable Excel workbook ({type(error).__name__}). "
            "Unpack it, or save it again as .xlsx or CSV."
        ) from None


def _read(
    content: bytes, label: str, sheet: str | None, notes: Notes, limit: int | None
) -> list[list[str]]:
    from openpyxl import load_workbook  # slow to import, and seldom needed

    with closing(load_workbook(io.BytesIO(content), read_only=True, data_only=True)) as book:
        name = _choose_sheet(book, label, sheet, notes)
        rows, cells = [], 0
        for row in islice(_rows(book[name]), limit):
            rows.append(row)
            cells += len(row)
            check_cells(label, cells)
    if any("" in row for row in rows):
        with closing(load_workbook(io.BytesIO(content), read_only=True)) as book:
            _check_formulas(rows, _rows(book[name]), label)
    return rows


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs record too small a range
    return ([cell_text(value) for value in row] for row in sheet.iter_rows(values_only=True))


def _choose_sheet(book: Any, label: str, given: str | None, notes: Notes) -> str:
    names: list[str] = [sheet.title for sheet in book.worksheets]
    if given is not None:
        for name in names:
            if name.strip().casefold() == given.strip().casefold():
                return name
        raise InputError(f"{label} has no sheet {quoted(given)}. It has {listed(names)}.")
    if len(names) == 1:
        return names[0]
    tops = {name: [cell for row in islice(_rows(book[name]), 40) for cell in row] for name in names}
    filled = [name for name in names if any(tops[name])]
    dated = [name for name in filled if sum(map(is_date, tops[name])) > 2]
    if len(dated or filled) != 1:
        raise InputError(f"{label} has the sheets {listed(names)}. Choose with {option('sheet')}.")
    name = (dated or filled)[0]
    notes.assume(f"{label}: read the sheet {quoted(name)}; else give {option('sheet')}.")
    return name


def _check_formulas(values: list[list[str]], formulas: Iterator[list[str]], label: str) -> None:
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
