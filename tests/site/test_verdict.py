"""Page, table, badge and feed tell one story, in the figures that were reported."""

import json

import numpy as np
import pandas as pd
import pytest

from tests.support import CASES, Page, feed, ksite

VERDICT = CASES / "verdict"
BREAK = "dataset,region,date,cases,reason\nredefined,Elmby,2025-03-12,break,Home <tests> count\n"
PEAKED = np.r_[[100] * 12, 100 * 1.3 ** np.arange(8), 660, 560].round()


@pytest.fixture(scope="module")
def site(new_folder):
    folder = new_folder()
    (folder / "data").mkdir()
    (folder / "data" / "corrections.csv").write_text(BREAK)
    (folder / "ksite.toml").write_text("[models]\nenabled = false\n")
    dates = pd.date_range("2025-08-03", periods=len(PEAKED), freq="7D")
    weeks = pd.DataFrame({"date": dates, "region": "Elmby", "cases": PEAKED.astype(int)})
    weeks.to_csv(folder / "peaked.csv", index=False)
    names = ("jump", "missing-week-2", "suppressed", "redefined")
    ksite(folder, "build", "peaked.csv", *(VERDICT / f"{name}.csv" for name in names))
    return folder / "site"


def told(site, dataset, region="elmby"):
    folder = site / dataset / "region" / region
    row = json.loads((folder / "status.json").read_text())
    return Page(folder / "index.html").text, row, (folder / "badge.svg").read_text(), folder


def test_a_jump_is_an_unusual_report_everywhere(site):
    page, row, badge, folder = told(site, "jump")
    assert "came to 400 cases. This report is unusual: it may be a backlog or an outbreak" in page
    assert (row["status"], row["last_week"]) == ("unusual report", 400)
    assert "unusual report" in badge
    assert "400" in feed(folder / "feed-early.xml").entries[0].summary
    assert not feed(folder / "feed.xml").entries


def test_an_alert_whose_trend_has_turned_may_have_peaked_everywhere(site):
    page, row, badge, folder = told(site, "peaked")
    assert "Alert, may have peaked" in page and "alert, may have peaked" in badge
    assert (row["status"], row["note"]) == ("alert", "may have peaked")
    assert "may have peaked" in feed(folder / "feed.xml").entries[0].title


def test_an_alert_quotes_weeks_that_are_in_the_data(site):
    page, row, _, _ = told(site, "missing-week-2")
    assert "The week to 28 Dec 2025 had 931 cases" in page and row["status"] == "alert"
    assert "The week to 2 Nov 2025 had 156 cases, up from 100 in the week to 12 Oct 2025" in page


def test_a_hidden_count_is_given_as_its_limit(site):
    page, row, _, folder = told(site, "suppressed", "oakham")
    assert "had fewer than 5 cases" in page
    assert (row["status"], row["last_week"], row["cases"]) == ("too few cases", None, None)
    assert pd.read_csv(folder / "series.csv")[["cases", "mean", "reported"]].iloc[-1].isna().all()


def test_a_declared_break_is_shown_with_its_reason(site):
    page, row, _, _ = told(site, "redefined")
    assert "from 12 Mar 2025 on are not compared with earlier ones: Home <tests> count" in page
    assert "Alerts: 0. Early warnings: 0." in page and row["status"] == "steady"


def test_the_track_record_scores_the_labels(site):
    page = Page(site / "peaked" / "track-record" / "index.html").text
    assert "The label gave a direction" in page and "Really grew" in page
    assert "they played no part" in page
