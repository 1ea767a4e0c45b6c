"""Which maps suit a dataset: the operator's own, or those that its regions' codes are on."""

import json
from collections import defaultdict
from dataclasses import dataclass
from functools import cache

from ksite.core.boundaries import Feature, match, read_features
from ksite.core.counts import Floats
from ksite.core.dataset import Dataset
from ksite.core.text import N_
from ksite.results.maps.shapes import MARGIN, SIZE, Drawing, Shape, azimuthal, drawing, fitted
from ksite.system.bundled import bundled

OWN = "own"
AREAS = {
    "world": N_("World"),
    "europe": N_("Europe"),
    "us": N_("United States"),
    "germany": N_("Germany"),
    "japan": N_("Japan"),
    "canada": N_("Canada"),
}
FEWEST_PLACES = 2
FEWEST_FOR_CLOSE_UP = 10  # countries of Europe, for its map to be offered beside the world's


@dataclass(frozen=True)
class Sheet:
    area: str  # a key of `AREAS`, or `OWN`
    drawing: Drawing
    columns: dict[str, int]  # the regions, by the key of their shape


def sheets(dataset: Dataset) -> list[Sheet]:
    """The one with the most regions comes first."""
    regions = dataset.counts.regions
    if dataset.boundaries:
        columns = tuple(match(_features(dataset.boundaries), regions))
        own = {str(column): column for column in columns if column is not None}
        return [Sheet(OWN, _own_drawing(dataset.boundaries, columns), own)] if own else []
    places = {region.place: column for column, region in enumerate(regions) if region.place}
    found = {
        area: {key: places[key] for key in _built_in(area).shapes if key in places}
        for area in (AREAS if places else ())
    }
    if places and found["world"].keys() <= found["europe"].keys():
        del found["world"]
    elif places and len(found["europe"]) < FEWEST_FOR_CLOSE_UP:
        del found["europe"]
    fullest = sorted(found.items(), key=lambda pair: -len(pair[1]))
    return [Sheet(area, _built_in(area), on) for area, on in fullest if len(on) >= FEWEST_PLACES]


@cache
def _built_in(area: str) -> Drawing:
    stored = json.loads(bundled(f"data/maps/{area}.json").read_bytes())
    return Drawing(**stored | {"shapes": {k: Shape(**v) for k, v in stored["shapes"].items()}})


@cache
def _features(geojson: bytes) -> list[Feature]:
    return read_features(geojson, "The file of boundaries")


@cache
def _own_drawing(geojson: bytes, columns: tuple[int | None, ...]) -> Drawing:
    places: dict[str, list[Floats]] = defaultdict(list)
    for number, (feature, column) in enumerate(zip(_features(geojson), columns, strict=True)):
        places[f"spare {number}" if column is None else str(column)] += feature.rings
    box = (MARGIN, MARGIN, SIZE - MARGIN, SIZE - MARGIN)
    return drawing(fitted(azimuthal(places), box), 14 if len(places) <= 60 else 6)
