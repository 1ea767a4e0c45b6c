"""Boundaries, the choice of map, and what a map shows for each week."""

import json
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from ksite.config.project import Config
from ksite.core.boundaries import check_boundaries, match, read_features
from ksite.core.counts import Counts, Region
from ksite.core.dataset import About, Dataset
from ksite.core.places import GERMAN_STATES, PREFECTURES, US_STATES
from ksite.core.slugs import unique_slug
from ksite.errors import InputError
from ksite.results.maps.atlas import sheets
from ksite.results.maps.shapes import azimuthal, drawing
from ksite.results.maps.views import maps
from ksite.results.result import Result
from ksite.site.front_pages import write_maps
from ksite.site.writer import Writer
from ksite.sources.demo import demo_datasets
from ksite.wording.render import Renderer
from tests.sources.loading import from_inputs, only
from tests.support import CASES

EEA = "AT BE BG CY CZ DE DK EE ES FI FR GR HR HU IE IS IT LI LT LU LV MT NL NO PL PT RO SE SI SK"
PROVINCES = "AB BC MB NB NL NS NT NU ON PE QC SK YT"


def square(x, y, side=1.0):
    return [[x, y], [x + side, y], [x + side, y + side], [x, y + side], [x, y]]


def geojson(*properties, geometry=None):
    features = [
        {
            "type": "Feature",
            "properties": each,
            "geometry": geometry or {"type": "Polygon", "coordinates": [square(10 + n, 50)]},
        }
        for n, each in enumerate(properties)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


def named(*names):
    return [Region(name, unique_slug(name)) for name in names]


def coded(codes):
    return [Region(code, unique_slug(code), place=code) for code in codes]


def dataset(regions, cases=None, boundaries=b""):
    cases = np.full((30, len(regions)), 100.0) if cases is None else cases
    dates = pd.date_range(end="2025-11-29", periods=len(cases), freq="7D")
    return Dataset("d", About("D"), Counts(dates, 7, tuple(regions), cases), boundaries=boundaries)


def corners(path):
    """The rings of a path of relative moves."""
    rings = [np.array(re.findall(r"-?\d+", ring), int) for ring in path.split("z")[:-1]]
    return [ring.reshape(-1, 2).cumsum(axis=0) for ring in rings]


@pytest.mark.parametrize(
    ("regions", "area"),
    [
        (US_STATES.values(), "us"),
        (GERMAN_STATES.values(), "germany"),
        (PREFECTURES.values(), "japan"),
        (coded(f"CA-{code}" for code in PROVINCES.split()), "canada"),
        (coded(EEA.split()), "europe"),
        (coded(["NA", "SG", "TV", "XK", "GF", "RE", "GI", "TK"]), "world"),
    ],
)
def test_every_place_is_on_its_map_and_large_enough_to_see(regions, area):
    (sheet,) = sheets(dataset(list(regions)))
    assert (sheet.area, len(sheet.columns)) == (area, len(regions))
    size, radius = (sheet.drawing.width, sheet.drawing.height), sheet.drawing.radius
    shapes = [sheet.drawing.shapes[key] for key in sheet.columns]
    for shape in shapes:
        assert shape.dot or max(np.ptp(ring, axis=0).max() for ring in corners(shape.path)) > radius
        assert (np.array(shape.dot or shape.at) < size).all()
    dots = np.array([shape.dot for shape in shapes if shape.dot])
    apart = np.linalg.norm(dots[:, None] - dots, axis=2)[np.triu_indices(len(dots), 1)]
    assert (apart >= 2 * radius).all()


@pytest.mark.parametrize(
    ("codes", "north_west", "south_east"),
    [
        ("US-WA US-FL", "US-WA", "US-FL"),
        ("DE-NW DE-BY", "DE-NW", "DE-BY"),
        ("JP-15 JP-12", "JP-15", "JP-12"),
        ("CA-YT CA-ON", "CA-YT", "CA-ON"),
        ("IE CY", "IE", "CY"),
        ("CA AU", "CA", "AU"),
    ],
)
def test_north_is_up_and_east_is_right(codes, north_west, south_east):
    shapes = sheets(dataset(coded(codes.split())))[0].drawing.shapes
    assert (np.array(shapes[north_west].at) < shapes[south_east].at).all()


@pytest.mark.parametrize(("x", "y"), [(10, 50), (-70, -35), (179, -1)])
def test_an_operators_map_has_north_up_and_east_right(x, y):
    spots = {"Here": (x, y), "North": (x, y + 2), "East": ((x + 182) % 360 - 180, y)}
    features = [
        {"properties": {"n": name}, "geometry": {"type": "Polygon", "coordinates": [square(*at)]}}
        for name, at in spots.items()
    ]
    content = json.dumps({"type": "FeatureCollection", "features": features}).encode()
    (sheet,) = sheets(dataset(named(*spots), boundaries=content))
    here, north, east = (corners(sheet.drawing.shapes[key].path)[0].mean(axis=0) for key in "012")
    assert here[1] - north[1] > 10 * abs(here[0] - north[0])  # in SVG, y runs down the page
    assert east[0] - here[0] > 10 * abs(east[1] - here[1])


def test_counties_called_like_states_get_no_map():
    assert not sheets(only(from_inputs(CASES / "traps/county-as-state.csv")))


def test_both_congos_are_drawn_and_what_is_left_off_is_named(tmp_path):
    text = (CASES / "traps/congo.csv").read_text().replace("Ghana", "Atlantis <b>")
    (tmp_path / "d.csv").write_text(text)
    result = Result(only(from_inputs(tmp_path / "d.csv")), Config())
    write_maps(Writer(Renderer(tmp_path), tmp_path, tmp_path), [result])
    assert {"CD", "CG"} < maps([result])[0].sheet.columns.keys()
    svg = ElementTree.parse(tmp_path / "d/map-world.svg").getroot()
    assert svg.get("data-left-off") == "Not on the map: Atlantis <b>."


def test_a_dataset_of_the_world_also_gets_a_close_up_of_europe():
    found = sheets(dataset(coded([*EEA.split(), "JP", "BR"])))
    assert [sheet.area for sheet in found] == ["world", "europe"]
    assert not sheets(dataset(coded(["DE"]))) and not sheets(dataset(named("North", "South")))


def test_the_projection_keeps_areas_also_across_the_date_line():
    """On a unit sphere, a cell of one degree has the area Δλ·Δsin(φ)."""
    cells = {"a": [np.array(square(179, 60), float)], "b": [np.array(square(-179, 40), float)]}
    for key, (ring,) in azimuthal(cells).items():
        x, y = ring.T
        south = np.radians(cells[key][0][0, 1])
        wanted = np.radians(1) * (np.sin(south + np.radians(1)) - np.sin(south))
        assert abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2 == pytest.approx(wanted, rel=1e-3)
        assert np.abs(x).max() < 0.05


def test_simplifying_keeps_the_corners_and_drops_the_rest():
    edge = np.linspace(0, 1, 50, endpoint=False)[:, None]
    points = np.array(square(20, 20, 300), float)
    ring = np.vstack([points[n] + edge * (points[n + 1] - points[n]) for n in range(4)])
    (found,) = corners(drawing({"a": [ring]}, 10).shapes["a"].path)
    assert found.tolist() == points[:4].tolist()


def test_features_are_matched_by_the_property_that_names_the_most_regions():
    content = geojson(
        {"state": "Bremen", "GEN": "BREMEN"},
        {"state": "Bremen", "GEN": "Bremerhaven"},
        {"state": "Bayern", "GEN": "Munchen"},
        {"state": "Bayern", "GEN": "Passau"},
    )
    regions = named("München", "Bremen", "Bremerhaven")
    assert match(read_features(content, "f"), regions) == [1, 2, 0, None]
    codes = read_features(geojson({"AGS": 1001}, {"AGS": 9162.0}), "f")
    assert match(codes, named("09162", "01001")) == [1, 0]
    alike = read_features(geojson({"n": "Münster"}, {"n": "Munster"}, {"n": "MUNSTER"}), "f")
    assert match(alike, named("Munster", "Münster")) == [1, 0, None]


def test_a_region_without_a_shape_is_named_unless_it_is_a_total():
    regions = [*named("North", "South"), Region("All", "all", aggregate=True)]
    assert not check_boundaries(geojson({"n": "North"}, {"n": "South"}), regions, "f")
    (warning,) = check_boundaries(geojson({"n": "North"}, {"n": "Süd"}), regions, "f.geojson")
    assert "f.geojson has no shape for 'South'," in warning and "n = 'Süd'" in warning


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "not GeoJSON"),
        (b"PK\x03\x04\xff", "not GeoJSON"),
        (b"[1]", "not a GeoJSON FeatureCollection"),
        (b'{"type": "Topology"}', "TopoJSON"),
        (geojson(), "no shapes"),
        (b'{"type": "FeatureCollection", "features": [3]}', "feature 1 has no valid"),
        (geojson({}, geometry={"type": "Polygon", "coordinates": square(0, 0)}), "no valid"),
        (geojson({}, geometry={"type": "Point", "coordinates": [1, None]}), "no valid"),
        (geojson({}, geometry={"type": "LineString", "coordinates": square(0, 0)}), "LineString"),
        (geojson({}, geometry={"type": "Point", "coordinates": [5e5, 5.4e6]}), "EPSG:4326"),
        (geojson({}, geometry={"type": "Point", "coordinates": [35.7, 139.7]}), "then latitude"),
    ],
)
def test_a_file_that_cannot_be_drawn_is_refused_with_its_name(content, words):
    with pytest.raises(InputError, match=rf"^f\.geojson.*{words}"):
        check_boundaries(content, named("North"), "f.geojson")


def test_points_on_one_spot_become_dots_side_by_side():
    content = geojson({"n": "A"}, {"n": "B"}, geometry={"type": "Point", "coordinates": [8, 50]})
    (sheet,) = sheets(dataset(named("A", "B"), boundaries=content))
    first, second = (np.array(shape.dot) for shape in sheet.drawing.shapes.values())
    assert np.linalg.norm(first - second) >= 2 * sheet.drawing.radius


def test_no_report_differs_from_no_disease_and_names_stay_text(tmp_path):
    names = ["Zero", "Silent", "Late", '<b>"Up"</b> & co']
    cases = np.full((30, 4), 100.0)
    cases[:, 0], cases[15:, 1], cases[:10, 2] = 0, np.nan, np.nan
    cases[-8:, 3] = (100 * 1.6 ** np.arange(1, 9)).round()
    content = geojson(*({"name": name} for name in [*names, "Elsewhere"]))
    result = Result(dataset(named(*names), cases, content), Config())
    write_maps(Writer(Renderer(tmp_path), tmp_path, tmp_path), [result])

    svg = ElementTree.parse(tmp_path / "d/map-own.svg")
    links = {link.get("data-name"): link for link in svg.findall("{*}a")}
    zero, silent, late, up = (links[name].get("data-trend") for name in names)
    assert "x" not in zero and "x" not in silent[:15] and silent.endswith("x" * 10)
    assert late.startswith("x" * 10) and "x" not in late[10:]
    assert up[-1] in "de" and links[names[3]].get("class") == f"ks-m{up[-1]}"
    assert links["Silent"].find("{*}title").text == "Silent: No report"
    assert len(corners(svg.find("{*}path[@class='ks-mo']").get("d"))) == 1
    assert "Mark DiMarco" in (tmp_path / "assets/maps/NOTICE.txt").read_text()


def test_the_newest_week_of_each_demo_map_is_what_the_regions_pages_say():
    levels = dict(zip("12345", ["very low", "low", "moderate", "high", "very high"], strict=True))
    trends = {"a": "declining", "b": "likely declining", "c": "steady", "u": "unclear"}
    trends |= {"d": "likely growing", "e": "growing"}
    found = maps([Result(each, Config()) for each in demo_datasets()])
    assert [each.mode for each in found] == ["level"] * 6
    for place in (place for each in found for place in each.places):
        assert levels.get(place.level[-1]) == place.status.level
        assert trends.get(place.trend[-1], "not estimated") == place.status.label
        assert (place.trend[-1] == "x") == (place.status.reason == "no recent data")
