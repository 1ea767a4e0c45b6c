"""A health department's site, built as the manual says; and excesses on a site of waves."""

import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ksite.analysis.status import State
from ksite.config.project import Config
from ksite.results.excesses import Excesses
from ksite.results.overview import Overview
from ksite.results.result import Result
from ksite.results.tables import alerts, series
from ksite.sources.adjust.privacy import hide_small
from ksite.wording.render import Renderer
from tests.support import ROOT, Page, broken_links, dataset, feed, ksite, status, table

USUAL = [1, 3, 2, 2] * 15
WEEKS = {
    ("Salmonellosis", "Ashby"): [*USUAL[:-1], 9],
    ("Salmonellosis", "<b>Elmby"): USUAL,
    ("Hepatitis A", "Ashby"): [0, 1] * 30,
    ("Hepatitis A", "<b>Elmby"): [0] * 58 + [7, 8],
    ("Measles", "Ashby"): [0] * 59 + [1],
    ("Cholera", "Ashby"): [1] + [0] * 59,
}


@pytest.fixture(scope="module")
def site(new_folder):
    folder, days = new_folder(), pd.date_range(end="2025-03-01", periods=60, freq="7D")
    rows = [(d, *key, n) for key, y in WEEKS.items() for d, n in zip(days, y, strict=True) if n]
    (folder / "data").mkdir()
    export = pd.DataFrame(rows, columns=["date", "disease", "district", "cases"])
    export.to_csv(folder / "data/notifications.csv", index=False)
    manual = (ROOT / "docs/excess.md").read_text(encoding="utf-8")
    (folder / "ksite.toml").write_text(re.search(r"(?s)```toml\n(.*?)```", manual)[1])
    ksite(folder, "build", SOURCE_DATE_EPOCH="1741000000")
    return folder / "site"


@pytest.mark.parametrize("page", ["index.html", "this.week/index.html"])
def test_it_opens_with_the_excesses_and_then_the_grid(site, page):
    text = Page(site / page).text
    assert "3 weekly counts are higher than expected." in text
    assert "chance alone would usually flag 1 or none" in text
    rows = [
        "Hepatitis A <b>Elmby ≥8 <1 1 2",
        "Salmonellosis Ashby ≥9 2 6 1",
        "Measles Ashby ≥1 <1 –",
    ]
    grid = "Disease Ashby <b>Elmby Hepatitis A 1 ▲8 Salmonellosis ▲9 2 Measles ▲1"
    assert re.search(".*".join([*rows, grid, "Where is it growing"]), text.replace(" Overdue", ""))
    assert "Too few cases" not in text and "Direction unclear" not in text


def test_a_disease_without_recent_cases_is_folded_away(site):
    text = Page(site / "index.html").text
    assert "Measles Overdue ▲1 No case reported in the last three months 1 Cholera" in text
    assert not broken_links(site)


def test_a_region_of_small_counts_has_bars_and_no_k(site):
    folder = site / "notifications-salmonellosis/region/ashby"
    page, weeks = (
        Page(folder / "index.html"),
        json.loads((folder / "charts.json").read_text())["weeks"],
    )
    high = table((folder / "series.csv").read_text())["expected_high"].iloc[-1]
    assert f"had 9 cases, where about 2 were expected, and up to {high:.0f}." in page.text
    assert not {"growth", "outlook", "models"} & page.ids
    assert weeks["observed"] == WEEKS["Salmonellosis", "Ashby"] and weeks["high"][-1] == high
    assert np.flatnonzero(weeks["flagged"]).tolist() == [59]
    assert json.loads((folder / "status.json").read_text())["status"] == "above expected"
    assert len(feed(folder / "feed.xml").entries) == 1


def test_the_tables_give_the_rule_and_a_rates_expectation_as_a_rate():
    cases = np.array([*USUAL, 9, 9, 2, 12], dtype=float)
    monitor = Result(dataset(cases / 50, step=7, events=cases), Config()).monitor
    spells = alerts(monitor).query("rule == 'excess'")
    assert spells["start"].dt.date.tolist() == [monitor.days[60], monitor.days[63]]
    assert spells["end"].iloc[0].date() == monitor.days[61] and pd.isna(spells["end"].iloc[1])
    found = series(monitor)
    assert found["expected"][60] == pytest.approx(2 / 50, rel=0.1)
    assert np.flatnonzero(found["cases"] > found["expected_high"]).tolist() == [60, 61, 63]


def test_the_status_yields_to_an_alert_and_to_the_tail_of_a_wave():
    assert status([*USUAL, 9], step=7).status == State.ABOVE
    rising = status([*USUAL, 15, 40, 90, 200], step=7)
    assert rising.status == State.ALERT and rising.excess.weeks == 4
    wave = Result(dataset([50] * 60 + [100, 300, 900, 2000, 1500, 1100, 800, 600], 7), Config())
    assert wave.monitor.excess.on[-1, 0] and wave.statuses[0].status == "declining"
    step = Result(dataset([50] * 60 + [80, 130, 300, 220, 200, 200, 200, 205], 7), Config())
    assert step.monitor.excess.on[-1, 0] and step.monitor.episodes("alert", 0)[0].end
    assert step.statuses[0].excess is None


def test_one_disease_takes_five_rows_and_large_counts_do_not_lead():
    def excesses(level, rise):
        cases = np.full((60, 8), float(level))
        cases[-1] += rise
        one, other = dataset(cases, 7), dataset(cases[:-1], 7)
        return Excesses(
            Overview([Result(one, Config()), Result(replace(other, name="b"), Config())])
        )

    small = excesses(1, 6)
    assert small.lead and (len(small.flagged), len(small.listed)) == (8, 5)
    assert [(each.result.name, more) for each, more in small.unlisted()] == [("test", 3)]
    assert not excesses(100, 0).lead


@pytest.mark.parametrize(
    ("n", "noun", "text"),
    [(1, "admissions", "1 admission"), (2, "admissions", "2 admissions"), (1, "bites", "bites: 1")],
)
def test_a_count_of_one_has_no_plural(tmp_path, n, noun, text):
    (tmp_path / "templates").mkdir()
    source = '{% import "parts/verdict.j2" as v %}{{ v.amount(result, region, n) }}'
    (tmp_path / "templates/one.txt").write_text(source)
    result = Result(dataset([1], noun=noun), Config())
    region = result.dataset.counts.regions[0]
    assert Renderer(tmp_path)("one.txt", result=result, region=region, n=n) == text


def test_the_tau_page_compares_the_datasets(site):
    taus = table((site / "notifications-salmonellosis/summary.csv").read_text())["tau"].dropna()
    figures = " ".join(f"{each:.2g}" for each in (taus.median(), taus.min(), taus.max()))
    assert f"Salmonellosis Weekly {figures} {len(taus)}" in Page(site / "tau/index.html").text


def test_a_large_total_with_a_hidden_part_is_no_small_count():
    data = dataset(np.tile([2.0, 300, 302], (30, 1)), 7)
    *parts, total = data.counts.regions
    counts = replace(data.counts, regions=(*parts, replace(total, aggregate=True)))
    result = Result(hide_small(replace(data, counts=counts), 5), Config())
    assert result.dataset.counts.has_hidden.tolist() == [True, False, True]
    assert result.waveless.tolist() == [True, False, False]
