"""The Johns Hopkins archive: running totals with a column for each day, ended in March 2023."""

from collections import defaultdict
from dataclasses import replace
from datetime import date
from itertools import product
from pathlib import Path

import numpy as np

from ksite.core.counts import Counts
from ksite.core.dataset import About
from ksite.core.places import known_region, place_of, place_within
from ksite.core.text import N_
from ksite.sources.adjust.populations import JHU_URL
from ksite.sources.assembly import differenced, with_deaths
from ksite.sources.builtin import words
from ksite.sources.builtin.source import GITHUB, Files, Offer, Source
from ksite.sources.decode.cells import Table
from ksite.sources.decode.dates import is_date, spelling
from ksite.sources.decode.file import File
from ksite.sources.decode.headings import is_sum
from ksite.sources.layout import Layout
from ksite.sources.locate.locations import file_name
from ksite.sources.notes import Notes
from ksite.sources.tidy.columns import count_columns
from ksite.sources.tidy.dating import heading_periods
from ksite.sources.tidy.numbers import parse_number, read_numbers
from ksite.sources.tidy.pivot import check_once, row_names, spread

_DATA = f"{GITHUB}/CSSEGISandData/COVID-19/master/csse_covid_19_data"
SERIES_URL = f"{_DATA}/csse_covid_19_time_series/time_series_covid19"
ABOUT = About(
    title=N_("COVID-19 worldwide (Johns Hopkins)"),
    credit="COVID-19 Data Repository by the Center for Systems Science and Engineering at "
    "Johns Hopkins University",
    licence="CC BY 4.0",
    homepage="https://github.com/CSSEGISandData/COVID-19",
    disease=words.COVID,
    signal=words.CASES,
    ended=True,
)
# Copies of the archive often shorten these two headings.
_NAME = ("Province/State", "Country/Region")
_NAMES = list(product((_NAME[0], "Province", "State"), (_NAME[1], "Country")))
# The cases, the deaths and many a user's own file have the same headings. Hubei's figure on the
# archive's first day tells them apart, or else the name of the file.
_FIRST_DAY, _LAST_DAY = date(2020, 1, 22), date(2023, 3, 9)
_ROLE_BY_HUBEI = {444.0: "cases", 17.0: "deaths"}
_URLS = {
    "cases": f"{SERIES_URL}_confirmed_global.csv",
    "deaths": f"{SERIES_URL}_deaths_global.csv",
}


def running_totals(table: Table, name_columns: list[int]) -> Counts:
    """A file's totals as they stand, in `cases`, with a region for each row."""
    names = row_names(table, name_columns)
    check_once(table, names.index, "region")
    layout = Layout("across", date_order="mdy", exact=True)
    columns = count_columns(table, layout)
    periods = heading_periods(table, columns, layout)
    totals = spread(table, periods, read_numbers(table, columns).T)
    return Counts(periods.dates, 1, tuple(map(known_region, names.names)), totals)


def first_day_column(file: File, *headings: str) -> int | None:
    """None unless the file has these headings, and begins and ends within the archive's days."""
    if not file.has(*headings):
        return None
    row = max(file.top, key=lambda row: sum(map(is_date, row[:50])))
    days = {day.day("mdy"): n for n, cell in enumerate(row) if (day := spelling(cell))}
    return None if any(day and day > _LAST_DAY for day in days) else days.get(_FIRST_DAY)


def _role_of(file: File) -> str | None:
    headings = next((pair for pair in _NAMES if file.has(*pair)), _NAME)
    if (column := first_day_column(file, *headings)) is None:
        return None
    for row in file.rows():
        if "Hubei" in row and column < len(row):
            return _ROLE_BY_HUBEI.get(parse_number(row[column].strip()))
    return {file_name(url): role for role, url in _URLS.items()}.get(Path(file.label).name)


def _with_countries(table: Table) -> Counts:
    """Every row, and a total for each country that has only provinces."""
    headings = next((pair for pair in _NAMES if table.has(*pair)), _NAME)
    province_column, country_column = table.require(*headings)
    cells = table.cells.copy()  # a province that repeats its country's name is the country
    cells[cells[:, province_column] == cells[:, country_column], province_column] = 0
    table = replace(table, cells=cells)
    counts = running_totals(table, [province_column, country_column])
    rows = list(zip(table.text(province_column), table.text(country_column), strict=True))
    regions = [
        replace(region, place=place_within(*row), aggregate=is_sum(region.name))
        for region, row in zip(counts.regions, rows, strict=True)
    ]
    parts = defaultdict(list)
    for column, (_, country) in enumerate(rows):
        parts[country].append(column)
    lacking = [country for country in parts if country and ("", country) not in rows]
    regions += [known_region(country, place_of(country), aggregate=True) for country in lacking]
    sums = [counts.cases[:, parts[country]].sum(axis=1) for country in lacking]
    return replace(counts, regions=tuple(regions), cases=np.column_stack([counts.cases, *sums]))


def _read(files: Files, notes: Notes) -> Counts:
    counts = _with_countries(files["cases"].table)
    if "deaths" in files:
        counts = with_deaths(counts, _with_countries(files["deaths"].table))
    return differenced(counts, cases=True, deaths=True)


SOURCE = Source(
    name="jhu",
    cadence="daily, ended 2023-03-09",
    urls={**_URLS, "population": JHU_URL},
    role_of=_role_of,
    offers={"": Offer(ABOUT, _read)},
)
