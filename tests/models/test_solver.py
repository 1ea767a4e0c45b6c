from functools import partial

import numpy as np
import pytest
from scipy.stats import linregress

from ksite.models.konishi import sir_waves
from ksite.models.nakano import several_sources
from ksite.models.odagaki import transmission
from ksite.models.odagaki.joined import LogCurve
from ksite.models.solver import least_squares, solve, straight_line

DAYS = np.arange(0.0, 100, 3)
LEVEL = 0.1 + DAYS / 100


def test_the_line_and_its_error_are_scipys():
    y = np.random.default_rng(0).normal(DAYS, 5)
    ours, theirs = straight_line(DAYS, y), linregress(DAYS, y)
    assert (ours.slope, ours.intercept, ours.slope_error) == pytest.approx(
        (theirs.slope, theirs.intercept, theirs.stderr)
    )


def test_equations_are_solved_unless_they_are_singular():
    assert solve(np.array([[1.0, 2], [3, 4]]), np.array([5.0, 11])) == pytest.approx([1, 2])
    with pytest.raises(np.linalg.LinAlgError):
        solve(np.ones((2, 2)), np.ones(2))


@pytest.mark.parametrize(("limit", "expected"), [(5, (1, 1)), (0.5, (0.5, 0.25))])
def test_rosenbrocks_valley_is_followed_to_its_end_or_to_a_bound(limit, expected):
    def valley(at):
        x, y = at
        return np.array([10 * (y - x * x), 1 - x]), np.array([[-20 * x, -1], [10, 0]])

    low, high = np.array([-5.0, -5]), np.array([limit, 5])
    found, _ = least_squares(valley, np.array([-1.2, 1]), low, high, 200, 1e-12)
    assert found == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("model", "at"),
    [
        (partial(sir_waves._residuals, DAYS, LEVEL), [0, 30, 3, -1, 70, 3.5]),
        (partial(several_sources._residuals, DAYS - 1, LEVEL[1:], LEVEL[1:]), [-2, 20, 60, -1, 0]),
        (
            partial(transmission._residuals, LogCurve(DAYS.astype(int), DAYS, LEVEL, LEVEL, 14)),
            [1, 0.1, -0.2, 0.15, 30, 70, 1.5, 2],
        ),
    ],
)
def test_jacobians_agree_with_finite_differences(model, at):
    at = np.array(at, dtype=float)
    for row, nudge in zip(model(at)[1], np.eye(len(at)) * 0.01, strict=True):
        numeric = (model(at + nudge)[0] - model(at - nudge)[0]) / 0.02
        assert row == pytest.approx(numeric, abs=0.03 * np.abs(numeric).max())
