"""The percentage of tests that are positive in Canada's provinces: one file for each season."""

from dataclasses import replace
from datetime import date
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd

from ksite.core.counts import Counts, Floats
from ksite.core.dataset import About
from ksite.core.measure import Measure
from ksite.core.places import CANADA, CANADIAN_PROVINCES, known_region
from ksite.core.text import N_
from ksite.errors import InputError
from ksite.sources.builtin.declared import Declared, weekly
from ksite.sources.builtin.source import GITHUB, DatedFiles, Files, Offer, Source
from ksite.sources.decode.cells import Table
from ksite.sources.decode.file import File
from ksite.sources.notes import Notes
from ksite.sources.tidy.days import ordinals

_HUB = "ai4castinghub/rvdss-forecast"
_FIRST_SEASON, _FIRST_SOUND, _FIRST_WITH_COVID = 2013, 2019, 2022
_SEASON_STARTS = (8, 24)  # month and day: MMWR week 35 cannot end earlier
_POSITIVE = Measure("percent", N_("test positivity"))
_GROUPS = [known_region(name, aggregate=True) for name in ("Atlantic", "Prairies", "Territories")]
_REGIONS = {"ca": CANADA} | {group.slug: group for group in _GROUPS} | CANADIAN_PROVINCES
_TABLE = weekly("time_value", "", "geo_value")


def _first_year(day: date) -> int:
    return day.year - ((day.month, day.day) < _SEASON_STARTS)


def _seasons_due(today: date) -> dict[str, dict[str, str]]:
    seasons = [f"{year}_{year + 1}" for year in range(_first_year(today), _FIRST_SEASON - 1, -1)]
    return {season: {"season": season} for season in seasons}


def _archived(url: str) -> str:
    return url.replace("/target-data/season_", "/auxiliary-data/target-data-archive/season_")


def _mended(file: File) -> Table:
    """The archive calls Yukon `yk`, and has stray rows: of 2012, or dated between two Saturdays."""
    table = file.table
    texts = table.text(table.require("time_value")[0])
    days = pd.to_datetime(texts.astype(str), format="%Y-%m-%d", errors="coerce")
    stray = (days.year < _FIRST_SEASON) | ((days.year < _FIRST_SOUND) & (days.day_of_week != 5))
    table = replace(table, words=np.where(table.words == "yk", "yt", table.words))
    return table.only(~stray)


def _days(table: Table) -> Floats:
    days = ordinals(table, table.require("time_value")[0], _TABLE)
    if not len(days) or np.isnan(days).any():
        raise InputError(
            f"{table.label}: 'time_value' must hold dates like 2025-01-31. Check the file."
        )
    return days


def _season(file: File) -> str:
    """That of its middle week."""
    year = _first_year(date.fromordinal(int(np.median(_days(_mended(file))))))
    return f"{year}_{year + 1}"


def _role_of(file: File) -> str | None:
    ours = file.has("time_value", "geo_type", "geo_value", "flu_pct_positive")
    return _season(file) if ours else None


def _read(column: str, files: Files, notes: Notes) -> Counts:
    """Where two seasons overlap, the later one is revised."""
    held = [
        file
        for season, file in files.items()
        if file.has(column) or season >= str(_FIRST_WITH_COVID)
    ]
    tables = sorted(map(_mended, held or files.values()), key=lambda table: _days(table).max())
    for n, (days, later) in enumerate(pairwise([*map(_days, tables)])):
        tables[n] = tables[n].only(days < later.min())
        if later.min() - days.max() > 300:
            first = date.fromordinal(int(later.min()))
            notes.advise(f"canada-rvdss lacks the season before {first}. Add it.")
    declared = Declared(replace(_TABLE, cases_column=column), _REGIONS.get, _POSITIVE, True)
    counts = declared.read(notes, *filter(len, tables))
    slips = (counts.cases > 100) & np.asarray(counts.dates.year < _FIRST_SOUND)[:, None]
    return replace(counts, cases=np.where(slips, np.nan, counts.cases))


def _offer(virus: str, disease: str) -> Offer:
    title = f"{disease} test positivity in Canada (PHAC)"
    return Offer(partial(_read, f"{virus}_pct_positive"), title)


SOURCE = Source(
    "canada-rvdss",
    "weekly, and monthly in summer",
    About(
        "Positive tests for respiratory viruses in Canada (PHAC)",
        "positive tests",
        credit=N_("Public Health Agency of Canada, through the AI4Casting Hub"),
        licence="MIT, © 2024 AI4Casting Hub",
        homepage=f"https://github.com/{_HUB}",
        signal="Test positivity",
        overdue_days=45,  # in summer it is published monthly
    ),
    {"cases": f"{GITHUB}/{_HUB}/main/target-data/season_{{season}}/target_rvdss_data.csv"},
    _role_of,
    {
        "influenza": _offer("flu", "Influenza"),
        "covid-19": _offer("sarscov2", "COVID-19"),
        "rsv": _offer("rsv", "RSV"),
    },
    dated=DatedFiles("season", _seasons_due, _season, _archived, needed_from="2025_2026"),
)
