"""Which column of a user's table holds what."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import date

import numpy as np

from ksite.config.dataset import DatasetSettings, option
from ksite.sources.decode.cells import Table
from ksite.sources.notes import Doubt, listed
from ksite.sources.own import vocabulary as words
from ksite.sources.own.filters import chosen_columns
from ksite.sources.table import headings as says
from ksite.sources.table.dates import bare_spelling, is_date, is_month, week_number
from ksite.sources.table.days import MONTHLY
from ksite.sources.table.headings import heading_key, mentions
from ksite.sources.table.numbers import is_mark, is_numeric

_NOT_OF_THE_CASE = frozenset({"birth", "dob", "born", "updated", "exported", "extracted", "asof"})
_NOT_DATES = ("region_column", "cases_column", "deaths_column", "denominator_column", "split_by")


def _is_written_date(text: str) -> bool:
    return is_date(text) and not text.isdigit()


@dataclass(frozen=True)
class Columns:
    """Finds columns: where the settings say, or else by their headings and content."""

    table: Table
    spec: DatasetSettings
    today: date
    declared: bool = False  # a built-in source: nothing is guessed, and an odd row is an error

    def headed(self, test: Callable[[str], object]) -> list[int]:
        return [column for column, heading in enumerate(self.table.header) if test(heading)]

    def filled(self, columns: list[int]) -> list[int]:
        return [column for column in columns if self.table.cells[:, column].any()]

    def sample(self, column: int) -> list[str]:
        codes = self.table.cells[:, column]
        codes = codes[codes > 0]
        texts: list[str] = self.table.words[codes[:: len(codes) // 50 + 1]].tolist()
        return texts

    def names(self, columns: Collection[int], most: int = 12) -> str:
        return listed([self.table.header[column] for column in columns], most)

    def given(self, setting: str) -> int | None:
        heading = getattr(self.spec, setting)
        return None if heading is None else self.table.find(heading, option(setting))

    def fault(self, problem: str, remedy: str, **proposal: object) -> Doubt:
        table = self.table
        place = f"{table.label}, row {table.header_row}" if table.header_row else table.label
        found = listed([heading for heading in table.header if heading], 30)
        return Doubt(f"{place}: {problem}. The columns are {found}. {remedy}.", **proposal)

    def one_of(self, columns: list[int], what: str, setting: str) -> int | None:
        """The likeliest comes first."""
        if len(columns) > 1:
            problem = f"each of {self.names(columns)} could hold the {what}"
            proposal = {setting: self.table.header[columns[0]]}
            raise self.fault(problem, f"Choose with {option(setting)}", **proposal)
        return columns[0] if columns else None

    def dates(self) -> int:
        if (given := self.given("date_column")) is not None:
            return given
        header = self.table.header
        taken = {heading_key(getattr(self.spec, name) or "") for name in _NOT_DATES} - {""}
        free = self.headed(lambda heading: heading_key(heading) not in taken)
        named = [column for column in free if says.names_dates(header[column])]
        dated = [column for column in free if self.holds_dates(column)]
        dated = [column for column in dated if not mentions(header[column], _NOT_OF_THE_CASE)]
        if any(mentions(header[column], says.ENDS) for column in dated):
            dated = [column for column in dated if not mentions(header[column], says.STARTS)]
        dated.sort(key=self._unlike_dates)
        plain = [column for column in named if heading_key(header[column]) == "date"]
        weeks = [column for column in named if mentions(header[column], says.WEEK)]
        days = [column for column in dated if column not in weeks]
        weeks = [column for column in weeks if self._holds_weeks(column)] or weeks
        weeks = [column for column in weeks if words.names_calendar(header[column])] or weeks
        weeks.sort(
            key=lambda column: -len(heading_key(header[column])) * self._names_system(column)
        )
        found = self.one_of(plain or days or dated or weeks or named, "dates", "date_column")
        if found is not None:
            return found
        for column in free:
            texts = self.sample(column)
            if mentions(header[column], says.MONTH) or (texts and all(map(is_month, texts))):
                raise Doubt(f"{self.table.label}: {self.names([column])} holds months, {MONTHLY}")
        bare = [n for n in free if (s := self.sample(n)) and all(bare_spelling(t, True) for t in s)]
        raise self.fault(
            "expected a column 'date', or dates as headings",
            f"Name the column with {option('date_column')}",
            date_column=header[bare[0]] if bare else None,
        )

    def holds_dates(self, column: int) -> bool:
        texts = self.sample(column)
        named = says.names_dates(self.table.header[column])
        dates = sum(bool(is_date(text) or (named and bare_spelling(text, False))) for text in texts)
        return dates > len(texts) / 2 and (named or not all(map(str.isdigit, texts)))

    def _unlike_dates(self, column: int) -> tuple[bool, bool, float]:
        """Orders columns of dates: those that vary, that are no edition's, and that are full."""
        cells = self.table.cells[:, column]
        dates = np.mean([is_date(text) for text in self.sample(column)]) * np.mean(cells > 0)
        edition = mentions(self.table.header[column], words.RELEASE)
        return bool((cells == cells[0]).all()), edition, -round(float(dates), 1)

    def _holds_weeks(self, column: int) -> bool:
        texts = self.sample(column)
        weeks = sum(bool(week_number(text) or bare_spelling(text, True)) for text in texts)
        return weeks > 0.9 * len(texts)

    def _names_system(self, column: int) -> bool:
        return mentions(self.table.header[column], frozenset({"iso", "mmwr"}))

    def is_detail(self, column: int) -> bool:
        """It says when or who, and holds no counts. `Current week` may hold counts."""
        heading = self.table.header[column]
        if says.names_cases(heading):
            return False
        if says.names_detail(heading) or mentions(heading, words.GROUP | words.RELEASE):
            return True
        texts = self.sample(column)
        years = len(texts) > 2 and all(re.fullmatch(r"(19[5-9]|20[0-4])\d", t) for t in texts)
        years &= len(set(texts)) < len(texts) / 2
        return years or words.names_calendar(heading) or self.holds_dates(column)

    def measure(self, test: Callable[[str], bool], what: str, setting: str) -> int | None:
        """Of several columns for one measure, new counts come before running totals."""
        if (given := self.given(setting)) is not None or self.declared:
            return given
        header, spec = self.table.header, self.spec
        taken = {
            heading_key(h or "") for h in (spec.region_column, spec.cases_column, spec.split_by)
        }
        named = [column for column in self.headed(test) if heading_key(header[column]) not in taken]
        if setting != "cases_column":  # `death` may hold a date, or yes and no
            chosen = chosen_columns(self.table, spec)
            named = [n for n in named if n not in chosen and not self._holds_no_numbers(n)]
        if len(named) > 1:
            named = [column for column in named if is_numeric(self.table, column)] or named
        named.sort(key=lambda column: -words.likeness_to_cases(header[column]))
        new = [column for column in named if mentions(header[column], says.NEW)]
        plain = [c for c in named if not mentions(header[c], says.CUMULATIVE | says.TOTAL)]
        if spec.cumulative:
            totals = [column for column in named if column not in plain]
            return self.one_of(totals or [c for c in named if c not in new] or named, what, setting)
        return self.one_of(new or plain or named, what, setting)

    def _holds_no_numbers(self, column: int) -> bool:
        texts = {text.casefold() for text in self.sample(column) if not is_mark(text)}
        return bool(texts) and (texts <= words.FLAGS or all(map(_is_written_date, texts)))

    def other_numbers(self, taken: Collection[int | None]) -> list[int]:
        """The columns of numbers that could be counts."""
        return [
            column
            for column in self.headed(bool)
            if column not in taken and not self.is_detail(column) and is_numeric(self.table, column)
        ]
