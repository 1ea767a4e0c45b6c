"""The demo in German and Japanese, beside the English one."""

import re

import pytest

from tests.support import contents, feed, ksite

pytestmark = pytest.mark.slow
PAGES = ("", "alerts/", "this.week/", "by.place/brackwater/", "demo/track-record/", "method/")
REGIONS = ("demo/region/brackwater/", "demo-flu-admissions/region/brackwater/")
ENGLISH = re.compile(r"\b(the|and|of|with|week|growing|Alerts?|Save)\b")
DOWNLOADS = (".csv", "summary.json", "status.json", "models.json", "about.json")


@pytest.fixture(scope="module", params=["de", "ja"])
def code(request, project, address):
    (project / "language.toml").write_text(f'language = "{request.param}"\nledger = "none.jsonl"')
    ksite(project, "build", "--demo", "--out", f"www/{request.param}", "--config", "language.toml")
    return request.param


@pytest.mark.parametrize("path", [*PAGES, *REGIONS])
def test_a_page_and_its_charts_fit_a_phone_and_hold_no_english(visit, code, path):
    page = visit(f"{code}/{path}", 360)
    page.wait_for_load_state("networkidle")
    page.evaluate("document.querySelectorAll('details').forEach((each) => each.open = true)")
    page.wait_for_function("!document.querySelector('.ks-chart:not([data-drawn])')")
    assert page.locator("html").get_attribute("lang") == code
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.evaluate("document.querySelectorAll('article :is(em, i, cite)').forEach(e => e.remove())")
    text = page.locator("article").inner_text()
    assert len(text) > 200 and not ENGLISH.findall(text)


def test_addresses_ids_and_downloads_are_those_of_the_english_site(project, code):
    english, other = project / "www/demo", project / "www" / code
    before, after = contents(english), contents(other)
    ours = {name for name in before if not name.startswith(("assets/", "search/"))}
    assert ours <= set(after)
    downloads = [name for name in ours if name.endswith(DOWNLOADS)]
    assert len(downloads) > 100 and not [n for n in downloads if before[n] != after[n]]
    first, second = (feed(site / "feed-early.xml").entries for site in (english, other))
    assert first and [entry.id for entry in first] == [entry.id for entry in second]
    assert all(a.title != b.title for a, b in zip(first, second, strict=True))
