"""What one column holds: numbers, dates, places, diseases, age groups, people."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import IntEnum, auto
from functools import cached_property

import numpy as np

from ksite.core.counts import Ints
from ksite.sources.choices import Answer
from ksite.sources.decode import headings as says
from ksite.sources.decode.cells import Table
from ksite.sources.decode.dates import YEAR, bare_spelling, is_date, utc_time
from ksite.sources.guess import vocabulary as words
from ksite.sources.notes import listed, quoted
from ksite.sources.tidy.numbers import PERCENT, is_number


class Kind(IntEnum):
    """In the order in which they are settled when rows repeat."""

    RELEASE = auto()  # editions of the same counts
    MEASURE = auto()  # cases in one row, tests in the next
    DISEASE = auto()
    PLACE = auto()
    UNKNOWN = auto()
    CATEGORY = auto()
    OTHER = auto()  # flags and further dates
    NAME = auto()  # names or ids, which may be those of people
    PERSON = auto()
    GROUP = auto()  # ages and sexes


_DETAIL = words.GROUP | words.RELEASE | words.CODE
_HEADED = {
    Kind.MEASURE: words.INDICATOR,
    Kind.GROUP: words.GROUP,
    Kind.CATEGORY: words.CATEGORY,
    Kind.DISEASE: words.DISEASE,
}


@dataclass(eq=False)
class Column:
    table: Table
    at: int

    def __post_init__(self) -> None:
        self.heading, self.name = self.table.header[self.at], self.table.name(self.at)
        self.key, self.measure = says.heading_key(self.heading), words.measure_in(self.heading)
        self.holds_months = self.key in says.MONTH or self.key.endswith("月")

    def __str__(self) -> str:
        return quoted(self.name)

    def says(self, vocabulary: Iterable[str]) -> bool:
        return says.mentions(self.heading, frozenset(vocabulary))

    @cached_property
    def sample(self) -> list[str]:
        """Filled cells from all parts of it."""
        codes = self.table.cells[:, self.at]
        codes = codes[codes > 0]
        return list(self.table.words[codes[:: len(codes) // 100 + 1]])

    @cached_property
    def texts(self) -> list[str]:
        return self.table.distinct(self.at)[0]

    @property
    def size(self) -> int:
        return len(self.texts)

    def share(self, test: Callable[[str], object]) -> float:
        passed = set(filter(test, set(self.sample)))
        return sum(text in passed for text in self.sample) / max(len(self.sample), 1)

    def splits(self, keys: Ints) -> int:
        """Into how many groups the rows fall, by this column and by `keys`."""
        return int(self.table.groups([self.at], keys).max()) + 1

    @cached_property
    def is_numeric(self) -> bool:
        """Age groups like 5-14 pass for ranges of counts, but stand beside no plain number."""
        ages = self.share(words.AGES.fullmatch) > 0.5 and len(set(self.sample)) > 1
        return self.share(is_number) > 0.2 and not (ages and not self.share(str.isdigit))

    @property
    def has_fractions(self) -> bool:
        return self.share(words.FRACTION.fullmatch) > 0.02

    @property
    def seems(self) -> str:
        """`rate` or `percent`, if its heading or its cells are not those of counts."""
        if self.measure == "percent" or self.share(PERCENT.fullmatch) > 0.5:
            return "percent"
        return "rate" if self.measure == "rate" or self.has_fractions else ""

    @cached_property
    def holds_dates(self) -> bool:
        if says.names_dates(self.heading):
            return self.share(lambda t: is_date(t) or utc_time(t) or bare_spelling(t, False)) > 0.5
        return self.share(lambda t: t[12:] and utc_time(t) if t.isdigit() else is_date(t)) > 0.5

    @cached_property
    def steps(self) -> Ints:
        """From each whole number near its top to the next."""
        texts = self.table.words[self.table.cells[:999, self.at]]
        numbers = np.array([int(t) for t in texts if t.isdecimal() and len(t) < 16], np.int64)
        return numbers[1:] - numbers[:-1]

    @property
    def counts_up(self) -> bool:
        """As row numbers and ids do. `ID` may be Idaho, and `case` may hold counts."""
        steps = self.steps[self.steps != 0]
        return bool(len(steps) and abs(np.sign(steps).mean()) > 0.8 and np.median(abs(steps)) < 8)

    @property
    def numbers_rows(self) -> bool:
        ones = int(np.sum(abs(self.steps) == 1))
        return self.size == len(self.table) > 2 and ones > 0.7 * len(self.steps)

    @cached_property
    def is_detail(self) -> bool:
        """It says when or who, and holds no counts. `Current week` may hold counts."""
        if self.share(lambda text: text.isdigit() and len(text) > 8) == 1:
            return not self.measure  # telephone numbers, or ids
        if self.key == "case" and self.is_numeric:
            return self.counts_up or self.size == len(self.table) > 99
        if says.names_cases(self.heading) or self.measure in ("cases", "rate", "percent"):
            named = says.names_identifier(self.heading) or self.says({"id"})
            return named and self.says({"case"})
        years = self.share(YEAR.fullmatch) == 1 and self.size < len(self.table) / 2
        said = says.names_detail(self.heading) or self.says(_DETAIL)
        return said or years or words.names_calendar(self.heading) or self.holds_dates

    @cached_property
    def kind(self) -> Kind:
        texts = list(filter(None, self.texts[:300]))

        def most(test: Callable[[str], object], share: float = 0.5) -> bool:
            return sum(map(bool, map(test, texts))) > share * len(texts)

        flags = bool(texts) and set(map(str.casefold, texts)) <= words.FLAGS
        flags &= not self.says(words.GROUP)
        if (flags or set(texts) <= {"0", "1"}) and self.says(words.CUMULATIVE | says.DEATHS):
            return Kind.MEASURE  # it says whether the row's count is a running total, or of deaths
        groups = most(lambda t: words.AGES.fullmatch(t) or says.mentions(t, words.SEXES))
        signs = {
            Kind.PERSON: words.names_people(self.heading),
            Kind.RELEASE: self.says(words.RELEASE) and not flags,
            Kind.OTHER: flags or self.key.endswith("flag") or most(is_date),
            Kind.PLACE: words.names_place(self.heading),
            Kind.MEASURE: self.size <= 40 and len(set(map(words.measure_in, texts)) - {""}) > 1,
            Kind.GROUP: groups and self.says(words.INDICATOR),
        }
        for kind, sign in (*signs.items(), *((k, self.says(said)) for k, said in _HEADED.items())):
            if sign:
                return kind
        signs = {
            Kind.PERSON: most(words.is_personal),
            Kind.DISEASE: most(lambda t: "://" not in t and says.mentions(t, words.DISEASES), 0.1),
            Kind.GROUP: groups,
            Kind.PLACE: words.are_places(texts),
            Kind.NAME: self.says(words.NAME | {"id", "uid"})
            or says.names_identifier(self.heading)
            or self.size > max(len(self.table) / 2, 10),
        }
        return next((kind for kind, sign in signs.items() if sign), Kind.UNKNOWN)

    @cached_property
    def wordiness(self) -> float:
        """Letters in a cell, up to the number that tells a name from a code."""
        letters = [sum(c.isalpha() * (1 if c < "\u2e80" else 3) for c in t) for t in self.sample]
        coded = self.share(lambda text: any(map(str.isdigit, text)) and " " not in text)
        return min(5, sum(letters) / max(len(letters), 1)) - coded

    def values(self, most: int = 5) -> str:
        """Some of them for a message, unless they may identify people."""
        recur = self.is_numeric or len(self.table) >= 4 * self.size
        if self.kind is Kind.PERSON or (self.kind is Kind.NAME and not recur):
            return f"{self.size:,} names or ids"
        return listed(self.texts, most)

    def answer(self, setting: str) -> Answer:
        name = (self.name,) if setting == "region_column" else self.name
        return Answer({setting: name}, self.values())


def names(columns: Iterable[Column]) -> str:
    return listed([column.name for column in columns], 6)


def answers(columns: list[Column], setting: str) -> list[Answer]:
    return [column.answer(setting) for column in columns[:60]]
