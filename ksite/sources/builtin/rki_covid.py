"""COVID-19 in Germany and its states by day of report, from the Robert Koch Institute."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ksite.core.counts import Counts
from ksite.sources.builtin import rki
from ksite.sources.builtin.declared import Declared, rows_where
from ksite.sources.builtin.source import CASES, COVID, Files, Offer, Source
from ksite.sources.decode.file import File
from ksite.sources.layout import Layout
from ksite.sources.notes import Notes

_REPOSITORY = "COVID-19_7-Tage-Inzidenz_in_Deutschland"
_FILES = rki.url(_REPOSITORY, "COVID-19-Faelle_7-Tage-Inzidenz")
_STATE = "Bundesland_id"
_COLUMNS = ("Meldedatum", "Altersgruppe", "Faelle_neu", "Faelle_gesamt", "Bevoelkerung")
_TABLE = Layout(
    date_column="Meldedatum",
    region_column=(_STATE,),
    cases_column="Faelle_neu",
    population_column="Bevoelkerung",
)


def _role_of(file: File) -> str | None:
    if not file.has(*_COLUMNS) or file.has("Landkreis_id"):
        return None
    return "states" if file.has(_STATE) else "national"


def _read(files: Files, notes: Notes) -> Counts:
    """An excerpt begins after the first case; its running total says how many came before."""
    tables = [rows_where(files[role].table, rki.ALL_AGES) for role in sorted(files)]
    if "national" in files:
        tables[0] = tables[0].with_column(_STATE, "00")
    layouts = (_TABLE, replace(_TABLE, cases_column="Faelle_gesamt"))
    counts, totals = (Declared(each, rki.state).read(notes, *tables) for each in layouts)
    before = pd.DataFrame(totals.cases).ffill().to_numpy()[-1] - np.nansum(counts.cases, axis=0)
    regions = tuple(
        replace(region, cases_before=earlier, aggregate=region.aggregate and len(files) > 1)
        for region, earlier in zip(counts.regions, np.nan_to_num(before).tolist(), strict=True)
    )
    if np.isnan(counts.cases[-1]).any():
        notes.assume(f"Not every region has a row for {counts.last_day}; such days are missing.")
    return replace(counts, regions=regions)


SOURCE = Source(
    "rki-covid",
    "daily",
    rki.about(
        _REPOSITORY,
        7129007,
        "COVID-19 in Germany (RKI)",
        disease=COVID,
        signal=CASES,
        provisional=4,
        completeness=(0.55, 0.84, 0.90, 0.94),
        overdue_days=6,
    ),
    {"national": f"{_FILES}_Deutschland.csv", "states": f"{_FILES}_Bundeslaender.csv"},
    _role_of,
    {"": Offer(_read, roles=("national", "states"))},
)
