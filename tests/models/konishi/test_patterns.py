import math

import numpy as np
import pytest
from scipy.stats import norm

from ksite.models.konishi.patterns import patterns, share_of_shorter_runs
from ksite.models.konishi.qq import qq, resistant_line, scatter
from ksite.models.withheld import Withheld
from tests.models.helpers import analysed, counts_of, drawn, read


def swings(period, step=1):
    return 1e4 * 2 ** np.sin(math.tau * (np.arange(0, 1400, step) + 0.2) / period)


def test_the_resistant_line_ignores_outliers():
    x = np.arange(30.0)
    y = 2 * x + 5
    y[[0, 29]] = -1e6, 1e6
    assert resistant_line(x, y) == pytest.approx((2, 5))


def test_the_shift_finds_the_share_of_short_intervals_that_were_missed():
    intervals = np.random.default_rng(0).exponential(11.3, 50_000)
    fit = qq(intervals[intervals > 8], shifted=True)
    plot, observed = read(fit), drawn(fit, "Observed")
    assert plot.slope == pytest.approx(11.3, rel=0.03)
    assert fit.caption["missed"] == pytest.approx(np.mean(intervals <= 8), abs=0.02)
    assert plot.intercept - plot.slope * plot.shift == pytest.approx(0, abs=1e-9)
    assert len(observed) <= 200 and observed[-1] == intervals.max()


def test_a_normal_sample_lies_on_its_line():
    fit = qq(norm.ppf((np.arange(30_000) + 0.5) / 30_000, -2, 0.4), normal=True)
    plot, points = read(fit), fit.curves[0]
    assert (plot.slope, plot.intercept, plot.shift) == pytest.approx((0.4, -2, 0), abs=1e-4)
    assert points.y == pytest.approx(-2 + 0.4 * points.x, abs=1e-3)


def test_a_scatter_is_thinned_but_its_r_is_of_every_known_pair():
    x = np.arange(1000.0)
    y = np.exp(np.random.default_rng(0).normal(x / 500))
    y[0], x[1] = 0, np.nan
    fit = scatter(x, y, log_y=True)
    plot, points = read(fit), fit.curves[0]
    assert (plot.count, len(points.x), points.x[0]) == (998, 400, 2)
    assert plot.r == pytest.approx(np.corrcoef(x[2:], np.log(y[2:]))[0, 1])


@pytest.mark.parametrize("step", [1, 7])
def test_intervals_and_runs_are_in_days_and_leave_out_aggregates(step):
    cases = np.column_stack([swings(period, step) for period in (70, 98, 42)])
    found = patterns(*analysed(counts_of(cases, step, aggregates={2})))
    assert found.regions == 2
    assert set(drawn(found.fits["intervals"], "Observed")) == {70, 98}
    assert (found.run_mode, found.run_days[-1]) == (35, 49)


def test_an_aggregate_alone_is_used():
    assert patterns(*analysed(counts_of(swings(70), aggregates={0}))).peaks in (19, 20)


@pytest.mark.parametrize("cases", [[0] * 100, [np.nan] * 100, [5] * 100, [1, 2, 3], [1]])
def test_nothing_to_see_is_withheld(cases):
    found = patterns(*analysed(counts_of(cases, deaths=cases)))
    assert (
        all(isinstance(plot, Withheld) for plot in found.fits.values()) and found.run_mode is None
    )


def test_where_a_streak_stands():
    runs = np.arange(1, 21)
    assert share_of_shorter_runs(16, runs) == pytest.approx(0.75)
    assert share_of_shorter_runs(300, np.arange(1, 301)) == pytest.approx(0.99)  # never 100%
    assert share_of_shorter_runs(5, runs[:3]) is None
