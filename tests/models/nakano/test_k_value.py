import math

import numpy as np
import pytest

from ksite.models.nakano.k_value import damped_growth, damping_coefficient, k_value, wave_k_value
from ksite.models.nakano.several_sources import fewest_sources, several_sources
from ksite.models.series import current_wave
from ksite.models.withheld import NO_WAVE, SILENT, Withheld
from tests.models.helpers import at_step, drawn, exponentials, read, series_of


def damped_totals(k, days):
    return 10 * np.exp(0.5 * (1 - k ** np.arange(days)) / (1 - k))


def damped_cases(k, days):
    return np.diff(damped_totals(k, days), prepend=0)


def logistic_totals(days, rate, *sources):
    return sum(size / (1 + np.exp(-rate * (days - peak))) for peak, size in sources)


def test_the_damping_coefficient_comes_back():
    assert damping_coefficient() == pytest.approx(2.876, abs=0.005)


def test_the_closed_form_projection_is_the_recursion():
    totals = damped_totals(0.92, 60)
    value = k_value(totals, 7)[30]
    assert damped_growth(value, 0.92, 20) == pytest.approx(math.log(totals[50] / totals[30]))
    assert damped_growth(value, 0.92, math.inf) == pytest.approx(0.5 * 0.92**30 / 0.08)


@pytest.mark.parametrize("step", [1, 7])
def test_a_damped_wave_gives_back_its_damping_and_total(step):
    fit = wave_k_value(series_of(at_step(damped_cases(0.94, 42), step), step), 0)
    found = read(fit)
    assert (len(found.segments), found.new_outbreak) == (1, False)
    assert found.projection.damping == pytest.approx(0.94, abs=0.005)
    assert found.projection.total == pytest.approx(10 * math.exp(0.5 / 0.06), rel=0.06)
    assert found.projection.days_to_end == pytest.approx(-found.latest / found.segments[0].slope)
    future = k_value(damped_totals(0.94, 70), 7)[41 + step :: step]
    assert drawn(fit, "Projection") == pytest.approx(future, abs=0.015)


def test_a_bend_gives_two_segments():
    values = np.interp(np.arange(46), [7, 32, 45], [0.89, 0.765, 0.44])
    totals = list(1000 * 1.37 ** np.arange(7))
    for value in values[7:]:
        totals.append(totals[-7] / (1 - value))
    segments = read(wave_k_value(series_of(np.diff(totals, prepend=0)), 0)).segments
    assert [segment.slope for segment in segments] == pytest.approx([-0.005, -0.025], abs=5e-4)
    assert segments[1].dates[0] == pytest.approx(32, abs=1)


def test_a_second_source_turns_the_k_value_up():
    cases = damped_cases(0.92, 60)
    assert read(wave_k_value(series_of(cases), 0)).projection.days_to_end is None
    cases[45:] += 10 * damped_cases(0.92, 15)
    found = read(wave_k_value(series_of(cases), 0))
    assert found.new_outbreak and "not dying down" in found.projection.withheld


@pytest.mark.parametrize("rate", [0, 0.02, 0.1])
def test_no_end_is_projected_while_cases_hold_or_grow(rate):
    found = read(wave_k_value(series_of(exponentials(100, (rate, 90))), 0))
    assert "not dying down" in found.projection.withheld


def test_a_gap_in_the_last_week_withholds_the_k_value():
    assert isinstance(wave_k_value(series_of([100] * 30 + [np.nan, 100]), 0), Withheld)


@pytest.mark.parametrize("step", [1, 7])
def test_the_current_wave_starts_at_the_last_low_and_not_at_a_gap(step):
    cases = at_step(exponentials(50, (0.08, 50), (-0.06, 55), (0.06, 70)), step)
    cases[147 // step] = np.nan
    assert current_wave(series_of(cases, step), 730) * step == pytest.approx(105, abs=7)
    assert current_wave(series_of(cases, step, wave_start=3), 730) == 3
    assert current_wave(series_of(cases, step), 56) == NO_WAVE


def test_flat_or_silent_regions_have_no_current_wave():
    assert current_wave(series_of([100] * 90), 730) == NO_WAVE
    assert current_wave(series_of([*exponentials(5, (0.1, 50)), *[0] * 30]), 730) == SILENT
    assert isinstance(current_wave(series_of([100] * 90, wave_start=90), 730), Withheld)


@pytest.mark.parametrize(
    "sources", [[(40, 5e4)], [(25, 1e4), (60, 4e4)], [(15, 2e3), (40, 3e4), (70, 2e4)]]
)
def test_the_number_of_sources_and_their_values_are_recovered(sources):
    days = np.arange(90.0)
    fit = fewest_sources(days, logistic_totals(days, 0.2, *sources))
    assert fit.rate == pytest.approx(0.2, rel=0.01)
    assert np.column_stack([fit.peaks, fit.sizes]) == pytest.approx(np.array(sources), rel=0.02)


@pytest.mark.parametrize("step", [1, 7])
def test_sources_are_found_in_noisy_counts_from_a_reference_day(step):
    expected = np.diff(logistic_totals(np.arange(141.0), 0.12, (42, 3e4), (105, 6e4)))
    cases = at_step(np.random.default_rng(0).poisson(expected), step)
    fit = several_sources(series_of(cases, step), 21 // step)
    found = read(fit)
    assert [source.peak for source in found.sources] == pytest.approx([42, 105], abs=step)
    assert [source.size for source in found.sources] == pytest.approx([3e4, 6e4], rel=0.04)
    assert drawn(fit, "Sum of sources")[-1] == pytest.approx(cases[21 // step :].sum(), rel=0.01)
    assert not found.poor
