"""The limits and terms that the manual states, each at the point where it decides."""

import re
from dataclasses import replace
from datetime import timedelta
from math import log, tanh

import numpy as np
import pytest
from scipy.special import logit, ndtr

from ksite.analysis.alerts.rules import rules
from ksite.analysis.evening.breaks import Pieces
from ksite.analysis.excess import excess
from ksite.analysis.trend.formula import Term
from ksite.analysis.trend.signs import signs
from ksite.config.analysis import AlertSettings
from tests.support import ROOT, analysed, dataset

PAGE = (ROOT / "docs/alerts.md").read_text(encoding="utf-8")
# By their row in the manual's table: the sign that is tested, and the scale that it is on.
TESTS = {
    "Chance of growth": ("odds", lambda percent: logit(percent / 100)),
    "Rise, as a factor": ("rise", log),
    "Rise, in standard errors": ("rise_z", float),
    "Rise, in errors of Poisson noise alone": ("poisson_z", float),
}


@pytest.mark.parametrize("step", [7, 1])
@pytest.mark.parametrize("rule", ["alert", "early"])
def test_a_rule_starts_just_over_each_of_the_manuals_limits_and_not_just_under(rule, step):
    data = dataset(1000 * 1.1 ** (np.arange(0, 70, step) / 7), step)
    shape, settings = data.counts.cases.shape, AlertSettings()
    seen = signs(data.counts, np.ones(shape), Pieces.of(data), settings, 0)
    ample = replace(seen, **{sign: np.full(shape, 9.0) for sign, _ in TESTS.values()})
    for row, (sign, scale) in TESTS.items():
        weekly, daily, early = re.search(rf"\| {row} \| (.*) \|", PAGE)[1].split(" | ")
        stated = weekly if step == 7 else daily
        stated = early if rule == "early" and early != "As `alert`" else stated
        for factor in (0.99, 1.01):
            near = np.full(shape, scale(factor * float(stated.rstrip("%"))))
            streak, ends = np.full(shape, 99), np.zeros(shape, bool)
            found = rules(streak, replace(ample, **{sign: near}), ends, shape[0] - 1, settings)
            assert getattr(found, rule).on[-1, 0] == (factor > 1), row


def test_the_other_regions_change_is_given_as_their_weekly_factor():
    cases = np.full((12, 41), 1e5)
    cases[-1, 1:] *= 1.2
    others = analysed(cases, step=7).why.figures[Term.OTHERS]
    assert others[0] == pytest.approx(1.2, abs=0.01)


def test_the_season_is_the_change_over_the_next_two_weeks_a_year_ago():
    cases = np.full(70, 1e5)
    cases[-1 - 52 + 2 :] *= 1.2
    # Shrunk by a half region and a half year, since there is only one of each.
    value = tanh(log(1.2)) / 1.5 / 1.5
    assert analysed(cases, step=7).why.points[Term.SEASON][0] == pytest.approx(2 * value, rel=1e-3)


def test_a_run_of_excesses_dates_from_its_first_week():
    found = excess(dataset([1, 3, 2, 2] * 15 + [12, 15, 20], 7)).current(0)
    assert (found.weeks, found.since) == (3, found.day - timedelta(14))


def test_a_high_week_before_makes_an_excess_more_surprising():
    found = excess(dataset([90, 110, 100, 100] * 15 + [200, 125], 7))
    mean, dispersion = found.expected[-1, 0], found.dispersion[-1, 0]
    z = (125 - mean) / np.sqrt(dispersion * mean)
    assert ndtr(-z - 0.9) < found.p[-1, 0] < ndtr(-z - 0.6)  # 0.4 of a z of 2 is carried over
