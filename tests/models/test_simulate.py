import math
from datetime import date

import numpy as np
import pytest

from ksite.errors import ConfigError
from ksite.models.simulate import integrate, simulate_siqr, simulate_sir, simulate_waves
from ksite.models.sir import uninfected
from tests.models.helpers import series_of


@pytest.mark.parametrize("rates", [(0.5, 0, 0.2), (0.3, 0.1, 0.03), (9, 1, 2)])
def test_the_path_keeps_to_the_equations_invariants(rates):
    beta, q, gamma = rates
    susceptible, log_infectious, confirmed = np.array(integrate(*rates, 1e6, 10, 200))
    removed = 1e6 - susceptible - np.exp(log_infectious)
    exposure = np.log(susceptible[0] / susceptible)
    assert removed == pytest.approx(1e6 * (q + gamma) / beta * exposure, abs=2)
    assert confirmed == pytest.approx(removed * q / (q + gamma), abs=2)


def test_early_siqr_follows_the_papers_closed_form():
    _, log_infectious, confirmed = integrate(0.2, 0.05, 0.03, 1e12, 100, 40)
    growth = np.exp(0.12 * np.arange(41))
    assert np.exp(log_infectious) == pytest.approx(100 * growth, rel=1e-6)
    assert confirmed == pytest.approx(100 * 0.05 / 0.12 * (growth - 1), rel=1e-5)


def test_default_sir_has_the_two_flat_phases_and_the_final_size():
    cases = simulate_sir()["cases"]
    k = series_of(cases).k
    assert (k[13], k[130]) == pytest.approx((0.4, -0.2), abs=0.004)
    assert cases.sum() == pytest.approx(1e5 * (1 - uninfected(2.43)), rel=1e-4)


def test_siqr_confirms_the_quarantined_share_of_infections():
    cases = simulate_siqr(days=900)["cases"]
    assert math.log(cases[11] / cases[10]) == pytest.approx(0.25 - 0.096 - 0.03, abs=1e-3)
    infected = 1e6 * (1 - uninfected(0.25 / 0.126))
    assert cases.sum() == pytest.approx(infected * 0.096 / 0.126, rel=1e-3)


def test_waves_are_shifted_epidemics_added_up():
    one = simulate_sir(days=100)["cases"].to_numpy()
    both = simulate_waves(starts=(0, 30), days=100)
    assert both["cases"].to_numpy() == pytest.approx(one + np.pad(one, (30, 0))[:100], abs=1e-5)
    assert set(both["population"]) == {200_000}


def test_noise_is_whole_and_seeded():
    table = simulate_sir(seed=3, start=date(2024, 2, 28), region="Here")
    assert list(table.columns) == ["date", "region", "cases", "population"]
    assert list(table.loc[1, ["date", "region"]]) == ["2024-02-29", "Here"]
    assert table["cases"].dtype.kind == "i"
    assert table["cases"].equals(simulate_sir(seed=3)["cases"])
    assert not table["cases"].equals(simulate_sir(seed=4)["cases"])


@pytest.mark.parametrize(
    ("simulate", "name", "value"),
    [
        (simulate_sir, "r0", -1),
        (simulate_sir, "r0", math.nan),
        (simulate_sir, "tau", 0),
        (simulate_sir, "days", 0),
        (simulate_sir, "population", math.inf),
        (simulate_sir, "infected", 1e6),
        (simulate_sir, "seed", -1),
        (simulate_sir, "region", " "),
        (simulate_sir, "start", date.max),
        (simulate_siqr, "q", 0),
        (simulate_siqr, "gamma", -0.1),
        (simulate_waves, "starts", ()),
        (simulate_waves, "starts", (0, 400)),
    ],
)
def test_a_bad_value_is_named(simulate, name, value):
    with pytest.raises(ConfigError, match=f"{name} is"):
        simulate(**{name: value})
