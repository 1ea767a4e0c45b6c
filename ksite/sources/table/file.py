"""One input file, local or downloaded. Its format is told from its bytes, never from its name."""

import io
import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Self

import pyarrow
import pyarrow.parquet

from ksite.config.dataset import DatasetSettings
from ksite.errors import InputError
from ksite.sources.limits import check_bytes, check_cells
from ksite.sources.notes import Notes
from ksite.sources.table.cells import Table, clean, frame_table
from ksite.sources.table.decoding import find_encoding
from ksite.sources.table.delimited import delimited_rows, find_delimiter
from ksite.sources.table.excel import excel_rows
from ksite.sources.table.header import TOP, build_table
from ksite.sources.table.headings import heading_key

_DEFAULTS = DatasetSettings()
_NOT_TABLES = (
    (rb"\xd0\xcf\x11\xe0", "an old or password-protected Excel file. Save it as .xlsx or CSV"),
    (rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ", "compressed. Unpack it first"),
    (rb"%PDF|\x89PNG|\xff\xd8\xff", "a document or picture, not a table. Give the data as CSV"),
    (
        rb"(\xef\xbb\xbf)?\s*<([!?]|(?i:html|head|body|div|title|h1|p|error)\b)",
        "a web page, not a table. Give the data file's own address",
    ),
    (rb'\s*(\{\s*"|\[\s*[{\[])', "JSON, not a table. Give the data as CSV"),
)


@dataclass
class File:
    label: str  # how messages name it
    content: bytes
    spec: DatasetSettings = _DEFAULTS  # for the encoding, the sheet and the decimal mark
    notes: Notes = field(default_factory=Notes)

    @classmethod
    def open(cls, path: Path, label: str, spec: DatasetSettings = _DEFAULTS) -> Self:
        try:
            check_bytes(label, path.stat().st_size)
            return cls(label, path.read_bytes(), spec)
        except OSError as error:
            raise InputError(f"{label} cannot be read: {error.strerror}. Check the path.") from None

    @cached_property
    def table(self) -> Table:
        if self._is_parquet:
            return self._parquet()
        delimiter = "" if self._is_workbook else self._dialect[1]
        table = build_table(self.rows(), self.label, self.notes, delimiter)
        return replace(table, decimal=self.spec.decimal)

    @property
    def tables(self) -> list[Table]:
        """One table, or one for each sheet where the settings ask for all."""
        return [self.table]

    @cached_property
    def top(self) -> list[list[str]]:
        """The first rows, which are enough to recognise a file without reading all of it."""
        if self._is_parquet:
            return [self.table.header]
        return [[cell if cell.isdigit() else clean(cell) for cell in row] for row in self.rows(TOP)]

    def has(self, *headings: str) -> bool:
        """Whether one of the first rows holds all these headings."""
        wanted = set(map(heading_key, headings))
        return any(wanted <= keys for keys in self._top_keys)

    def rows(self, limit: int | None = None) -> Iterable[list[str]]:
        if self._is_workbook:
            return excel_rows(self.content, self.label, self.spec.sheet, self.notes, limit)
        return islice(delimited_rows(self.content, *self._dialect, self.label), limit)

    @cached_property
    def _top_keys(self) -> list[set[str]]:
        return [{heading_key(cell) for cell in row if not cell.isdigit()} for row in self.top]

    @property
    def _is_parquet(self) -> bool:
        return self.content.startswith(b"PAR1")

    @property
    def _is_workbook(self) -> bool:
        return self.content.startswith(b"PK\x03\x04")

    @cached_property
    def _dialect(self) -> tuple[str, str]:
        for start, what in _NOT_TABLES:
            if re.match(start, self.content[:1000]):
                raise InputError(f"{self.label} is {what}.")
        encoding = find_encoding(self.content, self.label, self.spec.encoding, self.notes)
        return encoding, find_delimiter(self.content, encoding)

    def _parquet(self) -> Table:
        try:
            file = pyarrow.parquet.ParquetFile(io.BytesIO(self.content))
            check_cells(self.label, file.metadata.num_rows * file.metadata.num_columns)
            frame = file.read().to_pandas(ignore_metadata=True, date_as_object=False)
        except (pyarrow.ArrowException, OSError, ValueError):
            raise InputError(
                f"{self.label} is a Parquet file that is cut off or damaged. Fetch it again."
            ) from None
        return frame_table(frame, self.label, self.notes)
