"""Which columns name the regions. Those of people, diseases or age groups never do."""

from collections.abc import Callable, Collection
from dataclasses import replace

import numpy as np

from ksite.config.dataset import option
from ksite.core.counts import Flags, Ints
from ksite.errors import InputError
from ksite.sources.decode.cells import Table
from ksite.sources.notes import ADVICE, DOUBT, quoted
from ksite.sources.own import vocabulary as words
from ksite.sources.own.columns import Columns
from ksite.sources.own.kinds import Kind, kind_of, wordiness
from ksite.sources.table import headings as says
from ksite.sources.table.dates import is_date
from ksite.sources.table.numbers import is_mark, is_numeric
from ksite.sources.table.pivot import Names, row_names

ONLY_REGION, NO_PLACE = "All", "Unknown"


def place_columns(columns: Columns, taken: Collection[int | None]) -> list[int]:
    """The columns whose headings name places, from the smallest kind to the largest."""
    if (given := columns.given("region_column")) is not None:
        return [given]
    table = columns.table
    ranks = {
        column: rank
        for column, heading in enumerate(table.header)
        if (rank := says.place_rank(heading)) is not None and column not in taken
    }
    found = [n for n in columns.filled(list(ranks)) if not _only_a_mark(table, n, len(ranks) == 1)]
    if columns.spec.add_up and not columns.filled(list(ranks)):
        found = list(ranks)[:1]  # no row has a place
    return [] if columns.declared else sorted(found, key=ranks.__getitem__)


def _only_a_mark(table: Table, column: int, alone: bool) -> bool:
    """Every cell holds the sign that other columns use for no value. `NA` may be Namibia."""
    cells = table.cells[:, column]
    text = table.words[cells[0]]
    marked = not (alone and text == "NA") and is_mark(text) and (cells == cells[0]).all()
    typed = table.has(f"{table.header[column]} type")  # as in "National,X"
    return bool(
        marked and (typed or not text.isalpha() or (table.cells == cells[0]).sum() > len(table))
    )


def doubtful_names(
    columns: Columns, regions: list[int], series: Callable[[int], bool]
) -> list[int]:
    """Those headed just `name`, unless their names make `series` of counts, or are known places."""
    if columns.spec.region_column:
        return []
    table = columns.table
    bare = [column for column in regions if says.heading_key(table.header[column]) == "name"]
    kinds = {column: kind_of(table, column) for column in bare}
    return [n for n in bare if kinds[n] is Kind.PERSON or not (kinds[n] is Kind.PLACE or series(n))]


def check_left_out(columns: Columns, people: list[int]) -> None:
    if people and not columns.spec.add_up:
        raise columns.fault(
            f"{columns.names(people)} may hold people's names, which are never published",
            f"Give {option('add_up')} to leave it out, or --region-column if it holds places",
            add_up=True,
        )


def makes_series(table: Table, column: int, period: Ints) -> bool:
    """Whether each value comes on most dates, as a region does and a patient does not."""
    pairs = table.groups([column], period).max() + 1
    dates, names = len(np.unique(period)), len(np.unique(table.cells[:, column]))
    return bool(dates > 1 and pairs >= max(dates * names / 2, 1.5 * names))


def check_not_people(columns: Columns, setting: str, single_cases: bool) -> None:
    """An option may not publish what identifies a person, even if it asks to."""
    table, column = columns.table, columns.given(setting)
    if column is None or columns.declared:
        return
    kind = kind_of(table, column)
    many = len(np.unique(table.cells[:, column])) > len(table) / 2
    places = [n for n in columns.headed(words.names_place) if n != column]
    if kind is Kind.PERSON or (kind is Kind.NAME and single_cases and (many or places)):
        raise InputError(
            f"{table.label}: {quoted(table.header[column])} seems to hold people's names or ids, "
            f"which are never published. Give {option(setting)} another column; or, if it does "
            "hold places, head it 'region'."
        )


def other_places(
    columns: Columns, taken: Collection[int | None], keys: Ints, series: Callable[[int], bool]
) -> list[int]:
    """With no plain heading: the column that tells the rows of one key apart, if it may be places.

    `series` says of a column whether its values behave as regions do.
    """
    table, spec = columns.table, columns.spec
    candidates = [
        column
        for column in columns.filled(columns.headed(lambda heading: not is_date(heading)))
        if column not in taken
        and (words.names_place(table.header[column]) or not is_numeric(table, column))
    ]
    told = {column: int(table.groups([column], keys).max()) + 1 for column in candidates}
    alone = len(table) == 1
    kinds = {n: kind_of(table, n) for n in candidates if alone or told[n] > len(np.unique(keys))}
    if places := [column for column, kind in kinds.items() if kind is Kind.PLACE]:
        best = max(places, key=lambda column: (told[column], wordiness(table, column)))
        named = sorted((n for n in places if wordiness(table, n) > 3), key=lambda n: -told[n])[:2]
        if wordiness(table, best) <= 3 and table.groups(named, keys).max() + 1 == told[best]:
            return named  # two names say as much as the code, as in "Kent, Ohio"
        return [best]
    others = [column for column, kind in kinds.items() if kind in (Kind.UNKNOWN, Kind.NAME)]
    others = [column for column in others if not columns.is_detail(column)]
    if len(others) != 1 or spec.add_up or not series(others[0]):
        return []
    if heading := table.header[others[0]]:
        table.notes.warn(
            f"{table.label}: {quoted(heading)} is taken to name the regions. If it does, say so "
            f"with {option('region_column')}; else give --split-by, --where or --add-up.",
            DOUBT,
            region_column=heading,
        )
    return others


def warn_of_merged(columns: Columns, taken: Collection[int | None]) -> None:
    """Places that never report on the same date would pass for one region."""
    table = columns.table
    for column in columns.filled(columns.headed(bool))[:50]:
        if column in taken or is_numeric(table, column):
            continue
        size, kind = sum(map(bool, table.distinct(column)[0])), kind_of(table, column)
        if size > 1 and (kind is Kind.PLACE or (kind is Kind.NAME and len(table) >= 8 * size)):
            table.notes.warn(
                f"{table.label}: all rows are read as one region, but {columns.names([column])} "
                f"has {size:,} values. If they are places, give {option('region_column')}; else "
                "--add-up.",
                DOUBT,
                region_column=table.header[column],
            )
            return


def one_place(columns: Columns, regions: list[int], taken: Collection[int | None]) -> list[int]:
    """A line list is published by one kind of place. The coarsest reveals the least."""
    table = columns.table

    def coarse_first(candidates: list[int]) -> list[int]:
        sizes = {column: len(np.unique(table.cells[:, column])) for column in candidates}
        gappy = {column: np.mean(table.cells[:, column] == 0) > 0.2 for column in candidates}
        rank = {column: says.place_rank(table.header[column]) or 0 for column in candidates}
        return sorted(candidates, key=lambda n: (sizes[n] == 1, gappy[n], -rank[n], sizes[n]))

    columns.one_of(coarse_first(regions), "regions", "region_column")
    others = [n for n in columns.filled(columns.headed(words.names_place)) if n not in taken]
    others = [column for column in coarse_first(others) if kind_of(table, column) is Kind.PLACE]
    if others and not regions:
        table.notes.warn(
            f"{table.label}: all cases are counted as one region. For a series for each place in "
            f"{columns.names(others)}, give {option('region_column')}.",
            ADVICE,
            region_column=table.header[others[0]],
        )
    return regions


def named_rows(columns: Columns, regions: list[int], keep_all: bool) -> tuple[Names, Flags]:
    """The rows' regions, and which rows are kept. Those with no place are, if `keep_all`."""
    table = columns.table
    if columns.spec.add_up and not columns.declared:
        table = _without_marks(table, regions)
    kept = (np.count_nonzero(table.cells[:, regions], axis=1) > 0) | (keep_all or not regions)
    if not kept.all():
        first, count = int(np.argmin(kept)), int((~kept).sum())
        problem = f"{table.at(first, regions[0])}: the region has no name"
        remedy = f'Fill it in, or give {option("add_up")} to count such rows as "{NO_PLACE}".'
        if columns.declared or count > len(table) / 2:
            raise InputError(f"{problem}. {remedy}")
        rows = "the row is" if count == 1 else f"{count:,} such rows are"
        table.notes.warn(f"{problem}, so {rows} left out. {remedy}")
    return row_names(table.only(kept), regions, blank=NO_PLACE if regions else ONLY_REGION), kept


def _without_marks(table: Table, regions: list[int]) -> Table:
    """`NA` is no place among names, but is Namibia or Navarra among codes."""
    cells = table.cells.copy()
    for column in regions:
        texts, positions = table.distinct(column)
        codes = np.median([len(text) for text in texts]) <= 3
        marks = [is_mark(text) and not (codes and text.isalpha()) for text in texts]
        cells[np.array(marks)[positions], column] = 0
    return replace(table, cells=cells)


def advise_one_column(columns: Columns, regions: list[int]) -> None:
    """Names are joined from all columns of places, which may make them needlessly long."""
    table = columns.table
    if len(regions) > 1:
        enough = [n for n in regions if table.groups([n]).max() == table.groups(regions).max()]
        if enough and table.cells[:, enough].all():
            best = max(enough, key=lambda column: wordiness(table, column))
            message = (
                f"{table.label}: names are joined from {columns.names(regions)}; for shorter ones, "
                f"give --region-column {quoted(table.header[best])}."
            )
            if any(is_numeric(table, column) for column in regions):  # as in "20, Kansas"
                table.notes.warn(message, region_column=table.header[best])
            else:
                table.notes.assume(message)
