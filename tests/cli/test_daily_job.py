"""Several days of the unattended job, against a server on loopback."""

import shutil
import subprocess
import sys
import time

import pytest

from tests.source_server import SourceServer, Status
from tests.support import Page, broken_links, contents, curve, environment, feed, ksite, long_csv

NORTH = curve((40, 0), (35, 0.07), (30, -0.07))
SOUTH = curve((70, 0), (35, 0.07))
NEW_YEAR = 1_735_689_600
BUILD = ("build", "--ledger-backup", ".ksite-cache/ledger.jsonl")
CONFIG = """
[download]
backoff = 0
[models]
enabled = false
[[dataset]]
name = "flu"
path = "{}"
[[dataset]]
name = "other"
path = "{}"
"""


@pytest.mark.slow
def test_the_site_stays_whole_and_the_feeds_right(folder):
    site, ledger = folder / "site", folder / "data" / "alerts.jsonl"
    seen = {}

    def publish(days):
        server.put("/other.csv", long_csv(East=[50] * days))
        return server.put("/flu.csv", long_csv(North=NORTH[:days], South=SOUTH[:days]))

    def day(number, *flags):
        """Build; check that no entry has changed or gone; give the new ones' titles."""
        now = str(NEW_YEAR + number * 86_400)
        summary = str(folder / "summary.md")
        ksite(folder, *BUILD, *flags, SOURCE_DATE_EPOCH=now, GITHUB_STEP_SUMMARY=summary)
        assert not broken_links(site)
        entries = feed(site / "feed.xml").entries
        entries = {e.id: (e.title, e.summary, e.published, e.updated) for e in entries}
        assert seen.items() <= entries.items()
        new = sorted(entries[key][0].split(" · ")[0] for key in entries.keys() - seen.keys())
        seen.update(entries)
        return new

    def north():
        return Page(site / "flu" / "region" / "north" / "index.html").text

    with SourceServer() as server:
        (folder / "ksite.toml").write_text(CONFIG.format(publish(40), server.url("/other.csv")))
        assert "flu: ok, 2 regions to 2025-02-09" in ksite(folder, "fetch").stdout
        assert day(40) == []

        publish(60)
        assert day(60) == ["Alert: cases are rising in North"]
        committed = ledger.read_bytes()

        # No change, and a new address.
        assert day(61, "--site-url", "https://new.example/k") == []
        assert server.statuses("/flu.csv")[-1] == 304 and ledger.read_bytes() == committed
        link = feed(site / "flu" / "region" / "north" / "feed.xml").entries[0].link
        assert link == "https://new.example/k/flu/region/north/"

        server.outage = Status(503)
        before = contents(site)
        ksite(folder, "build", "--strict", code=4)
        assert contents(site) == before
        assert day(62) == [] and "last good copy" in north()
        assert "Last good copy" in (folder / "summary.md").read_text()

        server.outage = None
        publish(63)
        server.put("/flu.csv", "date,region,cases\n2025-01-01,North,200\n2025-01-0")
        assert day(63) == [] and "last good copy" in north()
        other = Page(site / "other" / "index.html").text
        assert "to 4 Mar 2025" in other and "last good copy" not in other

        publish(100)
        before = contents(site)
        command = [sys.executable, "-m", "ksite", *BUILD]
        with subprocess.Popen(command, cwd=folder, env=environment()) as build:
            while build.poll() is None and not (folder / ".site.ksite-work" / "docs").exists():
                time.sleep(0.005)
            build.kill()
        assert build.returncode == -9
        assert contents(site) == before and ledger.read_bytes() == committed

        assert day(100) == [
            "Alert ended: cases have stopped rising in North",
            "Alert: cases are rising in South",
        ]
        assert "last good copy" not in north() and ledger.read_bytes().startswith(committed)

        # The site was deployed but the ledger never committed.
        published = ledger.read_bytes()
        ledger.write_bytes(committed)
        publish(101)
        assert day(101) == [] and ledger.read_bytes() == published

        # The cache is lost while one feed is down: its subscribers keep their feeds.
        for kept in (folder / ".ksite-cache").iterdir():
            if kept.is_dir():
                shutil.rmtree(kept)
        server.remove("/flu.csv")
        assert day(102) == []
        assert len(feed(site / "flu" / "region" / "north" / "feed.xml").entries) == 2
        assert "could not be downloaded" in Page(site / "index.html").text

        server.outage = Status(500)
        shutil.rmtree(folder / ".ksite-cache")
        before, asked = contents(site), len(server.requests)
        ksite(folder, "build", "--offline", code=3)
        assert len(server.requests) == asked
        ksite(folder, "build", code=3)
        assert contents(site) == before
