"""Weekly hospital admissions in US states, as the CDC's three forecast hubs publish them."""

from dataclasses import replace
from datetime import date
from functools import partial

import numpy as np

from ksite.config.dataset import DatasetSettings
from ksite.core.counts import Counts
from ksite.core.dataset import About
from ksite.core.places import US, US_STATES, known_region
from ksite.errors import InputError
from ksite.sources.builtin.source import GITHUB, Files, Offer, Source
from ksite.sources.notes import Notes, listed
from ksite.sources.table.cells import Table
from ksite.sources.table.days import read_days
from ksite.sources.table.file import File
from ksite.sources.table.numbers import read_numbers
from ksite.sources.table.periods import column_periods, column_texts
from ksite.sources.table.pivot import pivot_long, row_names

_FLUSIGHT = "cdcepi/FluSight-forecast-hub"
_LOCATIONS_URL = f"{GITHUB}/{_FLUSIGHT}/main/auxiliary-data/locations.csv"
_FLUSIGHT_COLUMNS = ("date", "location", "value")
HUB_COLUMNS = ("target_end_date", "location", "observation", "as_of", "target")
_TARGETS = {"covid": "wk inc covid hosp", "rsv": "wk inc rsv hosp"}
_REGIONS = {"US": US, **US_STATES}
_CADENCE = "weekly, on Wednesdays"
# The nation's newest week is 0.88 complete, but most states' more so, and the week before is short
# too. Growth compares the two weeks: 0.95 is the median ratio of their shares over the states.
_ADMISSIONS = About("", "admissions", provisional=1, completeness=(0.95,), overdue_days=14)


def admissions(table: Table, headings: tuple[str, ...]) -> Counts:
    day, location, value = table.require(*headings)
    keys = row_names(table, [location])
    periods = column_periods(table, day, DatasetSettings(week_dates="end"))
    cases = pivot_long(table, periods, keys, read_numbers(table, [value])[:, 0])
    regions = [_REGIONS.get(key.zfill(2)) or known_region(f"Location {key}") for key in keys.names]
    if unknown := [key for key in keys.names if key.zfill(2) not in _REGIONS]:
        table.notes.warn(f"{table.label}: {listed(unknown)} is no US state's code. Check the file.")
    order = sorted(range(len(regions)), key=lambda n: (not regions[n].aggregate, regions[n].name))
    return Counts(periods.dates, 7, tuple(regions), cases).select(order)


def releases_of(table: Table, target: str) -> dict[date, Table]:
    *_, as_of, target_column = table.require(*HUB_COLUMNS)
    wanted = table.equals(target_column, target)
    if not wanted.any():
        raise InputError(
            f"{table.label}: expected the target {target!r}; found "
            f"{listed(table.distinct(target_column)[0])}. Check that this is the right file."
        )
    table = table.only(wanted)
    texts, positions = column_texts(table, as_of)
    days = read_days(texts, DatasetSettings())[0]
    release = np.array([day.toordinal() for day in days])[positions]
    return {day: table.only(release == day.toordinal()) for day in sorted(days)}


def _hub_role(file: File, target: str) -> str | None:
    if not file.has(*HUB_COLUMNS):
        return None
    return "cases" if file.table.equals(file.table.require("target")[0], target).any() else None


def _read_hub(files: Files, spec: DatasetSettings, notes: Notes, target: str) -> Counts:
    releases = releases_of(files["cases"].table, target)
    files["cases"].notes.assume(f"{files['cases'].label}: read the release of {max(releases)}.")
    return admissions(releases[max(releases)], HUB_COLUMNS[:3])


def _flusight_role(file: File) -> str | None:
    return "cases" if file.has(*_FLUSIGHT_COLUMNS, "location_name", "weekly_rate") else None


def _read_flusight(files: Files, spec: DatasetSettings, notes: Notes) -> Counts:
    return admissions(files["cases"].table, _FLUSIGHT_COLUMNS)


def _hub(key: str, disease: str, repository: str) -> Source:
    return Source(
        name=f"cdc-{key}-hub",
        cadence=_CADENCE,
        urls={
            "cases": f"{GITHUB}/{repository}/main/target-data/time-series.parquet",
            "population": _LOCATIONS_URL,
        },
        role_of=partial(_hub_role, target=_TARGETS[key]),
        offers={
            "": Offer(
                replace(
                    _ADMISSIONS,
                    title=f"{disease} hospital admissions in the US (CDC)",
                    credit="CDC National Healthcare Safety Network",
                    licence="CC0",
                    homepage=f"https://github.com/{repository}",
                ),
                partial(_read_hub, target=_TARGETS[key]),
            )
        },
    )


FLUSIGHT = Source(
    name="cdc-flusight",
    cadence=_CADENCE,
    urls={
        "cases": f"{GITHUB}/{_FLUSIGHT}/main/target-data/target-hospital-admissions.csv",
        "population": _LOCATIONS_URL,
    },
    role_of=_flusight_role,
    offers={
        "": Offer(
            replace(
                _ADMISSIONS,
                title="Influenza hospital admissions in the US (CDC)",
                credit="CDC National Healthcare Safety Network, through the FluSight Forecast Hub",
                licence="MIT, © 2022 Consortium of Infectious Disease Modeling Hubs",
                homepage=f"https://github.com/{_FLUSIGHT}",
            ),
            _read_flusight,
        )
    },
)
COVID = _hub("covid", "COVID-19", "CDCgov/covid19-forecast-hub")
RSV = _hub("rsv", "RSV", "CDCgov/rsv-forecast-hub")
