"""The share of emergency visits in US states, from the CDC's syndromic surveillance (NSSP)."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ksite.core.counts import Counts, Flags, Floats
from ksite.core.dataset import About
from ksite.core.measure import Measure
from ksite.core.text import N_
from ksite.errors import InputError
from ksite.sources.builtin import hubs, words
from ksite.sources.builtin.source import Files, Offer, Source
from ksite.sources.decode.file import File
from ksite.sources.notes import Notes, listed
from ksite.sources.tidy.numbers import read_numbers

_SHARE = Measure("percent", N_("of emergency visits"))
_TARGETS = {"covid-19": "wk inc covid prop ed visits", "rsv": "wk inc rsv prop ed visits"}
# Up to this week, 63 of Missouri's 111 influenza shares are 0, and the rest are no reports either:
# three quarters of all are under 3% of the nation's, and it had 0.11% when Kansas had 7.58%.
_MISSOURI_ABSENT = pd.Timestamp("2024-11-09")
_ONE_VISIT = 0.0002  # about its share in the smallest states
_LEAST_VISITS = 5  # after a week of so many visits, chance gives none once in 150 times


def _role_of(file: File) -> str | None:
    if file.has("date", "location", "location_name", "value"):
        values = read_numbers(file.table, file.table.require("value"))
        return "influenza" if (values > 0).any() and not (values >= 1).any() else None
    return next((role for role, target in _TARGETS.items() if hubs.has_target(file, target)), None)


def _silent(shares: Floats) -> Flags:
    """Runs of 0 that begin too abruptly for chance.

    A state's least share stands for one visit, unless it is too large for that even in a small one.
    """
    positive = pd.DataFrame(np.where(shares > 0, shares, np.nan))
    visits_before = (positive.ffill() / positive.min().clip(upper=_ONE_VISIT)).to_numpy()
    return np.asarray((shares == 0) & (visits_before.round(6) >= _LEAST_VISITS))


def _read(files: Files, notes: Notes, role: str) -> Counts:
    label = files[role].label
    if role in _TARGETS:
        counts = hubs.read_newest(files, notes, _TARGETS[role], role)
    else:
        counts = hubs.FLUSIGHT_TABLE.read(files[role].table, notes)
    if (counts.cases > 1).any():
        raise InputError(f"{label}: expected proportions up to 1. Check that it is the right file.")
    missouri = np.array([region.place == "US-MO" for region in counts.regions])
    absent = np.outer(counts.dates <= _MISSOURI_ABSENT, missouri) | _silent(counts.cases)
    if states := [counts.names[column] for column in np.flatnonzero(absent.any(axis=0))]:
        notes.assume(f"{label}: some weeks at or near 0 in {listed(states)} are no reports.")
    percent = np.where(absent, np.nan, np.round(100 * counts.cases, 8))
    return replace(counts, cases=percent, measure=_SHARE)


def _offer(role: str, title: str, disease: str, hub: str, licence: str = "CC0") -> Offer:
    about = About(
        title,
        N_("emergency visits"),
        credit=N_("CDC National Syndromic Surveillance Program"),
        licence=licence,
        homepage=f"https://github.com/{hub}",
        disease=disease,
        signal=N_("Emergency visits"),
        provisional=1,
        completeness=(0.96,),  # measured as for the admissions, on the COVID-19 and RSV releases
        overdue_days=25,
    )
    return Offer(about, partial(_read, role=role), (role,))


SOURCE = Source(
    name="cdc-nssp",
    title="Emergency visits in the US (CDC)",
    cadence=hubs.CADENCE,
    urls={
        "influenza": hubs.target_url(hubs.FLUSIGHT_HUB, "target-ed-visits-prop.csv"),
        "covid-19": hubs.target_url(hubs.COVID_HUB),
        "rsv": hubs.target_url(hubs.RSV_HUB),
    },
    role_of=_role_of,
    offers={
        "influenza": _offer(
            "influenza",
            N_("Influenza emergency visits in the US (CDC)"),
            words.INFLUENZA,
            hubs.FLUSIGHT_HUB,
            hubs.FLUSIGHT_LICENCE,
        ),
        "covid-19": _offer(
            "covid-19", N_("COVID-19 emergency visits in the US (CDC)"), words.COVID, hubs.COVID_HUB
        ),
        "rsv": _offer("rsv", N_("RSV emergency visits in the US (CDC)"), words.RSV, hubs.RSV_HUB),
    },
)
