"""A program that turns a workbook on standard input into pickled sheets on standard output.

calamine builds each sheet as a full rectangle, so one far cell can cost gigabytes, and it aborts
when memory runs out. In a process of its own, that memory can be capped and the abort survived.
"""

import io
import pickle
import sys
from contextlib import suppress

TOO_LARGE, UNREADABLE = 3, 4  # exit codes


def main(most_memory: int, most_cells: int, wanted: set[str]) -> int:
    """Only the sheets `wanted` are read, or all for *. The others are named, with no rows."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    if sys.platform != "win32":
        import resource

        for kind, most in ((resource.RLIMIT_CORE, 0), (resource.RLIMIT_AS, most_memory)):
            with suppress(ValueError):  # a lower limit is in force, or the system has none
                resource.setrlimit(kind, (most, most))
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
        names = [each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        sheets: dict[str, object] = {name: [] for name in names}
        for name in (name for name in names if wanted & {"*", name.strip().casefold()}):
            sheet = book.get_sheet_by_name(name)
            last_row, last_column = sheet.end or (0, 0)
            most_cells -= (last_row + 1) * (last_column + 1)
            if most_cells < 0:
                return TOO_LARGE
            sheets[name] = sheet.to_python(skip_empty_area=False)
        pickle.dump(sheets, sys.stdout.buffer)
    except BaseException as error:  # a panic in Rust is no Exception
        large = isinstance(error, MemoryError) or "limit exceeded" in str(error)
        return TOO_LARGE if large else UNREADABLE
    return 0


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]), int(sys.argv[2]), set(sys.argv[3:])))
