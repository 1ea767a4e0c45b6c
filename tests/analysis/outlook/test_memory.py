import numpy as np
import pytest
from scipy.signal import lfilter

from ksite.analysis.outlook.memory import level_and_growth
from ksite.analysis.windows import fading_sum


@pytest.mark.parametrize("shape", [(1, 1), (33, 2), (1100, 1), (70, 3, 3), (40, 300)])
def test_a_fading_sum_is_a_linear_filter(shape):
    values = np.random.default_rng(0).normal(size=shape)
    values[values > 1] = np.nan
    expected = lfilter([1], [1, -0.97], np.nan_to_num(values), axis=0)
    np.testing.assert_allclose(fading_sum(values, 0.97), expected, atol=1e-10)


def test_a_region_is_filtered_alike_alone_and_with_others():
    logs = np.log1p(np.random.default_rng(0).poisson(20, (60, 2)))
    logs[[0, 30]] = np.nan
    np.testing.assert_allclose(
        level_and_growth(logs[:, :1]), np.array(level_and_growth(logs))[..., :1]
    )
