"""The charts in real Chromium."""

import base64
import re
from datetime import date, datetime
from urllib.parse import quote

import pytest
from playwright.sync_api import expect

from ksite.core.slugs import unique_slug

pytestmark = pytest.mark.slow
expect.set_options(timeout=20_000)
BRACKWATER = "demo/region/brackwater/"
ADMISSIONS = "demo/demo-flu-admissions/region/eastmere/"
# How many pixels of a PNG have a colour.
PIXELS = """async ([data, colour]) => {
  const bytes = Uint8Array.from(atob(data), (c) => c.charCodeAt());
  const image = await createImageBitmap(new Blob([bytes]));
  const pen = new OffscreenCanvas(image.width, image.height).getContext("2d");
  pen.drawImage(image, 0, 0);
  const all = new Uint32Array(pen.getImageData(0, 0, image.width, image.height).data.buffer);
  const wanted = new Uint32Array(Uint8Array.of(...colour, 255).buffer)[0];
  return all.filter((pixel) => pixel === wanted).length;
}"""
NOTE_TEXTS = """() => {
  const write = CanvasRenderingContext2D.prototype.fillText;
  window.written = [];
  CanvasRenderingContext2D.prototype.fillText = function (text, ...place) {
    written.push(text);
    write.call(this, text, ...place);
  };
}"""


def scenario(name):
    return f"cases/artefacts/region/{unique_slug(name)}/"


def chart(page, kind):
    found = page.locator(f"[data-chart={kind}][data-drawn]")
    found.scroll_into_view_if_needed()
    return found


def dots(page):
    return page.locator("[data-chart=cases] .mark-symbol").first.locator("path")


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2


def beside(page, name):
    return page.request.get(page.url + name).json()


def test_charts_are_drawn_from_the_data_and_follow_the_controls(visit, site):
    page = visit(f"{site}/{BRACKWATER}")
    expect(dots(page)).to_have_count(366)
    page.get_by_role("button", name="All", exact=True).click()
    expect(dots(page)).to_have_count(420)
    expect(chart(page, "growth").get_by_text(re.compile(r"τ \d+")).first).to_be_visible()
    cases = chart(page, "cases")
    expect(cases.locator(".role-title-text")).to_have_text("cases a day")
    axis = cases.locator(".role-axis-label").first
    expect(axis).to_contain_text("Jan 2025")
    before = axis.text_content()
    cases.hover()
    page.keyboard.down("Control")
    page.mouse.wheel(0, -900)
    expect(axis).not_to_have_text(before)


def test_a_chart_follows_the_theme_and_refits_its_box_after_going_back(visit):
    page = visit(f"demo/{BRACKWATER}", color_scheme="dark")
    line = chart(page, "cases").locator(".mark-line path").first
    expect(line).to_have_css("stroke", "rgb(86, 180, 233)")
    page.get_by_role("link", name="All regions").click()
    page.go_back()
    expect(page.locator("[data-chart=cases] svg")).to_have_count(1)
    expect(page.get_by_label("Log scale")).to_have_count(1)
    page.set_viewport_size({"width": 400, "height": 800})
    page.wait_for_function(
        "Math.abs(document.querySelector('[data-chart=cases] svg').getAttribute('width') - 368) < 4"
    )


def test_a_log_axis_leaves_out_zeros_and_draws_the_rest(visit):
    page = visit(scenario("holiday"))
    expect(dots(page)).to_have_count(120)
    page.get_by_label("Log scale").check()
    expect(dots(page)).to_have_count(115)
    page = visit(scenario("all zero"))
    expect(page.locator("[data-drawn=expected]")).to_be_visible()


@pytest.mark.parametrize("zone", ["America/Los_Angeles", "Asia/Tokyo"])
def test_axis_and_tooltip_show_the_reports_own_date(visit, zone):
    page = visit(scenario("backlog"), timezone_id=zone)
    tick = chart(page, "cases").locator(".role-axis-label").first.locator("text").nth(2)
    day = datetime.strptime(f"{tick.text_content()} 2025", "%d %b %Y").date() - date(2025, 1, 1)
    assert middle(tick) == pytest.approx(middle(dots(page).nth(day.days)), abs=1.5)
    spike = dots(page).nth(60)
    page.mouse.move(middle(spike), spike.bounding_box()["y"] + 60)
    expect(page.locator("#vg-tooltip-element")).to_contain_text(re.compile("2 Mar 2025.*1,500"))


def test_provisional_points_are_drawn_apart(visit):
    page = visit("cases/cdc-flusight/region/alabama/")
    expect(page.locator("[data-chart=cases] .mark-symbol").nth(1).locator("path")).to_have_count(1)


def test_a_hidden_count_is_a_bar_whatever_the_series_holds(visit):
    page = visit(ADMISSIONS)
    expect(dots(page)).to_have_count(53)
    hidden = beside(page, "charts.json") | {"hidden": {"2025-06-07": 50, "2025-06-14": 50}}
    page.route("**/eastmere/charts.json", lambda route: route.fulfill(json=hidden))
    page.reload()
    expect(dots(page)).to_have_count(51)
    bars = chart(page, "cases").locator(".role-mark.mark-rule line")
    expect(bars).to_have_count(2)
    page.mouse.move(middle(bars.first), bars.first.bounding_box()["y"] - 20)
    expect(page.locator("#vg-tooltip-element")).to_have_text(re.compile("7 Jun 2025Reported<50$"))


def test_the_fan_fits_alerts_are_shaded_and_seasons_lie_on_the_levels(visit):
    page = visit(ADMISSIONS)
    extra, cases = beside(page, "charts.json"), chart(page, "cases")
    shades = cases.locator(".role-mark.mark-rect").first.locator("path")
    recent = [each for each in extra["episodes"] if each[2] >= "2024-11-23"]
    expect(shades).to_have_count(len(recent))
    fan, frame = cases.locator(".mark-area path").first.bounding_box(), shades.first.bounding_box()
    assert frame["y"] < fan["y"] < frame["y"] + 0.1 * frame["height"]
    assert fan["x"] + fan["width"] <= cases.bounding_box()["x"] + cases.bounding_box()["width"]

    seasons = chart(page, "seasons")
    expect(seasons.locator(".mark-line path")).to_have_count(5)
    bands = [band.bounding_box() for band in seasons.locator("path[fill*=level]").all()]
    newest = seasons.locator(".mark-symbol path").last.bounding_box()
    (level,) = [
        n
        for n, b in enumerate(bands)
        if 0 < newest["y"] + newest["height"] / 2 - b["y"] < b["height"]
    ]
    names = ["very low", "low", "moderate", "high", "very high"]
    assert names[level] == beside(page, "status.json")["level"]


def test_past_outlooks_are_shown_for_the_chosen_weeks_ahead(visit):
    page = visit(ADMISSIONS)
    page.get_by_text("How past outlooks did").click()
    past = beside(page, "models.json")["models"]["outlook"]["past"]
    page.get_by_role("button", name="4 weeks ahead").click()
    drawn = chart(page, "hindsight")
    expect(drawn).to_contain_text("admissions a week · 4 weeks ahead")
    happened = drawn.locator(".mark-symbol path")
    expect(happened).to_have_count(len(past["observed"]))
    page.mouse.move(middle(happened.last), happened.last.bounding_box()["y"] + 9)
    median = float(f"{past['ahead'][3]['median'][-1]:.2g}")
    wanted = f"What happened{past['observed'][-1]:,}Outlook"
    expect(page.locator("#vg-tooltip-element")).to_contain_text(wanted)
    shown = page.locator("#vg-tooltip-element td.value").nth(1).text_content()
    assert float(shown.replace(",", "")) == pytest.approx(median, rel=0.05)


@pytest.mark.parametrize(
    ("path", "figure", "words", "colour"),
    [
        (ADMISSIONS, "[data-chart=seasons]", ["Eastmere", "past ones", "2024–25"], (0, 114, 178)),
        ("demo/demo/", ".ks-map-frame", ["Trend · Week to 28 Nov 2025", "No report"], (196, 78, 0)),
    ],
)
def test_a_saved_picture_has_its_title_key_and_credit(visit, path, figure, words, colour):
    page = visit(path)
    page.evaluate(NOTE_TEXTS)
    if "map" in figure:
        page.wait_for_selector(".ks-map-list")
        page.get_by_role("button", name="Trend").click()
    with page.expect_download() as saved:
        page.locator(f"figure:has({figure})").get_by_role("button", name="Save as").click()
    assert saved.value.suggested_filename.endswith(".png")
    written = " ".join(page.evaluate("written"))
    assert all(each in written for each in [*words, "Source: Simulated by ksite"])
    picture = base64.b64encode(saved.value.path().read_bytes()).decode()
    assert page.evaluate(PIXELS, [picture, colour]) > 1500


def test_compare_keeps_its_choice_in_the_address_and_names_as_text(visit):
    page = visit("cases/compare/")
    table = page.get_by_role("region", name="Table S2").locator("thead th")
    for count, typed in enumerate(("<b>bo", "大阪"), 1):
        page.get_by_label("Add a region").fill(typed)
        page.get_by_role("button", name=typed).click()
        expect(table).to_have_count(count)
    assert quote(unique_slug("大阪府")) in page.url
    page.reload()
    expect(page.locator(".ks-chart .role-legend-label").first).to_have_text("<b>bold</b>")
    page.go_back()
    expect(table).to_have_count(1)


def test_what_if_gives_the_papers_days_to_a_tenth(visit):
    page = visit("demo/how-k-works/")
    expect(page.locator("output")).to_have_text("Cases do not fall.")
    page.get_by_label("Contacts cut by").fill("80")
    expect(page.locator("output")).to_have_text("Cases fall to a tenth in 22.8 days.")
    page.get_by_label("Contacts cut by").fill("50")
    page.get_by_label("quarantined each day").fill("19.2")
    expect(page.locator("output")).to_have_text("Cases fall to a tenth in 14.5 days.")


def test_a_model_is_shown_only_where_it_means_something(visit):
    def shown(path):
        page = visit(path, java_script_enabled=False)
        return " ".join(page.locator("#models, #models ~ details summary").all_text_contents())

    daily, weekly = shown(f"demo/{BRACKWATER}"), shown(ADMISSIONS)
    assert "Quarantine" in daily and "R0" not in daily  # its rises all give about 2
    assert "separate epidemics" in weekly and "Quarantine" not in weekly
    assert not shown("demo/demo-flu-visits/region/eastmere/")


def test_the_demos_outbreak_is_on_the_home_page_and_is_drawn_as_flagged_bars(visit):
    page = visit("demo/", 360)
    page.locator(".ks-excesses tr", has_text="Fallowgate").get_by_role("link").click()
    chart = page.locator("[data-drawn='expected']")
    chart.wait_for()
    weeks = page.evaluate("fetch('charts.json').then((each) => each.json())")["weeks"]
    flagged = chart.locator(".mark-rect path[fill='var(--ks-up)']")
    assert flagged.count() == sum(weeks["flagged"][-53:]) >= 3
    newest = flagged.last.bounding_box()["height"] / flagged.nth(-2).bounding_box()["height"]
    assert newest == pytest.approx(weeks["observed"][-1] / weeks["observed"][-2], rel=0.02)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
