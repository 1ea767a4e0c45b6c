from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from benchmarks import levels as benchmark
from ksite.analysis.level import LEVELS
from ksite.core.dataset import Break, StatedLevels
from ksite.core.measure import Measure
from tests.support import analysed, dataset, status

WEEKS = np.arange(52)


def seasons(*peaks, then=()):
    """Years from January, each with a floor of 20 and one peak in July."""
    years = [np.round(20 + (peak - 20) * np.exp(-(((WEEKS - 27) / 6) ** 2))) for peak in peaks]
    return np.concatenate([*years, then])


def recipe(weeks):
    low, top = np.nanpercentile(weeks, [35, 96])
    top = max(top, low + 9.5 * np.nanmedian(np.abs(np.diff(weeks))))
    return np.ceil(np.linspace(low, top, 4).round(6))


def test_the_limits_come_from_five_years_up_to_13_weeks_ago():
    cases = seasons(9000, 1000, 2000, 1500, 800, 1200, 3000)[:-20]
    assert analysed(cases, step=7).levels.limits(0) == pytest.approx(recipe(cases[-260:-13]))


def test_noise_widens_the_range():
    cases = np.random.default_rng(0).poisson(500, 120)
    limits = analysed(cases, step=7).levels.limits(0)
    assert limits == pytest.approx(recipe(cases[:-13])) and limits[2] > cases.max()


def test_a_rising_wave_passes_through_each_level():
    found = analysed(seasons(1000, 2000, 1500, then=15 * 1.5 ** np.arange(13)), step=7)
    reached = [(found.counts.cases[t, 0] >= found.levels.limits(0, t)).sum() for t in range(-13, 0)]
    assert found.levels.code[-13:, 0].tolist() == reached
    assert {LEVELS[code] for code in reached} == set(LEVELS[:-1])


def test_one_year_gives_a_rough_level_from_all_its_weeks():
    year = seasons(1000)
    assert status(year[:-1], step=7).level is None
    assert analysed(year, step=7).levels.limits(0) == pytest.approx(recipe(year))
    assert status(year, step=7).rough and not status(seasons(1000, 900, 800), step=7).rough


def test_a_region_that_pauses_each_year_has_a_level():
    paused = seasons(1000, 2000)[:80]
    paused[np.abs(np.tile(WEEKS, 2)[:80] - 27) > 17] = np.nan
    assert status(paused, step=7).level == "very high"


def test_daily_counts_are_rated_by_the_week():
    weeks = seasons(1000, 2000, 1500)
    limits = analysed(np.repeat(weeks, 7) / 7).levels.limits(0)
    assert limits == pytest.approx(recipe(weeks[:-13]), rel=0.05)


@pytest.mark.parametrize("step", [1, 7])
def test_each_level_is_as_it_was_known_then(step):
    cases = np.random.default_rng(0).poisson(np.repeat(seasons(1000, 3000), 7 // step))
    whole = analysed(cases, step=step).levels.code
    assert (whole >= 0).any()
    for kept in range(340 // step, len(cases), 80 // step):
        np.testing.assert_array_equal(analysed(cases[:kept], step=step).levels.code, whole[:kept])


def test_weeks_before_a_break_do_not_count():
    data = dataset(seasons(1000, 2000, 1500), step=7)
    assert status(replace(data, breaks=(Break("R0", date(2027, 3, 1), "New test"),))).level is None


def test_a_handful_of_cases_is_never_high():
    levels = [status([0] * 80 + [n], step=7).level for n in (0, 1, 9, 10)]
    assert levels == ["very low", "low", "moderate", "high"]


@pytest.mark.parametrize(("tests", "level"), [(3, None), (300, "very high")])
def test_a_handful_of_tests_has_no_level(tests, level):
    tested = np.r_[[300.0] * 104, tests][:, None]
    positive = np.r_[seasons(60, 80), tests * 2 / 3][:, None]
    data = dataset(100 * positive / tested, step=7, events=positive)
    measure = Measure("percent", denominator="tests")
    counts = replace(data.counts, measure=measure, denominators=tested)
    assert status(replace(data, counts=counts)).level == level


def test_stated_limits_need_no_history_and_a_regions_own_come_first():
    data = dataset([[30, 30, np.nan]] * 2, step=7)
    stated = StatedLevels((1, 10, 30, 50), {"R1": (40, 50, 60, 70)})
    found = analysed(replace(data, levels=stated)).levels
    assert [LEVELS[code] for code in found.code[-1]] == ["high", "very low", None]
    assert found.next_up(0) == ("very high", 50) and not found.rough(0)


def test_flat_noise_is_hardly_ever_high():
    assert benchmark.on_flat_noise(regions=25) <= 0.005


def test_it_agrees_with_the_agencies(shared_data):
    ours, theirs = benchmark.against_cdc(shared_data)
    assert len(ours) > 13_000
    assert (ours == theirs).mean() >= 0.8 and (abs(ours - theirs) <= 1).mean() >= 0.99
    assert (ours[theirs >= 3] >= 3).mean() >= 0.9
    assert (benchmark.at_japans_warning(shared_data) >= 3).mean() >= 0.95
