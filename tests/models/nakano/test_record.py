import numpy as np
import pytest

from ksite.models.nakano.record import k_value_projection, relative_error

WAVE = np.diff(10 * np.exp(0.5 * (1 - 0.95 ** np.arange(0, 140, 7)) / 0.05), prepend=0)[:, None]


def test_the_projection_follows_a_damped_wave():
    assert np.expm1(k_value_projection(WAVE, 2)[7]) == pytest.approx(WAVE[9], rel=0.15)


def test_it_beats_no_change_on_the_waves_that_it_assumes():
    assert relative_error(np.tile(WAVE, 5), 4) < 0.5


def test_a_few_projections_are_no_record():
    assert np.isnan(relative_error(WAVE, 4))
