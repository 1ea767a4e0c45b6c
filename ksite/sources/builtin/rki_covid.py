"""COVID-19 in Germany and its states by day of report, from the Robert Koch Institute."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ksite.core.counts import Counts
from ksite.core.places import GERMANY
from ksite.core.slugs import plain_slug
from ksite.core.text import N_
from ksite.sources.assembly import merged
from ksite.sources.builtin import rki, words
from ksite.sources.builtin.declared import Declared, rows_where
from ksite.sources.builtin.source import Files, Offer, Source
from ksite.sources.decode.cells import Table
from ksite.sources.decode.file import File
from ksite.sources.layout import Layout
from ksite.sources.notes import Notes

_REPOSITORY = "COVID-19_7-Tage-Inzidenz_in_Deutschland"
_FILES = rki.url(_REPOSITORY, "COVID-19-Faelle_7-Tage-Inzidenz")
_COLUMNS = ("Meldedatum", "Altersgruppe", "Faelle_neu", "Faelle_gesamt", "Bevoelkerung")
_STATE = "Bundesland_id"


def _role_of(file: File) -> str | None:
    if not file.has(*_COLUMNS) or file.has("Landkreis_id"):
        return None
    return "states" if file.has(_STATE) else "national"


def _one_file(table: Table, by_state: bool, notes: Notes) -> Counts:
    def column(heading: str) -> Counts:
        settings = Layout(
            date_column="Meldedatum",
            region_column=(_STATE,) if by_state else (),
            cases_column=heading,
        )
        return Declared(settings, rki.state if by_state else lambda key: GERMANY).read(table, notes)

    def newest(heading: str) -> list[float]:
        return list(pd.DataFrame(column(heading).cases).ffill().iloc[-1])

    table.require(*_COLUMNS)
    table = rows_where(table, rki.ALL_AGES)
    counts = column("Faelle_neu")
    # An excerpt begins after the first case; its running total says how many came before.
    before = np.nan_to_num(newest("Faelle_gesamt") - np.nansum(counts.cases, axis=0))
    regions = tuple(
        replace(region, cases_before=float(earlier), population=float(size) if size > 0 else None)
        for region, earlier, size in zip(
            counts.regions, before, newest("Bevoelkerung"), strict=True
        )
    )
    return replace(counts, regions=regions)


def _read(files: Files, notes: Notes) -> Counts:
    roles = [role for role in ("national", "states") if role in files]
    parts = [_one_file(files[role].table, role == "states", notes) for role in roles]
    if len(parts) == 1:
        regions = tuple(replace(region, aggregate=False) for region in parts[0].regions)
        return replace(parts[0], regions=regions)
    if parts[0].last_day != parts[1].last_day:
        notes.assume(
            f"The national file ends on {parts[0].last_day} and the states' on "
            f"{parts[1].last_day}. The days that one of them lacks are missing."
        )
    return merged(parts, files["states"].label, {}, plain_slug)


_ABOUT = replace(
    rki.about(_REPOSITORY, 7129007),
    title=N_("COVID-19 in Germany (RKI)"),
    disease=words.COVID,
    signal=words.CASES,
    provisional=4,
    completeness=(0.55, 0.84, 0.90, 0.94),
    overdue_days=6,
)
SOURCE = Source(
    name="rki-covid",
    cadence="daily",
    urls={"national": f"{_FILES}_Deutschland.csv", "states": f"{_FILES}_Bundeslaender.csv"},
    role_of=_role_of,
    offers={"": Offer(_ABOUT, _read, ("national", "states"))},
)
