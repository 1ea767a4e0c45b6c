"""The rows of a CSV or TSV file, whatever separates its cells."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from ksite.errors import InputError

_DELIMITERS = "\t;|,"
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
        rows = [
            next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in lines
        ]
        split = [row for row in rows if len(row) > 1]
        valued = sum(any(map(_VALUE.fullmatch, row)) for row in split)
        return valued, 0 if valued else len(split)

    return max(_DELIMITERS, key=score)


def delimited_rows(
    content: bytes, encoding: str, delimiter: str, label: str
) -> Iterator[list[str]]:
    """Every row, empty ones too, so that rows are numbered as a spreadsheet numbers them."""
    reader = csv.reader(
        _lines(content, encoding), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    done = 0
    try:
        for row in reader:
            done += 1
            yield row
    except csv.Error:
        raise InputError(
            f"{label}, row {done + 1}: a quotation mark is not closed, or text follows it. "
            'Put whole cells in quotation marks, and write one inside a cell as "".'
        ) from None
