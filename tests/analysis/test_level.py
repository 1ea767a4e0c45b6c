from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from ksite.analysis.level import LEVELS
from ksite.core.dataset import Break
from ksite.sources.builtin.archives import read_source
from tests.support import analysed, dataset, status

WEEKS = np.arange(52)


def seasons(*peaks, then=()):
    """Years from January, each with a floor of 20 and one peak in July."""
    years = [np.round(20 + (peak - 20) * np.exp(-(((WEEKS - 27) / 6) ** 2))) for peak in peaks]
    return np.concatenate([*years, [20] * 10, then])


def recipe(*peaks):
    logs, n = np.log1p(peaks), len(peaks)
    s = np.sqrt((0.75 + n * logs.var()) / (n + 2) * (1 + 1 / n))
    return np.expm1(logs.mean() + np.array([-0.253, 1.282, 1.96]) * s)


def test_the_limits_follow_the_recipe():
    cases = seasons(1000, 2000, 1500)
    low, *upper = analysed(cases, step=7).levels.limits(0)
    assert upper == pytest.approx(recipe(1000, 2000, 1500))
    assert low == pytest.approx(np.median(cases[:156]), abs=3)


def test_a_rising_wave_passes_through_each_level():
    wave = 15 * 1.5 ** np.arange(16)
    found = analysed(seasons(1000, 2000, 1500, then=wave), step=7)
    expected = np.searchsorted(found.levels.limits(0), wave, side="right")
    assert found.levels.code[-16:, 0].tolist() == expected.tolist()
    assert {LEVELS[code] for code in expected} == set(LEVELS[:-1])


def test_it_needs_two_seasons_and_is_rough_with_three():
    assert status(seasons(1000), step=7).level is None
    assert status(seasons(1000, 900, 800), step=7).rough
    assert not status(seasons(1000, 900, 800, 700), step=7).rough


def test_a_year_with_almost_no_circulation_is_left_out():
    assert analysed(seasons(1000, 40, 2000), step=7).levels.limits(0)[1:] == pytest.approx(
        recipe(1000, 2000)
    )


def test_a_year_with_many_gaps_is_left_out_unless_every_year_has_them():
    cases = seasons(1000, 2000, 1500)
    cases[60:75] = np.nan
    assert analysed(cases, step=7).levels.seasons(0) == 2
    paused = seasons(1000, 2000, 1500)
    paused[:156][np.abs(np.tile(WEEKS, 3) - 27) > 17] = np.nan
    assert analysed(paused, step=7).levels.limits(0)[1:] == pytest.approx(recipe(1000, 2000, 1500))


def test_daily_counts_are_rated_by_the_week():
    days = np.repeat(seasons(1000, 2000, 1500), 7) / 7
    assert analysed(days).levels.limits(0)[1:] == pytest.approx(recipe(1000, 2000, 1500), rel=0.01)


def test_each_level_is_as_it_was_known_then():
    cases = np.random.default_rng(0).poisson(seasons(1000, 3000, 600, 2000))
    whole = analysed(cases, step=7).levels.code
    assert (whole >= 0).any()
    for kept in range(95, len(cases), 11):
        np.testing.assert_array_equal(analysed(cases[:kept], step=7).levels.code, whole[:kept])


def test_seasons_before_a_break_do_not_count():
    data = dataset(seasons(1000, 2000, 1500), step=7)
    assert status(replace(data, breaks=(Break("R0", date(2026, 9, 1), "New test"),))).level is None


def test_us_influenza_has_the_limits_of_a_separate_calculation(shared_data):
    found = analysed(read_source(shared_data, "cdc-flusight"))
    us = [region.aggregate for region in found.counts.regions].index(True)
    for day, limits, level in [
        (date(2025, 2, 8), (21_000, 48_100, 69_300), "high"),
        (date(2026, 1, 3), (27_500, 66_400, 98_000), "moderate"),
    ]:
        period = found.days.index(day)
        assert found.levels.limits(us, period)[1:] == pytest.approx(limits, rel=0.01)
        assert LEVELS[found.levels.code[period, us]] == level
