"""COVID-19 in Germany and its states by day of report, from the Robert Koch Institute."""

from dataclasses import replace

import numpy as np

from ksite.config.dataset import DatasetSettings
from ksite.core.counts import Counts
from ksite.core.dataset import About
from ksite.core.places import GERMANY
from ksite.core.slugs import plain_slug
from ksite.sources.assembly import merged
from ksite.sources.builtin.rki_weekly import all_ages, german_regions
from ksite.sources.builtin.source import GITHUB, Files, Offer, Source
from ksite.sources.notes import Notes
from ksite.sources.table.cells import Table
from ksite.sources.table.file import File
from ksite.sources.table.numbers import read_numbers
from ksite.sources.table.periods import column_periods
from ksite.sources.table.pivot import last_values, pivot_long, row_names

_REPOSITORY = "robert-koch-institut/COVID-19_7-Tage-Inzidenz_in_Deutschland"
_FILES = f"{GITHUB}/{_REPOSITORY}/main/COVID-19-Faelle_7-Tage-Inzidenz"
_COLUMNS = ("Meldedatum", "Altersgruppe", "Faelle_neu", "Faelle_gesamt", "Bevoelkerung")
_STATE = "Bundesland_id"


def _role_of(file: File) -> str | None:
    if not file.has(*_COLUMNS) or file.has("Landkreis_id"):
        return None
    return "states" if file.has(_STATE) else "national"


def _one_file(table: Table, by_state: bool) -> Counts:
    day, age, new, total, population = table.require(*_COLUMNS)
    table = all_ages(table, age)
    names = row_names(table, table.require(_STATE) if by_state else [], blank=GERMANY.name)
    periods = column_periods(table, day, DatasetSettings(), step=1)
    numbers = read_numbers(table, [new, total, population])
    cases = pivot_long(table, periods, names, numbers[:, 0])
    # An excerpt begins after the first case; its running total says how many came before.
    before = np.nan_to_num(last_values(names, periods, numbers[:, 1]) - np.nansum(cases, axis=0))
    sizes = last_values(names, periods, numbers[:, 2])
    regions = tuple(
        replace(region, cases_before=float(earlier), population=float(size) if size > 0 else None)
        for region, earlier, size in zip(
            german_regions(table, names) if by_state else [GERMANY], before, sizes, strict=True
        )
    )
    return Counts(periods.dates, 1, regions, cases)


def _read(files: Files, spec: DatasetSettings, notes: Notes) -> Counts:
    roles = [role for role in ("national", "states") if role in files]
    parts = [_one_file(files[role].table, role == "states") for role in roles]
    if len(parts) == 1:
        regions = tuple(replace(region, aggregate=False) for region in parts[0].regions)
        return replace(parts[0], regions=regions)
    if parts[0].last_day != parts[1].last_day:
        files["national"].notes.assume(
            f"The national file ends on {parts[0].last_day} and the states' on "
            f"{parts[1].last_day}. The days that one of them lacks are missing."
        )
    return merged(parts, files["states"].label, {}, plain_slug)


SOURCE = Source(
    name="rki-covid",
    cadence="daily",
    urls={"national": f"{_FILES}_Deutschland.csv", "states": f"{_FILES}_Bundeslaender.csv"},
    role_of=_role_of,
    offers={
        "": Offer(
            About(
                title="COVID-19 in Germany (RKI)",
                credit="Robert Koch-Institut, doi:10.5281/zenodo.7129007",
                licence="CC BY 4.0",
                homepage=f"https://github.com/{_REPOSITORY}",
                provisional=4,
                completeness=(0.55, 0.84, 0.90, 0.94),
                overdue_days=6,
            ),
            _read,
            ("national", "states"),
        )
    },
)
