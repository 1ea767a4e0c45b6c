"""COVID-19 by country and week, as reported to the World Health Organization."""

import numpy as np

from ksite.core.counts import Counts, Region
from ksite.core.dataset import About
from ksite.core.places import known_region
from ksite.core.text import N_
from ksite.sources.adjust.populations import WORLD_BANK_URL
from ksite.sources.builtin import words
from ksite.sources.builtin.source import Files, Offer, Source, headed
from ksite.sources.layout import Layout
from ksite.sources.notes import Notes
from ksite.sources.tidy.numbers import read_numbers
from ksite.sources.tidy.periods import column_periods
from ksite.sources.tidy.pivot import last_values, pivot_long, row_names

_COLUMNS = ("Date_reported", "Country_code", "Country", "New_cases", "New_deaths")
# The file's accents are sometimes broken, and an address must not change when they are mended.
_ACCENTED = {
    "BL": "Saint Barthélemy",
    "CI": "Côte d'Ivoire",
    "CW": "Curaçao",
    "RE": "Réunion",
    "TR": "Türkiye",
}


def _region(code: str, name: str) -> Region:
    return known_region(_ACCENTED.get(code, name or code), code if len(code) == 2 else None)


def _read(files: Files, notes: Notes) -> Counts:
    table = files["cases"].table
    day, code, name, *measures = table.require(*_COLUMNS)
    codes = row_names(table, [code], blank="Other")
    periods = column_periods(table, day, Layout(period="week", exact=True))
    cases, deaths = (
        pivot_long(table, periods, codes, values) for values in read_numbers(table, measures).T
    )
    newest_rows = last_values(codes, periods, np.arange(len(table), dtype=float)).astype(int)
    regions = tuple(map(_region, codes.names, table.text(name)[newest_rows]))
    order = sorted(range(len(regions)), key=lambda column: regions[column].slug)
    return Counts(periods.dates, 7, regions, cases, deaths).select(order)


_ABOUT = About(
    N_("COVID-19 worldwide (WHO)"),
    credit=N_("World Health Organization, WHO COVID-19 Dashboard"),
    licence="CC BY 4.0",
    homepage="https://data.who.int/dashboards/covid19/",
    disease=words.COVID,
    signal=words.CASES,
    provisional=2,
    overdue_days=35,
)
SOURCE = Source(
    name="who",
    cadence="weekly",
    urls={
        "cases": "https://srhdpeuwpubsa.blob.core.windows.net/whdh/COVID/"
        "WHO-COVID-19-global-data.csv",
        "population": WORLD_BANK_URL,
    },
    role_of=headed(*_COLUMNS, "WHO_region"),
    offers={"": Offer(_ABOUT, _read)},
)
