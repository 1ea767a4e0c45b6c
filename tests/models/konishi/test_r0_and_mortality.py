import math

import numpy as np
import pytest

from ksite.models.konishi.mortality import mortality
from ksite.models.konishi.r0 import r0_from_height, r0_from_slope, r0_of_rises
from ksite.models.withheld import Withheld
from tests.models.helpers import drawn, read, series_of


def swinging(height, step=1, size=1e5):
    """Cases whose K is height·sin(2πt/98), so that τ = 1/height."""
    days = np.arange(0, 420, step)
    return size * 2 ** (-height * 98 / math.tau * np.cos(math.tau * days / 98))


def test_the_formulas():
    power = 10 ** math.sqrt(2)
    expected = 10 ** ((0.5436 * power - 4.2803) * 0.03 + 0.367251 - 0.006406 * power)
    assert r0_from_slope(np.array(0.03), np.array(10.0)) == pytest.approx(expected)
    assert r0_from_height(np.array(0.4), np.array(5.0)) == pytest.approx(4)


def test_the_limits_of_validity():
    taus = np.array([4.3, 4.4, 25, 25.1, np.nan])
    assert list(np.isnan(r0_from_slope(np.array(0.01), taus))) == [1, 0, 0, 1, 1]
    assert list(np.isnan(r0_from_height(np.array(0.1), taus))) == [0, 0, 0, 1, 1]


@pytest.mark.parametrize("step", [1, 7])
def test_each_rise_after_a_trough_is_read(step):
    found = read(r0_of_rises(series_of(swinging(0.1, step), step))).rises
    assert [rise.date for rise in found] == pytest.approx([98, 196, 294, 392], abs=7)
    for rise in found[:3]:
        assert rise.tau == pytest.approx(10, rel=0.08)
        assert rise.from_height == pytest.approx(2, rel=0.01)
        assert rise.from_slope == pytest.approx(1.8, abs=0.1)
    assert found[-1].from_height is None


def test_gentle_rises_are_not_worth_a_chart():
    assert not r0_of_rises(series_of(swinging(0.1))).caption["telling"]
    growth = np.tile(np.repeat([-0.1, 0.25], [50, 20]), 5)
    assert r0_of_rises(series_of(1e4 * 2 ** growth.cumsum())).caption["telling"]


def test_a_short_tau_leaves_only_the_height():
    rise = read(r0_of_rises(series_of(swinging(0.3)))).rises[0]
    assert rise.from_slope is None and rise.from_height == pytest.approx(2, rel=0.01)


@pytest.mark.parametrize("cases", [swinging(0.02), swinging(0.1, size=0.1)])
def test_shallow_troughs_or_tiny_numbers_give_no_r0(cases):
    assert isinstance(r0_of_rises(series_of(cases)), Withheld)


@pytest.mark.parametrize("step", [1, 7])
def test_mortality_is_deaths_a_week_later(step):
    cases = swinging(0.1, step)
    fit = mortality(series_of(cases, step, deaths=0.02 * np.roll(cases, 7 // step)))
    found, per_100 = read(fit), drawn(fit, "Deaths per 100 cases")
    assert per_100[~np.isnan(per_100)] == pytest.approx(2)
    assert (found.typical, found.overall) == pytest.approx((0.02, 0.02))
    assert found.date == step * (len(cases) - (12 if step == 1 else 2))


def test_the_mortality_of_a_rate_is_per_event():
    series = series_of([2.5] * 20, 7, deaths=[5] * 20, events=[500] * 20)
    assert read(mortality(series)).typical == pytest.approx(0.01)


@pytest.mark.parametrize("deaths", [None, [0] * 60, [np.nan] * 60, [500] * 60])
def test_no_mortality_without_plausible_deaths(deaths):
    assert isinstance(mortality(series_of([100] * 60, deaths=deaths)), Withheld)
