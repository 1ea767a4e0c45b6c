"""Influenza and RSV in Germany's states by ISO week, from the Robert Koch Institute."""

from functools import partial

import numpy as np

from ksite.config.dataset import DatasetSettings
from ksite.core.counts import Counts, Floats, Region
from ksite.core.dataset import About
from ksite.core.places import GERMAN_STATES, GERMANY, known_region
from ksite.errors import InputError
from ksite.sources.builtin.source import GITHUB, Files, Offer, Source
from ksite.sources.notes import Notes, listed, quoted
from ksite.sources.table.cells import Table
from ksite.sources.table.file import File
from ksite.sources.table.numbers import read_numbers
from ksite.sources.table.periods import column_periods
from ksite.sources.table.pivot import Names, pivot_long, row_names

_COLUMNS = ("Meldewoche", "Region_Id", "Altersgruppe", "Fallzahl")
_REGIONS = {"00": GERMANY, **GERMAN_STATES, "NA": known_region("Unknown state")}


def all_ages(table: Table, column: int) -> Table:
    kept = table.equals(column, "00+")
    if not kept.any():
        raise InputError(
            f"{table.label}: expected the age group '00+'; found "
            f"{listed(table.distinct(column)[0])}. Check that this is the right file."
        )
    return table.only(kept)


def german_regions(table: Table, keys: Names) -> tuple[Region, ...]:
    for position, key in enumerate(keys.names):
        if key.zfill(2) not in _REGIONS:
            raise InputError(
                f"{table.label}, row {table.rows[np.argmax(keys.index == position)]}: "
                f"{quoted(key)} is not the key of a German state (01 to 16). Check the file."
            )
    return tuple(_REGIONS[key.zfill(2)] for key in keys.names)


def _role_of(file: File, age_group: str) -> str | None:
    """The two sources have the same headings, but not the same age groups."""
    if not file.has(*_COLUMNS):
        return None
    return "cases" if file.table.equals(file.table.require(*_COLUMNS)[2], age_group).any() else None


def _read(files: Files, spec: DatasetSettings, notes: Notes, omits_zeros: bool) -> Counts:
    week, key, age, count = files["cases"].table.require(*_COLUMNS)
    table = all_ages(files["cases"].table, age)
    keys = row_names(table, [key])
    periods = column_periods(table, week, DatasetSettings(weeks="iso", week_dates="end"))
    cases = pivot_long(table, periods, keys, read_numbers(table, [count])[:, 0])
    regions = german_regions(table, keys)
    if omits_zeros:
        absent = np.ones(cases.shape, dtype=bool)
        absent[periods.index, keys.index] = False
        cases[absent] = 0
        if GERMANY in regions:
            _check_newest_week(table, cases[-1], regions.index(GERMANY))
    return Counts(periods.dates, 7, regions, cases)


def _check_newest_week(table: Table, cases: Floats, nation: int) -> None:
    """Where an absent row means 0, a file that was cut off would show states at 0."""
    states = cases.sum() - cases[nation]
    if len(cases) > len(GERMAN_STATES) and states < 0.9 * cases[nation] - 5:
        raise InputError(
            f"{table.label}: in the newest week the states add up to {states:,.0f} of Germany's "
            f"{cases[nation]:,.0f} cases, so the file seems to be cut off. Fetch it again."
        )


def _source(
    name: str, disease: str, path: str, doi: str, age_group: str, omits_zeros: bool
) -> Source:
    repository, file = f"robert-koch-institut/{path}".rsplit("/", 1)
    return Source(
        name=name,
        cadence="weekly, on Thursdays",
        urls={"cases": f"{GITHUB}/{repository}/main/{file}"},
        role_of=partial(_role_of, age_group=age_group),
        offers={
            "": Offer(
                About(
                    title=f"{disease} in Germany (RKI)",
                    credit=f"Robert Koch-Institut, doi:{doi}",
                    licence="CC BY 4.0",
                    homepage=f"https://github.com/{repository}",
                    provisional=1,
                    overdue_days=14,
                ),
                partial(_read, omits_zeros=omits_zeros),
            )
        },
    )


INFLUENZA = _source(
    "rki-influenza",
    "Influenza",
    "Influenzafaelle_in_Deutschland/IfSG_Influenzafaelle.tsv",
    "10.5281/zenodo.20840228",
    age_group="15-59",
    omits_zeros=True,
)
RSV = _source(
    "rki-rsv",
    "RSV",
    "Respiratorische_Synzytialvirusfaelle_in_Deutschland/IfSG_RSVfaelle.tsv",
    "10.5281/zenodo.22023173",
    age_group="15-34",
    omits_zeros=False,
)
