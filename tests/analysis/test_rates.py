from dataclasses import replace

import numpy as np
import pytest

from ksite.core.measure import Measure
from ksite.results import tables
from tests.support import analysed, dataset, status


def rates(values, step=7):
    data = dataset(values, step)
    return replace(data, counts=replace(data.counts, measure=Measure("rate")))


@pytest.mark.parametrize("step", [1, 7])
def test_the_verdict_is_the_same_at_any_scale(step):
    years = np.arange(0, 1000, step)[:, None] / 364
    mean = np.array([1, 5, 40]) * step * np.exp(2 * np.sin(2 * np.pi * years))
    counts = np.random.default_rng(0).poisson(mean)
    first, *others = (analysed(rates(counts * scale, step)) for scale in (1, 1e-3, 1 / 3, 7e5))
    assert first.rules["alert"].on.any(axis=0).all() and (first.levels.code >= 0).any()
    for other in others:
        np.testing.assert_allclose(other.trend.p_growing, first.trend.p_growing, atol=1e-6)
        np.testing.assert_array_equal(other.levels.code, first.levels.code)
        for rule in ("alert", "early"):
            np.testing.assert_array_equal(other.rules[rule].on, first.rules[rule].on)
    np.testing.assert_allclose(others[0].levels.limits(2), first.levels.limits(2) / 1000)


def test_a_wave_divided_by_a_thousand_is_still_an_alert():
    wave = np.r_[[100] * 12, 125, 156, 195, 244, 305, 381] / 1000
    assert status(wave, step=7).status == "too few cases"
    assert status(rates(wave)).status == "alert"


@pytest.mark.parametrize("decimals", [1, 4])
def test_a_handful_of_events_near_zero_raises_nothing(decimals):
    rng = np.random.default_rng(1)
    per_event = rng.uniform(0.09, 0.11, (104, 200))
    found = analysed(rates((rng.poisson(1.2, (104, 200)) * per_event).round(decimals)))
    # Until a rate has been 0, nothing shows how coarse it is.
    starts = np.diff(found.rules["alert"].on.astype(int), axis=0) > 0
    assert starts.any(axis=0).mean() <= 0.05 and not starts[8:].any()
    assert np.isnan(found.trend.k[-1]).mean() > 0.9


def test_rounding_alone_is_no_rise():
    assert status(rates([0.0] * 12 + [0.1, 0.1, 0.2, 0.3, 0.4])).status == "too few cases"


def test_the_noise_is_learnt_from_the_past():
    past = np.random.default_rng(2).normal(0, 1, 40)
    quiet, noisy = (
        status(rates(3.7 * np.r_[np.exp(noise * past), 1.02, 1.01, 1.2, 1.4, 1.73, 2.05]))
        for noise in (0.02, 0.5)
    )
    assert quiet.status == "alert" and quiet.p_growing > noisy.p_growing
    assert noisy.status != "alert" and noisy.low < 0


def test_a_daily_rate_has_a_mean_for_its_week_and_no_total():
    data = rates(np.tile([2.0, 2.1, 2.33, 1.9, 2.0, 1.87, 1.8], 6), step=1)
    found = status(data)
    assert found.week.value == pytest.approx(2.0)
    assert np.isnan(tables.summary(analysed(data), [found], [None]).loc[0, "cases"])
