"""The figures and names that the scripts work out, against the site's own downloads."""

import re

import pytest
from playwright.sync_api import expect

from tests.support import table

ADMISSIONS = "demo-flu-admissions/region/eastmere/"
DAILY = "demo/region/brackwater/"


def test_compare_gives_cases_a_day_per_head_and_deaths_per_case(visit, project):
    page = visit(f"demo/compare/?r={DAILY}&r={ADMISSIONS}")
    caption = page.locator("figcaption").nth(1).text_content()
    rows = []
    for path, days, text in zip((DAILY, ADMISSIONS), (1, 7), caption.split(";"), strict=True):
        rows.append(page.request.get(f"{page.url.partition('compare')[0]}{path}status.json").json())
        mean = table((project / "www/demo" / path / "series.csv").read_text())["mean"].dropna()
        shown = float(re.search(r", (\d+(\.\d+)?)", text)[1])
        assert shown == pytest.approx(1e5 * mean.iloc[-1] / days / rows[-1]["population"], rel=0.05)
    cell = page.locator("tr", has_text="Deaths / cases").locator("td").first
    expect(cell).to_have_text(f"{100 * rows[0]['deaths_per_case']:.2g}%")


def test_the_levels_are_named_from_the_bottom_up(visit):
    page = visit(f"demo/{ADMISSIONS}")
    chart = page.locator("[data-chart=seasons][data-drawn]")
    names = ["Very low", "Low", "Moderate", "High", "Very high"]
    chart.wait_for()
    heights = [
        label.bounding_box()["y"]
        for name in names
        for label in chart.get_by_text(name, exact=True).all()
    ]
    assert len(heights) > 2 and heights == sorted(heights, reverse=True)


def test_a_bars_tooltip_has_what_was_reported_and_expected_and_the_limit(visit):
    page = visit("demo/demo-hepatitis-a/region/fallowgate/")
    weeks = page.evaluate("fetch('charts.json').then((each) => each.json())")["weeks"]
    page.locator("[data-drawn=expected] path[fill='var(--ks-up)']").last.hover(force=True)
    observed, mean, high = (weeks[name][-1] for name in ("observed", "expected", "high"))
    expect(page.locator("#vg-tooltip-element")).to_contain_text(
        f"Reported{observed:g}Expected{mean:.2g}Up to{high:g}"
    )
