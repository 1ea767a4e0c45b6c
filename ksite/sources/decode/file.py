"""One input file, local or downloaded. Its format is told from its bytes, never from its name."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import Self

from ksite.config.dataset import DatasetSettings
from ksite.errors import InputError
from ksite.sources.decode.cells import Table, clean
from ksite.sources.decode.decoding import find_encoding
from ksite.sources.decode.delimited import delimited_rows, find_delimiter
from ksite.sources.decode.excel import Rows, excel_sheets
from ksite.sources.decode.header import TOP, build_table
from ksite.sources.decode.packed import GZIP, ZIP, is_workbook, unpacked
from ksite.sources.decode.parquet import parquet_table
from ksite.sources.limits import check_bytes, check_cells, check_columns
from ksite.sources.notes import Doubt, Notes, check_hint, quoted
from ksite.sources.table.headings import heading_key

_DEFAULTS = DatasetSettings()
_NOT_TABLES = (
    (rb"\xd0\xcf\x11\xe0", "an old or password-protected Excel file. Save it as .xlsx or CSV"),
    (rb"\x1f\x8b|PK\x03\x04", "an archive inside an archive. Unpack it first"),
    (rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a", "neither zip nor gzip. Unpack it first"),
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
    packed: int = 0  # the size of the archive that it came out of

    @classmethod
    def open(cls, path: Path, label: str, spec: DatasetSettings = _DEFAULTS) -> Self:
        try:
            check_bytes(label, path.stat().st_size)
            return cls(label, path.read_bytes(), spec)
        except OSError as error:
            raise InputError(f"{label} cannot be read: {error.strerror}. Check the path.") from None

    @property
    def table(self) -> Table:
        """The table of a file that must be whole: an odd row is an error."""
        table = self.tables[0]
        if table.faults:
            raise InputError(table.faults[0])
        return table

    @cached_property
    def tables(self) -> list[Table]:
        """One table, or all sheets or packed files where the settings ask for that."""
        try:
            tables = self._tables()
        except Doubt as doubt:
            hint = "" if self.packed else check_hint(self.label)
            raise Doubt(f"{doubt}{hint}", **doubt.proposal) from None
        return [replace(table, decimal=self.spec.decimal, origin=self.label) for table in tables]

    @cached_property
    def top(self) -> list[list[str]]:
        """The first rows, which are enough to recognise a file without reading all of it."""
        if self._inside:
            return next(iter(self._inside.values())).top
        if self._is_parquet:
            return [self.table.header]
        rows = list(self.rows(TOP, faults=[]))
        check_columns(self.label, max(map(len, rows), default=0))
        return [[cell if cell.isdigit() else clean(cell) for cell in row] for row in rows]

    def has(self, *headings: str) -> bool:
        """Whether one of the first rows holds all these headings."""
        wanted = set(map(heading_key, headings))
        return any(wanted <= keys for keys in self._top_keys)

    def rows(
        self, limit: int | None = None, faults: list[str] | None = None
    ) -> Iterable[list[str]]:
        """Unless `faults` is there to collect them, a row that cannot be split is an error."""
        if self._inside:
            return next(iter(self._inside.values())).rows(limit, faults)
        if self._is_workbook:
            return next(iter(self._sheets(limit).values()))
        return islice(delimited_rows(self.content, *self._dialect, self.label, faults), limit)

    def _tables(self) -> list[Table]:
        if self._inside:
            return [
                replace(table, sheet=table.sheet or PurePosixPath(name).stem)
                for name, file in self._inside.items()
                for table in file.tables
            ]
        if self._is_workbook:
            sheets, tables = self._sheets(None), []
            for name, rows in sheets.items():
                label = f"{self.label}, sheet {quoted(name)}" if len(sheets) > 1 else self.label
                tables.append(replace(build_table(rows, label, self.notes, self._size), sheet=name))
            return tables
        if self.spec.sheet not in (None, "*") and not self.packed:
            self.notes.assume(f"{self.label} has no sheets, so `sheet` does not apply to it.")
        if self._is_parquet:
            return [parquet_table(self.content, self.label, self.notes, self._size)]
        faults: list[str] = []
        delimiter = self._dialect[1]
        if self.packed:
            marks = self.content.count(delimiter.encode()) + self.content.count(b"\n")
            check_cells(self.label, marks, self.packed)
        table = build_table(self.rows(None, faults), self.label, self.notes, self._size, delimiter)
        return [replace(table, faults=(*faults, *table.faults))]

    def _sheets(self, limit: int | None) -> dict[str, Rows]:
        sheet = self.spec.sheet
        return excel_sheets(self.content, self.label, sheet, self.notes, limit, self._size)

    @cached_property
    def _inside(self) -> dict[str, "File"]:
        """The files in an archive, by name."""
        if self.packed or self._is_workbook or not self.content.startswith((GZIP, ZIP)):
            return {}
        files, members = {}, unpacked(self.content, self.label, self.spec.sheet)
        for name, content in members.items():
            chosen = self.spec.sheet in (name, PurePosixPath(name).name)
            spec = self.spec.model_copy(update={"sheet": None}) if chosen else self.spec
            label = f"{self.label}, {name}" if len(members) > 1 else self.label
            files[name] = File(label, content, spec, self.notes, len(self.content))
        return files

    @cached_property
    def _top_keys(self) -> list[set[str]]:
        return [{heading_key(cell) for cell in row if not cell.isdigit()} for row in self.top]

    @property
    def _size(self) -> int:
        return self.packed or len(self.content)

    @property
    def _is_parquet(self) -> bool:
        return self.content.startswith(b"PAR1")

    @cached_property
    def _is_workbook(self) -> bool:
        return is_workbook(self.content)

    @cached_property
    def _dialect(self) -> tuple[str, str]:
        for start, what in _NOT_TABLES:
            if re.match(start, self.content[:1000]):
                raise InputError(f"{self.label} is {what}.")
        encoding = find_encoding(self.content, self.label, self.spec.encoding, self.notes)
        return encoding, find_delimiter(self.content, encoding)
