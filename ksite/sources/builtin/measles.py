"""Confirmed measles in the US, from Johns Hopkins: counties and days, added to states and weeks."""

import numpy as np
import pandas as pd

from ksite.core.counts import Counts, Region
from ksite.core.dataset import About
from ksite.core.places import US, US_STATES, place_of
from ksite.core.text import N_
from ksite.sources.builtin import cdc
from ksite.sources.builtin.declared import Declared
from ksite.sources.builtin.source import CASES, GITHUB, Files, Offer, Source
from ksite.sources.decode.file import File
from ksite.sources.layout import Layout
from ksite.sources.notes import Notes, listed

_REPOSITORY = "CSSEGISandData/measles_data"
_URL = f"{GITHUB}/{_REPOSITORY}/main/measles_county_all_updates.csv"
_CONFIRMED = "case_lab-confirmed"
_COUNTIES = Layout(
    date_column="date",
    region_column=("location_name",),  # the ids are unreliable
    cases_column="value",
    where=(f"outcome_type={_CONFIRMED}",),
    add_up=True,
    absent="zero",
)
_STATES = {region.place: region for region in US_STATES.values()}
_COVERED = [region for fips, region in US_STATES.items() if fips < "60"]  # with no territory


def _state(county: str) -> Region | None:
    return _STATES.get(place_of(county.rpartition(",")[2], "US"))


def _role_of(file: File) -> str | None:
    if not file.has("location_name", "location_type", "date", "outcome_type", "value"):
        return None
    states = [_state(name) for name in file.values("location_name")]
    ours = _CONFIRMED in file.values("outcome_type") and states.count(None) <= len(states) / 2
    return "cases" if ours else None


def _read(files: Files, notes: Notes) -> Counts:
    """Weeks end on Saturdays, as the CDC's do. A state with no row has had no case."""
    counties = Declared(_COUNTIES, lambda name: Region(name, name))(files, notes)
    weeks = pd.DataFrame(counties.cases, counties.dates).resample("W-SAT").sum()
    states = [_state(name) for name in counties.names]
    if lost := [name for name, state in zip(counties.names, states, strict=True) if not state]:
        notes.warn(
            f"{files['cases'].label}: {listed(lost)} names no state, and counts only for the US."
        )
    regions = sorted({*_COVERED, *filter(None, states)}, key=lambda region: region.name)
    within = np.array([[True, *(state == region for region in regions)] for state in states])
    return Counts(pd.DatetimeIndex(weeks.index), 7, (US, *regions), weeks.to_numpy() @ within)


SOURCE = Source(
    "jhu-measles",
    "at least weekly",
    About(
        "Measles in the US (Johns Hopkins)",
        credit=N_("JHU Measles Tracking Team Data Repository at Johns Hopkins University"),
        licence="CC BY 4.0",
        homepage=f"https://github.com/{_REPOSITORY}",
        disease="Measles",
        signal=CASES,
        provisional=1,  # the file does not say whether it reaches the end of its last week
        overdue_days=21,
        excess="main",
    ),
    {"cases": _URL, "population": cdc.LOCATIONS},
    _role_of,
    {"": Offer(_read)},
)
