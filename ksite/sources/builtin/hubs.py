"""Weekly hospital admissions in US states, as the CDC's three forecast hubs publish them."""

from dataclasses import replace
from datetime import date
from functools import partial

import numpy as np

from ksite.core.counts import Counts, Region
from ksite.core.dataset import About
from ksite.core.places import US, US_STATES
from ksite.core.text import N_
from ksite.sources.builtin import words
from ksite.sources.builtin.declared import Declared, rows_where, values_in
from ksite.sources.builtin.source import GITHUB, Files, Offer, Source
from ksite.sources.decode.cells import Table
from ksite.sources.decode.file import File
from ksite.sources.layout import Layout
from ksite.sources.notes import Notes
from ksite.sources.tidy.days import column_texts, read_days

FLUSIGHT_HUB = "cdcepi/FluSight-forecast-hub"
FLUSIGHT_LICENCE = "MIT, © 2022 Consortium of Infectious Disease Modeling Hubs"
COVID_HUB, RSV_HUB = "CDCgov/covid19-forecast-hub", "CDCgov/rsv-forecast-hub"
CADENCE = "weekly, on Wednesdays"
_LOCATIONS_URL = f"{GITHUB}/{FLUSIGHT_HUB}/main/auxiliary-data/locations.csv"
_HUB_COLUMNS = ("target_end_date", "location", "observation", "as_of", "target")
# The nation's newest week is 0.88 complete, but most states' more so, and the week before is short
# too. Growth compares the two weeks: 0.95 is the median ratio of their shares over the states.
_ADMISSIONS = About(
    "",
    N_("admissions"),
    credit=N_("CDC National Healthcare Safety Network"),
    licence="CC0",
    signal=words.ADMISSIONS,
    provisional=1,
    completeness=(0.95,),
    overdue_days=25,
)


def _state(fips: str) -> Region | None:
    return US if fips == "US" else US_STATES.get(fips.removesuffix(".0").zfill(2))


def _by_state(day: str, value: str) -> Declared:
    columns = Layout(
        date_column=day, region_column=("location",), cases_column=value, period="week"
    )
    return Declared(columns, _state, alphabetical=True)


FLUSIGHT_TABLE = _by_state("date", "value")
HUB_TABLE = _by_state("target_end_date", "observation")


def target_url(hub: str, name: str = "time-series.parquet") -> str:
    return f"{GITHUB}/{hub}/main/target-data/{name}"


def has_target(file: File, target: str) -> bool:
    return file.has(*_HUB_COLUMNS) and target in values_in(file, "target")


def releases_of(table: Table, target: str) -> dict[date, Table]:
    """A hub's file holds every release of every target."""
    as_of = table.require(*_HUB_COLUMNS)[3]
    table = rows_where(table, f"target={target}")
    texts, positions = column_texts(table, as_of)
    days = read_days(texts, Layout())[0].values()
    release = np.array([day.toordinal() for day in days])[positions]
    return {day: table.only(release == day.toordinal()) for day in sorted(days)}


def read_newest(files: Files, notes: Notes, target: str, role: str = "cases") -> Counts:
    releases = releases_of(files[role].table, target)
    notes.assume(f"{files[role].label}: read the release of {max(releases)}.")
    return HUB_TABLE.read(releases[max(releases)], notes)


def _hub(key: str, hub: str, title: str, disease: str) -> Source:
    target = f"wk inc {key} hosp"
    about = replace(_ADMISSIONS, title=title, disease=disease, homepage=f"https://github.com/{hub}")
    return Source(
        name=f"cdc-{key}-hub",
        cadence=CADENCE,
        urls={"cases": target_url(hub), "population": _LOCATIONS_URL},
        role_of=lambda file: "cases" if has_target(file, target) else None,
        offers={"": Offer(about, partial(read_newest, target=target))},
    )


def _flusight_role(file: File) -> str | None:
    return (
        "cases" if file.has("date", "location", "value", "location_name", "weekly_rate") else None
    )


_INFLUENZA = replace(
    _ADMISSIONS,
    title=N_("Influenza hospital admissions in the US (CDC)"),
    disease=words.INFLUENZA,
    credit=N_("CDC National Healthcare Safety Network, through the FluSight Forecast Hub"),
    licence=FLUSIGHT_LICENCE,
    homepage=f"https://github.com/{FLUSIGHT_HUB}",
)
FLUSIGHT = Source(
    name="cdc-flusight",
    cadence=CADENCE,
    urls={
        "cases": target_url(FLUSIGHT_HUB, "target-hospital-admissions.csv"),
        "population": _LOCATIONS_URL,
    },
    role_of=_flusight_role,
    offers={"": Offer(_INFLUENZA, FLUSIGHT_TABLE)},
)
COVID = _hub("covid", COVID_HUB, N_("COVID-19 hospital admissions in the US (CDC)"), words.COVID)
RSV = _hub("rsv", RSV_HUB, N_("RSV hospital admissions in the US (CDC)"), words.RSV)
