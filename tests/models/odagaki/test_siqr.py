import math

import numpy as np
import pytest

from ksite.models.odagaki.policies import oscillation, policies
from ksite.models.odagaki.siqr import (
    days_to_tenth,
    effective_r,
    infected_at_large,
    siqr,
    split,
    what_if,
)
from ksite.models.odagaki.transmission import transmission
from ksite.models.withheld import IRREGULAR
from tests.models.helpers import FIRST_DAY, SETTINGS, at_step, drawn, exponentials, read, series_of

WAVE = exponentials(20, (0.096, 42), (0, 28), (-0.075, 35))


def test_the_split_gives_table_2():
    rates = split([0.096, 0.090, 0, -0.075], 0.03)
    table = [(0.126, 0), (0.126, 0.006), (0.126, 0.096), (0.051, 0.096)]
    assert np.array(rates) == pytest.approx(np.array(table))
    assert [effective_r(*pair, 0.03) for pair in rates] == pytest.approx([4.2, 4, 1, -1.5])


def test_the_split_keeps_lambda_and_no_rate_is_negative():
    growths = np.random.default_rng(0).normal(0, 0.15, 50)
    beta_n, q = np.array(split(growths, 0.03)).T
    assert beta_n - q - 0.03 == pytest.approx(growths)
    assert min(beta_n.min(), q.min()) >= 0


def test_infected_at_large():
    found = [infected_at_large(530, 0.126, 0, gamma) for gamma in (0.03, 0.06, 0.126)]
    assert found == pytest.approx([5520, 8030, math.inf], abs=1)


def test_days_to_a_tenth_under_the_papers_measures():
    assert [round(row[2], 1) for row in read(policies()["measures"]).rows] == [
        22.8,
        18.3,
        14.5,
        8.0,
    ]
    assert days_to_tenth(0) is None and days_to_tenth(0.1) is None


@pytest.mark.parametrize("step", [1, 7])
def test_joined_exponentials_recover_breaks_and_rates(step):
    cases = at_step(np.random.default_rng(0).poisson(WAVE), step)
    found = siqr(series_of(cases, step), 0, SETTINGS)
    fit = read(found)
    assert [piece.growth for piece in fit.pieces] == pytest.approx([0.096, 0, -0.075], abs=0.011)
    assert [piece.dates[0] for piece in fit.pieces[1:]] == pytest.approx([41, 69], abs=7)
    now = read(what_if(found))
    assert (now.beta_n, now.q) == pytest.approx((0.051, 0.096), abs=0.01)
    assert now.days_to_tenth == pytest.approx(math.log(10) / 0.075, rel=0.1)
    assert fit.at_large.estimate == pytest.approx(WAVE[-4] / 0.096, rel=0.15)
    assert fit.at_large.low < fit.at_large.estimate < fit.at_large.high
    assert fit.r_e_range[0] < fit.pieces[-1].r_e < fit.r_e_range[1]
    assert (
        len(drawn(found, "Joined exponentials")) == len(drawn(found, "Reported")) and not fit.poor
    )


def test_steady_growth_is_one_piece_with_no_estimate_of_the_infected():
    found = siqr(series_of(exponentials(20, (0.05, 80))), 0, SETTINGS)
    fit = read(found)
    assert [(piece.growth, piece.q) for piece in fit.pieces] == [(pytest.approx(0.05), 0)]
    assert "not slowed" in fit.at_large.withheld and read(what_if(found)).days_to_tenth is None


def test_the_infected_never_outnumber_the_population():
    assert "exceed" in read(siqr(series_of(WAVE, population=500), 0, SETTINGS)).at_large.withheld


@pytest.mark.parametrize("fit", [lambda series, settings: siqr(series, 0, settings), transmission])
def test_zigzags_are_labelled_poor_and_then_withheld(fit):
    assert read(fit(series_of([1000, 2000] * 15, 7), SETTINGS)).poor
    assert fit(series_of([1000, 9000] * 15, 7), SETTINGS) == IRREGULAR


@pytest.mark.parametrize("step", [1, 7])
def test_tanh_steps_are_recovered(step):
    days = np.arange(210)
    growth = 0.06 - 0.05 * (1 + np.tanh((days - 60) / 8)) + 0.04 * (1 + np.tanh((days - 140) / 12))
    found = transmission(series_of(at_step(200 * np.exp(growth.cumsum()), step), step), SETTINGS)
    fit, beta, first = read(found), drawn(found, "β"), (found.curves[0].x - FIRST_DAY).days // step
    truth = at_step(growth, step)[first:][: len(beta)] / step
    assert beta - found.caption["removal"] == pytest.approx(truth, abs=0.008)
    assert [each.date for each in fit.steps] == pytest.approx([60, 140], abs=step + 1)
    assert [each.width for each in fit.steps] == pytest.approx([8, 12], abs=1.5)
    assert fit.crossings == 2 and fit.error < 0.02


def test_beta_stays_at_or_above_zero_in_a_steep_fall():
    fit = transmission(series_of(exponentials(100, (0.1, 60), (-0.15, 40))), SETTINGS)
    assert read(fit).q == pytest.approx(0.12, abs=0.005)


def test_the_model_countries_follow_table_1():
    found = policies()["countries"]
    table = [0.065, -0.083, 0, -0.079, -0.133, -0.133]
    assert [row[-1] for row in read(found).rows] == pytest.approx(table, abs=6e-4)
    j = drawn(found, "Country J")
    assert j[[60, 75]] == pytest.approx(math.exp(30 * 0.099 + 30 * 0.066))


def test_the_oscillation_has_the_closed_form_period():
    found = oscillation()
    days, cases = found.curves[0].x, found.curves[0].y
    assert read(found).period == pytest.approx(67.06, abs=0.005)
    assert np.diff(days[np.isclose(cases, 100)]) == pytest.approx([67.06] * 3, abs=0.005)
    assert set((np.diff(np.log(cases)) / np.diff(days)).round(6)) == {0.06, -0.04}
    assert (cases[days > 30].min(), cases.max()) == pytest.approx((20, 100))


def test_the_herd_threshold():
    curve = policies()["herd"].curves[0]
    assert np.interp([4.5, 9, 22.5], curve.x, curve.y) == pytest.approx([0, 0.5, 0.8])
