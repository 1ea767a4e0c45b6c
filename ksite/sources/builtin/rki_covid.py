"""COVID-19 in Germany and its states by day of report, from the Robert Koch Institute."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ksite.core.counts import Counts
from ksite.core.places import GERMANY
from ksite.core.text import N_
from ksite.sources.assembly import merged
from ksite.sources.builtin import rki
from ksite.sources.builtin.declared import Declared, rows_where
from ksite.sources.builtin.source import CASES, COVID, Files, Offer, Source
from ksite.sources.decode.cells import Table
from ksite.sources.decode.file import File
from ksite.sources.layout import Layout
from ksite.sources.notes import Notes

_REPOSITORY = "COVID-19_7-Tage-Inzidenz_in_Deutschland"
_FILES = rki.url(_REPOSITORY, "COVID-19-Faelle_7-Tage-Inzidenz")
_DAY, _STATE = "Meldedatum", "Bundesland_id"
_NUMBERS = ("Faelle_neu", "Faelle_gesamt", "Bevoelkerung")
_COLUMNS = (_DAY, "Altersgruppe", *_NUMBERS)


def _role_of(file: File) -> str | None:
    if not file.has(*_COLUMNS) or file.has("Landkreis_id"):
        return None
    return "states" if file.has(_STATE) else "national"


def _one_file(table: Table, role: str, notes: Notes) -> Counts:
    table.require(*_COLUMNS)
    table, regions = rows_where(table, rki.ALL_AGES), (_STATE,) if role == "states" else ()
    layouts = (Layout(date_column=_DAY, region_column=regions, cases_column=n) for n in _NUMBERS)
    region_of = rki.state if regions else lambda key: GERMANY
    counts, *others = (Declared(each, region_of).read(table, notes) for each in layouts)
    totals, sizes = (pd.DataFrame(each.cases).ffill().to_numpy()[-1] for each in others)
    # An excerpt begins after the first case; its running total says how many came before.
    before = np.nan_to_num(totals - np.nansum(counts.cases, axis=0))
    known = (
        replace(region, cases_before=float(earlier), population=float(size) if size > 0 else None)
        for region, earlier, size in zip(counts.regions, before, sizes, strict=True)
    )
    return replace(counts, regions=tuple(known))


def _read(files: Files, notes: Notes) -> Counts:
    parts = [_one_file(files[role].table, role, notes) for role in sorted(files)]
    if len(parts) == 1:
        regions = tuple(replace(region, aggregate=False) for region in parts[0].regions)
        return replace(parts[0], regions=regions)
    if parts[0].last_day != parts[1].last_day:
        notes.assume(
            f"The national file ends on {parts[0].last_day} and the states' on "
            f"{parts[1].last_day}. The days that one of them lacks are missing."
        )
    return merged(parts, files["states"].label, {})


SOURCE = Source(
    "rki-covid",
    "daily",
    rki.about(
        _REPOSITORY,
        7129007,
        N_("COVID-19 in Germany (RKI)"),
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
