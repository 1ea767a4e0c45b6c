"""More cases than expected: the formula against plain loops, and data that are not plain."""

import re
import sys
from dataclasses import replace
from math import exp, floor, sqrt

import numpy as np
import pytest
from scipy.stats import nbinom, norm

from ksite.analysis.excess import deviate, excess, quantile
from ksite.config.dataset import DatasetSettings
from ksite.config.project import Config
from ksite.core.dataset import Break
from ksite.sources.adjust.privacy import hide_small
from ksite.sources.gather import Request, gather
from tests.support import ROOT, dataset

sys.path.append(str(ROOT / "benchmarks"))
from excess_simulation import simulate

QUIET = [0, 1, 0, 0, 2, 1, 0, 1] * 7


def weekly(cases, **about):
    return excess(dataset(cases, step=7, **about))


def flagged(found):
    return np.flatnonzero(found.on[:, 0]).tolist()


def fitted_by_loops(y):
    """Steps 1 to 3 of docs/excess.md, week by week."""
    year = [np.mean(y[max(u - 26, 0) : u + 27]) for u in range(len(y))]
    season, means, dispersions = [], [], []
    for t in range(len(y)):
        near = [
            (t - ago + d, exp(-((d / 3) ** 2) / 2))
            for ago in (52, 104, 157, 209, 261)
            for d in range(-9, 10)
            if t >= ago and t - ago + d >= 0
        ]
        season.append(
            (sum(w * y[u] for u, w in near) + 10) / (sum(w * year[u] for u, w in near) + 10)
        )

        def past(values, half_life, first=0, t=t):
            return sum(values[u] * 0.5 ** ((t - 3 - u) / half_life) for u in range(first, t - 2))

        if t < 8:
            means.append(np.nan), dispersions.append(np.nan)
            continue
        recent, longer = ((past(y, h) + 0.5) / past(season, h) for h in (26, 52))
        means.append(season[t] * recent**2 / longer)
        errors = (y[: t + 1] - np.array(means)) ** 2 / np.maximum(means, 1)
        found = (past(errors, 52, 8) + 18) / (past(np.minimum(means, 1), 52, 8) + 12)
        dispersions.append(min(max(found, 1), 3 + means[t] ** 2 / 2))
    return np.array(means), np.array(dispersions)


@pytest.mark.parametrize("level", [0.3, 20])
def test_the_formula_is_that_of_the_manual(level):
    rng = np.random.default_rng(0)
    y = rng.poisson(level * np.exp(np.cos(np.arange(290) / 8.3))).astype(float)
    y[[100, 101, 102, 200, 288]] += 12 + level
    mean, dispersion = fitted_by_loops(y)
    mean, dispersion = fitted_by_loops(np.fmin(y, mean + 3 * np.sqrt(dispersion * mean) + 1))
    found = weekly(y)
    np.testing.assert_allclose(found.expected[:, 0], mean)
    np.testing.assert_allclose(found.dispersion[8:, 0], dispersion[8:])
    z = norm.isf(0.005) - 0.4 * np.clip(deviate(y, mean, dispersion)[8:-1], 0, 2)
    high = np.maximum(np.floor(quantile(z, mean[9:], dispersion[9:])), 1)
    np.testing.assert_array_equal(found.high[9:, 0], high)
    np.testing.assert_array_equal(found.on[9:, 0], y[9:] > high)


@pytest.mark.parametrize("mean", [0.5, 2, 15, 300])
@pytest.mark.parametrize("dispersion", [1.05, 2.5])
def test_the_limit_is_within_a_case_of_the_exact_one(mean, dispersion):
    z = norm.isf(0.005)
    exact = nbinom.isf(0.005, mean / (dispersion - 1), 1 / dispersion)
    assert abs(floor(quantile(z, mean, dispersion)) - exact) <= 1
    assert deviate(quantile(z, mean, dispersion), mean, dispersion) == pytest.approx(z)


def test_the_worked_example_of_the_manual():
    page = (ROOT / "docs/excess.md").read_text(encoding="utf-8")
    example = page.split("## A worked example")[1].split("\n## ")[0]
    cases = [int(n) for n in re.search(r"had ([\d, ]+) cases", example)[1].split(", ")]
    found = weekly(cases)
    week, dispersion = found.week(0, -1), found.dispersion[-1, 0]
    limit = week.expected + 2.576 * sqrt(dispersion * week.expected)
    limit += (2 * dispersion - 1) * (2.576**2 - 1) / 6
    for figure in (f"μ = {week.expected:.2f}", f"φ = {dispersion:.2f}", f"= {limit:.1f}"):
        assert figure in example
    assert found.on[-1, 0] and week.high == floor(limit)
    words = f"{cases[-1]} cases, where about {week.expected:.0f} were expected, and up to"
    assert f"{words} {week.high:.0f}" in " ".join(example.split())


def test_the_simulation_meets_its_targets():
    data = simulate(0)
    false, detected, largest = data.score(weekly(data.cases).on)
    assert false <= 0.006 and detected >= 0.43 and largest >= 0.85


def test_the_number_flagged_by_chance_is_about_as_stated():
    cases = np.random.default_rng(1).negative_binomial(6, 1 / 1.5, (110, 8000))
    found = weekly(cases)
    assert found.on[-1].sum() == pytest.approx(found.by_chance().sum(), rel=0.35)


@pytest.mark.parametrize("step", [1, 7])
def test_later_data_change_nothing(step):
    cases = np.random.default_rng(2).poisson(3, (130 * 7 // step, 4)).astype(float)
    cases[np.random.default_rng(3).random(cases.shape) < 0.1] = np.nan
    whole, cut = excess(dataset(cases, step)), len(cases) - 25
    part = excess(dataset(cases[:cut], step))
    np.testing.assert_allclose(part.expected, whole.expected[:cut])
    np.testing.assert_array_equal(part.high, whole.high[:cut])


def test_a_rise_from_nothing_is_seen_at_once_and_its_weeks_are_counted():
    found = weekly([*QUIET, 2, 15, 40, 90])
    assert flagged(found) == [57, 58, 59]
    assert (found.current(0).weeks, found.current(0).observed) == (3, 90)


def test_one_case_is_never_flagged_unless_the_operator_says_so():
    cases = [0] * 300 + [1, 1, 0]
    assert flagged(weekly(cases, excess_limit=0.03)) == []
    found = weekly(cases, excess_cases=1)
    assert flagged(found) == [300, 301] and not found.week(0, 300).surprising
    assert flagged(weekly([1, 0, 3], excess_cases=3)) == [2]


def test_it_can_be_turned_off():
    found = weekly([*QUIET, 30], excess="off")
    assert flagged(found) == [] and np.isnan(found.expected).all()


def test_a_long_outbreak_does_not_hide_the_next():
    outbreak = [4, 2, 7, 6, 12, 10, 13, 22, 42, 18, 174, 63, 165, 142, 147, 73, 13]
    assert weekly([0] * 40 + outbreak + [0] * 25 + [40]).on[-1, 0]


def test_days_are_tested_as_weeks():
    weeks = np.random.default_rng(4).poisson(2, (70, 7))
    weeks[-1, 3] += 30
    by_day, by_week = excess(dataset(weeks.ravel())), weekly(weeks.sum(axis=1))
    np.testing.assert_allclose(by_day.expected[6::7], by_week.expected)
    assert by_day.on[-4:, 0].all() and not by_day.on[-5, 0]
    assert by_day.current(0).observed == weeks[-1].sum() and by_day.current(0).weeks == 1


@pytest.mark.parametrize("blank", [np.nan, 0])
def test_a_batch_that_makes_up_for_a_gap_is_no_excess(blank):
    assert flagged(weekly([50] * 30 + [blank, blank, 150, 50])) == []
    assert flagged(weekly([50] * 30 + [blank, blank, 300, 50])) == [32]
    assert flagged(excess(dataset([20] * 200 + [blank] * 9 + [200] + [20] * 9))) == []


def test_a_rate_is_tested_through_its_counts():
    def rate(cases, clinics):
        cases = np.array([20.0] * 30 + [cases])
        return weekly(cases / ([10] * 30 + [clinics]), events=cases)

    assert rate(60, 10).on[-1, 0]
    assert rate(60, 10).week(0, -1).expected == pytest.approx(20, rel=0.05)
    assert not rate(60, 30).on[-1, 0]  # more clinics
    assert not rate(20, 2).on[-1, 0]  # the same cases from fewer


def test_a_rate_without_counts_is_not_tested():
    data = dataset([*QUIET, 30], step=7)
    counts = replace(data.counts, measure=replace(data.counts.measure, kind="rate"))
    found = excess(replace(data, counts=counts))
    assert flagged(found) == [] and found.current(0) is None


def test_history_starts_again_at_a_declared_break():
    data = dataset([2] * 30 + [20] * 20 + [60], step=7)
    found = excess(replace(data, breaks=(Break("R0", data.counts.dates[30].date(), "new test"),)))
    assert 30 in flagged(excess(data)) and flagged(found) == [50]
    assert found.expected[-1, 0] == pytest.approx(20, rel=0.05)


def test_a_provisional_count_raises_a_flag_and_ends_none():
    assert weekly([*QUIET, 9], provisional=1).current(0).provisional
    assert weekly([*QUIET, 9, 0], provisional=1).current(0).observed == 9
    assert weekly([*QUIET, 9, 0]).current(0) is None
    unfinished = weekly([10] * 30 + [1] * 6, provisional=6)
    assert unfinished.expected[-1, 0] == pytest.approx(10, rel=0.05)


def test_hidden_counts_raise_nothing_and_cannot_be_told_apart():
    def published(cases, step=7):
        return excess(hide_small(dataset(cases, step, excess_cases=1), 10))

    zeros, nines = published([0] * 30 + [9, 40]), published([9] * 30 + [0, 40])
    assert flagged(zeros) == flagged(nines) == [31]
    np.testing.assert_array_equal(zeros.high, nines.high)
    assert np.isnan(zeros.expected).all() and zeros.current(0).surprising
    week = published([0] * 100 + [3, 50, 60], step=1).current(0)
    assert (week.observed, week.at_least) == (110, True)


def test_settings_may_be_given_by_disease(tmp_path):
    rows = [
        f"2025-01-{day:02},{disease},1" for day in (1, 2, 3) for disease in ("Mumps", "Q fever")
    ]
    (tmp_path / "all.csv").write_text("\n".join(["date,disease,cases", *rows]))
    spec = DatasetSettings(
        path="all.csv", split_by="disease", excess="main", excess_cases={"q FEVER": 1, "Polio": 1}
    )
    found = gather(Request(Config(dataset=(spec,)), tmp_path))
    stated = [(each.about.excess, each.about.excess_cases) for each in found.datasets]
    assert stated == [("main", None), ("main", 1)]
    assert ["'Polio'" in each for each in found.advice] == [True]
