"""The Johns Hopkins archive for US counties."""

from dataclasses import replace

from ksite.core.counts import Counts
from ksite.core.text import N_
from ksite.sources.assembly import differenced, with_deaths
from ksite.sources.builtin import jhu
from ksite.sources.builtin.source import Files, Offer, Source
from ksite.sources.decode.file import File
from ksite.sources.notes import Notes
from ksite.sources.tidy.numbers import read_numbers

_COLUMNS = ("UID", "Admin2", "Province_State")


def _role_of(file: File) -> str | None:
    if jhu.first_day_column(file, *_COLUMNS, "Combined_Key") is None:
        return None
    return "deaths" if file.has("Population") else "cases"


def _read(files: Files, notes: Notes) -> Counts:
    table = files["cases"].table
    uid, *name = table.require(*_COLUMNS)
    counts = jhu.running_totals(table, name)
    if "deaths" in files:
        # The two files are matched on UID, since they do not always spell a county alike.
        other = files["deaths"].table
        other_uid, population = other.require("UID", "Population")
        by_uid = with_deaths(
            jhu.running_totals(table, [uid]), jhu.running_totals(other, [other_uid])
        )
        sizes = read_numbers(other, [population])[:, 0].tolist()
        known = {key: n for key, n in zip(other.text(other_uid), sizes, strict=True) if n > 0}
        regions = tuple(
            replace(region, population=known.get(key))
            for region, key in zip(counts.regions, by_uid.names, strict=True)
        )
        counts = replace(counts, regions=regions, deaths=by_uid.deaths)
    return differenced(counts, cases=True, deaths=True)


SOURCE = Source(
    name="jhu-us-counties",
    cadence=jhu.SOURCE.cadence,
    urls={
        "cases": f"{jhu.SERIES_URL}_confirmed_US.csv",
        "deaths": f"{jhu.SERIES_URL}_deaths_US.csv",
    },
    role_of=_role_of,
    offers={
        "": Offer(replace(jhu.ABOUT, title=N_("COVID-19 in US counties (Johns Hopkins)")), _read)
    },
)
