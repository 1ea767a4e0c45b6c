"""How much input is accepted. Each limit is checked before the memory is spent."""

import os

from ksite.errors import ConfigError, InputError

MAX_BYTES = 500_000_000
MAX_FILE_CELLS = 100_000_000
MAX_COLUMNS = 25_000
MAX_TABLES = 200  # sheets, files in an archive, or datasets that one table is split into
MAX_REGIONS = 20_000
MAX_DAYS = 20_000
MAX_COUNTS = 25_000_000  # regions × periods
MAX_NAME = 200

# A small file may not stand for a huge table. Real tables unpack to under 50 times their size.
SMALL_BYTES, BYTES_PER_BYTE = 20_000_000, 100
SMALL_CELLS, CELLS_PER_BYTE = 5_000_000, 20
SMALL_MEMORY, MEMORY_PER_BYTE = 500_000_000, 500
# So many regions × periods need no values, a value in 100, and beyond that a value in 10.
SMALL_COUNTS, SPARSE_COUNTS = 1_000_000, 5_000_000

_REDUCE = "Remove the columns and rows that are not needed"
_VARIABLE = "KSITE_MAX_COUNTS"


def _raised() -> int:
    """The operator's own limit on regions × periods, or 0. With one, small files are trusted."""
    text = os.environ.get(_VARIABLE, "").strip().replace("_", "").replace(",", "")
    if text and not (text.isascii() and text.isdigit() and len(text) < 16 and int(text)):
        raise ConfigError(f"{_VARIABLE} must be a whole number above 0, such as 25000000.")
    return int(text or 0)


def _lift(possible: bool, counts: int = MAX_COUNTS) -> str:
    remedy = f" With enough memory, set the environment variable {_VARIABLE} to {counts} or more."
    return remedy if possible else ""


def _check(label: str, found: float, most: float, what: str, remedy: str = _REDUCE) -> None:
    if found > most:
        raise InputError(f"{label} has {found:,} {what}, and the limit is {most:,}. {remedy}.")


def check_bytes(label: str, size: int) -> None:
    _check(label, size, MAX_BYTES, "bytes", f"{_REDUCE}, or split it into several datasets")


def check_columns(label: str, columns: int) -> None:
    _check(label, columns, MAX_COLUMNS, "columns")


def check_tables(label: str, count: int, what: str) -> None:
    _check(label, count, MAX_TABLES, what, "Keep only those that are needed")


def most_unpacked(packed: int) -> int:
    return MAX_BYTES if _raised() else min(MAX_BYTES, max(SMALL_BYTES, BYTES_PER_BYTE * packed))


def check_unpacked(label: str, size: int, packed: int) -> None:
    if size > (most := most_unpacked(packed)):
        raise InputError(
            f"{label} unpacks to more than {most / 1e6:,.0f} MB, which is the "
            f"limit for a file of {packed:,} bytes. {_REDUCE}, or give the table as plain CSV."
            + _lift(most < MAX_BYTES)
        )


def most_cells(size: int | None) -> int:
    """`size` is that of the file as it was given, in bytes."""
    if size is None or _raised():
        return MAX_FILE_CELLS
    return min(MAX_FILE_CELLS, max(SMALL_CELLS, CELLS_PER_BYTE * size))


def most_memory(size: int) -> int:
    """The bytes that decoding a workbook may take."""
    return SMALL_MEMORY + MEMORY_PER_BYTE * (MAX_BYTES if _raised() else size)


def check_cells(label: str, cells: int, size: int | None = None) -> None:
    if cells > (most := most_cells(size)):
        reason = f" for a file of {size:,} bytes" if most < MAX_FILE_CELLS else ""
        raise InputError(
            f"{label} has more than {most:,} cells, empty ones included, which is the "
            f"limit{reason}. {_REDUCE}.{_lift(bool(reason))}"
        )


def check_filled(label: str, periods: int, regions: int, values: int) -> None:
    most = max(SMALL_COUNTS, min(100 * values, SPARSE_COUNTS), 10 * values, _raised())
    if periods * regions > most:
        raise InputError(
            f"{label} has only {values:,} values for {regions:,} regions and {periods:,} dates. "
            f"The limit for so sparse a table is {most:,} regions × dates. Choose larger "
            "regions with --region-column, or keep part of the data with --where."
            + _lift(True, max(SPARSE_COUNTS, periods * regions))
        )


def check_shape(label: str, periods: int, regions: int) -> None:
    most = _raised() or MAX_COUNTS
    if regions > MAX_REGIONS or periods * regions > most:
        raise InputError(
            f"{label} has {regions:,} regions and {periods:,} dates. The limits are "
            f"{MAX_REGIONS:,} regions and {most:,} regions × dates. Check that the right "
            "column names the regions, or keep part of the data with --where."
            + _lift(regions <= MAX_REGIONS, periods * regions)
        )
