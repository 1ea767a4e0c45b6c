"""The rows of the sheets of a workbook: .xlsx, .xlsb, .xls or .ods."""

import io
import pickle
import re
import subprocess
import sys
import zipfile

from ksite.config.dataset import option
from ksite.errors import InputError
from ksite.sources.decode import workbook_process
from ksite.sources.decode.cells import cell_text, clean
from ksite.sources.decode.dates import is_date
from ksite.sources.decode.headings import heading_key, names_dates
from ksite.sources.decode.packed import DAMAGE, ZIP, member, which_sheet
from ksite.sources.limits import check_tables, check_unpacked, most_cells, most_memory
from ksite.sources.notes import Notes, listed, quoted

Rows = list[list[str]]
_Cells = dict[str, list[list[object]]]  # by sheet
_XLS = b"\xd0\xcf\x11\xe0"
_NO_RESULT = "#NO RESULT"
# calamine reads an error such as #N/A, and a formula that was never calculated, as an empty cell,
# which may count as 0. Each is made text first.
_AS_TEXT = {
    rb' t="e"': rb' t="str"',
    rb' office:string-value="" calcext:value-type="error"': b"",
    rb'<(\w*:?)c( r="\w+"|)(?: s="\d+"| t="n")*><\1f\b[^<]*(?:</\1f>)?(?:<\1v ?/>|<\1v></\1v>)?'
    rb"(?=</)(?!</\1f>)": rb'<\1c\2 t="str"><\1v>%b</\1v>' % _NO_RESULT.encode(),
}
_SIGNS = (b't="e"', b'"error"', b"</f>", b":f>")  # quick to find, and in few workbooks
# In a .xlsx, the cells below row 40 or beyond column ZZ. The others are enough to choose a sheet.
_FAR_CELL = (
    rb'<(\w*:?)c\b[^<>]*? r="(?:[A-Z]{3}\d+|[A-Z]+(?:4[1-9]|[5-9]\d|\d{3,}))"[^<>]*?'
    rb"(?:/>|>(?:[^<]|<(?!/?\1c\b))*+</\1c>)"
)


class _TooLarge(InputError):
    """The sheets that were asked for are over the limit."""


def is_workbook(content: bytes) -> bool:
    """Most are zip archives. One that cannot be opened counts as a workbook."""
    if not content.startswith(ZIP):
        return content.startswith(_XLS)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return not {"[Content_Types].xml", "content.xml"}.isdisjoint(archive.namelist())
    except DAMAGE:
        return True


def workbook_sheets(
    content: bytes, label: str, given: str | None, notes: Notes, size: int
) -> dict[str, Rows]:
    """The `given` sheet, all for *, or the one with dates. A formula gives its saved result."""
    wanted = (given or "*").strip().casefold()
    try:
        found, whole = _read(content, label, [wanted], size), True
    except _TooLarge:
        if wanted != "*":
            raise
        found, whole = _read(content, label, [wanted], size, tops=True), False
    if wanted == "*":
        names = _chosen(found, label, given, notes) if len(found) > 1 else list(found)
    else:
        names = [name for name in found if name.strip().casefold() == wanted][:1]
    if not names:
        raise InputError(f"{label} has no sheet {given!r}. It has {listed(list(found))}.")
    if not whole:  # only the chosen sheets must be within the limit
        found = _read(content, label, [name.strip().casefold() for name in names], size)
    sheets = {clean(name): [list(map(cell_text, row)) for row in found[name]] for name in names}
    for rows in sheets.values():
        if number := next((n for n, row in enumerate(rows, 1) if _NO_RESULT in row), 0):
            raise InputError(
                f"{label}, row {number}: a formula has no saved result. "
                "Open the workbook in a spreadsheet program and save it again."
            )
    return sheets


def _read(content: bytes, label: str, wanted: list[str], size: int, tops: bool = False) -> _Cells:
    unreadable = InputError(
        f"{label} is no readable workbook: it is damaged, locked, or another kind of document. "
        "Fetch it again, or save it as .xlsx or CSV with no password."
    )
    try:
        content = _edited(content, label, size, tops)
    except DAMAGE:
        raise unreadable from None
    limits = map(str, (most_memory(size), most_cells(size)))
    command = [sys.executable, "-P", workbook_process.__file__, *limits]
    command += [name.replace("\0", "") for name in wanted]
    done = subprocess.run(command, input=content, capture_output=True, check=False)
    if done.returncode == workbook_process.UNREADABLE:
        raise unreadable
    if done.returncode == 1:  # a bug, or a broken installation
        raise RuntimeError(done.stderr.decode(errors="replace"))
    if done.returncode:
        raise _TooLarge(
            f"{label} is over the limit for a workbook of {size:,} bytes: {most_cells(size):,} "
            f"cells, empty ones included, and {most_memory(size) / 1e6:,.0f} MB of memory. Delete "
            f"any stray cell far from the table, read one sheet with {option('sheet')}, or use CSV."
        )
    sheets: _Cells = pickle.loads(done.stdout)
    return sheets


def _edited(content: bytes, label: str, size: int, tops: bool) -> bytes:
    """With faulty cells as text; and with only the top of each sheet, if `tops`."""
    if not content.startswith(ZIP):
        return content
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_unpacked(label, sum(part.file_size for part in archive.infolist()), size)
        parts = {part.filename: member(archive, part) for part in archive.infolist()}
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as archive:
        for name, part in parts.items():
            if name.endswith(".xml") and any(sign in part for sign in _SIGNS):
                for fault, text in _AS_TEXT.items():
                    part = re.sub(fault, text, part)
            if tops and name.endswith(".xml"):
                part = re.sub(_FAR_CELL, b"", part)
            archive.writestr(name, part)
    return copy.getvalue()


def _chosen(sheets: _Cells, label: str, given: str | None, notes: Notes) -> list[str]:
    check_tables(label, len(sheets), "sheets")
    tops = {
        name: [list(filter(None, map(cell_text, row[:200]))) for row in rows[:40]]
        for name, rows in sheets.items()
    }
    filled = [name for name, top in tops.items() if any(top)]
    if given:
        tables = [name for name in filled if _holds_table(tops[name])] or filled or list(sheets)
        if others := [name for name in filled if name not in tables]:
            notes.warn(f"{label}: the sheets {listed(others)} have no dates, and are left out.")
        return tables
    dated = [n for n in filled if sum(is_date(cell) for row in tops[n] for cell in row) > 2]
    choices = dated or filled
    if len(choices) != 1:
        firsts = (next((row for row in tops[n] if len(row) > 1), []) for n in choices)
        headings = {frozenset(map(heading_key, row)) for row in firsts}
        problem = f"{label} has the sheets {listed(list(sheets))}"
        raise which_sheet(problem, ["*"] if len(headings) <= 1 else choices)
    notes.assume(f"{label}: read the sheet {quoted(choices[0])}; else give {option('sheet')}.")
    return choices


def _holds_table(top: Rows) -> bool:
    """It has numbers, and dates or a heading for them."""
    cells = [cell for row in top for cell in row]
    dates = sum(map(is_date, cells))
    headed = any(names_dates(cell) for cell in cells if len(cell) < 40)
    return dates > 2 or (any(map(str.isdigit, cells)) and (headed or dates > 0))
