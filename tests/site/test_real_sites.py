"""Sites from the real feeds."""

import re

from ksite.config.project import load_config
from ksite.sources.builtin.registry import FEEDS
from tests.support import ROOT, Page, broken_links, feed, ksite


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
    alerts = Page(site / "alerts" / "index.html").text.split("Early warnings These")[0]
    streaks = [int(n) for n in re.findall(r"(?:days|unclear) (\d+) [\d,.]+", alerts)]
    assert len(streaks) > 20 and streaks == sorted(streaks, reverse=True)


def test_every_other_feed_builds(folder, shared_data):
    names = [name for name in FEEDS if not name.startswith("jhu")]
    ksite(folder, "build", *(shared_data / name for name in names))
    site = folder / "site"
    assert not broken_links(site)
    for name, tiles in {"cdc-flusight": 52, "jihs-idwr": 47, "rki-influenza": 16, "who": 0}.items():
        assert (site / name / "index.html").read_text().count("grid-area") == tiles
    assert "reports per clinic" in Page(site / "jihs-idwr/region/tokyo/index.html").text
    assert "admissions" in Page(site / "cdc-rsv-hub/region/ohio/index.html").text
    assert "This is an archive" in Page(site / "mhlw/region/tokyo/index.html").text
    assert not feed(site / "mhlw" / "feed-early.xml").entries


def test_the_counties_build(folder, shared_data):
    """One in twenty of them, for time. benchmarks/speed.py builds a site of their size."""
    (folder / "counties").mkdir()
    for path in (shared_data / "jhu-us-counties").iterdir():
        (folder / "counties" / path.name).write_text("\n".join(path.read_text().splitlines()[::20]))
    ksite(folder, "build", "counties")
    assert len(list((folder / "site").glob("jhu-us-counties/region/*/index.html"))) == 3340 // 20


def test_this_repository_publishes_the_live_feeds_and_then_the_archives():
    sources = [spec.source for spec in load_config(ROOT / "ksite.toml")[0].dataset]
    assert set(sources) == set(FEEDS) - {"jhu-us-counties"}
    assert [name for name in sources if FEEDS[name].about.ended] == sources[-2:]
