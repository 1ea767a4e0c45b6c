"""COVID-19 in Japan's prefectures, from the health ministry: new cases and total deaths by day."""

from dataclasses import replace

import numpy as np

from ksite.core.counts import Counts
from ksite.core.dataset import About
from ksite.core.places import JAPAN, PREFECTURES
from ksite.core.text import N_
from ksite.sources.adjust.populations import JHU_URL
from ksite.sources.builtin.declared import Declared, with_deaths
from ksite.sources.builtin.source import CASES, COVID, Files, Offer, Source
from ksite.sources.decode.file import File
from ksite.sources.layout import REGION, Layout
from ksite.sources.notes import Notes
from ksite.sources.tidy.finish import differenced

_DATA = "https://covid19.mhlw.go.jp/public/opendata"
_REGIONS = {"ALL": JAPAN} | {region.name: region for region in PREFECTURES.values()}
_COLUMNS = ["Date", *_REGIONS]
_TABLE = Declared(Layout("wide", date_column="Date", region_column=(REGION,)), _REGIONS.get)
# The ministry's files all have the same headings, and differ in their first national figure.
_ROLE_BY_START = {("2020-01-16", 1): "cases", ("2020-05-09", 620): "deaths"}


def _as_written(file: File, notes: Notes) -> Counts:
    cells = file.table.cells[:, file.table.require(*_COLUMNS)]
    return _TABLE.read(notes, replace(file.table, header=_COLUMNS, cells=cells))


def _role_of(file: File) -> str | None:
    if not file.has(*_COLUMNS):
        return None
    counts = _as_written(file, Notes())
    nation = counts.cases[:, 0]
    role = _ROLE_BY_START.get((f"{counts.dates[0]:%Y-%m-%d}", nation[0]))
    return None if role == "cases" and not (np.diff(nation) < 0).any() else role


def _read(files: Files, notes: Notes) -> Counts:
    counts = _as_written(files["cases"], notes)
    if "deaths" in files:
        deaths = _as_written(files["deaths"], notes)
        totals = deaths.cases.copy()
        totals[np.isnan(totals).any(axis=1), 0] = np.nan  # ALL omits a prefecture that is blank
        counts = with_deaths(counts, replace(deaths, cases=totals))
    return differenced(counts, cases=False, deaths=True)


SOURCE = Source(
    "mhlw",
    "daily, ended 2023-05-08",
    About(
        "COVID-19 in Japan (MHLW)",
        credit=N_(
            "Ministry of Health, Labour and Welfare, Japan; the data were processed by ksite"
        ),
        licence="Public Data License 1.0",
        homepage="https://covid19.mhlw.go.jp/",
        disease=COVID,
        signal=CASES,
        ended=True,
    ),
    {
        "cases": f"{_DATA}/newly_confirmed_cases_daily.csv",
        "deaths": f"{_DATA}/deaths_cumulative_daily.csv",
        "population": JHU_URL,
    },
    _role_of,
    {"": Offer(_read)},
)
