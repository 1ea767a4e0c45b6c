"""Which column of a user's table holds what, and so which layout the table has."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ksite.config.dataset import DatasetSettings, option
from ksite.errors import InputError
from ksite.sources.notes import listed, quoted
from ksite.sources.table import headings as says
from ksite.sources.table.cells import Table
from ksite.sources.table.dates import bare_spelling, is_date
from ksite.sources.table.headings import heading_key, mentions
from ksite.sources.table.numbers import is_numeric

_NOT_OF_THE_CASE = frozenset({"birth", "dob", "born", "updated", "exported", "extracted", "asof"})
_REGION_CODES = frozenset({"fips", "zip", "postcode"}).union(*says.PLACES)


@dataclass(frozen=True)
class Columns:
    """Finds columns: where the settings say, or else by their headings and content."""

    table: Table
    spec: DatasetSettings

    def headed(self, test: Callable[[str], bool]) -> list[int]:
        return [column for column, heading in enumerate(self.table.header) if test(heading)]

    def filled(self, columns: list[int]) -> list[int]:
        return [column for column in columns if self.table.cells[:, column].any()]

    def names(self, columns: list[int]) -> str:
        return listed([self.table.header[column] for column in columns])

    def given(self, setting: str) -> int | None:
        heading = getattr(self.spec, setting)
        if heading is None:
            return None
        if self.table.header.count(heading) == 1:
            return self.table.header.index(heading)
        if not self.table.has(heading):
            raise self.fault(f"there is no column {quoted(heading)}", f"Check {option(setting)}")
        return self.table.require(heading)[0]

    def fault(self, problem: str, remedy: str) -> InputError:
        table = self.table
        place = f"{table.label}, row {table.header_row}" if table.header_row else table.label
        found = listed([heading for heading in table.header if heading])
        return InputError(f"{place}: {problem}. The columns are {found}. {remedy}.")

    def one_of(self, columns: list[int], what: str, setting: str) -> int | None:
        if len(columns) > 1:
            problem = f"each of {self.names(columns)} could hold the {what}"
            raise self.fault(problem, f"Choose with {option(setting)}")
        return columns[0] if columns else None

    def dates(self) -> int:
        if (given := self.given("date_column")) is not None:
            return given
        named = self.headed(says.names_dates)
        dated = [column for column in range(len(self.table.header)) if self._holds_dates(column)]
        dated = [c for c in dated if not mentions(self.table.header[c], _NOT_OF_THE_CASE)]
        if any(mentions(self.table.header[column], says.ENDS) for column in dated):
            dated = [c for c in dated if not mentions(self.table.header[c], says.STARTS)]
        plain = [column for column in named if heading_key(self.table.header[column]) == "date"]
        weeks = [column for column in named if mentions(self.table.header[column], says.WEEK)]
        days = [column for column in dated if column not in weeks]
        found = self.one_of(plain or days or dated or weeks or named, "dates", "date_column")
        if found is None:
            raise self.fault(
                "expected a column 'date', or dates as headings",
                f"Name the column with {option('date_column')}",
            )
        return found

    def _holds_dates(self, column: int) -> bool:
        codes = self.table.cells[:500, column]
        texts = self.table.words[codes[codes > 0][:50]]
        named = says.names_dates(self.table.header[column])
        dates = sum(bool(is_date(text) or (named and bare_spelling(text, False))) for text in texts)
        return dates > len(texts) / 2 and (named or not all(map(str.isdigit, texts)))

    def regions(self, taken: list[int]) -> list[int]:
        """The columns whose headings name places, from the smallest kind to the largest."""
        if (given := self.given("region_column")) is not None:
            return [given]
        ranks = {
            column: rank
            for column, heading in enumerate(self.table.header)
            if column not in taken and (rank := says.place_rank(heading)) is not None
        }
        return sorted(ranks, key=ranks.__getitem__)

    def unknown_regions(self, taken: list[int], keys: int) -> list[int]:
        """With no such heading: the one other column that has `keys` or more different texts."""
        others = [
            column
            for column in self.filled(self.headed(lambda heading: not is_date(heading)))
            if column not in taken
            and len(np.unique(self.table.cells[:, column])) >= keys
            and (
                mentions(self.table.header[column], _REGION_CODES)
                or not (is_numeric(self.table, column) or self.is_detail(column))
            )
        ]
        found = self.one_of(others, "regions", "region_column")
        return [] if found is None else [found]

    def is_detail(self, column: int) -> bool:
        heading = self.table.header[column]
        if says.names_cases(heading):
            return False
        return (
            says.names_detail(heading) or says.names_dates(heading) or mentions(heading, says.YEAR)
        )

    def measure(self, test: Callable[[str], bool], what: str, setting: str) -> int | None:
        """Of several columns for one measure, new counts come before running totals."""
        if (given := self.given(setting)) is not None:
            return given
        header = self.table.header
        named = [
            column
            for column in self.headed(test)
            if header[column] != self.spec.region_column
            and header[column] != self.spec.cases_column
        ]
        new = [column for column in named if mentions(header[column], says.NEW)]
        plain = [c for c in named if not mentions(header[c], says.CUMULATIVE | says.TOTAL)]
        if self.spec.cumulative:
            totals = [column for column in named if column not in plain]
            return self.one_of(totals or [c for c in named if c not in new] or named, what, setting)
        return self.one_of(new or plain or named, what, setting)

    def other_numbers(self, taken: list[int]) -> list[int]:
        """The columns of numbers that could be counts."""
        return [
            column
            for column in self.headed(bool)
            if column not in taken and not self.is_detail(column) and is_numeric(self.table, column)
        ]
