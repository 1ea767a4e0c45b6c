"""Which builds are previews, and which entries the published site carries."""

import shutil
from datetime import UTC, datetime
from pathlib import Path

import pytest

from ksite.cli.ledger import notify
from ksite.config.dataset import DatasetSettings
from ksite.config.project import Config, load_config
from ksite.errors import KsiteError
from ksite.news.deliver.selection import carried
from ksite.news.ledger.site_record import MARKER
from ksite.news.ledger.storage import read_ledger
from ksite.news.previews import why_preview
from ksite.news.update import updating
from ksite.sources.gather import Request, gather
from tests.support import CASES, ROOT


def publish(out, day, *inputs):
    """A build without its pages. Gives the ledger after it."""
    request, out = Request(*load_config(None), inputs), Path(out).resolve()
    with updating(request, gather(request), out, datetime(2025, 3, day, tzinfo=UTC)) as update:
        update.save()
    out.mkdir(exist_ok=True)
    (out / MARKER).write_bytes(update.record.content())
    return update.ledger


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("try").mkdir()
    copies = {"cases": "wave-1", "try/cases": "revised-away", "my-test": "wave-2"}
    for name, case in copies.items():
        shutil.copy(CASES / "news" / f"{case}.csv", f"{name}.csv")
    Path("ksite.toml").write_text('[[dataset]]\npath = "cases.csv"\n')
    publish("site", 27)
    return Path.cwd()


@pytest.mark.parametrize(
    ("toml", "file", "options", "out", "preview"),
    [
        (True, "try/cases.csv", {}, "site", True),
        (True, "my-test.csv", {}, "scratch", True),
        (True, "my-test.csv", {"name": "cases"}, "site", True),
        (True, "cases.csv", {"provisional": 3}, "site", True),
        (True, "try/../cases.csv", {}, "scratch", False),
        (False, "try/cases.csv", {}, "scratch", True),
        (False, "try/cases.csv", {}, "site", False),
        (False, "cases.csv", {}, "scratch", False),
    ],
)
def test_which_builds_are_previews(project, toml, file, options, out, preview):
    if not toml:
        (project / "ksite.toml").unlink()
    request = Request(*load_config(None), [file], options=DatasetSettings(**options))
    assert bool(why_preview(request, gather(request), project / out, {"cases"})) == preview


def test_the_entries_of_a_trial_are_not_carried(project):
    listing = load_config(None)[0]
    Path("ksite.toml").unlink()
    ledger = publish("scratch", 28, "my-test.csv")
    real, test = ledger.entries
    assert carried(ledger, Config(), project, project / "scratch") == {test.id}
    assert carried(ledger, Config(), project, None) == {real.id}
    shutil.rmtree("site")
    for settings in (Config(), listing):
        assert carried(ledger, settings, project, None) == {real.id}


def test_an_upgraded_site_carries_the_datasets_that_had_no_entry_before(project):
    Path("ksite.toml").unlink()
    shutil.rmtree("site")
    shutil.copy(ROOT / "tests" / "news" / "ledger-1.jsonl", "data/alerts.jsonl")
    publish("public", 28, "cases.csv")
    ledger = read_ledger(Path("data/alerts.jsonl"))
    assert ledger.entries[-1].dataset == "cases"
    assert carried(ledger, Config(), project, None) == {each.id for each in ledger.entries}


def test_a_site_whose_ledger_is_missing_fails_to_notify(project, monkeypatch):
    monkeypatch.setenv("KSITE_NOTIFY", "json://127.0.0.1:9")
    Path("data/alerts.jsonl").unlink()
    with pytest.raises(KsiteError, match="LEDGER"):
        notify(out=Path("site"))


def test_a_tilde_is_the_home_folder_unless_a_ledger_was_written_under_it(project, monkeypatch):
    monkeypatch.setenv("HOME", str(home := project / "home"))
    paths = 'ledger = "~/told.jsonl"\nout = "~/www"\ncache = "~/cache"\n'
    Path("ksite.toml").write_text(f'{paths}[[dataset]]\npath = "cases.csv"\n')
    publish(load_config(None)[0].out, 27)
    assert {path.name for path in home.iterdir()} == {"told.jsonl", "www", "cache"}
    home.rename("~")
    assert load_config(None)[0].ledger == "~/told.jsonl"
