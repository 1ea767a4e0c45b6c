"""A larger newest count, or a step that lasts, must not go unheard."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import CASES, analysed, dataset, status


def case(name):
    return pd.read_csv(CASES / "verdict" / f"{name}.csv")["cases"].to_numpy(dtype=float)


@settings(max_examples=10)
@given(st.integers(0, 10**6), st.sampled_from([1, 7]), st.integers(0, 1), st.integers(42, 168))
def test_raising_the_newest_count_removes_no_alert(seed, step, provisional, days):
    rng = np.random.default_rng(seed)
    k = np.repeat(rng.normal(0, 0.06, (8, 150)), 21 // step, axis=0)[: days // step]
    size = step * rng.choice([3, 60, 600], 150)
    cases = rng.poisson(size * 2 ** np.clip(np.cumsum(k * step, axis=0), -8, 12)) * 1.0
    cases *= rng.choice([1, 0, np.nan, 8, -3, 0.4], cases.shape, p=[0.85, *[0.03] * 5])
    newest, alert, warned = np.maximum(cases[-1], 0), False, False
    for factor in (0, 0.5, 1, 1.4, 2.5, 5, 50):
        cases[-1] = np.round(factor * newest) + 1  # a zero may be no report, and so no count
        found = analysed(cases, step=step, provisional=provisional)
        now, early = (found.rules[rule].on[-1] for rule in ("alert", "early"))
        assert (now >= alert).all() and (now | early | found.unusual[-1] >= warned).all()
        alert, warned = now, early
    assert alert.any()


def test_once_a_count_raises_an_alert_every_larger_one_does():
    past = [55, 61, 52, 58, 60, 54, 57, 59, 56, 62, 57, 89]
    raised = [status([*past, n], step=7).status == "alert" for n in (60, 80, 109, 136, 400, 9000)]
    assert raised == [False, False, True, True, True, True]


@pytest.mark.parametrize("name", ["rise-to-200", "rise-to-1000", "second-peak"])
def test_these_end_in_alert(name):
    assert status(case(name), step=7).status == "alert"


def test_an_outbreak_from_nothing_is_an_alert_by_90():
    assert status(case("from-nothing")[:-1], step=7).status == "alert"


def test_a_tenfold_step_is_an_alert_in_its_second_week():
    (episode,) = analysed(case("tenfold-and-stays"), step=7).episodes("alert", 0)
    assert episode.start == 53


@pytest.mark.parametrize("step", [1, 7])
@pytest.mark.parametrize("spread", [0.01, 0.2])
def test_so_is_any_tenfold_step_within_three_weeks(step, spread):
    days = np.arange(-280, 21, step)[:, None]
    mean = np.repeat([1, 15, 1500], 60) * step * np.where(days < 0, 1, 10)
    rng = np.random.default_rng(12)
    data = dataset(rng.poisson(mean * rng.gamma(spread**-2, spread**2, mean.shape)), step)
    # As sums of others, the regions are no evidence for each other.
    alone = tuple(replace(each, aggregate=n > 0) for n, each in enumerate(data.counts.regions))
    on = analysed(replace(data, counts=replace(data.counts, regions=alone))).rules["alert"].on
    assert on[days[:, 0] >= 0].any(axis=0).mean() >= 0.97
