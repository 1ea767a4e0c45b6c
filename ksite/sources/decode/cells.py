"""A table of text. Each distinct text is kept once, so it is cleaned and parsed only once."""

import re
import unicodedata
from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from functools import cached_property
from itertools import chain, count, islice
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ksite.core.counts import Flags, Ints
from ksite.errors import InputError
from ksite.sources.decode.headings import heading_key
from ksite.sources.limits import check_cells, check_columns
from ksite.sources.notes import Notes, listed, quoted

Codes = NDArray[np.int32]
Texts = NDArray[np.object_]

_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f-\x9f\u200b\ufeff\ufffe\uffff]")
_SPACE = re.compile("[\t-\r\xa0\u2028\u2029\u202f]+")


@dataclass(frozen=True)
class Table:
    label: str  # the file, as messages name it
    header: list[str]
    cells: Codes  # rows × columns, as positions in `words`; 0 is the empty cell
    words: Texts
    rows: Ints  # each row's number in the file, from 1
    notes: Notes
    header_row: int = 1
    delimiter: str = ""
    decimal: str | None = None  # the decimal mark, if the settings name it
    sheet: str = ""  # its name in a workbook or an archive
    origin: str = ""  # that file, as messages name it
    faults: tuple[str, ...] = ()  # rows that were odd, and are mended or left out

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def file(self) -> str:
        return self.origin or self.label

    def text(self, column: int) -> Texts:
        return self.words[self.cells[:, column]]

    def distinct(self, column: int) -> tuple[list[str], Ints]:
        """A column's texts in order of appearance, and each row's position among them."""
        positions, codes = pd.factorize(self.cells[:, column])
        return self.words[codes].tolist(), positions.astype(np.int64, copy=False)

    def equals(self, column: int, text: str) -> Flags:
        return np.isin(self.cells[:, column], np.flatnonzero(self.words == text))

    def passes(self, column: int, test: Callable[[str], bool]) -> Flags:
        texts, positions = self.distinct(column)
        return np.array(list(map(test, texts)), dtype=bool)[positions]

    def only(self, kept: Flags) -> Self:
        if kept.all():
            return self
        return replace(self, cells=self.cells[kept], rows=self.rows[kept])

    def with_column(self, heading: str, text: str) -> Self:
        """With one more column, which holds this text in every row."""
        recode, words = clean_words([*self.words, text])
        cells = np.column_stack([recode[self.cells], np.full(len(self), recode[-1])])
        return replace(self, header=[*self.header, heading], cells=cells, words=words)

    def groups(self, columns: Sequence[int], within: Ints | None = None) -> Ints:
        """Numbers the rows from 0, alike where they agree in these columns and in `within`."""
        index = np.zeros(len(self), np.int64) if within is None else pd.factorize(within)[0]
        for column in columns:
            index = pd.factorize(index * len(self.words) + self.cells[:, column])[0]
        return index.astype(np.int64, copy=False)

    def first_pair(self, keys: Ints) -> str:
        first, second = (self.rows[row] for row in repeated(keys) or (0, 0))
        return f"rows {first} and {second}"

    def at(self, row: int, column: int) -> str:
        """Where a cell is, as the start of a message."""
        heading = quoted(self.header[column]) if self.header[column] else column + 1
        return f"{self.label}, row {self.rows[row]}, column {heading}"

    def fault(self, problem: str, remedy: str) -> InputError:
        """An error about the headings."""
        place = f"{self.label}, row {self.header_row}" if self.header_row else self.label
        found = listed([heading for heading in self.header if heading], 30)
        return InputError(f"{place}: {problem}. The columns are {found}. {remedy}.")

    def name(self, column: int) -> str:
        """How a setting names a column: by its heading, or by its position if that is unclear."""
        heading = self.header[column]
        return heading if heading and self._times[heading] == 1 else f"#{column + 1}"

    @cached_property
    def _times(self) -> Counter[str]:
        return Counter(self.header)

    def has(self, *headings: str) -> bool:
        return set(map(heading_key, headings)) <= set(map(heading_key, self.header))

    def find(self, heading: str, option: str) -> int:
        """The position of the column that this option names."""
        if self._times[heading] == 1:
            return self.header.index(heading)
        if re.fullmatch(r"#[1-9][0-9]{0,5}", heading) and int(heading[1:]) <= len(self.header):
            return int(heading[1:]) - 1
        if not self.has(heading):
            raise self.fault(f"there is no column {quoted(heading)}", f"Check {option}")
        return self.require(heading)[0]

    def require(self, *headings: str) -> list[int]:
        """The positions of these columns, in any letter case."""
        keys = [heading_key(heading) for heading in self.header]
        place = f"{self.label}, row {self.header_row}"
        absent = [heading for heading in headings if heading_key(heading) not in keys]
        if absent:
            raise InputError(
                f"{place}: there is no column {listed(absent)}. Expected {listed(headings)}; "
                f"found {listed(self.header)}. Check that this is the right file."
            )
        for heading in headings:
            if keys.count(heading_key(heading)) > 1:
                raise InputError(f"{place}: two columns are called {quoted(heading)}. Rename one.")
        return [keys.index(heading_key(heading)) for heading in headings]


def again(keys: Ints) -> Flags:
    """Where a key has come before."""
    return pd.Series(keys).duplicated().to_numpy()


def repeated(keys: Ints) -> list[int]:
    """The first two positions of the first key that comes twice, if any does."""
    twice = keys[pd.Series(keys).duplicated(keep=False)]
    return list(map(int, np.flatnonzero(np.isin(keys, twice[:1]))[:2]))


def clean(text: str) -> str:
    """Trimmed, on one line, without control characters, and with accents in their usual form."""
    if text.isascii() and text.isprintable():
        return text.strip()
    return unicodedata.normalize("NFC", _SPACE.sub(" ", _INVISIBLE.sub("", text))).strip()


def cell_text(value: object) -> str:
    """A typed value as text that can be read in only one way."""
    if value is None:
        return ""
    if isinstance(value, str):
        return value
    if isinstance(value, datetime) and value.utcoffset() == timedelta(0):
        return f"{value.isoformat()[:19]}Z"  # its day depends on the time zone
    if isinstance(value, date):
        return value.isoformat()[:10]
    if isinstance(value, float | np.floating):
        if float(value).is_integer():
            return str(int(value))
        text = repr(float(value))
        return f"{text}e0" if re.fullmatch(r"-?\d+\.\d{3}", text) else text  # not thousands
    return str(value)


def encode_rows(
    rows: Iterable[Sequence[str]], label: str, size: int | None = None
) -> tuple[Codes, Texts, Ints]:
    """A grid of codes, padded with empty cells; the texts they stand for; and each row's length."""
    numbering = defaultdict[str, int](count(1).__next__, {"": 0})
    flat, lengths, rows = array("i"), array("i"), iter(rows)
    while batch := list(islice(rows, 200)):
        lengths.fromlist(list(map(len, batch)))
        check_columns(label, max(lengths[-len(batch) :]))
        flat.fromlist(list(map(numbering.__getitem__, chain.from_iterable(batch))))
        check_cells(label, max(len(flat), len(lengths)), size)
    widths = np.array(lengths, dtype=np.int64)
    width = int(widths.max(initial=0))
    check_cells(label, len(widths) * width, size)
    recode, words = clean_words(numbering)
    grid = np.zeros((len(widths), width), dtype=np.int32)
    grid[np.arange(width) < widths[:, None]] = recode[np.asarray(flat, dtype=np.int32)]
    return grid, words, widths


def clean_words(texts: Iterable[str]) -> tuple[Codes, Texts]:
    """Each text's code after cleaning, and the distinct clean texts, the empty one first."""
    cleaned = [text if text.isdigit() else clean(text) for text in ("", *texts)]
    recode, words = pd.factorize(np.array(cleaned, dtype=object))
    return recode[1:].astype(np.int32), np.asarray(words, dtype=object)


def frame_table(frame: pd.DataFrame, label: str, notes: Notes) -> Table:
    """A DataFrame as a table, with its rows numbered from 1."""
    check_columns(label, frame.shape[1])
    check_cells(label, frame.size)
    texts, grid = [""], np.zeros(frame.shape, dtype=np.int32)
    for column, (heading, values) in enumerate(frame.items()):
        try:
            codes, distinct = pd.factorize(values)
        except (TypeError, NotImplementedError):
            raise InputError(f"{label}: column {heading!r} holds lists. Remove it.") from None
        grid[:, column] = np.where(codes < 0, 0, codes + len(texts))
        texts.extend(map(cell_text, distinct))
    recode, words = clean_words(texts)
    header = [clean(cell_text(heading)) for heading in frame.columns]
    return Table(label, header, recode[grid], words, np.arange(1, len(frame) + 1), notes, 0)
