"""The site in real Chromium."""

import re
from datetime import date
from urllib.parse import quote

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from ksite.core.slugs import unique_slug

expect.set_options(timeout=20_000)
BRACKWATER = "demo/region/brackwater/"
KINDS = [
    *(f"demo/{page}" for page in ("", "alerts/", "method/", "how-k-works/", "downloads/")),
    *(f"demo/demo/{page}" for page in ("tau/", "track-record/", "patterns/")),
    f"demo/{BRACKWATER}",
    f"demo/subscribe/?region={BRACKWATER}",
    f"demo/compare/?r={BRACKWATER}&r=demo/region/dunmarrow/",
    "cases/cdc-flusight/",
    "cases/tau/",
]


def scenario(name):
    return f"cases/artefacts/region/{unique_slug(name)}/"


def drawn(page):
    """Open every section, and wait for every chart."""
    page.wait_for_load_state("networkidle")
    page.evaluate("document.querySelectorAll('details').forEach((each) => each.open = true)")
    page.wait_for_function("!document.querySelector('.ks-chart:not([data-drawn])')")
    return page


def dots(page):
    return page.locator("[data-chart=cases] .mark-symbol").first.locator("path")


@pytest.mark.parametrize(("width", "scheme"), [(360, "dark"), (1280, "light")])
@pytest.mark.parametrize("path", KINDS)
def test_each_kind_of_page_fits_draws_and_is_accessible(visit, path, width, scheme):
    page = drawn(visit(path, width, color_scheme=scheme))
    theme = page.locator("body").get_attribute("data-md-color-scheme")
    assert theme == {"dark": "slate", "light": "default"}[scheme]
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    for chart in page.locator(".ks-chart").all():
        assert chart.locator(".role-mark path").count() > 0
        assert chart.locator("svg").count() == 1
        assert chart.locator("svg").bounding_box()["width"] == pytest.approx(
            chart.bounding_box()["width"], abs=3
        )
    found = Axe().run(page).response["violations"]
    serious = [fault for fault in found if fault["impact"] in ("serious", "critical")]
    assert not [(fault["id"], fault["nodes"][0]["html"]) for fault in serious]


@pytest.mark.parametrize("site", ["demo", "zensical"])
def test_charts_are_drawn_from_the_data_and_follow_the_controls(visit, site):
    page = visit(f"{site}/{BRACKWATER}")
    expect(page.get_by_text("data are simulated")).to_be_visible()
    expect(page.locator(".ks-status")).to_contain_text("Cases are growing")
    expect(dots(page)).to_have_count(366)
    page.get_by_role("button", name="All").click()
    expect(dots(page)).to_have_count(420)
    expect(
        page.locator("[data-chart=growth]").get_by_text(re.compile("τ \\d+")).first
    ).to_be_visible()

    chart = page.locator("[data-chart=cases]")
    axis = chart.locator(".role-axis-label").first.text_content()
    chart.hover()
    page.keyboard.down("Control")
    page.mouse.wheel(0, -900)
    expect(chart.locator(".role-axis-label").first).not_to_have_text(axis)


def test_charts_follow_the_theme(visit):
    line = "[data-chart=cases] .mark-line path"
    for scheme, colour in [("light", "rgb(0, 114, 178)"), ("dark", "rgb(86, 180, 233)")]:
        page = visit(f"demo/{BRACKWATER}", color_scheme=scheme)
        expect(page.locator(line).first).to_have_css("stroke", colour)


def test_a_log_axis_leaves_out_zeros_and_draws_the_rest(visit):
    page = visit(scenario("holiday"))
    expect(dots(page)).to_have_count(120)
    page.get_by_label("Log scale").check()
    expect(dots(page)).to_have_count(115)
    for name in ("all zero", "tiny"):
        page = drawn(visit(scenario(name)))
        page.get_by_label("Log scale").check()
        expect(page.locator("[data-drawn=cases-log]")).to_be_visible()


@pytest.mark.parametrize("zone", ["America/Los_Angeles", "Asia/Tokyo"])
def test_axis_tooltip_and_table_show_the_same_date(visit, zone):
    page = drawn(visit(scenario("backlog"), timezone_id=zone))
    chart = page.locator("[data-chart=cases]")
    chart.scroll_into_view_if_needed()
    tick = chart.locator(".role-axis-label").first.locator("text").nth(2)
    day = (date.fromisoformat(tick.text_content()) - date(2025, 1, 1)).days
    label, dot, spike = (x.bounding_box() for x in (tick, dots(page).nth(day), dots(page).nth(60)))
    middle = dot["x"] + dot["width"] / 2
    assert label["x"] + label["width"] / 2 == pytest.approx(middle, abs=1.5)
    page.mouse.move(spike["x"] + spike["width"] / 2, spike["y"] + 60)
    expect(page.locator("#vg-tooltip-element")).to_contain_text(re.compile("2025-03-02.*1,500"))
    expect(page.get_by_role("region", name="Reporting faults")).to_contain_text("2025-03-02")


def test_provisional_points_are_drawn_apart(visit):
    page = visit("cases/cdc-flusight/region/alabama/")
    expect(page.locator("[data-chart=cases] .mark-symbol").nth(1).locator("path")).to_have_count(1)


def test_a_chart_is_drawn_once_after_going_back_and_refits_its_box(visit):
    page = drawn(visit(f"demo/{BRACKWATER}"))
    page.get_by_role("link", name="All regions").click()
    page.go_back()
    expect(page.locator("[data-chart=cases] svg")).to_have_count(1)
    expect(page.get_by_label("Log scale")).to_have_count(1)
    page.set_viewport_size({"width": 400, "height": 800})
    page.wait_for_function(
        "Math.abs(document.querySelector('[data-chart=cases] svg').getAttribute('width') - 368) < 4"
    )


def test_the_page_warns_from_the_readers_clock(visit):
    fresh = visit(scenario("flat"), now="2025-05-02T12:00:00Z")
    expect(fresh.get_by_text("overdue")).to_be_hidden()
    late = visit(scenario("flat"), now="2025-05-10T12:00:00Z")
    expect(late.get_by_text("overdue")).to_contain_text("2025-04-30, 10 days ago")


def test_the_table_sorts_and_filters_by_keyboard(visit):
    page = visit("demo/")
    names = page.get_by_role("region", name="All regions").locator("tbody th")
    page.get_by_role("button", name="Weekly change").press("Enter")
    expect(names.first).to_have_text("Eastmere")
    page.keyboard.press("Enter")
    expect(names.first).to_have_text("Cinder Vale")
    page.get_by_label("Filter").fill("moss")
    expect(names).to_have_text(["Mossgrave"])


def test_a_reader_on_a_phone_finds_a_place_from_the_first_screen(visit):
    page = visit("demo/", 360)
    expect(page.get_by_label("Find a place")).to_be_in_viewport()
    page.get_by_label("Find a place").fill("brack")
    page.get_by_role("button", name="Brackwater").click()
    expect(page.locator(".ks-status")).to_be_in_viewport(ratio=1)


def test_a_long_table_keeps_few_rows_in_the_page(visit):
    page = visit("cases/")
    rows = page.get_by_role("region", name="All regions").locator("tbody tr")
    expect(rows).to_have_count(50)
    page.get_by_role("button", name="Show more").click()
    expect(rows).to_have_count(17 + 11 + 30)
    page.get_by_label("Filter").fill("cote")
    expect(rows).to_have_count(1)


def test_status_and_tables_read_without_javascript(visit):
    page = visit("cases/", java_script_enabled=False)
    expect(
        page.get_by_role("region", name="All regions").locator("tbody tr:visible")
    ).to_have_count(58)
    page = visit(f"demo/{BRACKWATER}", java_script_enabled=False)
    expect(page.locator(".ks-status")).to_contain_text("doubling every")
    expect(page.get_by_text("The line was highest")).to_be_visible()


@pytest.mark.parametrize(
    ("typed", "name"), [("Cote", "Côte d'Ivoire"), ("bold", "<b>bold</b>"), ("東京都", "東京都")]
)
def test_search_finds_a_region(visit, typed, name):
    page = visit("cases/")
    page.get_by_role("textbox", name="Search").press_sequentially(typed, delay=30)
    page.keyboard.press("End")
    result = page.locator(".md-search-result__link", has_text=name).first
    result.click()
    expect(page.locator("article.md-content__inner h1")).to_contain_text(name)


def test_compare_keeps_its_choice_in_the_address_and_names_as_text(visit):
    page = visit("cases/compare/")
    for typed in ("<b>bo", "大阪"):
        page.get_by_label("Add a region").fill(typed)
        page.keyboard.press("Enter")
    assert quote(unique_slug("大阪府")) in page.url
    page.reload()
    expect(page.locator(".ks-chart .role-legend-label").first).to_have_text("<b>bold</b>")
    expect(page.get_by_role("region", name="Table S2").locator("thead th")).to_have_count(2)
    page.go_back()
    expect(page.get_by_role("region", name="Table S2").locator("thead th")).to_have_count(1)


def test_what_if_gives_the_papers_days_to_a_tenth(visit):
    page = visit("demo/how-k-works/")
    expect(page.locator("output")).to_have_text("Cases do not fall.")
    page.get_by_label("Contacts cut by").fill("80")
    expect(page.locator("output")).to_have_text("Cases fall to a tenth in 22.8 days.")
    page.get_by_label("Contacts cut by").fill("50")
    page.get_by_label("quarantined each day").fill("19.2")
    expect(page.locator("output")).to_have_text("Cases fall to a tenth in 14.5 days.")
