import numpy as np
import pytest

from ksite.analysis.trend.label import LABELS, trend
from tests.support import analysed, status

WEEKDAYS = np.array([0.6, 1.4, 1.3, 1.2, 1.1, 0.9, 0.5])


def noisy(rng, mean, spread):
    return rng.poisson(mean * rng.gamma(spread**-2, spread**2, mean.shape))


def labels(found):
    return np.array(LABELS)[found.trend.label]


@pytest.mark.parametrize("step", [1, 7])
@pytest.mark.parametrize("k", [-0.08, 0.05, 0.15])
def test_it_is_exact_on_an_exponential(k, step):
    days = np.arange(0, 70, step)
    found = status(1e7 * 2 ** (k * days) * (WEEKDAYS[days % 7] if step == 1 else 1), step=step)
    assert found.k == pytest.approx(k, rel=1e-4)
    assert found.low < k < found.high
    assert found.label == ("growing" if k > 0 else "declining")


def test_the_interval_is_that_of_a_logistic_distribution():
    found = trend(np.log([9.0]), np.array([0.1]))
    weekly = 7 * np.log(2)
    assert found.p_growing[0] == pytest.approx(0.9)
    assert found.k[0] * weekly == pytest.approx(0.1 * np.log(9))
    assert found.low[0] * weekly == pytest.approx(0.1 * np.log(9 / 39))
    assert found.high[0] * weekly == pytest.approx(0.1 * np.log(9 * 39))


def test_label_chance_and_interval_agree():
    rng = np.random.default_rng(0)
    paces = np.repeat(rng.normal(0, 0.15, (4, 300)) * rng.integers(2, size=300), 8, axis=0)
    found = analysed(rng.poisson(500 * np.exp(np.cumsum(paces, axis=0))), step=7)
    said, t = labels(found), found.trend
    assert set(said.ravel()) == set(LABELS)
    np.testing.assert_array_equal(said == "growing", t.low > 0)
    np.testing.assert_array_equal(said == "declining", t.high < 0)
    np.testing.assert_array_equal(np.char.endswith(said, "growing"), t.p_growing >= 0.78)
    np.testing.assert_array_equal(np.char.endswith(said, "declining"), t.p_growing <= 0.22)
    np.testing.assert_array_equal(t.k > 0, t.p_growing > 0.5)
    assert (2 ** (7 * np.fmax(t.high, -t.low)[said == "steady"]) <= 1.2).all()


@pytest.mark.parametrize(("step", "spread"), [(1, 0.001), (1, 0.3), (7, 0.001), (7, 0.2)])
def test_flat_noise_seldom_gets_a_direction(step, spread):
    mean = np.ones((210 // step, 1)) * np.repeat([4, 30, 3000], 40) * step
    p = analysed(noisy(np.random.default_rng(1), mean, spread), step=step).trend.p_growing
    assert (np.abs(p[14 // step :] - 0.5) >= 0.28).mean() <= (0.12 if spread == 0.2 else 0.05)


def test_steady_is_known_to_change_little_and_unclear_is_not_known():
    rng = np.random.default_rng(2)
    assert status(rng.poisson(5000, 30), step=7).label == "steady"
    assert status(noisy(rng, np.full(30, 5000), 0.4), step=7).label == "unclear"


@pytest.mark.parametrize("shared_past", [False, True])
def test_the_other_regions_neither_hide_a_rise_nor_invent_one(shared_past):
    past = np.r_[0.8 * np.sin(np.arange(30) * np.pi / 10) * shared_past, np.zeros(8)]

    def crowd(own, rest):
        paces = np.r_[[own] * 20, [rest] * 180]
        log = np.vstack([np.tile(past[:, None], 200), np.arange(1, 9)[:, None] * paces])
        return analysed(np.random.default_rng(3).poisson(400 * np.exp(log)), step=7)

    against = crowd(0.25, -0.25)
    assert against.rules["alert"].on[-1, :20].all()
    assert (against.trend.p_growing[-1, :20] >= 0.78).all()
    flat = crowd(0, 0.3)
    assert flat.rules["alert"].on[-1, 20:].all()
    assert flat.rules["alert"].on[-8:, :20].any(axis=0).mean() <= 0.05
    assert (flat.trend.p_growing[-8:, :20] >= 0.78).mean() <= 0.2


def test_regions_that_rise_together_are_believed_sooner():
    log = np.r_[np.sin(np.arange(30) * np.pi / 10), np.zeros(4), 0.12, 0.24]
    cases = np.random.default_rng(4).poisson(60 * np.exp(log)[:, None] * np.ones(30))
    alone = [status(cases[:, n], step=7).p_growing for n in range(30)]
    assert analysed(cases, step=7).trend.p_growing[-1].mean() > np.mean(alone) + 0.03


def test_incomplete_days_are_scaled_up_or_else_left_out():
    cases = np.r_[[1000] * 40, 900, 500]
    assert status(cases).k < -0.001
    assert status(cases, provisional=2, completeness=(0.5, 0.9)).k == pytest.approx(0, abs=1e-9)
    assert status(cases, provisional=2).k == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("step", [1, 7])
def test_a_small_region_that_shared_every_wave_is_not_alerted_for_the_next(step):
    weeks = np.arange(70 * 7 // step)[:, None] * step / 7
    past = 1.5 * np.sin(weeks * np.pi / 26) ** 2 * (weeks < 52)
    log = past + np.maximum(weeks - 60, 0) * np.repeat([0, 0.25], [60, 90])
    mean = np.exp(log) * np.repeat([40, 300], [60, 90]) * step / 7
    on = analysed(np.random.default_rng(6).poisson(mean), step=step).rules["alert"].on
    assert on[-1, 60:].all()
    assert on[60 * 7 // step :, :60].any(axis=0).mean() <= 0.05


def test_scattered_clusters_are_seldom_called_growing():
    rng = np.random.default_rng(7)
    cases = rng.poisson(rng.gamma(0.6, 20, (80, 60)) * np.repeat(rng.random((20, 60)) < 0.3, 4, 0))
    assert (labels(analysed(cases, step=7)) == "growing").sum() <= 0.05 * (cases >= 10).sum()


@pytest.mark.parametrize("step", [1, 7])
@pytest.mark.parametrize("base", [5, 5000])
def test_growth_that_goes_on_after_a_leap_is_alerted_and_keeps_its_direction(base, step):
    days = np.arange(-203, 50, step)
    cases = np.random.default_rng(9).poisson(base * step * np.where(days < 0, 1, 13 * 1.05**days))
    found = analysed(cases, step=step)
    assert found.rules["alert"].on[days >= 21].all() and not found.rules["alert"].on[days < 0].any()
    assert (found.trend.p_growing[days >= 14] >= 0.78).mean() >= 0.9


@pytest.mark.parametrize("step", [1, 7])
@pytest.mark.parametrize("pace", [1.4, 1.75, 2.5])
def test_a_long_clean_exponential_is_growing(pace, step):
    weeks = np.arange(-140, 57, step)[:, None] / 7
    mean = np.full(20, 10 * step) * pace ** np.maximum(weeks, 0)
    found = analysed(np.random.default_rng(10).poisson(mean), step=step)
    assert (labels(found)[-1] == "growing").mean() >= 0.9 and found.trend.p_growing[-1].min() > 0.9
