"""Tile maps: each state or prefecture as a square, roughly where it lies."""

from collections.abc import Sequence
from dataclasses import dataclass

from ksite.analysis.status import Status

# The second part of each ISO 3166-2 code.
LAYOUTS = {
    "US": """
        .  .  .  .  .  .  .  .  .  .  ME
        AK .  .  .  .  WI .  .  .  VT NH
        WA ID MT ND MN IL MI .  NY MA RI
        OR NV WY SD IA IN OH PA NJ CT .
        CA UT CO NE MO KY WV VA MD DE .
        .  AZ NM KS AR TN NC SC DC .  .
        .  .  .  OK LA MS AL GA .  .  .
        HI .  .  TX .  .  .  .  FL .  PR
    """,
    "DE": """
        .  SH MV .
        HB HH BB BE
        NW NI ST SN
        RP HE TH .
        SL BW BY .
    """,
    "JP": """
        .  .  .  .  .  .  .  .  .  .  01
        .  .  .  .  .  .  .  .  .  02 .
        .  .  .  .  .  .  .  .  .  05 03
        .  .  .  .  .  .  .  .  .  06 04
        .  .  .  .  .  .  17 16 15 07 .
        .  .  32 31 26 18 21 20 10 09 08
        .  35 34 33 28 25 23 19 11 13 12
        41 40 .  .  27 29 24 22 14 .  .
        42 44 38 37 .  30 .  .  .  .  .
        43 45 39 36 .  .  .  .  .  .  .
        46 .  .  .  .  .  .  .  .  .  .
        .  47 .  .  .  .  .  .  .  .  .
    """,
}


@dataclass(frozen=True)
class Tile:
    row: int  # from 1
    column: int
    label: str
    status: Status


def tiles(statuses: Sequence[Status]) -> list[Tile]:
    """The first map that these regions mostly fill, or nothing."""
    by_place = {status.region.place: status for status in statuses}
    for country, layout in LAYOUTS.items():
        cells = [
            (row, column, code)
            for row, line in enumerate(layout.strip().splitlines(), start=1)
            for column, code in enumerate(line.split(), start=1)
            if code != "."
        ]
        found = [
            Tile(row, column, code if code.isalpha() else status.region.name, status)
            for row, column, code in cells
            if (status := by_place.get(f"{country}-{code}"))
        ]
        if len(found) > len(cells) / 2:
            return found
    return []
