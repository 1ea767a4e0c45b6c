"""Weekly hospital admissions and emergency visits in US states, from the CDC's forecast hubs."""

from dataclasses import replace
from datetime import date
from functools import partial

import numpy as np
import pandas as pd

from ksite.core.counts import Counts, Flags, Floats, Region
from ksite.core.dataset import About
from ksite.core.measure import Measure
from ksite.core.places import US, US_STATES
from ksite.core.text import N_
from ksite.errors import InputError
from ksite.sources.builtin import source
from ksite.sources.builtin.declared import Declared, rows_where, weekly
from ksite.sources.builtin.source import ADMISSIONS, GITHUB, VISITS, Files, Offer, Source, headed
from ksite.sources.decode.cells import Table
from ksite.sources.decode.file import File
from ksite.sources.layout import Layout
from ksite.sources.notes import Notes, listed
from ksite.sources.tidy.days import ordinals
from ksite.sources.tidy.numbers import read_numbers

_FLUSIGHT = "cdcepi/FluSight-forecast-hub"
_COVID_HUB, _RSV_HUB = "CDCgov/covid19-forecast-hub", "CDCgov/rsv-forecast-hub"
_CADENCE = "weekly, on Wednesdays"
LOCATIONS = f"{GITHUB}/{_FLUSIGHT}/main/auxiliary-data/locations.csv"
_HUB_COLUMNS = ("target_end_date", "location", "observation", "as_of", "target")
_VISIT_TARGETS = {"covid-19": "wk inc covid prop ed visits", "rsv": "wk inc rsv prop ed visits"}
# Up to this week, 63 of Missouri's 111 influenza shares are 0, and the rest are no reports either:
# three quarters of all are under 3% of the nation's, and it had 0.11% when Kansas had 7.58%.
_MISSOURI_ABSENT = pd.Timestamp("2024-11-09")
_ONE_VISIT = 0.0002  # about its share in the smallest states
_LEAST_VISITS = 5  # after a week of so many visits, chance gives none once in 150 times


def _state(fips: str) -> Region | None:
    return US if fips == "US" else US_STATES.get(fips.removesuffix(".0").zfill(2))


_FLUSIGHT_TABLE = Declared(weekly("date", "value", "location"), _state, alphabetical=True)
HUB_TABLE = replace(_FLUSIGHT_TABLE, layout=weekly("target_end_date", "observation", "location"))


def _url(hub: str, name: str = "time-series.parquet") -> str:
    return f"{GITHUB}/{hub}/main/target-data/{name}"


def releases_of(table: Table, target: str) -> dict[date, Table]:
    """A hub's file holds every release of every target."""
    as_of = table.require(*_HUB_COLUMNS)[3]
    table = rows_where(table, f"target={target}")
    days = ordinals(table, as_of, Layout())
    if np.isnan(days).any():
        raise InputError(
            f"{table.at(np.isnan(days).argmax().item(), as_of)} is no date. Fetch it again."
        )
    return {date.fromordinal(int(day)): table.only(days == day) for day in np.unique(days)}


def _newest(target: str, files: Files, notes: Notes) -> Counts:
    (file,) = files.values()
    releases = releases_of(file.table, target)
    notes.assume(f"{file.label}: read the release of {max(releases)}.")
    return HUB_TABLE.read(notes, releases[max(releases)])


def _visits_role(file: File) -> str | None:
    if file.has("date", "location", "location_name", "value"):
        values = read_numbers(file.table, file.table.require("value"))
        return "influenza" if (values > 0).any() and not (values >= 1).any() else None
    targets = file.values("target") if file.has(*_HUB_COLUMNS) else ()
    return next((role for role, target in _VISIT_TARGETS.items() if target in targets), None)


def _silent(shares: Floats) -> Flags:
    """Runs of 0 that begin too abruptly for chance.

    A state's least share stands for one visit, unless it is too large for that even in a small one.
    """
    positive = pd.DataFrame(np.where(shares > 0, shares, np.nan))
    visits_before = (positive.ffill() / positive.min().clip(upper=_ONE_VISIT)).to_numpy()
    return np.asarray((shares == 0) & (visits_before.round(6) >= _LEAST_VISITS))


def _read_visits(files: Files, notes: Notes) -> Counts:
    ((role, file),) = files.items()
    label, target = file.label, _VISIT_TARGETS.get(role)
    counts = _newest(target, files, notes) if target else _FLUSIGHT_TABLE(files, notes)
    if (counts.cases > 1).any():
        raise InputError(f"{label}: expected proportions up to 1. Check that it is the right file.")
    missouri = np.array([region.place == "US-MO" for region in counts.regions])
    absent = np.outer(counts.dates <= _MISSOURI_ABSENT, missouri) | _silent(counts.cases)
    if states := [counts.names[column] for column in np.flatnonzero(absent.any(axis=0))]:
        notes.assume(f"{label}: some weeks at or near 0 in {listed(states)} are no reports.")
    percent = np.where(absent, np.nan, np.round(100 * counts.cases, 8))
    return replace(counts, cases=percent, measure=Measure("percent", N_("of emergency visits")))


def _through(hub: str, about: About) -> About:
    mit = "MIT, © 2022 Consortium of Infectious Disease Modeling Hubs"
    licence = mit if hub == _FLUSIGHT else "CC0"
    return replace(about, licence=licence, homepage=f"https://github.com/{hub}")


# The nation's newest week is 0.88 complete, but most states' more so, and the week before is short
# too. Growth compares the two weeks: 0.95 is the median ratio of their shares over the states.
_ADMISSIONS = About(
    "",
    "admissions",
    credit=N_("CDC National Healthcare Safety Network"),
    signal=ADMISSIONS,
    provisional=1,
    completeness=(0.95,),
    overdue_days=25,
)
_VISITS = replace(
    _ADMISSIONS,
    title="Emergency visits in the US (CDC)",
    noun="emergency visits",
    credit=N_("CDC National Syndromic Surveillance Program"),
    signal=VISITS,
    completeness=(0.96,),  # measured in the same way, on the COVID-19 and RSV releases
)


def _hub(key: str, hub: str, disease: str) -> Source:
    target, title = f"wk inc {key} hosp", f"{disease} hospital admissions in the US (CDC)"
    return Source(
        f"cdc-{key}-hub",
        _CADENCE,
        replace(_through(hub, _ADMISSIONS), title=title, disease=disease),
        {"cases": _url(hub), "population": LOCATIONS},
        headed(*_HUB_COLUMNS, target=target),
        {"": Offer(partial(_newest, target))},
    )


def _visits(disease: str, hub: str) -> Offer:
    title = f"{disease} emergency visits in the US (CDC)"
    return Offer(_read_visits, title, roles=(disease.lower(),), about=_through(hub, _VISITS))


SOURCES = (
    Source(
        "cdc-flusight",
        _CADENCE,
        replace(
            _through(_FLUSIGHT, _ADMISSIONS),
            title="Influenza hospital admissions in the US (CDC)",
            disease=source.INFLUENZA,
            credit=N_("CDC National Healthcare Safety Network, through the FluSight Forecast Hub"),
        ),
        {"cases": _url(_FLUSIGHT, "target-hospital-admissions.csv"), "population": LOCATIONS},
        headed("date", "location", "value", "location_name", "weekly_rate"),
        {"": Offer(_FLUSIGHT_TABLE)},
    ),
    _hub("covid", _COVID_HUB, source.COVID),
    _hub("rsv", _RSV_HUB, source.RSV),
    Source(
        "cdc-nssp",
        _CADENCE,
        _through(_FLUSIGHT, _VISITS),
        {
            "influenza": _url(_FLUSIGHT, "target-ed-visits-prop.csv"),
            "covid-19": _url(_COVID_HUB),
            "rsv": _url(_RSV_HUB),
        },
        _visits_role,
        {
            "influenza": _visits("Influenza", _FLUSIGHT),
            "covid-19": _visits("COVID-19", _COVID_HUB),
            "rsv": _visits("RSV", _RSV_HUB),
        },
    ),
)
