"""What a column that describes the rows holds: places, diseases, age groups, people."""

from enum import Enum, auto

from ksite.core.places import places_of
from ksite.sources.decode.cells import Table
from ksite.sources.notes import listed, quoted
from ksite.sources.own import vocabulary as words
from ksite.sources.own.people import are_people
from ksite.sources.table import headings as says
from ksite.sources.table.dates import is_date
from ksite.sources.table.headings import mentions

_SAMPLE = 300
_ID = frozenset({"id", "uid"})
_HOME = frozenset({"address", "street"})


class Kind(Enum):
    """In the order in which they are settled when rows repeat."""

    RELEASE = auto()  # editions of the same counts
    MEASURE = auto()  # cases in one row, tests in the next
    PLACE = auto()
    DISEASE = auto()
    GROUP = auto()  # ages and sexes
    CATEGORY = auto()
    UNKNOWN = auto()
    DATE = auto()
    FLAG = auto()
    NAME = auto()  # names or ids, which may be those of people
    PERSON = auto()


def kind_of(table: Table, column: int) -> Kind:
    heading = table.header[column]
    texts = [text for text in table.distinct(column)[0] if text]
    sample = texts[:_SAMPLE]

    def most(found: list[bool]) -> bool:
        return sum(found) > len(sample) / 2

    flags = bool(sample) and all(text.casefold() in words.FLAGS for text in sample)
    if (flags or set(sample) <= {"0", "1"}) and mentions(heading, words.CUMULATIVE | says.DEATHS):
        return Kind.MEASURE  # it says whether the row's count is a running total, or of deaths
    if flags or says.heading_words(heading)[-1:] == ("flag",):
        return Kind.FLAG
    if mentions(heading, words.RELEASE):
        return Kind.RELEASE
    if most([is_date(text) for text in sample]) and not says.names_identifier(heading):
        return Kind.DATE
    if words.names_place(heading) and not mentions(heading, _HOME):
        return Kind.PLACE
    measures = {words.measure_in(text) for text in sample} - {""}
    if mentions(heading, words.INDICATOR) or (len(measures) > 1 and len(texts) <= 40):
        return Kind.MEASURE
    if mentions(heading, words.GROUP):
        return Kind.GROUP
    if mentions(heading, words.CATEGORY):
        return Kind.CATEGORY
    if mentions(heading, words.DISEASE):
        return Kind.DISEASE
    if names_people(heading) or are_people(sample):
        return Kind.PERSON
    if sum(mentions(text, words.DISEASES) for text in sample) > len(sample) / 10:
        return Kind.DISEASE
    if most([bool(words.AGES.fullmatch(text)) or mentions(text, words.SEXES) for text in sample]):
        return Kind.GROUP
    if any(places_of(sample)) or most(list(map(words.sounds_like_place, sample))):
        return Kind.PLACE
    if mentions(heading, words.NAME) or says.names_identifier(heading) or mentions(heading, _ID):
        return Kind.NAME
    return Kind.NAME if len(texts) > max(len(table) / 2, 10) else Kind.UNKNOWN


def names_people(heading: str) -> bool:
    said = set(says.heading_words(heading))
    part_of_name = said & {"first", "last", "given", "family", "full", "case"} and "name" in said
    return bool(part_of_name) or mentions(heading, words.PERSON)


def wordiness(table: Table, column: int) -> float:
    """Letters in a cell, up to the number that tells a name from a code."""
    texts = table.distinct(column)[0][:_SAMPLE]
    return min(5, sum(sum(map(str.isalpha, text)) for text in texts) / len(texts))


def values_of(table: Table, column: int, most: int = 8) -> str:
    """A column's values for a message, unless they may identify people."""
    texts = table.distinct(column)[0]
    if kind_of(table, column) in (Kind.NAME, Kind.PERSON):
        return f"{len(texts):,} names or ids"
    return listed(texts, most)


def described(table: Table, column: int) -> str:
    return f"{quoted(table.header[column])} ({values_of(table, column)})"
