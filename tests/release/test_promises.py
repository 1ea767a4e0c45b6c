"""Each release's names and stored files. Its folder is a project whose ledger it wrote."""

import importlib
import json
import shutil
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pandas as pd
import pytest

from ksite.config.project import load_config
from ksite.news.ledger.storage import read_ledger
from ksite.news.update import updating
from ksite.sources.gather import Request, gather
from tests.release.surface import surface
from tests.support import ROOT, Page, feed, ksite

HERE = Path(__file__).parent
RELEASES = ("c84dbc3", "a5360d2")
LAST_BUILD = datetime(2025, 11, 10, 7, tzinfo=UTC)


def checkout(release, folder):
    """As a workflow has it: with the ledger, and no built site."""
    shutil.copytree(HERE / release, folder, dirs_exist_ok=True)
    shutil.copy(ROOT / "data/example.csv", folder / "data")
    return folder


def lines(folder):
    return [json.loads(line) for line in (folder / "data/alerts.jsonl").read_bytes().splitlines()]


@pytest.fixture(scope="module")
def upgraded(new_folder):
    folders = {release: checkout(release, new_folder()) for release in RELEASES}
    for folder in folders.values():
        ksite(folder, "build", SOURCE_DATE_EPOCH=str(int(LAST_BUILD.timestamp())))
    return folders


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("release", RELEASES)
def test_nothing_that_was_released_is_gone(upgraded, release):
    released = json.loads((HERE / release / "surface.json").read_bytes())
    today = surface(upgraded[release])
    assert all(released.values())
    assert {name for kind in released for name in set(released[kind]) - set(today[kind])} == set()


@pytest.mark.parametrize(
    "path",
    [
        "sir.inputs",
        "sir.observed",
        "simulate.simulate_sir",
        "simulate.simulate_siqr",
        "simulate.simulate_waves",
        "withheld.Withheld",
    ],
)
def test_the_models_that_the_manual_offered_keep_their_import_paths(path):
    module, name = path.split(".")
    assert callable(getattr(importlib.import_module(f"ksite.models.{module}"), name))


@pytest.mark.parametrize("release", RELEASES)
def test_published_entries_keep_their_words_and_dates(upgraded, release):
    served = {entry.id: entry for entry in feed(upgraded[release] / "site/feed-early.xml").entries}
    stored = [line for line in lines(HERE / release) if "id" in line]
    assert len(stored) >= 3
    for entry in stored:
        now = served[entry["id"]]
        assert (now.title, now.summary) == (entry["title"], entry["text"])
        assert now.published[:19] == entry["published"][:19]


@pytest.mark.parametrize("release", RELEASES)
def test_upgrading_retracts_nothing_and_announces_nothing_twice(upgraded, release):
    old = lines(HERE / release)
    last = {(e["region"], e["rule"]): e["kind"] for e in old if e.get("kind") in ("start", "end")}
    for entry in lines(upgraded[release])[len(old) :]:
        assert entry["kind"] not in ("retraction", "level", "unusual")
        assert not (entry["kind"] == "start" == last.get((entry["region"], entry["rule"])))


@pytest.mark.parametrize("release", RELEASES)
def test_a_released_ledger_only_grows_and_only_by_entries(tmp_path, release):
    """Released workflows commit nothing else, and refuse any other change."""
    folder, old = checkout(release, tmp_path), (HERE / release / "data/alerts.jsonl").read_bytes()
    for later in (0, 1, 30):  # by then the data have stopped
        if later == 1:
            rows = pd.read_csv(folder / "data/example.csv")
            rows[rows.region != "Westhaven"].to_csv(folder / "data/example.csv", index=False)
        request, now = Request(*load_config(folder / "ksite.toml")), LAST_BUILD + timedelta(later)
        backup = folder / ".ksite-cache/ledger.jsonl"
        with updating(request, gather(request), folder / "site", now, backup) as update:
            update.save()
    assert backup.read_bytes().startswith(old)
    new = lines(folder)[len(old.splitlines()) :]
    keys = {"id", "dataset", "region", "rule", "kind", "since", "seen", "published", "recorded"}
    assert new and all(line.keys() >= keys | {"title", "text"} for line in new)
    assert read_ledger(folder / "data/alerts.jsonl").states["example"].regions["westhaven"].missing


def test_the_corrections_still_apply(upgraded):
    regions = upgraded["c84dbc3"] / "site/example/region"
    assert "Typed as 520" in Page(regions / "eastvale/index.html").text
    assert "\n2025-09-14,52," in (regions / "eastvale/series.csv").read_text()
    assert "\n2025-09-03,," in (regions / "westhaven/series.csv").read_text()
