"""COVID-19 by country and week, as reported to the World Health Organization."""

from dataclasses import replace

import numpy as np

from ksite.core.counts import Counts
from ksite.core.dataset import About
from ksite.core.places import known_region
from ksite.core.text import N_
from ksite.sources.adjust.populations import WORLD_BANK_URL
from ksite.sources.builtin.declared import Declared, weekly
from ksite.sources.builtin.source import CASES, COVID, Files, Offer, Source, headed
from ksite.sources.notes import Notes
from ksite.sources.tidy.days import ordinals

_URL = "https://srhdpeuwpubsa.blob.core.windows.net/whdh/COVID/WHO-COVID-19-global-data.csv"
_COLUMNS = ("Date_reported", "Country_code", "Country", "New_cases", "New_deaths")
_TABLE = replace(weekly("Date_reported", "New_cases", "Country_code"), deaths_column="New_deaths")
# The file's accents are sometimes broken, and an address must not change when they are mended.
_ACCENTED = {
    "BL": "Saint Barthélemy",
    "CI": "Côte d'Ivoire",
    "CW": "Curaçao",
    "RE": "Réunion",
    "TR": "Türkiye",
}


def _read(files: Files, notes: Notes) -> Counts:
    """Regions go by their code, and have their newest name. The row with no code is `Other`."""
    table = files["cases"].table
    day, code, name, *_ = table.require(*_COLUMNS)
    cells = table.cells.copy()
    cells[:, code] = np.where(cells[:, code], cells[:, code], cells[:, name])
    by_date = ordinals(table, day, _TABLE).argsort(kind="stable")
    names = dict(table.words[cells[by_date][:, [code, name]]].tolist()) | _ACCENTED
    regions = {n: known_region(names[n] or n, n if len(n) == 2 else None) for n in names}
    counts = Declared(_TABLE, regions.get).read(notes, replace(table, cells=cells))
    return counts.select(np.argsort([region.slug for region in counts.regions]).tolist())


SOURCE = Source(
    "who",
    "weekly",
    About(
        "COVID-19 worldwide (WHO)",
        credit=N_("World Health Organization, WHO COVID-19 Dashboard"),
        licence="CC BY 4.0",
        homepage="https://data.who.int/dashboards/covid19/",
        disease=COVID,
        signal=CASES,
        provisional=2,
        overdue_days=35,
    ),
    {"cases": _URL, "population": WORLD_BANK_URL},
    headed(*_COLUMNS, "WHO_region"),
    {"": Offer(_read)},
)
