import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from ksite.models.konishi.sir_waves import sir_waves
from ksite.models.simulate import simulate_sir, simulate_waves
from ksite.models.sir import infectious_curve, inputs, observed, orbit, phases, uninfected
from ksite.models.withheld import IRREGULAR, TOO_FEW, TOO_SHORT
from tests.models.helpers import SETTINGS, at_step, drawn, read, series_of


@pytest.mark.parametrize("r0", [1.0001, 1.05, 1.5, 2.43, 8])
def test_final_size_solves_its_equation(r0):
    left = uninfected(r0)
    assert left < 1 / r0 and math.log(left) == pytest.approx(-r0 * (1 - left), rel=1e-9)


def test_nobody_is_infected_below_the_threshold():
    assert uninfected(0.9) == 1


def test_inputs_are_not_the_observed_values():
    assert phases(4, 5)[0] == pytest.approx(0.866, abs=5e-4)
    assert inputs(4, 5) == pytest.approx((2.43, 5.17), abs=5e-3)
    assert phases(*inputs(4, 5)) == pytest.approx((0.4, -0.2))
    assert observed(*inputs(2.9, 12)) == pytest.approx((2.9, 12))
    assert [round(uninfected(inputs(r0, 5)[0]), 2) for r0 in (2.1, 2.9)] == [0.82, 0.27]
    with pytest.raises(ValueError, match="2 or less"):
        inputs(2, 5)


@pytest.mark.parametrize("r0", [1.2, 2.43, 6])
def test_the_orbit_has_the_closed_form_peak_and_size(r0):
    path = orbit(r0)
    assert path.infectious.max() == pytest.approx(1 - (1 + math.log(r0)) / r0, rel=1e-4)
    assert np.trapezoid(path.incidence, path.time) == pytest.approx(1 - uninfected(r0), rel=1e-3)
    assert abs(path.time[path.incidence.argmax()]) < 0.1


def test_the_quadrature_agrees_with_an_ode_solver_far_into_the_tail():
    def rates(_, state):
        return [-0.5 * state[0] * math.exp(state[1]) / 1e5, 0.5 * state[0] / 1e5 - 0.2]

    days = np.arange(500.0)
    solved = solve_ivp(rates, (0, 500), [1e5 - 1, 0], t_eval=days, rtol=1e-10, atol=1e-10)
    assert np.log(infectious_curve(2.5, 5, 1e5, days)) == pytest.approx(solved.y[1], abs=5e-3)


@pytest.mark.parametrize("step", [1, 7])
def test_three_noisy_waves_are_recovered(step):
    r0, tau = inputs(2.9, 10)
    table = simulate_waves(starts=(0, 120, 220), r0=r0, tau=tau, days=420, seed=1)
    peak = simulate_sir(r0=r0, tau=tau, days=420)["cases"].argmax()
    found = sir_waves(series_of(at_step(table["cases"], step), step), SETTINGS)
    fit = read(found)
    assert [wave.peak for wave in fit.waves] == pytest.approx(
        [peak, peak + 120, peak + 220], abs=step
    )
    for wave in fit.waves:
        assert wave.size == pytest.approx(1e5 * (1 - uninfected(r0)), rel=0.03)
        assert wave.halving_days == pytest.approx(10, rel=0.06)
    assert drawn(found, "Each wave") == pytest.approx(drawn(found, "Sum of waves"), abs=0.02)
    assert fit.error < 0.03 and not fit.poor


@pytest.mark.parametrize("r0", [1.3, 2.43, 4])
def test_one_epidemic_needs_one_wave_whatever_its_r0(r0):
    fit = read(sir_waves(series_of(simulate_sir(r0=r0, tau=8, days=500)["cases"]), SETTINGS))
    assert len(fit.waves) == 1 and fit.error < 0.1


def test_too_few_waves_are_labelled_poor_and_then_withheld():
    series = series_of(simulate_waves(starts=range(0, 600, 100), days=620)["cases"])
    assert len(read(sir_waves(series, SETTINGS)).waves) == 6
    assert read(sir_waves(series, SETTINGS.model_copy(update={"most_waves": 5}))).poor
    assert sir_waves(series, SETTINGS.model_copy(update={"most_waves": 1})) == IRREGULAR


def test_only_the_recent_window_is_fitted():
    series = series_of(simulate_waves(starts=(0, 250), days=400)["cases"])
    fit = sir_waves(series, SETTINGS.model_copy(update={"wave_days": 200}))
    assert (read(fit).start, len(drawn(fit, "Sum of waves")), len(read(fit).waves)) == (200, 200, 1)


def test_short_or_tiny_series_say_why():
    assert sir_waves(series_of([500] * 30), SETTINGS) == TOO_SHORT
    assert sir_waves(series_of([0.1] * 300), SETTINGS) == TOO_FEW
