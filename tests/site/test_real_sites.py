"""Sites from the real sources."""

import gzip
import re

import pytest

from ksite.config.project import load_config
from ksite.sources.builtin.registry import SOURCES
from tests.support import ROOT, Page, broken_links, feed, ksite


@pytest.mark.slow
def test_the_site_of_the_papers_time(folder, shared_data):
    ksite(folder, "build", shared_data / "jhu", shared_data / "mhlw", "--as-of", "2021-08-31")
    site = folder / "site"
    assert not broken_links(site)
    assert len(list(site.glob("*/region/*/index.html"))) == 289 + 3 + 48
    tau = Page(site / "tau" / "index.html").text
    assert "Tokyo Tottori Japan United Kingdom US Iceland New Zealand" in tau
    assert "come out the same" in Page(site / "papers" / "index.html").text
    wales = site / "jhu" / "region" / "new-south-wales-australia"
    assert "Johns Hopkins" in Page(wales / "index.html").text
    assert "New South Wales, Australia" in feed(wales / "feed.xml").entries[0].title
    assert "../../../mhlw/region/japan/" in Page(site / "jhu/region/japan/index.html").links
    both = {"../../jhu/region/japan/", "../../mhlw/region/japan/", "../../by.place/jp-13/"}
    assert both <= set(Page(site / "by.place/jp/index.html").links)


@pytest.mark.slow
def test_every_other_source_makes_one_site(folder, shared_data):
    names = [name for name in SOURCES if name not in ("jhu", "jhu-us-counties")]
    ksite(folder, "build", *(shared_data / name for name in names), "--as-of", "2026-08-01")
    site = folder / "site"
    assert not broken_links(site)
    assert "reports per clinic" in Page(site / "jihs-idwr/region/tokyo/index.html").text
    assert "This is an archive" in Page(site / "mhlw/region/tokyo/index.html").text
    assert not feed(site / "mhlw" / "feed-early.xml").entries

    home = (site / "index.html").read_text(encoding="utf-8")
    assert len(gzip.compress(home.encode())) < 250_000
    boards = re.findall(r'ks-board"><h3><a href="by.place/([^/]+)/', home)
    assert {"us", "jp", "de", "ca"} <= set(boards) and home.count('class="md-tabs__link') == 9
    germany = Page(site / "by.place/de/index.html").text
    assert all(name in germany for name in ("Wastewater", "Hospital admissions", "Reported cases"))
    counted = re.search(r"(\d+) reporting regions", Page(site / "who/index.html").text)
    assert 40 < int(counted[1]) < 120  # of 240
    europe = (site / "ecdc-erviss-ili/index.html").read_text(encoding="utf-8")
    assert "listed by name" in europe and re.search(r"data-fixed>Last week<", europe)


@pytest.mark.slow
def test_the_counties_build(folder, shared_data):
    """One in twenty of them, for time. benchmarks/speed.py builds a site of their size."""
    (folder / "counties").mkdir()
    for path in (shared_data / "jhu-us-counties").iterdir():
        (folder / "counties" / path.name).write_text("\n".join(path.read_text().splitlines()[::20]))
    ksite(folder, "build", "counties")
    assert len(list((folder / "site").glob("jhu-us-counties/region/*/index.html"))) == 3340 // 20


def test_this_repository_publishes_the_live_sources_and_then_the_archives():
    sources = [spec.source for spec in load_config(ROOT / "ksite.toml")[0].dataset]
    assert set(sources) == set(SOURCES) - {"jhu-us-counties"}
    assert sources[-2:] == ["jhu", "mhlw"]
