"""Places, agreement, importance and the week's changes, from series whose story is known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from ksite.analysis.level import Level
from ksite.analysis.scores.record import Score
from ksite.analysis.status import State
from ksite.analysis.trend.label import Label
from ksite.config.dataset import DatasetSettings
from ksite.config.project import Config
from ksite.core.counts import Counts, Region
from ksite.core.dataset import About, Dataset
from ksite.core.slugs import unique_slug
from ksite.results.by_place import FOLDER, Agreement
from ksite.results.drawings import sparkline, tallies
from ksite.results.overview import Overview
from ksite.results.ranking import Event, Ranking
from ksite.results.result import Result
from ksite.results.signals import importance, ranked
from ksite.site.front_pages import BRIEFING, DATASETS
from tests.support import dataset

FLAT = np.full(40, 5000.0)
UP = np.r_[FLAT[:30], 5000 * 1.4 ** np.arange(1, 11)].round()
DOWN = np.r_[FLAT[:34], 5000 * 0.6 ** np.arange(1, 7)].round()
SILENT = np.r_[FLAT[:20], [np.nan] * 20]


def region(name, place=None, **more):
    return Region(name, unique_slug(name), place=place, **more)


OHIO, US = region("Ohio", "US-OH"), region("US", "US", aggregate=True)


def result(name, series, end="2025-12-20", **about):
    cases = np.column_stack(list(series.values()))
    counts = Counts(pd.date_range(end=end, periods=len(cases), freq="7D"), 7, tuple(series), cases)
    return Result(Dataset(name, About(name, **about), counts), Config())


def flu(*series):
    results = [result(f"d{n}", {OHIO: x}, disease="Flu") for n, x in enumerate(series)]
    return Overview(results).places[0].topics[0]


@pytest.mark.parametrize("folder", [FOLDER, DATASETS, BRIEFING])
def test_no_dataset_can_take_a_new_folder(folder):
    with pytest.raises(ValidationError, match="name"):
        DatasetSettings(path="a.csv", name=folder.rstrip("/"))
    assert folder[0].isalpha()  # Jekyll and MkDocs skip folders that begin with _ or .


def test_regions_are_one_place_by_code_and_else_by_name_within_a_country():
    states = {region("Georgia", "US-GA"): FLAT, region("Puerto Rico", "US-PR"): FLAT}
    results = [
        result("a", states | {US: FLAT, region("Unknown"): FLAT}),
        result("b", {region(*x): FLAT for x in [("Georgia", "GE"), ("PR", "PR"), ("USA", "US")]}),
        result("c", {region(name): FLAT for name in ("Unknown", "Us", "Ge")}),
        result("d", {region("Ge"): FLAT}),
    ]
    found = {p.key: "".join(s.result.name for s in p.signals) for p in Overview(results).places}
    coded = {"us-ga": "a", "us-pr": "ab", "us": "ab", "ge": "b"}
    assert found == coded | {"us.unknown": "a", "unknown": "c", "us_": "c", "ge_": "cd"}
    for one in results:  # an address does not depend on the other datasets
        assert {place.key for place in Overview([one]).places} <= set(found)


@pytest.mark.parametrize(
    ("series", "agreement"),
    [
        ((UP, UP), Agreement.AGREE),
        ((DOWN, DOWN, FLAT * 0), Agreement.AGREE),
        ((UP, FLAT), Agreement.PARTLY),
        ((UP, DOWN, UP), Agreement.DISAGREE),
        ((UP, FLAT * 0), Agreement.UNKNOWN),
        ((UP, SILENT), Agreement.ALONE),
        ((UP,), Agreement.ALONE),
    ],
)
def test_whether_signals_agree(series, agreement):
    assert flu(*series).agreement == agreement


@pytest.mark.parametrize(
    ("levels", "shared", "differ"),
    [
        ((Level.HIGH, None, Level.HIGH), Level.HIGH, False),
        ((Level.HIGH, None, None), None, False),
        ((Level.HIGH, Level.MODERATE, None), None, False),
        ((Level.HIGH, Level.LOW, Level.HIGH), None, True),
    ],
)
def test_whether_levels_agree(levels, shared, differ):
    topic = flu(UP)
    signals = [replace(topic.lead, status=replace(topic.lead.status, level=x)) for x in levels]
    topic = replace(topic, signals=signals)
    assert (topic.shared_level, topic.levels_differ) == (shared, differ)


def test_old_data_and_archives_neither_lead_nor_count():
    overview = Overview(
        [
            result("old", {OHIO: UP}, "2025-08-02", disease="Flu"),
            result("archive", {OHIO: UP}, disease="Flu", ended=True),
            result("new", {OHIO: DOWN}, disease="Flu"),
        ]
    )
    (topic,) = overview.places[0].topics
    assert (topic.lead.result.name, topic.agreement) == ("new", Agreement.ALONE)
    assert overview.rankings["old"].count(State.ALERT) == 1
    assert not overview.glances and not overview.calm


def test_diseases_are_kept_apart_and_counts_leave_out_sums_and_silent_regions():
    series = {US: UP + FLAT, OHIO: UP, region("Utah", "US-UT"): FLAT}
    series[region("Iowa", "US-IA")] = SILENT
    overview = Overview([result(name, series, disease=name) for name in ("Flu", "RSV")])
    (board,) = overview.boards
    assert board.place.region.name == "United States"
    assert len(overview.others) == 4  # Ohio and Utah, for each disease
    assert [topic.name for topic in board.topics] == ["Flu", "RSV"]
    ranking = overview.rankings["Flu"]
    assert (ranking.count(State.ALERT), len(ranking.reporting), len(ranking.parts)) == (1, 2, 3)
    assert [place.key for place, _ in overview.glances[0].alerts] == ["us", "us-oh"]


def test_an_alert_that_may_have_peaked_is_never_listed_as_rising():
    wave = np.r_[UP, UP[-1] * 0.8 ** np.arange(1, 5)].round()
    overviews = [
        Overview([result("Flu", {OHIO: wave[:n]}), result("RSV", {OHIO: FLAT})])
        for n in range(40, 44)
    ]
    turned = [each for each in overviews if each.rankings["Flu"].peaked]
    assert turned and overviews[0].glances[0].alerts
    for each in turned:
        assert (len(each.glances[0].peaked), each.glances[0].alerts, each.calm) == (1, [], ["RSV"])


def test_importance_adds_level_speed_and_people_and_ignores_the_streak():
    base = result("a", {OHIO: UP}).statuses[0]
    status = replace(base, status=State.ALERT, label=Label.GROWING, level=Level.HIGH, k=0.5 / 7)
    assert importance(status, 1.0) == pytest.approx(3 + 0.75 + 1 + 0.75)
    assert importance(replace(status, streak=500), 1.0) == importance(status, 1.0)
    assert importance(replace(status, label=Label.UNCLEAR), -1.0) == pytest.approx(3 + 1 - 0.75)


def test_lists_go_by_importance_unless_regions_cannot_be_compared():
    rows = [("A", SILENT, 9e7), ("B", DOWN, 1e6), ("C", UP, 1e5), ("D", UP, 1e7)]
    series = {region(name, population=people): x for name, x, people in rows}
    for comparable, order in ((True, "DCBA"), (False, "BCDA")):
        found = ranked(result("a", series, comparable=comparable))
        assert "".join(signal.status.region.name for signal in found) == order


def test_through_a_wave_each_change_is_told_once_and_an_alert_is_never_newly_growing():
    wave = np.r_[UP, UP[-1] * 0.6 ** np.arange(1, 11)].round()
    told = []
    for weeks in range(28, len(wave)):
        ranking = Ranking(result("a", {OHIO: wave[:weeks]}))
        assert len(ranking.changes) <= 1
        told += [change.event for change in ranking.changes]
        if ranking.count(State.ALERT):
            assert Event.GROWING not in [change.event for change in ranking.changes]
    assert told.count(Event.ALERT) == told.count(Event.ENDED) == 1
    assert told.index(Event.ALERT) < told.index(Event.ENDED)


def test_an_alert_whose_reports_stop_lapses_and_is_never_said_to_end():
    series = {OHIO: np.r_[UP, [np.nan] * 14], region("Utah", "US-UT"): np.full(54, 5000.0)}
    told = [
        change.event
        for weeks in range(41, 54)
        for change in Ranking(result("a", {r: x[:weeks] for r, x in series.items()})).changes
    ]
    assert told == [Event.LAPSED]


def test_a_sparkline_shows_reported_weeks_with_gaps_and_no_hidden_count():
    weekly = Result(dataset([10, 20, np.nan, 400, 200], step=7), Config())
    assert sparkline(weekly.monitor, 0, 6) == (5, "M1 39 1 39 2 38M4 0 4 0 5 20", "5 20")
    counts = replace(weekly.dataset.counts, hidden=np.c_[[np.nan] * 4 + [500]])
    hiding = Result(replace(weekly.dataset, counts=counts), Config())
    assert sparkline(hiding.monitor, 0, 2) == (1, "M0 0 0 0", "0 0")
    daily = Result(dataset([99] * 3 + [1] * 7 + [4] * 7 + [0] * 2, provisional=2), Config())
    assert sparkline(daily.monitor, 0, 3)[1] == "M1 30 1 30 2 0"


@pytest.mark.parametrize(
    ("good", "total", "drawn"),
    [(7, 9, (7, 2)), (150, 200, (75, 25)), (999, 1000, (99, 1)), (1, 900, (1, 99))],
)
def test_dots_never_round_a_failure_away(good, total, drawn):
    for tally in tallies(Score("alert", 1, total, total, total - good, good, 0, 0)):
        kinds = [kind for kind, _, _ in tally["dots"]]
        assert (kinds.count(True), kinds.count(False)) == drawn
        assert (tally["good"], tally["bad"]) == (good, total - good)
