"""What entries say."""

import json
from dataclasses import replace

import numpy as np
import pytest

from ksite.core.measure import Measure
from ksite.news.compose import in_language
from ksite.news.ledger.storage import read_ledger
from ksite.wording.render import Renderer
from tests.support import ROOT, curve, dataset

RISING = curve((40, 0), (30, 0.07))
WEEKS = np.arange(52)
SEASON = 40 + 1000 * np.exp(-(((WEEKS - 26) / 6) ** 2))


def test_a_start_quotes_weeks_as_they_were_reported(job):
    cases = RISING.copy()
    cases[-3] += 5000  # a backlog, which the analysis evens out
    (entry,) = job.build(cases).story()
    first = dataset(cases).counts.dates[0].date()
    for week in (entry.facts.rise.before, entry.facts.rise.now, entry.facts.week):
        last = (week.day - first).days
        assert week.value == cases[last - 6 : last + 1].sum()
        assert f"{week.value:,.0f}" in entry.text
    assert entry.facts.rise.now.day == entry.since and entry.facts.week.value > 5000


def test_a_hidden_count_is_never_given_as_its_stand_in(job):
    data = dataset(np.r_[[2.5] * 20, 14, 30, 70, 160], step=7)
    hidden = np.where(data.counts.cases == 2.5, 5.0, np.nan)
    (entry,) = job.build(replace(data, counts=replace(data.counts, hidden=hidden))).story()
    assert "2.5" not in json.dumps(entry.as_json()).replace('"growth', "\n").split("\n")[0]
    assert entry.facts.rise.before.under == 5 and "<5" in entry.text


@pytest.mark.parametrize(
    ("measure", "amount"),
    [
        (Measure("rate", "per 100,000 people"), "8.57 cases per 100,000 people"),
        (Measure("percent", "of visits"), "8.57% of visits"),
    ],
)
def test_rates_and_percentages_have_their_units(job, measure, amount):
    data = dataset(np.r_[np.resize([1.0, 1.02, 0.99], 60), 1.4, 2.1, 3.3, 5.2, 8.57], step=7)
    job.build(replace(data, counts=replace(data.counts, measure=measure)))
    assert amount in job.story()[0].text


def test_each_high_level_is_news_once_in_an_alert(job):
    cases = np.r_[np.tile(SEASON, 3), 4 * SEASON - 120].round()
    job.replay(dataset(cases[:weeks], step=7) for weeks in range(168, 190))
    told = [(e.kind, e.facts.level) for e in job.entries if e.rule == "alert"]
    assert [level for kind, level in told if kind == "level"] == ["high", "very high"]
    assert told[0][0] == "start" and told[0][1] in ("very low", "low")
    assert "The level is very high" in next(e.text for e in job.entries if "very high" in e.title)


def test_an_unusual_report_is_in_the_early_feed_once_and_is_taken_back_if_mended(job):
    quiet = np.resize([28.0, 31, 30, 33], 30)
    job.replay(dataset(each, step=7) for each in (quiet, *[np.r_[quiet, 400]] * 2))
    (entry,) = job.entries
    assert (entry.rule, entry.kind) == ("early", "unusual") and "400 cases" in entry.text
    job.replay([dataset(np.r_[quiet, 40], step=7)] * 2)
    assert [e.title for e in job.entries[1:]] == [f"Retracted: “{entry.title}”"]


def test_a_line_break_in_a_title_splits_no_entry(job):
    data = dataset(RISING)
    (entry,) = job.build(
        replace(data, about=replace(data.about, title="Our\ncounty\u2028"))
    ).story()
    assert entry.title == "Alert: cases are rising in R0 · Our county"
    assert entry.text.startswith("The alert for R0")


def test_entries_are_worded_anew_in_another_language_and_keep_their_ids(job):
    (job.folder / "locales").mkdir()
    (job.folder / "locales" / "nl.po").write_text(
        'msgid "Alert: %(noun)s are rising in %(place)s"\nmsgstr "Stijging in %(place)s"\n'
    )
    old = read_ledger(ROOT / "tests/news/ledger-1.jsonl").entries[0]
    (entry,) = job.build(RISING).story()
    dutch, kept = in_language([entry, old], Renderer(job.folder, "nl"))
    assert (dutch.id, dutch.published, kept) == (entry.id, entry.published, old)
    assert dutch.title == "Stijging in R0 · Test"
    assert f"{entry.facts.week.value:,.0f}".replace(",", ".") in dutch.text


def seasons(*tail, **about):
    return dataset(np.r_[np.tile(SEASON, 2), [40] * 6, tail].round(), step=7, **about)


def levels_told(job):
    return [entry.facts.level for entry in job.entries if entry.kind == "level"]


def test_a_high_level_is_news_without_an_alert_once_in_each_wave(job):
    job.settings = {"alerts": {"streak_days": 700}}
    wave = [60, 90, 140, 210, 300, 450, 700, 500, 720, 1000, 700, 1100, 500]
    tail = [*wave, 40, 40, 40, *wave[:7]]
    job.replay(seasons(*tail[:weeks]) for weeks in (0, *range(6, 14), 16, 23))
    assert levels_told(job) == ["high", "very high", "high"] and not job.story()
    first = next(entry for entry in job.entries if entry.kind == "level")
    assert (first.rule, first.title) == ("alert", "Level high: R0 · Test")
    assert "had 700 cases" in first.text


def test_a_level_that_only_a_new_rule_calls_high_is_no_news(job, monkeypatch):
    job.settings = {"alerts": {"streak_days": 700}}
    wave = [60, 90, 140, 210, 300, 450, 700, 720, 1100]
    with monkeypatch.context() as earlier:
        earlier.setattr("ksite.analysis.level.LEAST_RANGE", 1000)
        earlier.setattr("ksite.news.decide.basis.RULE_VERSION", 0)
        job.build(seasons(*wave[:7]))
    assert job.build(seasons(*wave[:8])).status().level == "high" and levels_told(job) == []
    assert levels_told(job.build(seasons(*wave))) == ["very high"]


def test_a_level_quotes_the_week_that_reached_it(job):
    wave = [60, 90, 140, 210, 300, 450]
    job.replay([seasons(*wave, provisional=1), seasons(*wave, 750, 300, provisional=1)])
    (entry,) = (each for each in job.entries if each.kind == "level")
    assert "had 750 cases" in entry.text and "double" not in entry.text
