"""Files that hold only populations, and that serve whichever datasets they fit."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from ksite.core.counts import Counts, Region
from ksite.core.places import JAPAN, PREFECTURES, alpha_2_codes, place_of, place_within
from ksite.errors import InputError
from ksite.sources.decode.cells import Table, again
from ksite.sources.decode.dates import bare_spelling, is_date
from ksite.sources.decode.file import File
from ksite.sources.decode.headings import names_cases, names_dates, names_population, place_rank
from ksite.sources.notes import Notes, listed
from ksite.sources.tidy.numbers import read_numbers
from ksite.sources.tidy.rows import row_names

ROLE = "population"
WORLD_BANK_URL = "https://raw.githubusercontent.com/datasets/population/main/data/population.csv"
JHU_URL = (
    "https://raw.githubusercontent.com/CSSEGISandData/COVID-19/master/csse_covid_19_data/"
    "UID_ISO_FIPS_LookUp_Table.csv"
)
_WORLD_BANK = ("Country Name", "Country Code", "Year", "Value")
_JHU = ("Admin2", "Province_State", "Country_Region", "Population")
_JAPAN = ("ISO3166-2", "population_jp")
_FLUSIGHT = ("abbreviation", "location_name", "population")


@dataclass(frozen=True)
class Populations:
    by_place: dict[str, float]
    by_name: dict[str, float]

    def of(self, region: Region) -> float | None:
        if region.place and self.by_place:  # Georgia the country is not Georgia the state
            value = self.by_place.get(region.place, 0)
        else:
            value = self.by_name.get(region.name, 0)
        return value if value > 0 else None


def holds_populations(file: File) -> bool:
    if file.has(*_JAPAN) or file.has(*_FLUSIGHT) or file.has(*_WORLD_BANK):
        return True
    for row in file.top:
        if len(row) < 100 and any(map(names_population, row)):
            counts = any(is_date(cell) or names_dates(cell) or names_cases(cell) for cell in row)
            weeks = sum(bool(bare_spelling(cell, weekly=True)) for cell in row)
            dated = weeks > 5 or any(is_date(cell) for cell in file.top[-1])
            return not (counts or dated) and any(place_rank(cell) is not None for cell in row)
    return False


def is_world_table(file: File) -> bool:
    return file.has(*_JHU) or file.has(*_WORLD_BANK)


def read_populations(file: File) -> Populations:
    table = file.table
    if file.has(*_JHU):
        return _jhu(table)
    if file.has(*_WORLD_BANK):
        return _world_bank(table)
    if file.has(*_JAPAN):
        code, value = table.require(*_JAPAN)
        places = dict(zip(table.text(code), _values(table, value), strict=True))
        if len(places) == len(PREFECTURES):
            places["JP"] = sum(places.values())
        named = [*PREFECTURES.items(), *((r.name, r) for r in (JAPAN, *PREFECTURES.values()))]
        return Populations(places, {name: places.get(str(r.place), 0) for name, r in named})
    if file.has(*_FLUSIGHT):
        code, name, value = table.require(*_FLUSIGHT)
        codes = [text if text == "US" else f"US-{text}" for text in table.text(code)]
        sizes = _values(table, value)
        by_name = dict(zip(table.text(name), sizes, strict=True))
        return Populations(dict(zip(codes, sizes, strict=True)), by_name)
    if not holds_populations(file):
        raise InputError(
            f"{file.label}: expected the columns 'region', 'population'; found "
            f"{listed(table.header)}. Check that this is the table of populations."
        )
    ranks = {n: rank for n, rank in enumerate(map(place_rank, table.header)) if rank is not None}
    names, index = row_names(table, sorted(ranks, key=ranks.__getitem__))
    if again(index).any():
        pair = table.first_pair(index)
        raise InputError(f"{table.label}, {pair} have the same region. Remove one, or add them up.")
    value = next(n for n, text in enumerate(table.header) if names_population(text))
    return Populations({}, dict(zip(names, _values(table, value), strict=True)))


def _values(table: Table, column: int) -> list[float]:
    return [float(value) for value in read_numbers(table, [column])[:, 0]]


def _world_bank(table: Table) -> Populations:
    """Each country's newest year. Groups of countries have no ISO code, and are passed over."""
    _, code, year, value = table.require(*_WORLD_BANK)
    rows = sorted(zip(table.text(year), table.text(code), _values(table, value), strict=True))
    codes = alpha_2_codes()
    return Populations({codes[key]: n for _, key, n in rows if key in codes and n > 0}, {})


def _jhu(table: Table) -> Populations:
    """Countries by code, since a bare name such as Georgia may mean something else."""
    *parts, value = table.require(*_JHU)
    by_place: dict[str, float] = {}
    by_name = {}
    rows = zip(*(table.text(part) for part in parts), _values(table, value), strict=True)
    for county, province, country, population in rows:
        if county:
            by_name[f"{county}, {province}"] = population
        elif province:
            by_name[f"{province}, {country}"] = population
            if place := place_within(province, country):
                by_place.setdefault(place, population)  # a country of that name overwrites it
        elif place := place_of(country):
            by_place[place] = population
    return Populations(by_place, by_name)


def with_populations(counts: Counts, files: Iterable[File], notes: Notes) -> Counts:
    """Fill in the populations that are lacking. The first file that knows a region wins."""
    if not counts.measure.is_count:
        return counts  # a rate per clinic has no population
    regions = counts.regions
    for file in files:
        known = read_populations(file)
        filled = tuple(replace(r, population=r.population or known.of(r)) for r in regions)
        if added := sum(new != old for new, old in zip(filled, regions, strict=True)):
            notes.assume(f"{file.label}: gives the population of {added:,} regions.")
        notes.add(file.notes)
        regions = filled
    return replace(counts, regions=regions)
