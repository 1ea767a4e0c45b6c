"""The rows of a CSV or TSV file, whatever separates its cells."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import count, islice

from ksite.errors import InputError

_DELIMITERS = "\t;|,"
_MOST_COMMENTS, _MOST_MENDED = 60, 5
_VALUE = re.compile(r"\s*[-+]?\d[\d\s.,:/TW+-]*")
_DECLARED = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)


def _lines(content: bytes, encoding: str) -> io.TextIOWrapper:
    return io.TextIOWrapper(io.BytesIO(content), encoding, newline="")


def find_delimiter(content: bytes, encoding: str) -> str:
    """The separator under which most rows have a cell that is just a number or a date.

    A comma comes last among equals, since it also stands inside numbers.
    """
    lines = [line[:5000] for line in islice(_lines(content, encoding), 60)]
    if lines and (declared := _DECLARED.fullmatch(lines[0])) and declared[1] in _DELIMITERS:
        return declared[1]

    def score(delimiter: str) -> tuple[int, int]:
        readers = (csv.reader([line], delimiter=delimiter, skipinitialspace=True) for line in lines)
        split = [row for row in map(next, readers) if len(row) > 1]
        valued = sum(any(map(_VALUE.fullmatch, row)) for row in split)
        return valued, 0 if valued else len(split)

    return max(_DELIMITERS, key=score)


def delimited_rows(
    content: bytes, encoding: str, delimiter: str, label: str, faults: list[str] | None = None
) -> Iterator[list[str]]:
    """Every row, empty ones too, so that rows are numbered as a spreadsheet numbers them.

    A line with stray quotation marks is split at every separator, if it is a comment or if
    `faults` is there to be told of it.
    """
    rows = read = 0
    for mended in count():
        lines = islice(_lines(content, encoding), read, None)
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
        good = 0
        with suppress(csv.Error):
            for row in reader:
                rows, good = rows + 1, reader.line_num
                yield row
            return
        line, *more = islice(_lines(content, encoding), read + good, read + good + 2)
        rows, read = rows + 1, read + good + 1
        problem = (
            f"{label}, row {rows}: a quotation mark is not closed, or text follows it. "
            'Put whole cells in quotation marks, and write one inside a cell as "".'
        )
        if rows <= _MOST_COMMENTS and line.lstrip("\ufeff").startswith("#"):
            yield [line.strip()]
        elif faults is None or not more or mended >= _MOST_MENDED or '"' not in line:
            raise InputError(problem)
        else:
            faults.append(problem)
            yield [cell.replace('"', "") for cell in line.rstrip("\r\n").split(delimiter)]
