"""The site in real Chromium."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from ksite.core.slugs import unique_slug

expect.set_options(timeout=20_000)
BRACKWATER = "demo/region/brackwater/"
KINDS = [
    *(f"demo/{page}" for page in ("", "alerts/", "method/", "how-k-works/", "downloads/")),
    *(
        f"demo/{page}"
        for page in ("by.place/", "by.place/brackwater/", "this.week/", "by.dataset/")
    ),
    *(f"demo/demo/{page}" for page in ("tau/", "track-record/", "patterns/")),
    "demo/demo-flu-visits/region/brackwater/",
    f"demo/{BRACKWATER}",
    f"demo/subscribe/?region={BRACKWATER}",
    f"demo/compare/?r={BRACKWATER}&r=demo/region/dunmarrow/",
    "cases/",
    "cases/cdc-flusight/",
    "cases/tau/",
]
PHONE_VIEWS = [
    pytest.param(path, 360, "dark", marks=[pytest.mark.slow] if n % 6 else [])
    for n, path in enumerate(KINDS)
]
WIDE_VIEWS = [
    pytest.param(path, 1280, "light", marks=pytest.mark.slow)
    for path in ("demo/", f"demo/{BRACKWATER}", "demo/this.week/", "cases/cdc-flusight/")
]


def scenario(name):
    return f"cases/artefacts/region/{unique_slug(name)}/"


def drawn(page):
    """Open every section, and wait for every chart."""
    page.wait_for_load_state("networkidle")
    page.evaluate("document.querySelectorAll('details').forEach((each) => each.open = true)")
    page.wait_for_function("!document.querySelector('.ks-chart:not([data-drawn])')")
    return page


@pytest.mark.parametrize(("path", "width", "scheme"), PHONE_VIEWS + WIDE_VIEWS)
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


def test_a_reader_on_a_phone_goes_from_the_first_screen_to_a_place_and_its_feed(visit, site):
    page = visit(f"{site}/", 360)
    expect(page.get_by_label("Find a place")).to_be_in_viewport(ratio=1)
    expect(page.locator(".ks-map-picture")).to_be_in_viewport(ratio=1)
    page.get_by_label("Find a place").fill("brack")
    page.get_by_role("button", name="Brackwater").click()
    expect(page).to_have_url(re.compile("/by.place/brackwater/$"))
    expect(page.get_by_text("data are simulated")).to_be_visible()
    expect(page.get_by_role("region", name="Summary").locator("li")).to_have_count(4)
    expect(page.get_by_role("region", name="Summary")).to_be_in_viewport(ratio=1)
    page.get_by_role("link", name="Subscribe to Brackwater").click()
    expect(page.locator(".ks-address").first).to_contain_text("/by.place/brackwater/feed.xml")


@pytest.mark.slow
def test_zensicals_search_finds_a_region(visit, zensical):
    page = visit(f"{zensical}/")
    page.get_by_role("button", name="Search").first.click()
    page.keyboard.type("Mossgrave", delay=30)
    expect(page.locator("a[href*='demo/region/mossgrave']").first).to_be_visible()


def test_the_finder_works_by_keyboard_and_knows_other_names(visit):
    page = visit("cases/")
    box, offers = page.get_by_label("Find a place"), page.locator(".ks-offers button")
    for typed, first in [("cote d", "Côte d'Ivoire"), ("<b>bo", "<b>bold</b>"), ("GA", "Georgia")]:
        box.fill(typed)
        expect(offers.first).to_contain_text(first)
    box.fill("zzz")
    expect(page.get_by_text("No place has that name.")).to_be_visible()
    box.fill("ala")
    expect(offers.nth(1)).to_contain_text("Alaska")
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("article h1")).to_contain_text("Alaska")


def test_the_page_warns_from_the_readers_clock(visit):
    fresh = visit(scenario("flat"), now="2025-05-02T12:00:00Z")
    expect(fresh.get_by_text("overdue")).to_be_hidden()
    late = visit(scenario("flat"), now="2025-05-10T12:00:00Z")
    expect(late.get_by_text("overdue")).to_contain_text("30 Apr 2025 (10 days ago)")


def test_home_has_one_notice_for_all_the_late_datasets(visit):
    expect(visit("cases/", now="2025-01-05T12:00:00Z").locator("[data-faults]")).to_be_hidden()
    page = visit("cases/", now="2025-12-01T12:00:00Z")
    expect(page.locator(".ks-notice")).to_have_count(1)
    page.get_by_text("Some data are not up to date").click()
    expect(page.locator(".ks-notice li:visible")).to_have_count(2)


def test_the_table_sorts_and_filters_by_keyboard(visit):
    page = visit("demo/demo/")
    table = page.get_by_role("region", name="All regions")
    for heading in ("Weekly change", "Last week, cases"):
        column = table.locator("thead th").all_text_contents().index(heading) + 1
        page.get_by_role("button", name=heading).press("Enter")
        cells = table.locator(f"tbody td:nth-child({column})").all_inner_texts()
        shown = [float(re.sub("[,%]", "", x.replace("−", "-"))) for x in cells if x != "–"]
        assert len(shown) > 10 and shown == sorted(shown, reverse=True)
    page.get_by_label("Filter").fill("moss")
    expect(table.locator("tbody th")).to_have_text(["Mossgrave"])


def test_the_alerts_page_is_filtered_across_its_groups(visit):
    page = visit("demo/alerts/")
    rows = page.locator("tbody tr:visible")
    page.get_by_label("Filter").fill("brackwater covid")
    expect(rows.locator("th")).to_have_text(["Brackwater"])
    expect(page.locator("article h2:visible")).to_have_text(["COVID-19"])
    page.get_by_label("Show").select_option("Unusual report")
    expect(page.get_by_text("Nothing matches.")).to_be_visible()
    page.get_by_label("Filter").fill("")
    page.get_by_label("Show").select_option("Alert")
    # An alert whose reports have stopped is still open.
    expect(rows).to_have_count(page.locator("tbody :is(.ks-alert, .ks-none)").count())


def test_a_long_table_keeps_few_rows_in_the_page(visit):
    page = visit("cases/")
    rows = page.get_by_role("region", name="Places and diseases").locator("tbody tr")
    expect(rows).to_have_count(25)
    page.get_by_role("button", name="Show more").click()
    assert rows.count() > 50
    page.get_by_label("Filter").fill("cote")
    expect(rows).to_have_count(1)


def test_the_site_reads_without_javascript(visit):
    page = visit("cases/", java_script_enabled=False)
    assert page.get_by_role("region", name="Places and diseases").locator("tr:visible").count() > 50
    page = visit("demo/", java_script_enabled=False)
    expect(page.locator(".ks-map-picture")).to_be_visible()
    page.get_by_role("link", name="Find a place").click()
    page.get_by_role("link", name="Brackwater").click()
    page.locator(".ks-topics section", has_text="COVID-19").get_by_role(
        "link", name="Reported cases"
    ).click()
    expect(page.locator(".ks-status")).to_contain_text("The trend is about")


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_the_briefing_prints_on_two_sheets_at_most(visit, paper):
    printed = visit("demo/this.week/").pdf(format=paper)
    assert 1 <= len(re.findall(rb"/Type\s*/Page\b", printed)) <= 2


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


def test_every_script_style_and_specification_is_asked_for_with_one_version(visit, site):
    page = visit(f"{site}/demo/region/brackwater/")
    page.wait_for_selector("[data-drawn]")
    loaded = page.evaluate("performance.getEntriesByType('resource').map((each) => each.name)")
    ours = re.findall(r"assets/([\w-]+\.(?:css|json|js))(\S*)", " ".join(loaded))
    assert {"ksite.css", "ksite.js", "words.js", "vega.js", "charts.json"} <= dict(ours).keys()
    (query,) = {query for _, query in ours}
    assert query.startswith("?v=")
