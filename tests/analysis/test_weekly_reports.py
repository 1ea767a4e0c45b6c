"""Missing, short, holiday and odd weeks, and breaks."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

import ksite
from ksite.analysis.monitor import monitor
from ksite.analysis.status import statuses
from ksite.analysis.trend.label import LABELS
from ksite.config.analysis import AlertSettings, GrowthSettings
from ksite.core.dataset import Break
from ksite.results import tables
from ksite.sources.builtin.archives import read_source
from tests.support import CASES, analysed, dataset, status


def case(name):
    return pd.read_csv(CASES / "verdict" / f"{name}.csv")["cases"].to_numpy(dtype=float)


def wave(pace, weeks=14):
    return np.round(100 * pace ** np.maximum(np.arange(-12, weeks), 0))


@pytest.mark.parametrize("pace", [1.15, 1.25, 1.7])
@pytest.mark.parametrize("missing", [1, 2])
def test_an_absent_week_is_no_batch(pace, missing):
    cases = wave(pace)
    cases[-1 - missing : -1] = np.nan
    found = status(cases, step=7)
    assert (found.status, found.week.value, found.artefact) == ("alert", cases[-1], 0)
    assert 2 ** (7 * found.k) == pytest.approx(pace, rel=0.06)


@pytest.mark.parametrize("gap", [0, np.nan])
def test_a_report_that_makes_up_for_a_gap_is_spread_over_it(gap):
    found = status([500] * 20 + [gap, 1000], step=7)
    assert (found.status, found.week.value, found.artefact.name) == ("steady", 1000, "BATCH")


@pytest.mark.parametrize("pace", [1.15, 1.25, 1.6])
@pytest.mark.parametrize("share", [0.1, 0.55, 0.8])
def test_a_holiday_week_leaves_one_alert(pace, share):
    cases = wave(pace)
    cases[21] *= share
    (episode,) = analysed(cases, step=7).episodes("alert", 0)
    assert episode.start < 21 and episode.end is None


def test_the_holiday_week_itself_is_neither_a_decline_nor_a_peak():
    found = status(case("holiday-week")[:22], step=7)
    assert (found.status, found.label, found.peaked) == ("alert", "unclear", False)


def test_christmas_in_germany_is_no_end_and_no_new_wave(shared_data):
    found = analysed(read_source(shared_data, "rki-are"))
    nation = [region.aggregate for region in found.counts.regions].index(True)
    first = found.days.index(date(2025, 12, 28))
    weeks = slice(first, first + 3), nation
    assert found.counts.cases[weeks].tolist() == [521, 834, 1736]
    assert {LABELS[code] for code in found.trend.label[weeks]} == {"unclear"}
    assert (
        found.levels.code[first : first + 2, nation] == found.levels.code[first - 1, nation]
    ).all()
    assert (found.rules["alert"].on[first : first + 4] == found.rules["alert"].on[first - 1]).all()


def test_a_provisional_week_keeps_an_alert_on():
    cases = case("short-week-2")
    for kept in (-1, None):
        found = status(cases[:kept], step=7, provisional=1)
        assert found.status == "alert" and found.label.endswith("growing") and not found.peaked
    assert (found.week.value, found.week.provisional) == (210, True)


def test_a_provisional_rise_cancels_the_end_that_the_settled_week_would_bring():
    cases = np.r_[wave(1.3, 8), 620, 600, 560, 520]
    end = analysed(cases, step=7).episodes("alert", 0)[0].end
    settled = cases[: end + 2]
    assert status([*settled, 100], step=7, provisional=1).alert_since is None
    assert status([*settled, 1100], step=7, provisional=1).alert_since


def test_a_provisional_week_must_be_enough_as_reported():
    cases = wave(1.3)[: analysed(wave(1.3), step=7).episodes("alert", 0)[0].start + 1]
    assert status(cases, step=7, provisional=1).status == "alert"
    cases[-1] *= 0.6
    assert status(cases, step=7, provisional=1, completeness=(0.6,)).status != "alert"


@pytest.mark.parametrize("jump", [120, 400, 40_000])
def test_a_jump_is_shown_as_reported_and_is_unusual(jump):
    cases = np.r_[case("jump")[:-1], jump]
    found = status(cases, step=7)
    assert (found.status, found.label, found.week.value) == ("unusual report", "unclear", jump)
    backlog = analysed([*cases, 30, 33, 28], step=7)
    assert not backlog.episodes("alert", 0) and not backlog.episodes("early", 0)
    assert backlog.artefacts[len(cases) - 1, 0] == 1
    assert status([*cases, jump * 1.3], step=7).status == "alert"


def test_one_huge_day_is_unusual_until_the_next_report():
    cases = [100] * 60 + [1500]
    assert (status(cases).status, status(cases).week.value) == ("unusual report", 2100)
    assert status([*cases, 100]).status == "steady"


def test_an_outbreak_from_nothing_is_noticed_and_its_end_is_no_silence():
    assert status([0] * 20 + [14], step=7).status == "unusual report"
    assert status([0] * 20 + [2, 1, 6, 15, 40], step=7).status == "alert"
    assert status([0] * 20 + [27, 0, 0, 0], step=7).status == "too few cases"


def test_an_alert_whose_trend_has_turned_may_have_peaked():
    cases = np.r_[wave(1.3, 8), 660, 560]
    found = status(cases, step=7)
    assert (found.status, found.peaked) == ("alert", True) and found.k < 0
    assert tables.summary(analysed(cases, step=7), [found], [None]).note[0] == "may have peaked"


def test_an_alert_is_explained_by_two_reported_weeks():
    cases = wave(1.25)
    start = analysed(cases, step=7).episodes("alert", 0)[0].start
    rise = status(cases, step=7).rise
    assert (rise.now.value, rise.before.value, rise.weeks) == (cases[start], cases[start - 3], 3)


def test_hidden_counts_alert_like_exact_ones_and_are_never_shown():
    text = pd.read_csv(CASES / "verdict" / "suppressed.csv", dtype=str)
    cells = text.pivot(index="date", columns="region", values="cases")[["Exact", "Elmby", "Oakham"]]
    data = dataset(cells.replace("<5", "2").to_numpy(dtype=float), step=7)
    hidden = np.where(cells == "<5", 5.0, np.nan)
    found = analysed(replace(data, counts=replace(data.counts, hidden=hidden)))
    exact, elmby, oakham = statuses(found, AlertSettings())
    assert elmby.alert_since == exact.alert_since is not None
    assert (oakham.status, oakham.week.under) == ("too few cases", 5)
    assert np.isnan([oakham.week.value, elmby.rise.before.value]).all()
    shown = tables.series(found)[["cases", "mean", "reported"]].notna()
    assert (shown.to_numpy() == np.isnan(hidden).T.reshape(-1, 1)).all()
    assert tables.summary(found, [exact, elmby, oakham], [None] * 3).cases.notna().sum() == 1


def test_stand_ins_do_not_add_up_to_enough_cases():
    data = dataset([4] * 40)
    assert status(replace(data, counts=replace(data.counts, hidden=np.full((40, 1), 10.0)))).reason


@pytest.mark.parametrize("rule", ["chance", "thresholds"])
@pytest.mark.parametrize("step", [1, 7])
@pytest.mark.parametrize("factor", [1.8, 5])
def test_a_declared_break_raises_nothing_and_later_growth_is_still_seen(rule, step, factor):
    days = np.arange(0, 280, step)
    mean = 200.0 * step * np.where(days < 140, 1, factor) * 2 ** (0.05 * np.maximum(days - 220, 0))
    mean[140 // step] *= 20
    data = dataset(np.random.default_rng(5).poisson(mean), step)
    broken = replace(data, breaks=(Break("R0", data.counts.dates[140 // step].date(), "New"),))
    settings = AlertSettings(rule=rule)
    found = monitor(broken, GrowthSettings(), settings)
    for tier in ("alert", "early"):
        assert 220 < found.episodes(tier, 0)[0].start * step < 250
    assert not found.unusual.any()
    for after in (0, 7):
        then = monitor(broken.until(found.days[(140 + after) // step]), GrowthSettings(), settings)
        assert statuses(then, settings)[0].status == "too little data"


def test_an_open_alert_outlasts_a_break():
    data = dataset(np.r_[wave(1.25)[:20], wave(1.25)[20:] / 3], step=7)
    found = analysed(replace(data, breaks=(Break("R0", data.counts.dates[20].date(), "New"),)))
    (episode,) = found.episodes("alert", 0)
    assert episode.start < 20 and episode.end is None


def test_real_releases_keep_a_short_week_in_alert_and_say_when_the_peak_came(shared_data):
    def release(day):
        folder = shared_data / "cdc-flusight" / "vintages" / day
        return ksite.summary(folder, source="cdc-flusight").set_index("region")

    connecticut = release("2025-12-17").loc["Connecticut"]
    assert (connecticut.status, connecticut.last_week) == ("alert", 206)
    alerts = release("2026-01-14").query("status == 'alert'")
    declining = alerts[alerts.label.str.endswith("declining")]
    assert len(declining) > 20 and (declining.note == "may have peaked").all()


def test_a_large_total_with_a_hidden_part_is_judged():
    data = dataset(wave(1.25), step=7)
    hidden = data.counts.cases + 3
    assert status(replace(data, counts=replace(data.counts, hidden=hidden))).status == "alert"


@pytest.mark.parametrize("blank", range(11, 17))
def test_an_alert_never_starts_against_the_streak_that_the_page_shows(blank):
    cases = wave(1.4)
    cases[blank] = np.nan
    found = analysed(cases, step=7)
    (episode,) = found.episodes("alert", 0)
    assert found.paper.streak[episode.start, 0] >= 10 or np.isnan(found.paper.k_now[episode.start])
    assert episode.start <= 18


def test_no_k_is_made_of_stand_ins():
    data = dataset([2] * 6 + [8, 16, 32, 64], step=7)
    hidden = np.where(data.counts.cases == 2, 5.0, np.nan)
    found = analysed(replace(data, counts=replace(data.counts, hidden=hidden)))
    np.testing.assert_allclose(tables.series(found).K_now, [np.nan] * 8 + [1 / 7] * 2)
    assert found.paper.streak[-1, 0] == 28


def test_a_dip_of_two_weeks_seldom_ends_an_alert():
    mean = np.outer(wave(1.25), np.repeat([0.3, 1, 10], 50))
    mean[21:23] *= 0.4
    rng = np.random.default_rng(8)
    on = analysed(rng.poisson(mean * rng.gamma(100, 0.01, mean.shape)), step=7).rules["alert"].on
    assert on[20].mean() > 0.9 and on[21:, on[20]].all(axis=0).mean() >= 0.96


def test_a_jump_out_of_flat_noise_is_seldom_an_alert():
    """It is one if the week before was high by chance, as a smaller rise would then be too."""
    cases = np.random.default_rng(11).poisson(30, (31, 1000)) * 1.0
    cases[-1] = 400
    found = analysed(cases, step=7)
    assert found.unusual[-1].all() and found.rules["alert"].on[-1].mean() <= 0.06
