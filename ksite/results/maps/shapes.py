"""From longitudes and latitudes to short SVG paths, with a dot for each place too small to see."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ksite.core.counts import Floats

SIZE = 1000  # of a drawing's longer side
LEAST_SIDE = 300
MARGIN = 20
LEAST_AREA = 1.5  # of a corner or an island that is kept
MOST_DOTS = 150  # more would hide the map

Rings = Sequence[Floats]
Box = tuple[float, float, float, float]  # left, top, right, bottom


@dataclass(frozen=True)
class Shape:
    path: str
    at: Sequence[int]  # a point inside it
    dot: Sequence[int] | None  # near that point, and clear of the other dots


@dataclass(frozen=True)
class Drawing:
    width: int
    height: int
    radius: int  # of the dots
    shapes: dict[str, Shape]
    frames: str = ""  # a path that sets off the insets


def azimuthal(places: Mapping[str, Rings], centre: Sequence[float] = ()) -> dict[str, list[Floats]]:
    """Lambert's equal-area projection, by default around the middle of the places."""
    if not centre:
        lon, lat = np.radians([ring[0] for rings in places.values() for ring in rings]).T
        centre = np.degrees([np.angle(np.exp(1j * lon).sum()), lat.mean()]).tolist()
    lat0 = np.radians(centre[1])

    def project(ring: Floats) -> Floats:
        lon, lat = np.radians(ring - (centre[0], 0)).T
        near = np.sin(lat0) * np.sin(lat) + np.cos(lat0) * np.cos(lat) * np.cos(lon)
        north = np.cos(lat0) * np.sin(lat) - np.sin(lat0) * np.cos(lat) * np.cos(lon)
        scale = np.sqrt(2 / np.maximum(1 + near, 1e-6))
        return np.column_stack([scale * np.cos(lat) * np.sin(lon), -scale * north])

    return {key: list(map(project, rings)) for key, rings in places.items()}


def fitted(places: Mapping[str, Rings], box: Box, window: Rings = ()) -> dict[str, list[Floats]]:
    """Scaled so that the window, or else all of them, fills the box from its top left corner."""
    points = np.vstack(window or [ring for rings in places.values() for ring in rings])
    low, span = points.min(axis=0), np.maximum(np.ptp(points, axis=0), 1e-9)
    scale = ((box[2] - box[0], box[3] - box[1]) / span).min()
    return {
        key: [(ring - low) * scale + box[:2] for ring in rings] for key, rings in places.items()
    }


def drawing(
    places: Mapping[str, Rings],
    radius: int,
    frames: str = "",
    margin: int = MARGIN,
    least: float = 3.0,
) -> Drawing:
    """A place gets a dot if its largest part is under `least` times the square of the radius."""
    corner = np.vstack([ring for rings in places.values() for ring in rings]).max(axis=0)
    room = np.maximum(LEAST_SIDE - corner - margin, 0)
    places = {key: [ring + room / 2 for ring in rings] for key, rings in places.items()}
    width, height = (corner + margin + room).round().astype(int).tolist()
    largest = {key: max(rings, key=_area) for key, rings in places.items()}
    anchors = {key: _inside(ring) for key, ring in largest.items()}
    small = [key for key, ring in largest.items() if _area(ring) < least * radius**2]
    if len(small) > MOST_DOTS:
        small, radius = [key for key in small if _area(largest[key]) < 9], 3
    spots = np.array([anchors[key] for key in small]).reshape(-1, 2)
    if len(small) <= MOST_DOTS:
        spots = _apart(spots, radius + 1, (width, height))
    dots = dict(zip(small, spots.round().astype(int).tolist(), strict=True))
    at = {key: point.round().astype(int).tolist() for key, point in anchors.items()}
    shapes = {key: Shape("".join(map(_path, places[key])), at[key], dots.get(key)) for key in at}
    return Drawing(width, height, radius, shapes, frames)


def _area(ring: Floats) -> float:
    x, y = (ring - ring[0]).T
    return abs(float(x[:-1] @ y[1:] - x[1:] @ y[:-1])) / 2


def _inside(ring: Floats) -> Floats:
    """The middle of the widest stretch of the ring at half its height."""
    y = (ring[:, 1].min() + ring[:, 1].max()) / 2
    after = np.roll(ring, -1, axis=0)
    crossing = (ring[:, 1] > y) != (after[:, 1] > y)
    if not crossing.any():
        return np.array(ring[0])
    start, step = ring[crossing], (after - ring)[crossing]
    stretches = np.sort(start[:, 0] + step[:, 0] * (y - start[:, 1]) / step[:, 1]).reshape(-1, 2)
    return np.array([stretches[np.ptp(stretches, axis=1).argmax()].mean(), y])


def _apart(spots: Floats, radius: int, size: tuple[int, int]) -> Floats:
    """Overlapping dots push each other away. A nudge parts those on the same spot."""
    turn = np.arange(len(spots))
    spots = spots + 0.01 * np.column_stack([np.cos(turn), np.sin(turn)])
    for _ in range(100):
        between = spots[:, None] - spots
        distance = np.maximum(np.linalg.norm(between, axis=2, keepdims=True), 1e-9)
        push = (between / distance * np.maximum(2 * radius - distance, 0)).sum(axis=1)
        spots = np.clip(spots + push / 2, radius, np.subtract(size, radius))
        if not (np.abs(push) > 0.1).any():
            break
    return np.asarray(spots)


def _path(ring: Floats) -> str:
    if _area(ring) < LEAST_AREA:
        return ""
    points = _simplified(ring).round().astype(int)
    steps = np.diff(points, axis=0)
    steps = steps[steps.any(axis=1)]
    if len(steps) < 2:
        return ""
    moves = " ".join(map(str, steps.ravel().tolist())).replace(" -", "-")
    return f"M{points[0, 0]} {points[0, 1]}l{moves}z"


def _simplified(ring: Floats) -> Floats:
    """Visvalingam's method: the corners that enclose least go, never two neighbours at once."""
    fine = (ring * 4).round()
    ring = ring[(fine != np.roll(fine, 1, axis=0)).any(axis=1)]
    while len(ring) > 4:
        back, on = np.roll(ring, 1, axis=0) - ring, np.roll(ring, -1, axis=0) - ring
        area = np.abs(back[:, 0] * on[:, 1] - back[:, 1] * on[:, 0]) / 2
        area += np.arange(len(ring)) % 2 * 1e-9  # so that a straight run has minima
        least = (area < LEAST_AREA) & (area < np.roll(area, 1)) & (area <= np.roll(area, -1))
        if not least.any():
            break
        ring = ring[~least]
    return np.asarray(ring)
