"""Whole sites, read as files."""

import html
import json
import re
import xml.etree.ElementTree as ET

import pandas as pd
import pytest

from ksite.core.slugs import unique_slug
from tests.support import CASES, Page, broken_links, contents, curve, feed, ksite, long_csv, table

NAMES = pd.read_csv(CASES / "names.csv", dtype=str, keep_default_na=False)["region"].unique()
ADDRESS = ("--site-url", "https://example.org/flu/")
CORRECTIONS = "dataset,region,date,cases,reason\nartefacts,flat,2025-02-01,,<i>Lab</i> | *down*\n"


@pytest.fixture(scope="module")
def site(new_folder):
    folder = new_folder()
    (folder / "data").mkdir()
    (folder / "data" / "corrections.csv").write_text(CORRECTIONS)
    (folder / "tiny.csv").write_text("date,region,cases\n2025-01-01,One,5\n2025-01-01,Two,\n")
    ksite(folder, "build", CASES / "names.csv", CASES / "artefacts.csv", "tiny.csv", *ADDRESS)
    return folder / "site"


def region(site, dataset, name):
    return site / dataset / "region" / unique_slug(name)


def preview(path):
    found = re.findall(r'<meta property="og:(\w+)" content="([^"]*)">', path.read_text("utf-8"))
    return {name: html.unescape(text) for name, text in found}


def test_no_link_is_broken(site):
    assert not broken_links(site)


def test_every_page_has_a_preview_and_is_in_the_sitemap(site):
    previews = [preview(path) for path in site.rglob("index.html")]
    assert all(each["title"] and len(each["description"]) > 10 for each in previews)
    listed = [each.text for each in ET.parse(site / "sitemap.xml").findall(".//{*}loc")]
    assert sorted(listed) == sorted({each["url"] for each in previews})
    assert len(listed) == len(previews)
    assert not [
        p for p in site.rglob("*.html") if re.search("KSITE-|the\\.frame", p.read_text("utf-8"))
    ]


def test_the_alerts_and_the_tau_table_are_one_click_from_home(site):
    assert re.search(
        r'(?s)<article.*href="alerts/".*href="tau/"', (site / "index.html").read_text()
    )


def test_a_replay_of_one_file_without_models(folder):
    (folder / "ksite.toml").write_text("[models]\nenabled = false")
    (folder / "by-place.csv").write_text(
        long_csv(North=curve((40, 0), (40, 0.07)), South=[90] * 80)
    )
    ksite(folder, "build", "by-place.csv", "--as-of", "2025-03-20")
    site = folder / "site"
    assert not broken_links(site)
    assert "1 of 2 reporting regions is in alert." in Page(site / "index.html").text
    for path in site.rglob("index.html"):
        assert "data-overdue" not in path.read_text("utf-8") and "Curve type" not in Page(path).text
    assert "models" not in Page(site / "by-place/region/north/index.html").ids
    found = json.loads((site / "by.place/places.json").read_bytes())["places"]
    assert [each["path"] for each in found] == ["by-place/region/north/", "by-place/region/south/"]


def test_every_json_file_is_strict_and_every_feed_parses(site):
    for path in site.rglob("*.json"):
        json.loads(path.read_text(encoding="utf-8"), parse_constant=pytest.fail)
    feeds = [feed(path) for path in site.rglob("feed*.xml")]
    assert len({each.feed.id for each in feeds}) == len(feeds) == 2 * (2 * (17 + 11 + 2) + 3 + 1)


def test_no_page_shows_an_undefined_number(site):
    for path in site.rglob("index.html"):
        assert not {"nan", "inf", "None", "nan%", "NaT"} & set(Page(path).text.split()), path


@pytest.mark.parametrize("name", NAMES)
def test_a_name_stays_text_everywhere(site, name):
    folder = region(site, "names", name)
    assert Page(folder / "index.html").text.startswith(f"{name} · names - ")
    assert f" {name}" in Page(site / "names" / "index.html").text
    assert f" {name}" in Page(site / "by.place" / "index.html").text
    assert preview(folder / "index.html")["title"] == f"{name} · names"
    assert f"rising in {name} · " in feed(folder / "feed.xml").entries[0].title
    assert name in [text.text for text in ET.parse(folder / "badge.svg").iter()]
    assert f"{name} · names" in [o.get("text") for o in ET.parse(site / "names/feeds.opml").iter()]
    assert json.loads((folder / "status.json").read_text(encoding="utf-8"))["region"] == name
    cells = table((site / "names" / "summary.csv").read_text(encoding="utf-8"))["region"]
    assert (f"'{name}" if name[0] == "=" else name) in set(cells)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("growth", ["growing, doubling every 14 days", "On since 11 Mar 2025"]),
        ("growth then silence", ["no recent data", "10 Apr 2025", "no all-clear", "Still open"]),
        ("noise", ["Steady"]),
        ("all zero", ["Too few cases"]),
        ("backlog", ["2 Mar 2025 Likely backlog 1,500"]),
        ("correction", ["2 Mar 2025 Correction −900"]),
        ("flat", ["1 Feb 2025 100 excluded <i>Lab</i> | *down*"]),
    ],
)
def test_a_page_says_where_its_region_stands(site, name, words):
    text = Page(region(site, "artefacts", name) / "index.html").text
    assert all(word in text for word in words), text
    assert ("doubling every" in text) == (name == "growth")


def test_a_regions_csv_holds_the_series_of_the_table_command(site):
    printed = table(ksite(site.parent, "table", "series", CASES / "artefacts.csv").stdout)
    printed = printed[printed["region"] == "correction"].drop(columns=["region", "dataset"])
    saved = table((region(site, "artefacts", "correction") / "series.csv").read_text())
    pd.testing.assert_frame_equal(
        saved, printed.reset_index(drop=True), check_dtype=False, atol=1e-6
    )


def test_a_withheld_alert_is_explained(folder):
    ksite(folder, "build", CASES / "artefacts.csv", "--as-of", "2025-03-11")
    text = Page(region(folder / "site", "artefacts", "backlog") / "index.html").text
    assert "has risen for 10 days" in text and "a likely backlog" in text


@pytest.mark.slow
def test_an_alias_keeps_one_series_at_one_address(folder):
    renamed = long_csv(start="2025-01-31", New=[60] * 30).split("\n", 1)[1]
    (folder / "a.csv").write_text(long_csv(Old=[60] * 30, Other=[9] * 60) + renamed)
    warning = ksite(folder, "table", "summary", "a.csv").stderr
    assert "'Old'" in warning and "'New'" in warning
    (folder / "ksite.toml").write_text('[[dataset]]\npath = "a.csv"\naliases = { New = "Old" }')
    ksite(folder, "build", "--strict")
    assert {p.name for p in (folder / "site" / "a" / "region").iterdir()} == {"old", "other"}
    assert table((folder / "site/a/region/old/series.csv").read_text())["cases"].sum() == 3600


@pytest.mark.slow
def test_a_site_shows_only_its_own_datasets_entries(site):
    ksite(site.parent, "build", "tiny.csv", "--out", "other")
    assert feed(site / "feed.xml").entries and not feed(site.parent / "other" / "feed.xml").entries


@pytest.mark.slow
def test_the_demo_is_reproducible_and_says_that_it_is_simulated(new_folder):
    first, second = new_folder(), new_folder()
    for folder in (first, second):
        ksite(folder, "build", "--demo", SOURCE_DATE_EPOCH="1800000000")
    assert contents(first / "site") == contents(second / "site")
    assert all("data are simulated" in Page(p).text for p in (first / "site").rglob("*.html"))
    summary = table((first / "site" / "demo" / "summary.csv").read_text())
    assert len(summary) >= 12 and 0 < (summary["status"] == "alert").sum() < len(summary)
    assert not (first / "data").exists()
