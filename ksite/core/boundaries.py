"""An operator's GeoJSON: its shapes, and which region each belongs to."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ksite.core.counts import Floats, Region
from ksite.core.slugs import plain_slug
from ksite.errors import InputError

CONVERT = "`ogr2ogr -f GeoJSON -t_srs EPSG:4326 new.geojson OLD` converts most formats"
# How deep each kind of geometry nests its rings. A point is a ring of one position.
DEPTHS = {"Point": -1, "Polygon": 1, "MultiPolygon": 2}


@dataclass(frozen=True)
class Feature:
    labels: dict[str, str]  # its properties and its id, as text
    rings: list[Floats]  # longitudes and latitudes


def check_boundaries(content: bytes, regions: Sequence[Region], where: str) -> tuple[str, ...]:
    """Warnings of regions that the map leaves out. A file that cannot be drawn is an error."""
    features = read_features(content, where)
    found = set(match(features, regions))
    lost = [r.name for column, r in enumerate(regions) if column not in found and not r.aggregate]
    if not lost:
        return ()
    names = ", ".join(map(repr, lost[:10])) + (f" and {len(lost) - 10} more" if lost[10:] else "")
    spare = features[0] if None not in found else features[match(features, regions).index(None)]
    example = ", ".join(f"{key} = {text!r}" for key, text in list(spare.labels.items())[:5])
    return (
        f"{where} has no shape for {names}, which the map leaves out. One property of the "
        f"features must spell the regions as the data do. One feature has: {example or 'nothing'}.",
    )


def read_features(content: bytes, where: str) -> list[Feature]:
    try:
        top = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{where} is not GeoJSON in UTF-8 ({error}). {CONVERT}.") from None
    kind = top.get("type") if isinstance(top, dict) else None
    items = [top] if kind == "Feature" else top.get("features") if kind else None
    if not isinstance(items, list):
        what = "is TopoJSON, not" if kind == "Topology" else "is not"
        raise InputError(f"{where} {what} a GeoJSON FeatureCollection. {CONVERT}.")
    features = [_feature(item, f"{where}, feature {n}") for n, item in enumerate(items, 1)]
    if not any(feature.rings for feature in features):
        raise InputError(f"{where} holds no shapes. Give a polygon or a point for each region.")
    return [feature for feature in features if feature.rings]


def _feature(item: Any, where: str) -> Feature:
    try:
        values = {"id": item.get("id")} | (item.get("properties") or {})
        given = _rings(item["geometry"], where)
        rings = [np.array([at[:2] for at in ring], float) for ring in given]
        if any(ring.shape[1:] != (2,) or not np.isfinite(ring).all() for ring in rings):
            raise ValueError
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError):
        raise InputError(f"{where} has no valid geometry. Export the file again.") from None
    if any((np.abs(ring) > (360, 90)).any() for ring in rings):
        raise InputError(f"{where} is not in degrees of longitude, then latitude. {CONVERT}.")
    labels = {
        key: str(int(value) if isinstance(value, float) and value.is_integer() else value)
        for key, value in values.items()
        if isinstance(value, str | int | float)
    }
    return Feature(labels, rings)


def _rings(geometry: Any, where: str) -> Iterator[Any]:
    if geometry is None:
        return
    if geometry["type"] == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from _rings(part, where)
        return
    if geometry["type"] not in DEPTHS:
        raise InputError(f"{where} is a {geometry['type']}. Give polygons, or one point.")
    depth, nested = DEPTHS[geometry["type"]], geometry["coordinates"]
    polygons = [[[nested]]] if depth < 0 else [nested] if depth == 1 else nested
    yield from (ring for polygon in polygons for ring in polygon if ring)


def match(features: Sequence[Feature], regions: Sequence[Region]) -> list[int | None]:
    """Each feature's column, by the one property that names the most regions.

    Case, accents and leading zeros are overlooked, unless they tell two regions apart.
    """
    exact = {region.name: column for column, region in enumerate(regions)}
    loose = defaultdict(set)
    for column, region in enumerate(regions):
        for name in filter(None, (region.name, region.place)):
            loose[_loosely(name)].add(column)

    def column_of(text: str) -> int | None:
        alike = loose.get(_loosely(text), set()) if _loosely(text) else set()
        return exact.get(text, min(alike) if len(alike) == 1 else None)

    def merit(columns: list[int | None]) -> tuple[int, int]:
        found = Counter(column for column in columns if column is not None)
        return len(found), -found.total()

    keys = dict.fromkeys(key for feature in features for key in feature.labels) or [""]
    readings = [[column_of(each.labels.get(key, "")) for each in features] for key in keys]
    return max(readings, key=merit)


def _loosely(name: str) -> str:
    return name.lstrip("0") or "0" if name.isdecimal() else plain_slug(name)
