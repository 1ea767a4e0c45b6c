"""The Johns Hopkins archive: running totals with a column for each day, ended in March 2023."""

from dataclasses import replace
from datetime import date
from itertools import product
from pathlib import Path

import numpy as np

from ksite.core.counts import Counts
from ksite.core.dataset import About
from ksite.core.places import known_region, place_of, place_within
from ksite.sources.adjust.populations import JHU_URL
from ksite.sources.builtin.declared import Declared, with_deaths
from ksite.sources.builtin.source import CASES, COVID, GITHUB, Files, Offer, Source
from ksite.sources.decode.cells import Table
from ksite.sources.decode.dates import is_date, spelling
from ksite.sources.decode.file import File
from ksite.sources.decode.headings import is_sum
from ksite.sources.layout import Layout
from ksite.sources.locate.locations import file_name
from ksite.sources.notes import Notes
from ksite.sources.tidy.finish import differenced
from ksite.sources.tidy.numbers import parse_number, read_numbers

_DATA = f"{GITHUB}/CSSEGISandData/COVID-19/master/csse_covid_19_data"
_SERIES_URL = f"{_DATA}/csse_covid_19_time_series/time_series_covid19"
_ABOUT = About(
    title="COVID-19 worldwide (Johns Hopkins)",
    credit="COVID-19 Data Repository by the Center for Systems Science and Engineering at "
    "Johns Hopkins University",
    licence="CC BY 4.0",
    homepage="https://github.com/CSSEGISandData/COVID-19",
    disease=COVID,
    signal=CASES,
    ended=True,
)
# Copies of the archive often shorten these two headings.
_NAME = ("Province/State", "Country/Region")
_NAMES = list(product((_NAME[0], "Province", "State"), (_NAME[1], "Country")))
# The cases, the deaths and many a user's own file have the same headings. Hubei's figure on the
# archive's first day tells them apart, or else the name of the file.
_FIRST_DAY, _LAST_DAY = date(2020, 1, 22), date(2023, 3, 9)
_ROLE_BY_HUBEI = {444.0: "cases", 17.0: "deaths"}
_COUNTY_COLUMNS = ("UID", "Admin2", "Province_State")
_URLS = {
    "cases": f"{_SERIES_URL}_confirmed_global.csv",
    "deaths": f"{_SERIES_URL}_deaths_global.csv",
}


def _running_totals(table: Table, names: list[int], notes: Notes) -> Counts:
    """A file's totals as they stand, in `cases`, with a region for each row."""
    layout = Layout("across", date_order="mdy", region_column=tuple(table.header[n] for n in names))
    return Declared(layout, known_region).read(notes, table)


def _first_day_column(file: File, *headings: str) -> int | None:
    """None unless the file has these headings, and begins and ends within the archive's days."""
    if not file.has(*headings):
        return None
    row = max(file.top, key=lambda row: sum(map(is_date, row[:50])))
    days = {day.day("mdy"): n for n, cell in enumerate(row) if (day := spelling(cell))}
    return None if any(day and day > _LAST_DAY for day in days) else days.get(_FIRST_DAY)


def _role_of(file: File) -> str | None:
    headings = next((pair for pair in _NAMES if file.has(*pair)), _NAME)
    if (column := _first_day_column(file, *headings)) is None:
        return None
    for row in file.rows():
        if "Hubei" in row and column < len(row):
            return _ROLE_BY_HUBEI.get(parse_number(row[column].strip()))
    return {file_name(url): role for role, url in _URLS.items()}.get(Path(file.label).name)


def _with_countries(table: Table, notes: Notes) -> Counts:
    """Every row, and a total for each country that has only provinces."""
    headings = next((pair for pair in _NAMES if table.has(*pair)), _NAME)
    province_column, country_column = table.require(*headings)
    cells = table.cells.copy()  # a province that repeats its country's name is the country
    cells[cells[:, province_column] == cells[:, country_column], province_column] = 0
    table = replace(table, cells=cells)
    counts = _running_totals(table, [province_column, country_column], notes)
    rows = list(zip(table.text(province_column), table.text(country_column), strict=True))
    regions = tuple(
        replace(region, place=place_within(*row), aggregate=is_sum(region.name))
        for region, row in zip(counts.regions, rows, strict=True)
    )
    divided = list(dict.fromkeys(each for _, each in rows if each and ("", each) not in rows))
    regions += tuple(known_region(each, place_of(each), aggregate=True) for each in divided)
    sums = [counts.cases[:, table.equals(country_column, each)].sum(axis=1) for each in divided]
    wider = counts.with_regions(regions)
    return replace(wider, cases=np.column_stack([counts.cases, *sums]))


def _read(files: Files, notes: Notes) -> Counts:
    counts = _with_countries(files["cases"].table, notes)
    if "deaths" in files:
        counts = with_deaths(counts, _with_countries(files["deaths"].table, notes))
    return differenced(counts, cases=True, deaths=True)


def _county_role(file: File) -> str | None:
    if _first_day_column(file, *_COUNTY_COLUMNS, "Combined_Key") is None:
        return None
    return "deaths" if file.has("Population") else "cases"


def _read_counties(files: Files, notes: Notes) -> Counts:
    table = files["cases"].table
    uid, *name = table.require(*_COUNTY_COLUMNS)
    counts = _running_totals(table, name, notes)
    if "deaths" in files:
        # The two files are matched on UID, since they do not always spell a county alike.
        other = files["deaths"].table
        other_uid, population = other.require("UID", "Population")
        deaths = _running_totals(other, [other_uid], notes)
        by_uid = with_deaths(_running_totals(table, [uid], notes), deaths)
        sizes = read_numbers(other, [population])[:, 0].tolist()
        known = {key: n for key, n in zip(other.text(other_uid), sizes, strict=True) if n > 0}
        keyed = zip(counts.regions, by_uid.names, strict=True)
        regions = tuple(replace(region, population=known.get(key)) for region, key in keyed)
        counts = replace(counts, regions=regions, deaths=by_uid.deaths)
    return differenced(counts, cases=True, deaths=True)


_CADENCE = "daily, ended 2023-03-09"
SOURCES = (
    Source("jhu", _CADENCE, _ABOUT, _URLS | {"population": JHU_URL}, _role_of, {"": Offer(_read)}),
    Source(
        "jhu-us-counties",
        _CADENCE,
        replace(_ABOUT, title="COVID-19 in US counties (Johns Hopkins)"),
        {role: url.replace("_global", "_US") for role, url in _URLS.items()},
        _county_role,
        {"": Offer(_read_counties)},
    ),
)
