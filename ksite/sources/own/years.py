"""The years of week numbers: from an option, a column of years or seasons, or the headings."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ksite.config.dataset import option
from ksite.errors import InputError
from ksite.sources.decode.cells import Table, Texts, clean_words
from ksite.sources.own.columns import Columns
from ksite.sources.table import headings as says
from ksite.sources.table.dates import week_number
from ksite.sources.table.days import DateTexts

_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_SEASON = re.compile(r"\D*((?:19|20)\d\d)\s*[-/–_]\s*(?:19|20)?\d\d")
_SUMMER = range(21, 40)  # the weeks in which publishers start their seasons, with week 40


def week_years(table: Table, year: int, week: int) -> Texts:
    """The year may be that of a day in the week: 2004-52, 2005-53, 2005-1 means 2004-53."""
    years, (texts, positions) = table.text(year), table.distinct(week)
    weeks = np.array([week_number(text) or 0 for text in texts])[positions]
    before, this, after = weeks[:-2], weeks[1:-1], weeks[2:]
    last = (before >= 51) & (this == before + 1) & (after == 1) & (years[1:-1] == years[2:])
    first = (before >= 52) & (this == 1) & (after == 2) & (years[1:-1] == years[:-2])
    mended = years.copy()
    for rows, side in ((last, -1), (first, 1)):
        for row in (np.flatnonzero(rows) + 1).tolist():
            if _YEAR.fullmatch(years[row]) and years[row + side] == str(int(years[row]) + side):
                mended[row] = years[row + side]
                table.notes.assume(
                    f"{table.label}: a week at the turn of the year is given the year that its "
                    "place among the rows shows."
                )
    return mended


def latest_week(table: Table, week: int, seasons: Texts) -> int:
    """The last row's week, if the rows of its season run up to it from week 1; else 0."""
    weeks = [week_number(text) for text in table.words[table.cells[-53:, week]]]
    last = weeks[-1] or 0
    run = weeks[-last:] == list(range(1, last + 1)) and len(set(seasons[-last:])) == 1
    return last if run and last in _SUMMER else 0


def years_as_rows(columns: Columns) -> Table:
    """A table with a row for each week and a column for each year or season, as a long one."""
    table = columns.table
    years = columns.headed(lambda heading: _YEAR.fullmatch(heading) or _SEASON.fullmatch(heading))
    others = sorted(set(range(len(table.header))) - set(years))
    weeks = [column for column in others if says.mentions(table.header[column], says.WEEK)]
    if len(years) < 2 or len(weeks) != 1 or not all(map(week_number, columns.sample(weeks[0])[:9])):
        return table
    if columns.spec.cases_column or columns.spec.layout:
        return table
    recode, texts = clean_words([*table.words, *(table.header[column] for column in years)])
    cells = recode[table.cells]
    blocks = [
        np.column_stack([cells[:, others], np.full(len(table), code), cells[:, column]])
        for column, code in zip(years, recode[len(table.words) :], strict=True)
    ]
    table.notes.assume(f"{table.label}: a column for each year; {columns.names(years, 3)}.")
    header = [*(table.header[column] for column in others), "year", "cases"]
    rows = np.tile(table.rows, len(years))
    return replace(table, header=header, cells=np.vstack(blocks), words=texts, rows=rows)


def check_year_unused(columns: Columns) -> None:
    if columns.spec.year or columns.spec.year_column:
        name = option("year" if columns.spec.year else "year_column")
        columns.table.notes.warn(
            f"{columns.table.label}: the dates have their own years, so {name} has no effect."
        )


def year_column(columns: Columns, weeks: DateTexts) -> int | None:
    """None where the settings give the year."""
    table, spec = columns.table, columns.spec
    if spec.year or spec.year_column:
        return columns.given("year_column")
    years = [
        column
        for column in range(min(len(table.header), 200))
        if (texts := columns.sample(column))
        and np.mean([bool(_YEAR.fullmatch(t) or _SEASON.fullmatch(t)) for t in texts]) > 0.9
    ]
    for vocabulary in (says.YEAR, says.SEASON):
        named = [column for column in years if says.mentions(table.header[column], vocabulary)]
        shared = frozenset(says.heading_words(weeks.heading))  # ISO_YEAR goes with ISO_WEEK
        if named := [n for n in named if says.mentions(table.header[n], shared)] or named:
            return columns.one_of(named, "years", "year_column")
    named_year = _YEAR.search(table.label.rpartition("/")[2])
    proposal: dict[str, object] = {"year": named_year and int(named_year[0])}
    if years:
        proposal = {"year_column": table.header[years[0]]}
    elif _YEAR.fullmatch(table.sheet):
        proposal = {"year_column": "sheet"}
    remedy = f"Name the column of years with {option('year_column')}, or give {option('year')}."
    raise weeks.fault(0, f"has no year. {remedy}", **proposal)


def with_years(columns: Columns, years: list[str], weeks: list[str], latest: int = 0) -> list[str]:
    """Week numbers in the order of the file, each beside its year or season, as `2025-05`."""
    numbers = [week_number(text) or 0 for text in weeks]
    seasons = [_SEASON.fullmatch(text) for text in years]
    if year := columns.spec.year:
        turn = _turn([number for number in numbers if number])
        years = [str(year + (number < turn)) for number in numbers]
    elif any(seasons):
        start = _season_start(columns, years, numbers, latest)
        years = [
            str(int(season[1]) + (number < start)) if season else text
            for season, text, number in zip(seasons, years, numbers, strict=True)
        ]
    return [
        f"{year}-{number:02}" if number else text
        for year, number, text in zip(years, numbers, weeks, strict=True)
    ]


def _forwards(numbers: list[int]) -> list[int]:
    steps = [later - number for number, later in pairwise(numbers)]
    return numbers[::-1] if steps.count(-1) > steps.count(1) else numbers


def _turn(numbers: list[int]) -> int:
    """Where weeks run 51, 52, 1, 2, the first of them: lower ones are of the next year."""
    numbers = _forwards(numbers)
    falls = [number - later for number, later in pairwise(numbers) if later < number]
    return numbers[0] if len(falls) == 1 and falls[0] > 40 and numbers[-1] < numbers[0] else 0


def _season_start(columns: Columns, seasons: list[str], numbers: list[int], latest: int) -> int:
    """The first week of a season. Weeks before it are of the season's second year."""
    if not any(number in _SUMMER for number in numbers):
        return _SUMMER.stop
    by_season: dict[str, list[int]] = {}
    for season, number in zip(seasons, numbers, strict=True):
        by_season.setdefault(season, []).extend([number] if number else [])
    firsts = [_forwards(weeks)[0] for weeks in by_season.values() if weeks]
    starts = [week for week in firsts if week >= _SUMMER.start]
    if not starts and all(max(weeks, default=0) < 27 for weeks in by_season.values()):
        return _SUMMER.stop
    if not starts and not set(range(27, 35)) & set(numbers):
        return 30
    if not starts:
        raise InputError(
            f"{columns.table.label}: the rows do not show in which week a season starts. Sort them "
            f"by date, or add a column of years and name it with {option('year_column')}."
        )
    # Rows may begin in the middle of a season, but it does not start in a week that ends it.
    start = min([week for week in starts if week > latest] or [latest + 1])
    columns.table.notes.assume(f"{columns.table.label}: a season starts in week {start}.")
    return start
