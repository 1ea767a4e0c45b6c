import dataclasses
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ksite.models import region
from ksite.models.konishi.patterns import patterns
from ksite.models.odagaki.curve_type import curve_type
from ksite.models.region import FAILED, MODELS, fit_region
from ksite.models.series import region_series
from ksite.models.simulate import simulate_waves
from ksite.models.withheld import Withheld
from tests.models.helpers import SETTINGS, analysed, at_step, counts_of, exponentials, series_of

CASES = simulate_waves(starts=(0, 90, 180), days=238, seed=0)["cases"].to_numpy() + 20.0


def withheld(models):
    return {name for name, fit in models.items() if isinstance(fit, Withheld)}


def numbers(value):
    """Every single number in a result; arrays may hold NaN, and are left out."""
    if dataclasses.is_dataclass(value):
        value = vars(value)
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, tuple | list):
        return [number for part in value for number in numbers(part)]
    return [value] if isinstance(value, float) else []


@pytest.mark.parametrize("step", [1, 7])
def test_every_model_fits_a_clean_epidemic_the_same_way_twice(step):
    cases = at_step(CASES, step)
    series = pickle.loads(pickle.dumps(series_of(cases, step, deaths=cases / 50)))
    models = fit_region(series, SETTINGS)
    assert withheld(models) == set()
    assert numbers(pickle.loads(pickle.dumps(models))) == numbers(fit_region(series, SETTINGS))


def test_a_small_rate_is_fitted_when_many_events_stand_behind_it():
    events = at_step(CASES, 7)
    models = fit_region(series_of(events / 1e5, 7, events=events), SETTINGS)
    assert withheld(models) == {"mortality"}


def test_provisional_periods_change_nothing():
    partial = np.append(CASES, [1, 1, 1])
    with_them = fit_region(series_of(partial, provisional=3), SETTINGS)
    assert numbers(with_them) == numbers(fit_region(series_of(CASES), SETTINGS))


def test_one_failed_fit_leaves_the_others(monkeypatch):
    monkeypatch.setattr(region, "sir_waves", lambda *_: np.linalg.inv(np.zeros((2, 2))))
    models = fit_region(series_of(CASES, deaths=CASES / 50), SETTINGS)
    assert withheld(models) == {"sir_waves"} and models["sir_waves"] == FAILED
    assert "Error: " in models["sir_waves"].cause


@pytest.mark.parametrize("step", [1, 7])
@pytest.mark.parametrize("cases", [[0] * 200, [np.nan] * 200, [5, 9, 2], [7], [-4] * 200])
def test_empty_series_give_only_reasons(cases, step):
    models = fit_region(series_of(cases, step, deaths=cases), SETTINGS)
    assert withheld(models) == set(MODELS) and FAILED not in models.values()


STRETCH = st.tuples(
    st.sampled_from([0, np.nan, -5, 0.01, 1, 30, 1e3, 1e6, 1e15]),
    st.sampled_from([0, 0.1, -0.1, 0.4]),
    st.integers(1, 60),
    st.sampled_from([1, 1, 7, 20]),
)


@settings(max_examples=150)
@given(
    st.lists(STRETCH, min_size=1, max_size=7),
    st.sampled_from([1, 7]),
    st.none() | st.integers(-1, 99),
    st.sampled_from([0, 0, 4]),
)
def test_no_series_raises_or_gives_a_number_that_is_not_finite(stretches, step, start, provisional):
    cases = np.concatenate(
        [
            size * np.exp(rate * np.arange(length)) * (np.arange(length) % every == 0)
            for size, rate, length, every in stretches
        ]
    )
    data = analysed(counts_of(cases, step, deaths=cases[::-1] / 40, population=1e7))
    models = fit_region(region_series(*data, 0, start, provisional), SETTINGS)
    assert np.isfinite(numbers((models, patterns(*data)))).all()


@pytest.mark.parametrize("step", [1, 7])
@pytest.mark.parametrize(
    ("numeral", "pieces"),
    [
        ("I", [(0.03, 200)]),
        ("II", [(0.06, 50), (-0.04, 60), (0.04, 90)]),
        ("III", [(0.05, 40), (-0.05, 30), (0.05, 30), (-0.05, 30), (0.05, 30), (-0.03, 30)]),
        ("IV", [(0.08, 50), (-0.03, 20), (0, 150)]),
        ("V", [(0.1, 40), (-0.08, 60), (0, 100)]),
    ],
)
def test_each_curve_type(numeral, pieces, step):
    assert curve_type(series_of(at_step(exponentials(20, *pieces), step), step)) == numeral


def test_a_region_that_stopped_reporting_has_no_type():
    assert isinstance(curve_type(series_of([100] * 100 + [np.nan] * 40)), Withheld)
