from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ksite.analysis.evening.oddities import Artefact
from ksite.analysis.monitor import monitor
from ksite.analysis.windows import runs
from ksite.config.analysis import THRESHOLDS, AlertSettings, GrowthSettings
from ksite.core.counts import from_running_totals
from tests.support import CASES, analysed, curve, dataset, status

SCENARIOS = pd.read_csv(CASES / "artefacts.csv").pivot(
    index="date", columns="region", values="cases"
)
CHANGE = 60


def starts(found, rule):
    return [episode.start for episode in found.episodes(rule, 0)]


def alerts_a_year(cases, step=1):
    on = analysed(cases, step=step).rules["alert"].on
    return (np.diff(on.astype(int), axis=0) > 0).sum() / (on.size * step / 365)


@pytest.mark.parametrize(
    "name",
    ["flat", "noise", "backlog", "correction", "turns weekly", "holiday", "tiny", "all zero"],
)
def test_scenarios_without_growth_raise_nothing(name):
    found = analysed(SCENARIOS[name])
    assert starts(found, "alert") == starts(found, "early") == []


@pytest.mark.parametrize(
    ("name", "kind"), [("backlog", Artefact.BACKLOG), ("correction", Artefact.CORRECTION)]
)
def test_an_odd_day_fires_the_papers_rule_and_is_marked_and_explained(name, kind):
    found = analysed(SCENARIOS[name])
    assert np.flatnonzero(found.artefacts).tolist() == [CHANGE]
    assert found.artefacts[CHANGE, 0] == kind
    then = status(SCENARIOS[name][: starts(found, "paper")[0] + 1])
    assert (then.withheld, then.artefact, then.status) == ("noise", kind, "steady")


@pytest.mark.parametrize(("name", "day"), [("holiday", 65), ("turns weekly", 63)])
def test_only_the_first_batch_is_marked(name, day):
    assert np.flatnonzero(analysed(SCENARIOS[name]).artefacts).tolist() == [day]


@pytest.mark.parametrize("name", ["tiny", "all zero"])
def test_a_handful_of_cases_is_too_few(name):
    assert status(SCENARIOS[name]).status == "too few cases"


@pytest.mark.parametrize("name", ["growth", "growth, weekends off", "growth then silence"])
def test_growth_gives_one_early_warning_and_then_one_alert(name):
    found = analysed(SCENARIOS[name])
    (early,), (alert,) = starts(found, "early"), starts(found, "alert")
    assert CHANGE < early < alert <= CHANGE + 21
    assert found.paper.streak[alert, 0] >= 10
    assert found.rules["alert"].on[-1, 0]


def test_blank_weekends_leave_k_undefined_but_still_alert():
    found = analysed(SCENARIOS["growth, weekends off"].replace(0, np.nan))
    assert np.isnan(found.paper.k).all()
    assert CHANGE < starts(found, "alert")[0] <= CHANGE + 21


@pytest.mark.parametrize("frozen", [False, True])
def test_silence_is_no_decline_and_no_all_clear(frozen):
    cases = SCENARIOS["growth then silence"].to_numpy()
    if frozen:
        cases = from_running_totals(np.nancumsum(cases)[:, None])[0]
    for days in range(100, 121):
        now = status(cases[:days])
        assert now.status == ("alert" if days < 108 else "no recent data")
        assert now.alert_since and "declining" not in now.label


@pytest.mark.parametrize("step", [1, 7])
def test_zeros_that_the_operator_vouches_for_end_an_alert(step):
    data = dataset(np.r_[curve((42, 0), (42, 0.07)), [0] * 28][::step], step)
    assert status(data).status == "no recent data" and status(data).alert_since
    found = status(replace(data, counts=replace(data.counts, true_zeros=True)))
    assert (found.status, found.alert_since) == ("too few cases", None)


def test_an_alert_lapses_after_long_silence():
    (episode,) = analysed(np.r_[curve((40, 0), (40, 0.07)), [np.nan] * 70]).episodes("alert", 0)
    assert (episode.end, episode.lapsed) == (79 + 55, True)


def spoil(cases, kind, rng):
    day = int(rng.integers(55, 70))
    days = int(rng.integers(2, 10))
    if kind == "backlog":
        cases[day] *= rng.choice([3, 5, 15, 100])
    elif kind == "correction":
        cases[day] *= -rng.choice([1, 9, 40])
    elif kind == "holiday":
        cases[day + days] += cases[day : day + days].sum() * rng.choice([0, 0.5, 1])
        cases[day : day + days] = rng.choice([0, np.nan])
    elif kind == "slack fortnight":
        cases[day : day + 14] //= 2
    else:
        for first in range(day, len(cases) - 7, 7):
            cases[first : first + 7] = [0] * 6 + [cases[first : first + 7].sum()]
    return cases


@pytest.mark.parametrize("kind", ["backlog", "correction", "holiday", "slack fortnight", "weekly"])
def test_faults_of_other_sizes_and_timings_hardly_ever_alert(kind):
    rng = np.random.default_rng(7)
    # At 10 a day a slack fortnight is often lost in noise, and its end then looks like a rise.
    levels = [100 if kind == "slack fortnight" else 10, 100, 1000, 10_000] * 50
    cases = np.column_stack([spoil(rng.poisson(n, 120) * 1.0, kind, rng) for n in levels])
    found = analysed(cases)
    assert found.rules["paper"].on[55:].any(axis=0).mean() > 0.5
    assert found.rules["alert"].on[55:].any(axis=0).mean() <= 0.05


@pytest.mark.parametrize("level", [5, 20, 100, 10_000])
def test_flat_noise_alerts_at_most_once_in_ten_years(level):
    rng = np.random.default_rng(level)
    assert alerts_a_year(rng.poisson(level, (730, 200))) <= 0.1
    assert alerts_a_year(rng.poisson(7 * level, (104, 200)), step=7) <= 0.1


def test_k_that_hovers_around_zero_makes_one_episode():
    found = analysed(curve((40, 0), (30, 0.07), *[(6, -0.04), (9, 0.06)] * 6, level=2000))
    assert len(starts(found, "alert")) == 1


@st.composite
def messy(draw):
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    step = draw(st.sampled_from([1, 7]))
    k = np.repeat(rng.normal(0, 0.06, (10, 6)), 21 // step, axis=0)
    cases = rng.poisson(step * 60 * 2 ** np.clip(np.cumsum(k * step, axis=0), -8, 12)) * 1.0
    odd = rng.choice([1, 0, np.nan, 8, -3], cases.shape, p=[0.88, 0.06, 0.02, 0.02, 0.02])
    return cases * odd, step


@given(messy(), st.floats(0, 1))
def test_no_rule_or_estimate_uses_hindsight(data, share):
    cases, step = data
    kept = max(int(share * len(cases)), 1)
    whole, cut = analysed(cases, step=step), analysed(cases[:kept], step=step)
    for name, rule in cut.rules.items():
        np.testing.assert_array_equal(rule.on, whole.rules[name].on[:kept])
    np.testing.assert_allclose(cut.trend.low, whole.trend.low[:kept], atol=1e-9)
    np.testing.assert_array_equal(cut.unusual, whole.unusual[:kept])


@given(messy())
def test_neither_rule_flaps(data):
    cases, step = data
    found = analysed(cases, step=step)
    for rule in ("alert", "early"):
        for on in found.rules[rule].on.T:
            changes = [period for first, last in runs(on) for period in (first, last + 1)]
            assert (np.diff([c for c in changes if c < len(on)]) * step >= 7).all()


def test_provisional_days_may_start_an_alert_but_never_end_one():
    cases = curve((40, 0), (40, 0.07), (40, -0.07))
    (episode,) = analysed(cases).episodes("alert", 0)
    assert status(cases[: episode.start], provisional=4).alert_since is None
    assert status(cases[: episode.start + 1], provisional=4).status == "alert"
    for late in (1, 4):
        assert status(cases[: episode.end + 1 + late], provisional=4).alert_since
    assert status(cases[: episode.end + 6], provisional=4).alert_since is None


def test_stating_a_threshold_selects_the_rule_that_uses_it():
    assert AlertSettings(streak_days=10, min_cases=10).rule == "chance"
    for name in THRESHOLDS:
        assert AlertSettings(**{name: getattr(AlertSettings(), name)}).rule == "thresholds"
    with pytest.raises(ValueError, match="no use for alert_z"):
        AlertSettings(rule="chance", alert_z=2)


@pytest.mark.parametrize(
    ("stated", "start"),
    [({"rule": "thresholds"}, 13), ({"min_rise": 2.5}, 15), ({"alert_z": 900}, None)],
)
def test_the_thresholds_do_what_they_say(stated, start):
    data = dataset([500] * 12 + [700, 1000, 1400, 2400], step=7)
    found = monitor(data, GrowthSettings(), AlertSettings(**stated))
    assert starts(found, "alert") == [start] * bool(start)


def test_under_thresholds_provisional_periods_start_nothing():
    data = dataset([500] * 12 + [700, 1000], step=7, provisional=1)
    found = monitor(data, GrowthSettings(), AlertSettings(rule="thresholds"))
    assert not found.rules["alert"].on.any()


@pytest.mark.parametrize(
    "stated", [{"streak_days": 28}, {"min_cases": 1500}, {"backlog_ratio": 1.01}]
)
def test_the_shared_settings_take_effect_under_the_default_rule(stated):
    data = dataset([500] * 12 + [700, 1000, 1400, 2000, 2800], step=7)
    usual, found = analysed(data), monitor(data, GrowthSettings(), AlertSettings(**stated))
    assert (
        starts(found, "alert") > starts(usual, "alert") or found.unusual.sum() > usual.unusual.sum()
    )


def test_weekly_growth_alerts_but_one_high_week_does_not():
    rising = analysed([500] * 12 + [700, 1000, 1400, 2000], step=7)
    assert (starts(rising, "early"), starts(rising, "alert")) == ([12], [13])
    for spike in (1000, 9000):
        assert starts(analysed([500] * 11 + [505, spike, 500, 500], step=7), "alert") == []


@pytest.mark.parametrize("times", [0, 0.5, 2, 3, 10])
def test_one_odd_week_among_noisy_ones_hardly_ever_alerts(times):
    cases = np.random.default_rng(3).poisson([70, 700, 7000] * 100, (26, 300)) * 1.0
    cases[20] *= times
    assert analysed(cases, step=7).rules["alert"].on[20:].any(axis=0).mean() <= 0.04


def test_a_rate_is_judged_by_its_events_and_not_by_their_denominator():
    rates = np.r_[[0.5] * 12, 0.7, 1.0, 1.4, 2.0]
    assert status(rates, step=7, events=rates * 1000).status == "alert"
    assert status(rates, step=7, events=rates * 4).reason == "too few cases"
    more_clinics = np.r_[[500.0] * 12, 700, 1000, 1400, 2000]
    assert status([0.5] * 16, step=7, events=more_clinics).label == "steady"


def test_an_archive_raises_no_current_alert():
    assert status(SCENARIOS["growth"], ended=True).status == "archive"


@pytest.mark.parametrize("days", [1, 2, 13])
def test_a_very_short_series_has_a_status(days):
    assert status([50] * days, provisional=2).status == "too little data"
    assert status([np.nan] * days).status == "no recent data"
