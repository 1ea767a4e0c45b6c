"""Each figure of a table or a sentence is the one that its heading or its words name."""

import re
from dataclasses import replace
from math import exp, nan

import numpy as np
import pytest

from ksite.analysis.alerts.rules import BARS
from ksite.analysis.trend.formula import Term
from ksite.analysis.trend.label import Label
from ksite.config.project import Config
from ksite.results.drawings import bars
from ksite.results.excesses import Excesses
from ksite.results.explanation import Explanation, Reason, explanation
from ksite.results.outlook_tables import region_figures
from ksite.results.overview import Overview
from ksite.results.region_details import RegionDetails
from ksite.results.result import Result
from ksite.results.tables import alerts
from ksite.wording.render import Renderer
from tests.support import Page, analysed, dataset

RISE = [100, 104, 97, 101, 95, 103, 99, 108, 135, 200]
USUAL = [1, 3, 2, 2] * 15


@pytest.fixture(scope="module")
def render(tmp_path_factory):
    return Renderer(tmp_path_factory.mktemp("templates"))


@pytest.fixture
def text_of(render, tmp_path):
    def read(template, **values):
        (tmp_path / "part.html").write_text(render(template, **values), encoding="utf-8")
        return Page(tmp_path / "part.html").text

    return read


@pytest.fixture(scope="module")
def rising():
    return Result(dataset(RISE, 7), Config())


def test_the_reasons_for_a_fall_come_weightiest_first_and_give_its_chance():
    monitor = analysed([200, 204, 197, 201, 195, 203, 199, 190, 170, 130], step=7)
    found = explanation(monitor, 0)
    assert [(each.term, each.up) for each in found.reasons[:2]] == [
        (Term.LAST_WEEK, False),
        (Term.WEEK_BEFORE, False),
    ]
    assert [each.change for each in found.reasons[:2]] == pytest.approx([40 / 170, 20 / 190])
    assert found.chance == pytest.approx(1 / (1 + exp(-found.total))) and found.chance < 0.2
    assert found.chance == pytest.approx(monitor.trend.p_growing[-1, 0]) and not found.held_back


def test_the_chance_after_a_lone_jump_is_said_to_be_held_back():
    monitor = analysed([*RISE[:7], 1000], step=7)
    found = explanation(monitor, 0)
    assert found.held_back and found.chance > monitor.trend.p_growing[-1, 0] == pytest.approx(0.75)


@pytest.mark.parametrize("term", list(Term))
@pytest.mark.parametrize(
    ("up", "words"), [(True, "up by|rose|go on"), (False, "down|fell|reverse")]
)
def test_each_reason_is_worded_in_its_direction(text_of, rising, term, up, words):
    why = Explanation([Reason(term, 1.0, up, 0.3)], 0, 1, 0.73, False, nan, nan, BARS[7])
    text = text_of("parts/why.html", why=why, about=rising.about, s=rising.statuses[0], root="")
    assert re.search(words, text.partition("Points for growth")[2].partition("+1.0")[0])


def test_why_sets_the_rise_beside_what_an_alert_needs(text_of, rising):
    why = explanation(rising.monitor, 0)
    text = text_of("parts/why.html", why=why, about=rising.about, s=rising.statuses[0], root="")
    assert "a chance of growth of 95%" in text and "That is 6.9 standard errors" in text
    assert "an alert needs 1.5 times, 2.25 standard errors and a chance of 50%" in text


def test_the_summary_has_the_interval_in_order_and_deaths_per_case(rising):
    counts = replace(rising.dataset.counts, deaths=np.full((10, 1), 3.0))
    (row,) = Result(replace(rising.dataset, counts=counts), Config()).rows
    assert row["growth"] - row["growth_low"] == pytest.approx(row["growth_high"] - row["growth"])
    assert row["growth_low"] < row["growth"] < row["growth_high"]
    assert row["deaths_per_case"] == pytest.approx(30 / sum(RISE))


@pytest.mark.parametrize(("after", "outcome"), [([nan] * 9, "lapsed"), ([170, 120, 90], "ended")])
def test_the_table_of_alerts_tells_silence_from_an_end(after, outcome):
    found = alerts(analysed(RISE + after, step=7)).query("rule == 'alert'")
    assert found["outcome"].tolist() == [outcome]


def test_excesses_come_by_surprise_and_then_by_size():
    cases = np.column_stack([[*USUAL, last] for last in (7, 9, 8)])
    tested = Result(dataset(cases, 7), Config())
    stated = Result(replace(dataset(cases, 7, excess="off", excess_cases=7), name="b"), Config())
    flagged = Excesses(Overview([stated, tested])).flagged
    assert [(each.result.name, each.status.excess.observed) for each in flagged] == [
        (name, observed) for name in ("test", "b") for observed in (9, 8, 7)
    ]


def test_only_the_flagged_week_is_a_flagged_bar():
    usual, flagged = bars(Result(dataset([*USUAL, 10], 7), Config()).monitor, 0, 3)
    assert (usual, flagged) == ("M0.5 40v-8M1.5 40v-8", "M2.5 40v-40")


def test_the_chart_shades_the_warning_and_then_the_alert():
    result = Result(dataset(np.r_[[200] * 40, 200 * 1.05 ** np.arange(30)].round()), Config())
    shaded = RegionDetails(result, result.statuses[0]).charts()["episodes"]
    since = result.statuses[0].alert_since
    spans = {rule: (first, last) for rule, first, last in shaded}
    assert spans["alert"] == (since, result.last_day) and spans["early"][1] < since


@pytest.fixture(scope="module")
def year():
    """A region with a level, and its outlook's figures."""
    cases = np.random.default_rng(0).poisson(300 * 3 ** np.sin(np.arange(70) / 8))
    result = Result(dataset(cases, 7), Config())
    return result, region_figures(result.outlook, result.monitor, result.statuses[0])


def test_the_outlook_takes_high_from_where_the_level_is_high(year):
    result, figures = year
    cases = result.dataset.counts.cases[:, 0]
    for last, level in [(figures["high_from"] - 1, "moderate"), (figures["high_from"], "high")]:
        # The same limits, reached by a rise that is no jump.
        found = analysed([*cases[:-6], *np.linspace(cases[-7], last, 6).round()], step=7)
        assert found.levels.code[-1, 0] == ["moderate", "high"].index(level) + 2


def test_past_outlooks_are_counted_in_the_band_that_held_them(year):
    past = year[1]["past"]
    for share in (50, 95):
        held = sum(
            low <= seen <= high
            for said in past["ahead"]
            for low, seen, high in zip(
                said[f"low{share}"], past["observed"], said[f"high{share}"], strict=True
            )
        )
        assert past[f"in_band{share}"] == held


def test_the_outlook_gives_each_band_under_its_own_name(text_of, year):
    result, figures = year
    week = {"median": 300.0, "band50": (200.0, 400.0), "band95": (100.0, 500.0)}
    figures = figures | {
        "forecasts": [each | week for each in figures["forecasts"]],
        "high_from": 1973.0,
        "past": figures["past"] | {"outlooks": 100, "in_band50": 40, "in_band95": 90},
    }
    text = text_of(
        "parts/outlook.html",
        result=result,
        status=result.statuses[0],
        models={"outlook": figures},
        weekly_unit="",
    )
    assert "the best estimate is 300 cases (19 times in 20: 100 to 500)" in text
    assert "(1,973 or more)" in text
    assert "Best estimate Half the time 19 times in 20" in text
    assert text.count(" 300 200 to 400 100 to 500") == 4
    assert "the wide band held 90% of the outcomes and the narrow band 40%" in text


@pytest.mark.parametrize(
    ("label", "k", "style"),
    [
        (Label.GROWING, 0.1, "up"),
        (Label.LIKELY_GROWING, 0.1, "up"),
        (Label.LIKELY_DECLINING, -0.1, "down"),
        (Label.DECLINING, -0.1, "down"),
    ],
)
def test_a_trend_has_its_style_and_its_doubling_or_halving_time(tmp_path, label, k, style):
    (tmp_path / "templates").mkdir()
    source = '{% import "parts/verdict.j2" as v %}{{ k | doubling_days }}|{{ v.badge(label) }}'
    (tmp_path / "templates/one.txt").write_text(source)
    days, badge = Renderer(tmp_path)("one.txt", k=k, label=label).split("|")
    assert days.strip() == "10" and f'ks-{style}"' in badge
