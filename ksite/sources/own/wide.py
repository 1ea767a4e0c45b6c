"""A wide table with a row for each date, and a column or several for each region."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ksite.config.dataset import option
from ksite.core.counts import Floats
from ksite.sources.limits import MAX_NAME, check_shape
from ksite.sources.notes import DOUBT, Doubt, Notes, listed, quoted
from ksite.sources.own import vocabulary as words
from ksite.sources.own.columns import Columns
from ksite.sources.own.filters import REGION, keeps_heading, values_for_headings
from ksite.sources.own.labels import Heading, find_regions, split_heading
from ksite.sources.own.naming import ONLY_REGION
from ksite.sources.own.people import are_people
from ksite.sources.own.records import CASES, Records, check_no_option, numbers, split_keys
from ksite.sources.own.regions import is_sum_of
from ksite.sources.own.rows import dated_rows
from ksite.sources.table import headings as says
from ksite.sources.table.dates import bare_spelling
from ksite.sources.table.numbers import number_share, read_cells

_NEVER_PLACES = says.CASES | says.DEATHS | says.POPULATION | says.OTHER_MEASURE | words.DISEASES
_SELDOM_PLACES = words.GROUP | words.RELEASE | {"code"} | (words.FILLER - words.NEW - {"of", "de"})


@dataclass(frozen=True)
class _Sorted:
    counts: list[Heading]  # the columns of numbers, or of signs for none
    text: list[int]
    counters: list[int]


def _sorted(columns: Columns, taken: set[int | None]) -> _Sorted:
    table = columns.table
    found = _Sorted([], [], [])
    for column in columns.headed(bool):
        heading = table.header[column]
        if column in taken:
            continue
        if _is_counter(columns, column):
            found.counters.append(column)
        elif columns.filled([column]) and number_share(table, column, marks=True) <= 0.2:
            found.text.append(column)
        else:
            found.counts.append(split_heading(column, heading))
    return found


def _is_counter(columns: Columns, column: int) -> bool:
    """A row number or part of the date. `ID` may be Idaho, so its numbers must count up."""
    heading, texts = columns.table.header[column], columns.sample(column)
    calendar = words.names_calendar(heading) or says.heading_key(heading) in ("weekday", "unnamed0")
    if (calendar and len(heading) > 2) or (
        says.names_dates(heading) and columns.holds_dates(column)
    ):
        return True
    if len(set(texts)) > 2 and all(len(t) == 6 and bare_spelling(t, weekly=True) for t in texts):
        return True
    if not (
        calendar or says.names_identifier(heading) or heading in ("#", "X", "n", "Number", "SE")
    ):
        return False
    steps = np.diff([int(t) for t in columns.table.text(column) if re.fullmatch("[0-9]{1,15}", t)])
    steps = steps[steps != 0]
    return bool(
        len(steps)
        and max(np.mean(steps > 0), np.mean(steps < 0)) > 0.9
        and np.median(np.abs(steps)) < 8
    )


def _plain(found: _Sorted) -> list[Heading]:
    return [each for each in found.counts if not each.role and not words.names_total(each.text)]


def _doubts(headings: list[Heading]) -> list[str]:
    """The headings that do not read like the names of places."""
    sexes = [each for each in headings if says.mentions(each.text, words.SEXES)]
    sexes = sexes if len(sexes) > 1 or len(headings) < 3 else []  # Male is a city too
    return [each.text for each in headings if _is_doubtful(each) or each in sexes]


def _is_doubtful(heading: Heading) -> bool:
    text = heading.text
    if (
        re.search(r"%|per[ _]?\d", text)
        or words.AGES.fullmatch(text)
        or says.mentions(text, _NEVER_PLACES)
    ):
        return True
    if heading.place and " " in text and text.istitle() and not says.mentions(text, words.GROUP):
        return False  # Fall River
    if text.islower() and says.mentions(text, words.STATISTIC | words.INDICATOR):
        return True
    worded = says.mentions(text, _SELDOM_PLACES) and len(text) > 2 and not words.names_total(text)
    return bool(heading.role) or worded


def _has_places(columns: Columns) -> bool:
    """A column of text such as `geo_name` shows a long table, even with one region."""
    named = columns.headed(words.names_place)
    return any(not number_share(columns.table, column) for column in columns.filled(named))


def may_be_wide(columns: Columns, day: int) -> bool:
    if _has_places(columns):
        return False
    found = _sorted(columns, {day})
    named = [each for each in _plain(found) if not each.text.islower()]
    return len(named) - len(_doubts(named)) > max(1, len(found.counts) / 2)


def is_wide(columns: Columns, day: int, cases: int | None) -> bool:
    """For a table with a row for each date, no column of regions, and no option that says."""
    table = columns.table
    found = _sorted(columns, {day, columns.given("split_by"), columns.given("year_column")})
    filled = [each for each in found.counts if number_share(table, each.column)]
    full = {each.column for each in filled}
    plain = [each for each in _plain(found) if not columns.is_detail(each.column)]
    totals = [each for each in filled if words.names_total(each.text)]
    if len(plain) > 1 and any(_adds_up(columns, total, plain) for total in totals):
        return not _doubts(plain)
    if cases is None:
        places = Counter(each.place for each in filled if each.role and each.place)
        paired = sum(times > 1 for times in places.values()) > 1
        named = bool(full - {each.column for each in totals}) and not _doubts(found.counts)
        return paired or (named and not _has_places(columns))
    others = [each.text for each in plain if each.column != cases and each.column in full]
    if others:
        problem = f"{listed(others, 5)} could be regions beside {quoted(table.header[cases])}"
        remedy = f"Give {option('layout', 'wide')} if so, or else {option('cases_column')}"
        if len(others) > 1 and (
            words.names_total(table.header[cases]) or may_be_wide(columns, day)
        ):
            raise columns.fault(problem, remedy, layout="wide")
        message = f"{table.label}: {problem}, but are left out. {remedy}."
        if says.mentions(table.header[cases], says.CASES):
            table.notes.warn(message, DOUBT, cases_column=table.header[cases])
        else:
            table.notes.warn(message, DOUBT)
    return False


def _adds_up(columns: Columns, total: Heading, parts: list[Heading]) -> bool:
    quiet = replace(columns.table, notes=Notes())
    values = read_cells(quiet, [each.column for each in (total, *parts)], columns.spec).values
    return is_sum_of(values[:, 0], np.nansum(values[:, 1:], axis=1), 0, least=1)


def read_down(columns: Columns, day: int) -> Records:
    spec = columns.spec
    if spec.region_column != REGION:
        check_no_option(columns, "region_column", "in a wide table the headings name the regions")
    taken = {day, columns.given("split_by"), columns.given("year_column")}
    found = _sorted(columns, taken)
    check_shape(columns.table.label, 1, len(found.counts))
    regions = find_regions(columns, found.counts)
    names = [name for name in regions.columns[CASES] if keeps_heading(columns.table, spec, name)]
    _check_names(columns, names, list(regions.columns[CASES]))
    counted = [regions.columns[CASES][name] for name in names]
    columns, periods, used = dated_rows(columns, day, counted)
    table = columns.table
    check_shape(table.label, len(periods.dates), len(names))
    values: dict[str, Floats] = {}
    for role, by_name in regions.columns.items():
        if places := [place for place, name in enumerate(names) if name in by_name]:
            cells = [by_name[names[place]] for place in places]
            for layer, each in numbers(columns, role, cells).items():
                values[layer] = np.full((len(table), len(names)), np.nan)
                values[layer][:, places] = each
    if not spec.region_column and are_people(names, not (values[CASES] > 1).any()):
        names, values = _without_names(columns, names, values)
    _say(columns, day, names, found, used)
    return Records(
        columns,
        periods.dates,
        periods.step,
        names,
        periods.index[:, None],
        np.arange(len(names))[None, :],
        split_keys(columns, periods.index),
        values,
        regions.labels,
        frozenset(n for n in (*taken, *used, *found.counters) if n is not None)
        | {each.column for each in found.counts},
    )


def _without_names(
    columns: Columns, names: list[str], values: dict[str, Floats]
) -> tuple[list[str], dict[str, Floats]]:
    """A column for each person is published only as their sum."""
    if not columns.spec.add_up:
        raise Doubt(
            f"{columns.table.label}: the headings may be people's names, which are never "
            f"published. Give {option('add_up')} to publish their sum, or "
            f"--layout wide and {option('region_column', REGION)} if they are places.",
            add_up=True,
        )
    people = [not words.names_total(name) for name in names]
    sums = {role: pd.DataFrame(v[:, people]).sum(axis=1, min_count=1) for role, v in values.items()}
    return [ONLY_REGION], {role: each.to_numpy()[:, None] for role, each in sums.items()}


def _check_names(columns: Columns, names: list[str], every: list[str]) -> None:
    table = columns.table
    known = {name.casefold() for name in every}
    for value in values_for_headings(table, columns.spec):
        if value.casefold() not in known:
            raise columns.fault(f"no region is called {quoted(value)}", f"Check {option('where')}")
    if not names:
        raise columns.fault("no column holds a region's counts", "Check the headings and options")
    if long := [name for name in names if len(name) > MAX_NAME]:
        problem = f"{quoted(long[0])} is longer than {MAX_NAME} characters"
        raise columns.fault(problem, "Shorten the name")
    coded = [name for name in names if re.fullmatch(r"[a-z0-9]+(_[a-z0-9]+)+", name)]
    coded = [name for name in coded if not words.sounds_like_place(name)]
    if coded and columns.spec.layout is None:
        table.notes.warn(
            f"{table.label}: {listed(coded, 5)} are taken for regions. If they are, say so with "
            f"{option('layout', 'wide')}; else name the counts with {option('cases_column')}.",
            DOUBT,
            layout="wide",
        )


def _say(columns: Columns, day: int, names: list[str], found: _Sorted, used: list[int]) -> None:
    table = columns.table
    other = "" if columns.spec.layout else f"; else give {option('cases_column')}"
    table.notes.assume(
        f"{table.label}: a wide table; dates in {columns.names([day])}; a column for each region: "
        f"{listed(names, 5)}{other}."
    )
    mixed = [column for column in found.text if number_share(table, column)]
    if mixed:
        table.notes.warn(
            f"{table.label}: {columns.names(mixed)} holds mostly text, and is left out. If it is a "
            "region, write its counts as numbers."
        )
    if left_out := [n for n in (*found.counters, *found.text) if n not in (*used, *mixed)]:
        table.notes.assume(f"{table.label}: left out {columns.names(left_out)}, as no regions.")
