"""The first release's names and stored files. That release wrote the ledger in `project`."""

import importlib
import json
import shutil
from pathlib import Path

import pytest

from tests.release.surface import surface
from tests.support import ROOT, Page, feed, ksite

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "surface.json").read_bytes())
LEDGER = (HERE / "project/data/alerts.jsonl").read_bytes()
LAST_BUILD = "1762758000"  # 2025-11-10 at 07:00 UTC


@pytest.fixture(scope="module")
def upgraded(new_folder):
    folder = new_folder()
    shutil.copytree(HERE / "project", folder, dirs_exist_ok=True)
    shutil.copy(ROOT / "data/example.csv", folder / "data")
    ksite(folder, "build", SOURCE_DATE_EPOCH=LAST_BUILD)
    return folder


@pytest.fixture(scope="module")
def today(upgraded):
    return surface(upgraded)


@pytest.mark.parametrize("kind", RELEASED)
def test_nothing_that_was_released_is_gone(today, kind):
    assert RELEASED[kind]
    assert set(RELEASED[kind]) - set(today[kind]) == set()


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


def test_published_entries_keep_their_words_and_dates(upgraded):
    served = {entry.id: entry for entry in feed(upgraded / "site/feed-early.xml").entries}
    stored = [json.loads(line) for line in LEDGER.splitlines()[1:]]
    assert {"start", "end"} <= {entry["kind"] for entry in stored}
    for entry in stored:
        now = served[entry["id"]]
        assert (now.title, now.summary) == (entry["title"], entry["text"])
        assert now.published[:19] == entry["published"][:19]


def test_upgrading_retracts_nothing_and_announces_no_open_alert_twice(upgraded):
    lines = (upgraded / "data/alerts.jsonl").read_bytes().splitlines()
    old = LEDGER.splitlines()[1:]
    assert lines[1 : 1 + len(old)] == old
    last = {}
    for entry in (json.loads(line) for line in lines[1:]):
        if "kind" in entry:
            key = (entry["region"], entry["rule"])
            assert entry["kind"] != "retraction"
            assert not (entry["kind"] == "start" == last.get(key))
            last[key] = entry["kind"]


def test_the_corrections_still_apply(upgraded):
    regions = upgraded / "site/example/region"
    assert "Typed as 520" in Page(regions / "eastvale/index.html").text
    assert "\n2025-09-14,52," in (regions / "eastvale/series.csv").read_text()
    assert "\n2025-09-03,," in (regions / "westhaven/series.csv").read_text()
