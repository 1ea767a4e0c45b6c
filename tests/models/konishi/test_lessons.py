import numpy as np
import pytest

from ksite.models.konishi.lessons import calibration, one_epidemic, overlap, tau_bias
from tests.models.helpers import drawn, read


def test_one_epidemic_has_two_flat_phases_and_its_final_size():
    fit = one_epidemic()
    assert drawn(fit, "K")[[5, -2]] == pytest.approx([0.4, -0.2], abs=0.002)
    assert drawn(fit, "Susceptible")[-1] == pytest.approx(1e5 * read(fit).uninfected, rel=1e-3)


def test_a_tenfold_epidemic_keeps_k_positive_for_little_longer():
    fit = overlap()
    assert read(fit).positive_days[-2:] == pytest.approx((28, 36), abs=1)
    parts = [curve for curve in fit.curves if curve.role == "part"]
    total = sum(np.bincount(part.x.astype(int), part.y, 400) for part in parts)
    assert total == pytest.approx(drawn(fit, "All"), abs=2)


def test_overlap_only_lengthens_tau_and_more_so_for_wide_waves():
    diagonal, *curves = tau_bias().curves
    assert diagonal.x[-1] == max(curve.x[-1] for curve in curves)
    for curve in curves:
        bias = np.divide(curve.y, curve.x)
        assert bias[0] == pytest.approx(1, abs=0.01) and (np.diff(bias) > 0).all()


def test_the_calibration_is_that_of_two_crossing_exponentials():
    fit = calibration()
    for tau, curve in zip((6, 10, 15), fit.curves, strict=True):
        closed_form = (0.2 + np.log2(curve.y) / tau) ** 2 * np.log(2) / 4
        assert curve.x == pytest.approx(closed_form, rel=0.1)
        a, b = (np.polyval(line, tau**2**0.5) for line in read(fit).derived)
        assert a * np.array(curve.x) + b == pytest.approx(np.log10(curve.y), abs=0.08)
