"""The maps in real Chromium."""

import re
from itertools import combinations

import numpy as np
import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow
expect.set_options(timeout=20_000)
# Machado, Oliveira and Fernandes (2009): linear RGB as seen without each kind of cone.
VISIONS = [
    np.eye(3),
    [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
]
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def place(page, name):
    return page.locator(f".ks-map-picture a[data-name='{name}']")


def ready(page):
    expect(page.locator(".ks-map[data-drawn]")).to_be_visible()
    return page


def lab(colour, vision):
    rgb = np.array(re.findall(r"\d+", colour), float) / 255
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    x, y, z = np.cbrt(TO_XYZ @ (vision @ linear).clip(0, 1) / TO_XYZ.sum(axis=1))
    return np.array([116 * y, 500 * (x - y), 200 * (y - z)])


def test_the_home_map_offers_each_dataset_mode_and_past_week(visit):
    page = ready(visit("demo/"))
    page.get_by_label("Data on the map").select_option(label="Influenza emergency visits")
    expect(place(page, "Mossgrave")).to_have_attribute("aria-label", "Mossgrave: No report")
    expect(place(page, "Mossgrave")).to_have_css("fill", 'url("#ks-hatch")')
    page.locator(".ks-map").get_by_role("button", name="Trend").click()
    expect(place(page, "Northwhistle")).to_have_class(re.compile("ks-m[de]"))
    expect(place(page, "Northwhistle")).to_have_attribute(
        "aria-label", re.compile("% of emergency")
    )

    page.locator(".ks-map").get_by_role("button", name="Level").click()
    page.get_by_role("slider", name="Week").fill(str(156 - 22))
    expect(page.locator(".ks-map-week")).to_have_text("Week to 21 Jun 2025")
    expect(place(page, "Mossgrave")).to_have_class(re.compile("ks-m[12]"))
    expect(place(page, "Northwhistle")).not_to_have_attribute("aria-label", re.compile("%"))

    page.get_by_label("Data on the map").select_option(label="Influenza in wastewater")
    expect(page.get_by_text("Not in these data")).to_be_visible()
    expect(page.locator(".ks-map-week")).to_have_text("Week to 21 Jun 2025")
    page.get_by_text("The map as a list").click()
    expect(page.locator(".ks-map-list a")).to_have_count(5)
    place(page, "Eastmere").click()
    expect(page).to_have_url(re.compile("/demo/demo-flu-wastewater/region/eastmere/$"))


def test_the_map_is_one_tab_stop_and_the_keys_reach_an_island(visit):
    page = ready(visit("demo/demo/"))
    page.locator(".ks-map").get_by_role("button", name="Trend").focus()
    page.keyboard.press("Tab")
    expect(page.locator(".ks-map-tip b")).to_have_text("Amberfield")
    for key in ["PageDown", "ArrowRight"]:
        page.keyboard.press(key)
    expect(place(page, "Juniper Isles")).to_be_focused()
    page.keyboard.press("Tab")
    expect(page.get_by_role("slider", name="Week")).to_be_focused()
    page.keyboard.press("Shift+Tab")
    page.keyboard.press("Enter")
    expect(page).to_have_url(re.compile("region/juniper-isles/$"))


def test_a_finger_reads_a_small_place_first_and_then_opens_it(visit):
    page = ready(visit("demo/demo/", 360, has_touch=True))
    dot = place(page, "Juniper Isles").locator("circle")
    dot.scroll_into_view_if_needed()
    box = dot.bounding_box()
    page.touchscreen.tap(box["x"] + box["width"] / 2, box["y"] + box["height"] + 5)
    tip = page.locator(".ks-map-tip")
    expect(tip).to_contain_text("Juniper Isles")
    expect(tip).to_be_in_viewport(ratio=1)
    tip.tap()
    expect(page).to_have_url(re.compile("region/juniper-isles/$"))


def test_the_newest_week_shows_without_javascript(visit):
    page = visit("cases/cdc-flusight/", java_script_enabled=False)
    expect(page.locator(".ks-map-picture a")).to_have_count(30)
    expect(page.locator(".ks-map-title")).to_contain_text("week to 29 Nov 2025")
    expect(page.get_by_role("slider")).to_be_hidden()
    place(page, "Colorado").click()
    expect(page).to_have_url(re.compile("region/colorado/$"))


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_colour_blind_readers_can_tell_the_steps_of_each_scale_apart(visit, scheme):
    page = ready(visit("demo/demo/", color_scheme=scheme))
    for mode in ("level", "trend"):
        swatches = page.locator(f".ks-key [data-mode={mode}] rect")
        fills = swatches.evaluate_all("(all) => all.map((each) => getComputedStyle(each).fill)")
        assert all(fill.startswith("url") for fill in fills[5:])
        for vision in VISIONS:
            for one, other in combinations(fills[:5], 2):
                assert np.linalg.norm(lab(one, vision) - lab(other, vision)) > 12, (one, other)
