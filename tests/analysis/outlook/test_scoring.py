import numpy as np
import pytest
from scipy import stats

from ksite.analysis.outlook.distribution import chance_of_reaching, more_quantiles
from ksite.analysis.outlook.learning import Record
from ksite.analysis.outlook.network import QUANTILES
from ksite.analysis.outlook.scoring import interval_score, no_change, score
from ksite.analysis.outlook.weekly import weekly
from tests.analysis.outlook.helpers import dataset_of

NORMAL = stats.norm.ppf(QUANTILES)


def test_the_interval_score_follows_its_definition():
    seen = np.array([0.5, 3.2, 4, 4.7, 9])
    total = np.abs(seen - 4) / 2
    for alpha, low, high in ((0.5, 3.5, 4.5), (0.05, 2.5, 6)):
        total += alpha / 2 * (high - low) + np.abs(seen - seen.clip(low, high))
    assert interval_score(np.array([2.5, 3.5, 4, 4.5, 6]), seen) == pytest.approx(total / 2.5)


def test_no_change_takes_its_bands_from_changes_over_the_same_time():
    values = 1000 + 10.0 * np.arange(300)[:, None]
    wanted = stats.laplace.ppf(QUANTILES, values[-1, 0], 30)
    assert no_change(values, values, 3)[-1, 0] == pytest.approx(wanted)


def test_a_record_scores_both_scales():
    weeks = weekly(dataset_of([90, 99, 199, 99]))
    found = score(np.full((4, 1, 5), 99.0), weeks, 1)
    assert (found.forecasts, found.coverage50, found.coverage95) == (2, 0.5, 0.5)
    assert (found.wis, found.log_wis) == pytest.approx((50, np.log(2) / 2))


@pytest.mark.parametrize("claimed", [0.04, 0.25])
def test_bands_that_are_too_narrow_or_too_wide_are_put_right(claimed):
    seen = np.random.default_rng(0).normal(6, 0.1, (600, 50))
    made = np.broadcast_to(6 + claimed * NORMAL, (*seen.shape, 5))
    found = Record(seen, made[..., 2], np.ones(50, bool), 1).calibrated(made)
    assert found[0, 0] - 6 == pytest.approx(claimed * NORMAL, rel=0.06)
    held = [stats.norm.cdf(found[-1, 0, edge], 6, 0.1) for edge in (3, 4)]
    assert held == pytest.approx([0.75, 0.975], abs=0.04)


def test_a_forecast_that_loses_to_no_change_gives_way_to_it():
    seen = np.random.default_rng(0).normal(6, 0.1, (60, 10))
    plain = np.broadcast_to(6 + 0.1 * NORMAL, (*seen.shape, 5))
    record = Record(seen, plain[..., 2], np.ones(10, bool), 2)
    error = record.mixed(plain + 0.3, plain, np.zeros(seen.shape))[:, 0, 2] - 6
    assert error[:2].min() > 0.24 and error[-1] < 0.01


def test_other_quantiles_are_those_of_the_law_that_gave_the_five():
    law, shares = stats.t(4, 5, 0.3), [0.01, 0.025, 0.1, 0.5, 0.65, 0.99]
    assert more_quantiles(law.ppf(QUANTILES), shares) == pytest.approx(law.ppf(shares))


def test_the_chance_of_reaching_a_limit_is_that_of_a_random_walk():
    logs = 5 + np.sqrt([1, 2, 3, 4])[:, None] * NORMAL
    stays_under = 70 / 256  # for four steps of any symmetric walk, by Sparre Andersen's theorem
    assert chance_of_reaching(logs, 5) == pytest.approx(1 - stays_under, abs=0.02)
    assert chance_of_reaching(logs, 50) < 0.001 < 0.999 < chance_of_reaching(logs, -50)
