from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from ksite.analysis.outlook.outlook import HIDDEN, SILENT, TOO_SHORT, outlook
from ksite.core.dataset import Break
from tests.analysis.outlook.helpers import dataset_of, noisy, waves


def medians(found):
    return found.quantiles[..., 2]


@pytest.mark.parametrize("step", [7, 1])
def test_a_past_outlook_is_the_one_that_was_made_at_the_time(step):
    whole = dataset_of(noisy(waves(140 * 7 // step, step=step)), step)
    then = outlook(whole.until(whole.counts.last_day - timedelta(weeks=4)))
    past = outlook(whole).past
    for week in range(4):
        np.testing.assert_allclose(past[week - 4, :, week], then.quantiles[:, week], atol=1)


@pytest.mark.parametrize("step", [7, 1])
def test_smooth_waves_are_foreseen_with_honest_bands(step):
    truth = waves(154 * 7 // step, step=step)
    found = outlook(dataset_of(noisy(truth[: 150 * 7 // step]), step))
    assert found.overall.relative < 0.7 and found.overall.log_relative < 0.7
    assert found.overall.coverage95 > 0.9 and 0.42 < found.overall.coverage50 < 0.7
    coming = truth.reshape(154, -1, 12).sum(axis=1)[150:]
    assert np.abs(medians(found)[:, 0] / coming[0] - 1).mean() < 0.08


@pytest.mark.parametrize(("weeks", "regions"), [(200, 30), (40, 30), (400, 1)])
def test_a_random_walk_is_forecast_nearly_as_well_as_by_its_own_law(weeks, regions):
    steps = np.random.default_rng(0).normal(0, 0.1, (weeks, regions))
    for score in outlook(dataset_of((1e4 * np.exp(steps.cumsum(axis=0))).round())).scores:
        z = stats.norm.ppf([0.025, 0.25, 0.5, 0.75, 0.975])
        best = 2 * stats.norm.pdf(z).mean() * 0.1 * np.sqrt(score.weeks)
        assert score.log_wis < 1.2 * best and score.log_relative < 1.04


@pytest.mark.parametrize("mean", [0.5, 5, 100, 10_000])
def test_steady_counts_beat_no_change(mean):
    found = outlook(dataset_of(noisy(np.full((100, 20), mean))))
    assert found.overall.relative < 1 and found.overall.coverage95 > 0.92
    assert np.median(medians(found)) == pytest.approx(mean, rel=0.05, abs=0.6)


def test_the_last_days_of_a_small_steady_series_are_no_trend():
    series = noisy(np.full((200, 8), 3.0)).T
    assert np.mean([outlook(dataset_of(each, 1)).overall.relative for each in series]) < 0.95


@pytest.mark.parametrize("others", [0, 15])
def test_an_outbreak_after_a_steady_year_is_expected_to_go_on(others):
    steady = 3000 * np.exp(np.random.default_rng(1).normal(0, 0.1, (60, others)).cumsum(axis=0))
    outbreak = 100 * np.exp(0.35 * np.maximum(np.arange(61) - 53, 0))
    found = outlook(dataset_of(noisy(np.column_stack([outbreak[:60], steady]))))
    assert medians(found)[0, 0] > 1.1 * outbreak[59] and found.quantiles[0, 0, 4] > outbreak[60]


def test_a_holiday_is_learnt_from_earlier_years():
    cases = np.full((210, 10), 1000.0)
    cases[[52, 104, 156]] = 500
    coming = medians(outlook(dataset_of(noisy(cases[:207])))).mean(axis=0)
    assert coming.argmin() == 1 and coming[1] < 0.75 * coming[0]


def test_a_provisional_week_is_scaled_up_widens_the_band_and_is_no_outcome():
    cases = noisy(waves()) * 2
    settled = outlook(dataset_of(cases))
    cases[-1] /= 2
    found = outlook(dataset_of(cases, about={"provisional": 1, "completeness": (0.5,)}))
    assert found.origin == settled.origin and (found.last_week == cases[-1]).all()
    assert medians(found) == pytest.approx(medians(settled), rel=0.05)
    assert (np.ptp(found.quantiles[:, 0], axis=1) > np.ptp(settled.quantiles[:, 0], axis=1)).all()
    assert np.isnan(found.observed[-1]).all()


@pytest.mark.parametrize(("step", "periods"), [(7, 1), (7, 2), (1, 4)])
def test_a_provisional_count_of_unknown_completeness_is_no_fall(step, periods):
    cases = noisy(np.full((140, 5), 100.0 * step))
    cases[-periods:] //= 5
    found = outlook(dataset_of(cases, step, about={"provisional": periods}))
    assert medians(found) == pytest.approx(700, rel=0.15)


def test_every_region_that_still_reports_has_an_outlook():
    cases = noisy(np.full((60, 7), 200.0))
    cases[-2:, :2] = (np.nan, 0)
    cases[:, 2], cases[:, 3], cases[-1, 4], cases[:-1, 5] = np.nan, 0, np.nan, np.nan
    found = outlook(dataset_of(cases))
    assert found.withheld == (SILENT, SILENT, TOO_SHORT, "", "", "", "")
    assert (medians(found)[3] == 0).all()
    assert medians(found)[4:] == pytest.approx(200, rel=0.25)


def test_blank_weekends_a_late_day_and_a_batch_are_no_change():
    cases = noisy(np.full((210, 4), 200.0))
    cases[np.arange(210) % 7 > 4, 0] = np.nan
    cases[-2:, 1] = np.nan
    cases[-14:-1, 2], cases[-1, 2] = 0, 2800
    found = outlook(dataset_of(cases, 1))
    assert medians(found)[:, 0] == pytest.approx([1000, 1400, 1400, 1400], rel=0.1)
    assert np.isnan(found.last_week[1])


@pytest.mark.parametrize("kind", [None, "rate"])
def test_a_rise_across_a_missing_week_is_no_batch(kind):
    cases = (100 * 1.4 ** np.maximum(np.arange(30) - 22, 0)).round()
    cases[-2] = np.nan
    assert medians(outlook(dataset_of(cases, kind=kind)))[0, 0] > cases[-1]


def test_a_region_that_joins_in_the_middle_of_a_week_has_not_grown():
    cases = noisy(np.full((140, 2), 100.0))
    cases[:-16, 0] = np.nan
    assert medians(outlook(dataset_of(cases, 1)))[0] == pytest.approx(700, rel=0.1)


@pytest.mark.parametrize("factor", [1e-6, 0.37, 1e9])
def test_a_rate_has_the_same_outlook_at_any_scale(factor):
    rates = noisy(waves() / 500) * 0.01
    rates[:, 0] = 0
    one, other = (outlook(dataset_of(rates * each, kind="rate")) for each in (1, factor))
    np.testing.assert_allclose(other.quantiles / factor, one.quantiles, rtol=1e-3, atol=1e-6)


def test_a_rate_is_forecast_as_its_events_are():
    events = noisy(waves())
    rate, count = outlook(dataset_of(events / 5e3, events=events)), outlook(dataset_of(events))
    np.testing.assert_allclose(rate.quantiles * 5e3, count.quantiles, rtol=0.01, atol=1)


def test_the_week_of_a_daily_rate_is_its_mean():
    found = outlook(dataset_of(noisy(np.full((140, 3), 400.0)) / 10, 1, kind="percent"))
    assert medians(found) == pytest.approx(40, rel=0.05)


def test_no_band_passes_the_population_or_100_percent():
    rising = np.geomspace(1, 95, 12).round()
    for dataset in (dataset_of(rising, population=100), dataset_of(rising, kind="percent")):
        found = outlook(dataset)
        assert found.quantiles.max() == found.at([0.99]).max() == 100
        assert found.chance_of_reaching(0, 101) == 0


def test_a_hidden_count_is_never_an_outcome():
    cases = noisy(np.full((60, 3), 7.0))
    cases[-1, 0], cases[-4:, 1], cases[-1, 2] = 1, 1, 9
    hidden = np.where(cases < 5, 5.0, np.nan)
    found = outlook(dataset_of(np.where(cases < 5, 2.5, cases), hidden=hidden))
    np.testing.assert_array_equal(found.observed, np.where(cases < 5, np.nan, cases)[-52:])
    np.testing.assert_array_equal(found.last_week, [np.nan, np.nan, 9])
    assert found.withheld == ("", HIDDEN, "") and found.whole


def test_a_large_sum_with_a_hidden_part_has_an_outlook_but_no_outcomes():
    cases = noisy(np.full((30, 1), 300.0)) + 2.5
    found = outlook(dataset_of(cases, hidden=cases + 2.5))
    assert medians(found) == pytest.approx(300, rel=0.1)
    assert np.isnan(found.observed).all() and np.isnan(found.last_week).all()


@pytest.mark.parametrize(("step", "since"), [(7, 2), (1, 14), (1, 10)])
def test_a_declared_break_is_no_growth(step, since):
    cases = noisy(np.full((140, 1), 100.0 * step))
    cases[-since:] *= 5
    day = dataset_of(cases, step).counts.dates[-since].date()
    found = outlook(dataset_of(cases, step, breaks=(Break("R0", day, "More clinics"),)))
    assert medians(found) == pytest.approx(3500, rel=0.12)
    assert found.quantiles.max() < 6000


def test_aggregates_are_forecast_but_not_scored():
    cases = noisy(waves())
    every, most = outlook(dataset_of(cases)), outlook(dataset_of(cases, aggregates={0}))
    assert most.scores[0].forecasts * 12 == every.scores[0].forecasts * 11
    assert not most.withheld[0]


STRETCH = st.tuples(
    st.sampled_from([np.nan, -3, 0, 1e-9, 1, 30, 1e4, 1e15]), st.floats(-1, 1), st.integers(1, 30)
)


@settings(max_examples=100, deadline=None, derandomize=True)
@given(
    st.lists(STRETCH, min_size=1, max_size=6),
    st.sampled_from([1, 7]),
    st.sampled_from([None, "rate"]),
    st.sampled_from([0, 4]),
)
def test_any_series_gives_ordered_quantiles_or_a_reason(stretches, step, kind, provisional):
    cases = np.concatenate([size * np.exp(k * np.arange(n)) for size, k, n in stretches])
    cases = cases if kind else cases.round()
    found = outlook(dataset_of(cases, step, kind, about={"provisional": provisional}))
    if found.withheld[0]:
        assert np.isnan(found.quantiles).all()
    else:
        assert np.isfinite(found.quantiles).all() and found.quantiles.min() >= 0
        assert (np.diff(found.quantiles) >= 0).all()
        assert 0 <= found.chance_of_reaching(0, 50) <= 1
