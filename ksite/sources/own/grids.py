"""From the records of one or more tables to periods × regions, as the numbers stand."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pandas as pd

from ksite.config.dataset import DatasetSettings, option
from ksite.core.counts import Counts, Floats, Region
from ksite.core.slugs import unique_slug
from ksite.core.text import one_line
from ksite.sources.assembly import aliases_in_use, merged
from ksite.sources.limits import check_shape
from ksite.sources.notes import Doubt, Notes, listed
from ksite.sources.own.naming import NO_PLACE, ONLY_REGION
from ksite.sources.own.people import are_people
from ksite.sources.own.records import CASES, DEATHS, POPULATION, Records
from ksite.sources.own.vocabulary import names_total


@dataclass(frozen=True)
class Grids:
    counts: Counts  # the cases, the deaths and the populations
    layers: dict[str, Floats]  # the other values of the records, in the same shape


def sheets_as_regions(tables: Sequence[Records], notes: Notes, label: str) -> list[Records]:
    """Sheets that name no region continue each other; but those of the same dates are regions."""
    sheets = [each.columns.table.sheet for each in tables]
    spec = tables[0].columns.spec
    if (
        len(tables) < 2
        or not all(sheets)
        or len(set(sheets)) < len(sheets)
        or spec.split_by == "sheet"
    ):
        return list(tables)
    if any(each.names != [ONLY_REGION] for each in tables):
        kept = [
            t for t, s in zip(tables, sheets, strict=True) if not (spec.add_up and names_total(s))
        ]
        if len(kept) < len(tables):
            notes.assume(f"{label}: the sheet of totals is left out, as the others are added up.")
        return kept or list(tables)
    dates = [set(each.dates[np.unique(each.period)]) for each in tables]
    if not any(len(a & b) > min(len(a), len(b)) / 2 for a, b in combinations(dates, 2)):
        notes.assume(f"{label}: the sheets continue each other, and are joined.")
        return list(tables)
    if are_people(sheets):
        if spec.add_up:
            return [each for each, s in zip(tables, sheets, strict=True) if not names_total(s)]
        raise Doubt(
            f"{label}: the sheets may be named after people, whose names are never published. "
            f"Give {option('add_up')} to publish their sum, or rename them.",
            add_up=True,
        )
    notes.assume(
        f"{label}: the sheets share their dates, so each is a region: {listed(sheets, 5)}."
    )
    return [replace(each, names=[sheet]) for each, sheet in zip(tables, sheets, strict=True)]


def joined(parts: Sequence[Records], spec: DatasetSettings, label: str, notes: Notes) -> Grids:
    """Several tables are parts of one: other regions, or other dates."""
    grids = [_grids(records) for records in parts]
    aliases = aliases_in_use([each.counts for each in grids], spec, notes)
    add = parts[0].line_list or bool(spec.add_up)

    def join(counts: list[Counts]) -> Counts:
        return merged(counts, label, aliases, unique_slug, add)

    def layer(name: str, each: Grids) -> Counts:
        values = each.layers.get(name, np.full(each.counts.cases.shape, np.nan))
        return replace(each.counts, cases=values, deaths=None)

    names = sorted({name for each in grids for name in each.layers})
    counts = join([each.counts for each in grids])
    return Grids(counts, {n: join([layer(n, each) for each in grids]).cases for n in names})


def _grids(records: Records) -> Grids:
    """Only the regions and the span of dates that these rows have."""
    present, region = np.unique(records.region, return_inverse=True)
    first, last = records.period[records.period >= 0].min(), records.period.max()
    dates = records.dates[first : last + 1]
    check_shape(records.columns.table.label, len(dates), len(present))
    cells = (
        np.where(records.period < 0, -1, records.period - first),
        region.reshape(records.region.shape),
    )
    layers = {}
    for role, values in records.values.items():
        grid = np.full((len(dates) + 1, len(present)), np.nan)  # -1 finds the spare row
        grid[cells] = values
        layers[role] = grid[:-1]
    sizes = np.zeros(len(present))
    if POPULATION in layers:
        frame = pd.DataFrame(layers.pop(POPULATION))
        # In a sum, the people of a group are lacking on the days on which it has no row.
        sizes = (frame.max() if records.columns.spec.add_up else frame.ffill().iloc[-1]).to_numpy()
    regions = _regions([records.names[n] for n in present.tolist()], sizes.tolist())
    counts = Counts(dates, records.step, regions, layers.pop(CASES), layers.pop(DEATHS, None))
    return Grids(counts, layers)


def _regions(typed: list[str], sizes: list[float]) -> tuple[Region, ...]:
    """An address follows the name as it was typed, control characters and all."""
    regions, taken = [], {name for name in typed if one_line(name) == name}
    for name, size in zip(typed, sizes, strict=True):
        shown, number = one_line(name) or NO_PLACE, 1
        while shown != name and shown in taken:
            number += 1
            shown = f"{one_line(name) or NO_PLACE} ({number})"
        taken.add(shown)
        regions.append(Region(shown, unique_slug(name), size if size > 0 else None))
    return tuple(regions)
