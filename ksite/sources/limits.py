"""How much input is accepted. Each limit is checked before the memory is spent."""

from ksite.errors import InputError

MAX_BYTES = 500_000_000
MAX_FILE_CELLS = 100_000_000
MAX_REGIONS = 20_000
MAX_DAYS = 20_000
MAX_COUNTS = 25_000_000  # regions × periods
MAX_NAME = 200


def check_bytes(label: str, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{label} holds {size / 1e6:,.0f} MB, and the limit is {MAX_BYTES / 1e6:,.0f} MB. "
            "Remove the columns and rows that are not needed, or split it into several datasets."
        )


def check_cells(label: str, cells: int) -> None:
    if cells > MAX_FILE_CELLS:
        raise InputError(
            f"{label} has more than {MAX_FILE_CELLS:,} cells, which is the limit. "
            "Remove the columns and rows that are not needed."
        )


def check_shape(label: str, periods: int, regions: int) -> None:
    if regions > MAX_REGIONS or periods * regions > MAX_COUNTS:
        raise InputError(
            f"{label} has {regions:,} regions and {periods:,} dates. The limits are "
            f"{MAX_REGIONS:,} regions and {MAX_COUNTS:,} regions × dates. Check that the right "
            "column names the regions, or split the data into several datasets."
        )
