"""Previews, notify, retract and overdue, as an operator meets them."""

import shutil
from pathlib import Path

import pytest

from ksite.config.project import load_config
from ksite.news.deliver.selection import carried
from ksite.news.ledger.storage import read_ledger
from tests.news.webhook import webhook
from tests.support import CASES, Page, feed, ksite

pytestmark = pytest.mark.slow  # tests/news has the same in process

MARCH_27 = 1_743_058_800
CONFIG = '[models]\nenabled = false\n[[dataset]]\npath = "cases.csv"\n'


def on(day):
    return {"SOURCE_DATE_EPOCH": str(MARCH_27 + day * 86_400)}


@pytest.fixture(scope="module")
def published(new_folder):
    folder = new_folder()
    (folder / "try").mkdir()
    copies = {"cases": "wave-1", "try/cases": "revised-away", "my-test": "wave-2"}
    for name, case in copies.items():
        shutil.copy(CASES / "news" / f"{case}.csv", folder / f"{name}.csv")
    (folder / "ksite.toml").write_text(CONFIG)
    ksite(folder, "build", **on(0))
    return folder


@pytest.fixture
def project(published, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(published, tmp_path / "project"))
    return Path.cwd()


def test_other_data_under_a_configured_name_are_a_preview(project):
    before = (project / "data/alerts.jsonl").read_bytes()
    run = ksite(project, "build", "try/cases.csv", "--out", "scratch", **on(1))
    assert "This is a preview, since ksite.toml has other data" in run.stdout
    assert "(preview)" in feed(project / "scratch/feed.xml").feed.title
    assert (project / "data/alerts.jsonl").read_bytes() == before


def test_notify_sends_only_what_the_published_site_carries(project):
    (project / "ksite.toml").rename("kept.toml")
    ksite(project, "build", "my-test.csv", "--out", "scratch", **on(8))
    ledger = read_ledger(project / "data/alerts.jsonl")
    real, test = ledger.entries
    config, listing = load_config(None)[0], load_config(Path("kept.toml"))[0]
    assert carried(ledger, config, project, project / "scratch") == {test.id}
    with webhook() as hook:
        run = ksite(project, "notify", KSITE_NOTIFY=hook.url, **on(6))
    assert [title for _, title, _ in hook.received] == [real.title]
    assert "Held back 1 message that" in run.stderr
    shutil.rmtree(project / "site")  # as in the workflow's last job
    for settings in (config, listing):
        assert carried(ledger, settings, project, None) == {real.id}


def test_a_retraction_reaches_the_feed_and_the_page_and_late_data_fail_the_run(project):
    assert "No source is overdue" in ksite(project, "overdue").stdout
    reason = "The <b>lab</b> counted twice."
    run = ksite(project, "retract", "cases/elmby", "--reason", reason, **on(1))
    assert "Retracted: the alert for Elmby" in run.stdout
    assert "Active alerts: none" in ksite(project, "build", **on(9)).stdout
    region = project / "site/cases/region"
    stopped, retracted, _ = feed(region / "elmby/feed.xml").entries
    assert retracted.summary.endswith(reason) and reason in Page(region / "elmby/index.html").text
    assert [each.id for each in feed(region / "oakham/feed.xml").entries] == [stopped.id]
    assert "cases is overdue" in ksite(project, "overdue", code=6).stderr
