import math

import numpy as np
import pytest

from ksite.analysis.outlook.forecasts import k_value_projection, usable
from ksite.analysis.outlook.outlook import METHODS, outlook
from ksite.analysis.outlook.scoring import Bands, bands, interval_score
from ksite.models.withheld import Withheld
from tests.models.helpers import counts_of


def seasons(periods=150, regions=12, step=7):
    """Expected counts that swing sixteenfold every 26 weeks, out of phase."""
    days = np.arange(periods)[:, None] * step
    return 300 * step * 4 ** np.sin(math.tau * days / 182 + np.arange(regions))


def noisy(expected):
    return np.random.default_rng(0).poisson(expected).astype(float)


def test_the_interval_score_is_twice_the_mean_pinball_loss():
    outcome = np.array([0.5, 3.2, 4, 4.7, 9])
    quantiles = {0.025: 2.5, 0.25: 3.5, 0.5: 4, 0.75: 4.5, 0.975: 5.5}
    pinball = [(outcome - q) * (p - (outcome < q)) for p, q in quantiles.items()]
    forecast = Bands(np.full(5, 4.0), (np.full(5, 0.5), np.full(5, 1.5)))
    assert interval_score(forecast, outcome) == pytest.approx(2 * np.mean(pinball, axis=0))


@pytest.mark.parametrize("method", METHODS.values())
def test_neither_forecast_nor_band_sees_the_future(method):
    def made(weekly):
        found = bands(method(weekly, 2), np.log1p(weekly), 2, usable(weekly), np.ones(12, bool))
        return np.array([found.centre, *found.half_widths])

    weekly = noisy(seasons())
    then = made(weekly[:60])
    assert not np.isnan(then[:, -1]).any()
    np.testing.assert_allclose(made(weekly)[:, :60], then)


@pytest.mark.parametrize(("step", "periods"), [(7, 150), (1, 1050)])
def test_smooth_seasons_are_foreseen_with_honest_bands(step, periods):
    truth = seasons(periods + 28, step=step)
    found = outlook(counts_of(noisy(truth[:periods]), step))
    assert found.horizons == (2, 4)
    assert found.scores[0].method == "damped K" and found.scores[0].relative < 0.6
    for score in found.scores:
        assert 0.9 < score.coverage95 <= 0.99 and 0.42 < score.coverage50 < 0.62
    for column, region in enumerate(found.regions):
        two = region.forecasts[0]
        assert two.period == periods - 1 + 14 // step
        week = truth[two.period + 1 - 7 // step : two.period + 1, column].sum()
        assert two.median == pytest.approx(week, rel=0.3)
        assert two.band95[0] < two.band50[0] < two.median < two.band50[1] < two.band95[1]


def test_a_random_walk_cannot_be_foreseen():
    steps = np.random.default_rng(0).normal(0, 0.1, (200, 30))
    found = outlook(counts_of(1e6 * np.exp(steps.cumsum(axis=0)), 7))
    assert found.horizons == ()
    assert all("no better" in region.reason for region in found.regions)


def test_provisional_periods_are_not_used():
    cases = noisy(seasons())
    cases[-2:] /= 10
    assert outlook(counts_of(cases, 7), provisional=2) == outlook(counts_of(cases[:-2], 7))


def test_silent_and_small_regions_get_no_outlook():
    cases = noisy(seasons())
    cases[-1, :3], cases[-2, 3] = (0, np.nan, 19), 0
    withheld = [isinstance(region, Withheld) for region in outlook(counts_of(cases, 7)).regions]
    assert withheld == [True] * 4 + [False] * 8


def test_a_rate_is_forecast_as_its_events_are():
    events = noisy(seasons())
    rate, count = outlook(counts_of(events / 5e3, 7, events=events)), outlook(counts_of(events, 7))
    expected = count.regions[0].forecasts[0].median / 5e3
    assert rate.regions[0].forecasts[0].median == pytest.approx(expected)


def test_aggregates_are_forecast_but_not_scored():
    cases = noisy(seasons())
    every, most = outlook(counts_of(cases, 7)), outlook(counts_of(cases, 7, aggregates={0}))
    assert most.scores[0].forecasts * 12 == every.scores[0].forecasts * 11
    assert most.regions[0].forecasts


def test_the_k_value_projection_follows_a_damped_wave():
    totals = 10 * np.exp(0.5 * (1 - 0.95 ** np.arange(0, 98, 7)) / 0.05)
    weekly = np.diff(totals, prepend=0)[:, None]
    assert np.expm1(k_value_projection(weekly, 2)[7]) == pytest.approx(weekly[9], rel=0.15)


@pytest.mark.parametrize("cases", [[0] * 400, [np.nan] * 400, [100] * 900, [50] * 3, [1e15] * 30])
@pytest.mark.parametrize("provisional", [0, 4])
def test_degenerate_data_give_reasons(cases, provisional):
    assert isinstance(outlook(counts_of(cases), provisional).regions[0], Withheld)
