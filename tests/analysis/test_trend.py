import numpy as np
import pytest

from ksite.analysis.trend import label
from tests.support import analysed, status

WEEKDAYS = np.array([0.6, 1.4, 1.3, 1.2, 1.1, 0.9, 0.5])


@pytest.mark.parametrize("k", [-0.08, 0.05])
def test_it_is_exact_on_an_exponential_with_weekdays(k):
    days = np.arange(70)
    found = status(1e5 * 2 ** (k * days) * WEEKDAYS[days % 7])
    assert found.k == pytest.approx(k)
    assert found.low < k < found.high
    assert found.label == ("growing" if k > 0 else "declining")


@pytest.mark.parametrize("step", [1, 7])
@pytest.mark.parametrize("level", [10, 300, 10_000])
@pytest.mark.parametrize("noise", [0.001, 0.2])
def test_the_interval_covers_the_truth_90_to_98_times_in_100(step, level, noise):
    rng = np.random.default_rng(level)
    k = rng.uniform(-0.03, 0.03, 3000)
    days = np.arange(-112, 1, step)[-(56 if step == 1 else 17) :, None]
    mean = level * 2 ** (k * days) * (WEEKDAYS[days % 7] if step == 1 else 7)
    found = analysed(rng.poisson(mean * rng.gamma(noise**-2, noise**2, mean.shape)), step=step)
    covered = (found.trend.low[-1] <= k) & (k <= found.trend.high[-1])
    assert 0.90 <= covered.mean() <= 0.98


def test_the_direction_is_unclear_exactly_where_the_interval_includes_zero():
    found = analysed(np.random.default_rng(0).poisson(50, (30, 2000))).trend
    labels = np.array([label(p) for p in found.p_growing[-1]])
    assert set(labels) >= {"unclear", "likely growing", "likely declining"}
    np.testing.assert_array_equal(labels == "unclear", found.low[-1] * found.high[-1] < 0)


def test_incomplete_days_are_scaled_up_or_else_left_out():
    cases = np.r_[[1000] * 40, 900, 500]
    assert status(cases).k < 0
    assert status(cases, provisional=2, completeness=(0.5, 0.9)).k == pytest.approx(0)
    assert status(cases, provisional=2).k == pytest.approx(0)
