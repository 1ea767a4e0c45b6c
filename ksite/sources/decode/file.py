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
from ksite.sources.decode.header import TOP, build_table
from ksite.sources.decode.headings import heading_key
from ksite.sources.decode.json_records import JSON, json_rows
from ksite.sources.decode.packed import PACKED, unpacked
from ksite.sources.decode.parquet import parquet_table
from ksite.sources.decode.workbook import Rows, is_workbook, workbook_sheets
from ksite.sources.limits import check_bytes, check_cells, check_columns
from ksite.sources.notes import Doubt, Notes, quoted

_DEFAULTS = DatasetSettings()
_NOT_TABLES = (
    (PACKED.pattern, "an archive inside an archive. Unpack it first"),
    (rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd", "packed in a way that ksite cannot read. Unpack it"),
    (rb"%PDF|\x89PNG|\xff\xd8\xff", "a document or picture, not a table. Give the data as CSV"),
    (
        rb"(\xef\xbb\xbf)?\s*<([!?]|(?i:html|head|body|div|title|h1|p|error)\b)",
        "a web page, not a table. Give the data file's own address",
    ),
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
            doubt.file = self.label
            raise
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

    def values(self, heading: str) -> set[str]:
        return set(self.table.distinct(self.table.require(heading)[0])[0])

    def rows(
        self, limit: int | None = None, faults: list[str] | None = None
    ) -> Iterable[list[str]]:
        """Unless `faults` is there to collect them, a row that cannot be split is an error."""
        if self._inside:
            return next(iter(self._inside.values())).rows(limit, faults)
        if self._sheets:
            return next(iter(self._sheets.values()))[:limit]
        rows = delimited_rows(self.content, self._encoding, self._delimiter, self.label, faults)
        return islice(rows, limit)

    def _tables(self) -> list[Table]:
        if self._inside:
            return [
                replace(table, sheet=table.sheet or PurePosixPath(name).stem)
                for name, file in self._inside.items()
                for table in file.tables
            ]
        if self._is_parquet:
            return [parquet_table(self.content, self.label, self.notes, self._size)]
        tables = []
        for name, rows in self._sheets.items():
            label = f"{self.label}, sheet {quoted(name)}" if len(self._sheets) > 1 else self.label
            tables.append(replace(build_table(rows, label, self.notes, self._size), sheet=name))
        if tables:
            return tables
        if self.spec.sheet not in (None, "*") and not self.packed:
            self.notes.assume(f"{self.label} has no sheets, so `sheet` does not apply to it.")
        self._check_marks(self._delimiter)
        faults: list[str] = []
        lines = self.rows(None, faults)
        table = build_table(lines, self.label, self.notes, self._size, self._delimiter)
        return [replace(table, faults=(*faults, *table.faults))]

    @cached_property
    def _sheets(self) -> dict[str, Rows]:
        """The rows of a workbook or of JSON, which are read whole. Empty for delimited text."""
        wanted = self.spec.sheet
        if is_workbook(self.content):
            return workbook_sheets(self.content, self.label, wanted, self.notes, self._size)
        if not JSON.match(self.content[:1000].decode(self._encoding, "ignore")):
            return {}
        self._check_marks(",")
        text = self.content.decode(self._encoding)
        return {"": json_rows(text, self.label, wanted, self.notes, self._size)}

    def _check_marks(self, separator: str) -> None:
        if self.packed:
            marks = self.content.count(separator.encode()) + self.content.count(b"\n")
            check_cells(self.label, marks, self.packed)

    @cached_property
    def _inside(self) -> dict[str, "File"]:
        """The files in an archive, by name."""
        if self.packed or not PACKED.match(self.content) or is_workbook(self.content):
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
    def _encoding(self) -> str:
        for start, what in _NOT_TABLES:
            if re.match(start, self.content[:1000]):
                raise InputError(f"{self.label} is {what}.")
        return find_encoding(self.content, self.label, self.spec.encoding, self.notes)

    @cached_property
    def _delimiter(self) -> str:
        return find_delimiter(self.content, self._encoding)
