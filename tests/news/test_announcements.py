"""The ledger, replayed day by day."""

from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ksite.config.project import Config
from ksite.news.entries import new_entries
from ksite.news.ledger import Ledger
from ksite.results.result import Result
from ksite.sources.builtin.hubs import hub_vintages
from ksite.sources.gather import Request, gather
from ksite.wording.render import Renderer
from tests.support import analysed, curve, dataset

RENDER = Renderer(Path("no-templates-here"))
TWO_WAVES = curve((40, 0), (40, 0.07), (40, -0.07), (40, 0.07))


def build(ledger, data):
    """The ledger after a build of `data`, without the cost of the pages."""
    data = dataset(data) if isinstance(data, np.ndarray) else data
    built = datetime.combine(data.counts.last_day, datetime.min.time(), UTC)
    return ledger.extended(new_entries([Result(data, Config())], built, ledger, RENDER))


def replay(releases, ledger=None):
    ledger = ledger or Ledger()
    for data in releases:
        before, ledger = ledger, build(ledger, data)
        assert ledger.content.startswith(before.content)
    return ledger


def kinds(ledger, rule="alert"):
    return [entry.kind for entry in ledger.entries if entry.rule == rule]


def check_story(ledger):
    """No id twice; for each region and rule, a start and its closing take turns."""
    assert len({entry.id for entry in ledger.entries}) == len(ledger.entries)
    last = {}
    for entry in ledger.entries:
        before = last.get((entry.region, entry.rule))
        allowed = {"start": (None, "end", "lapse", "retraction")}
        allowed["retraction"] = ("start", "end", "lapse")
        assert before in allowed.get(entry.kind, ("start",)), entry
        last[entry.region, entry.rule] = entry.kind


def test_a_start_an_end_and_a_recurrence_are_each_told_once():
    ledger = replay(TWO_WAVES[:days] for days in range(30, 161))
    assert kinds(ledger) == kinds(ledger, "early") == ["start", "end", "start"]
    check_story(ledger)
    first = next(entry for entry in ledger.entries if entry.rule == "alert")
    day = analysed(TWO_WAVES).episodes("alert", 0)[0].start
    week = TWO_WAVES[day - 6 : day + 1].sum()
    for fact in ("R0", str(first.since), f"{week:,.0f} cases", "on the week before", "double"):
        assert fact in first.text


def test_the_first_build_tells_only_what_is_open():
    assert [(e.rule, e.kind) for e in replay([TWO_WAVES]).entries] == [("alert", "start")]
    assert replay([TWO_WAVES[:115]]).entries == ()


def test_ids_are_fixed_for_ever():
    assert replay([TWO_WAVES]).entries[0].id == "urn:uuid:5fa77e51-5e14-5e29-90c1-b31aa73decf2"


def test_a_long_pause_between_builds_still_ends_the_old_alert():
    assert kinds(replay([TWO_WAVES[:70], TWO_WAVES])) == ["start", "end", "start"]


def test_a_revision_that_moves_the_start_is_no_news():
    earlier, later = curve((35, 0), (36, 0.07)), curve((46, 0), (26, 0.07))
    assert kinds(replay([TWO_WAVES[:70], earlier, later])) == ["start"]


def test_a_revision_that_undoes_an_alert_retracts_it_once():
    ledger = replay([TWO_WAVES[:60], curve((61, 0)), curve((62, 0))])
    assert kinds(ledger) == ["start", "retraction"]
    assert kinds(replay([TWO_WAVES[:63]], ledger)) == ["start", "retraction"]
    assert kinds(replay([TWO_WAVES[:75]], ledger)) == ["start", "retraction", "start"]


def test_an_alert_that_has_ended_can_still_be_retracted():
    ledger = replay([TWO_WAVES[:60], TWO_WAVES[:100], curve((101, 0))])
    assert kinds(ledger) == ["start", "end", "retraction"]


def test_an_older_file_or_a_shorter_history_retracts_nothing():
    without_past = TWO_WAVES[:75].copy()
    without_past[:55] = np.nan
    assert kinds(replay([TWO_WAVES[:70], TWO_WAVES[:45], without_past])) == ["start"]


def test_silence_and_an_ended_feed_lapse_but_never_end():
    silent = [np.r_[TWO_WAVES[:70], [np.nan] * days] for days in (0, 20, 55, 56, 90)]
    assert kinds(replay(silent[:3])) == ["start"]
    ledger = replay(silent)
    assert kinds(ledger) == ["start", "lapse"]
    assert "no all-clear" in ledger.entries[-1].text
    archive = dataset(TWO_WAVES[:70], ended=True)
    assert kinds(replay([silent[0], archive, archive])) == ["start", "lapse"]
    assert replay([archive]).entries == ()


@settings(max_examples=10)
@given(st.integers(0, 10**6))
def test_feeds_stay_stable_under_any_revisions(seed):
    rng = np.random.default_rng(seed)
    truth = 100 * 2 ** np.cumsum(np.repeat(rng.normal(0, 0.05, (8, 5)), 25, axis=0), axis=0)
    ledger = Ledger()
    for days in range(40, 200, 6):
        data = rng.poisson(truth[:days] * rng.uniform(0.8, 1.2, (days, 5))) * 1.0
        ledger = replay([data], ledger)
        assert build(ledger, data) == ledger
    assert ledger.entries
    check_story(ledger)


@pytest.mark.parametrize("name", ["cdc-flusight", "rki-covid", "cdc-rsv-hub"])
def test_replaying_real_releases_in_order(shared_data, tmp_path, name):
    def read(folder):
        return gather(Request(Config(), tmp_path, [str(folder)], offline=True)).datasets[0]

    if name == "cdc-rsv-hub":
        final = read(shared_data / name)
        vintages = hub_vintages(shared_data / name / "time-series.parquet").values()
        releases = [replace(final, counts=counts) for counts in vintages]
    else:
        releases = [read(day) for day in sorted((shared_data / name / "vintages").iterdir())]
    ledger = replay(releases)
    check_story(ledger)
    assert build(ledger, releases[-1]) == ledger
    assert kinds(ledger).count("retraction") < 0.2 * kinds(ledger).count("start")
