"""The direction and the size of each correction that the outlook makes to a forecast."""

import numpy as np
import pytest
from scipy import stats

from ksite.analysis.outlook.learning import Record
from ksite.analysis.outlook.outlook import outlook
from tests.analysis.outlook.helpers import dataset_of, noisy

Z = stats.norm.ppf([0.025, 0.25, 0.5, 0.75, 0.975])


def record_of(errors):
    """Of forecasts with a median of 10 and a standard deviation of 0.1, in ln."""
    logs = np.broadcast_to(10 + 0.1 * Z, (*errors.shape, 5))
    return Record(10 + errors, logs[..., 2], np.ones(errors.shape[1], bool), 1), logs


def test_a_provisional_week_raises_the_outlook_and_adds_the_variance_of_revisions():
    cases = noisy(np.full((30, 1), 1e6))
    settled, provisional = (
        np.log1p(outlook(dataset_of(cases, about=about)).quantiles[0])
        for about in ({}, {"provisional": 1, "completeness": (1.0,)})
    )
    assert provisional[:, 2] - settled[:, 2] == pytest.approx(0.02, abs=0.001)
    before, after = (each - each[:, 2:3] for each in (settled, provisional))
    added = np.sign(after) * np.sqrt(after**2 - before**2)
    np.testing.assert_allclose(added, [[-0.2, -0.055, 0, 0.055, 0.25]] * 4, atol=0.002)


def test_without_a_record_the_bands_are_a_little_wider_than_fitted():
    record, logs = record_of(np.zeros((1, 1)))
    widened = np.delete(record.calibrated(logs)[0, 0] - 10, 2) / np.delete(0.1 * Z, 2)
    assert widened == pytest.approx([1.03, 1.045, 1.045, 1.03], abs=0.003)


@pytest.mark.parametrize("spread", [0.07, 0.13])
def test_a_long_record_scales_each_band_towards_its_share(spread):
    errors = spread * stats.norm.ppf((np.arange(100) + 0.5) / 100)
    record, logs = record_of(np.tile(errors, (300, 1)))
    low95, low50, _, high50, high95 = record.calibrated(logs)[-1, 0] - 10
    held = stats.norm.cdf([high50, high95], 0, spread) - stats.norm.cdf([low50, low95], 0, spread)
    assert held[0] == pytest.approx(0.5, abs=0.05) and held[1] == pytest.approx(0.95, abs=0.025)


def test_one_outcome_moves_the_median_by_its_ridge_estimate():
    record, logs = record_of(np.array([[0.2], [np.nan]]))
    shifts = (record.centred(logs, np.ones((2, 1, 1), np.float32)) - logs)[:, 0, 2]
    width = 0.1 * (Z[3] - Z[1])
    weight = 1 / (width * (0.2 + width / 2))
    assert shifts == pytest.approx([0, 0.2 * weight / (weight + 150)], rel=0.01)


def test_without_a_record_no_change_has_a_small_say():
    record, logs = record_of(np.zeros((1, 1)))
    shares = np.array([0, 1, 2, 3]) / 3
    say = np.average(shares, weights=np.exp(-3 * shares))
    assert record.mixed(logs, logs + 1, np.zeros((1, 1))) - logs == pytest.approx(say)
