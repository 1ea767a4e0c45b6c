"""Percentages at the edges of what is possible, and of what may be shown."""

import numpy as np
import pandas as pd

from ksite.sources.adjust.percentages import without_impossible
from ksite.sources.adjust.privacy import hide_small
from tests.sources.loading import from_frame


def positivity(positive, tests):
    dates = pd.date_range("2025-01-05", periods=len(tests), freq="7D")
    frame = pd.DataFrame({"date": dates, "cases": positive, "tests": tests})
    return from_frame(frame, measure="percent", denominator_column="tests")


def test_100_percent_is_a_report_and_101_is_none():
    found = without_impossible(positivity([50, 100, 101, 50], [100] * 4))
    np.testing.assert_array_equal(found.counts.cases[:, 0], [50, 100, np.nan, 50])


def test_the_tests_behind_a_hidden_count_are_hidden_too():
    """Two tests would tell that fewer than five cases are two at most."""
    found = hide_small(positivity([50, 1, 5, 50], [100, 2, 20, 100]), 5)
    np.testing.assert_array_equal(found.counts.denominators[:, 0], [100, np.nan, 20, 100])
