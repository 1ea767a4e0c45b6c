import numpy as np
import pytest

from ksite.models.konishi.lessons import lessons


@pytest.fixture(scope="module")
def found():
    return lessons()


def test_one_epidemic_has_two_flat_phases_and_keeps_its_people(found):
    table = found.one.table
    assert list(table["K"].iloc[[5, -2]]) == pytest.approx([0.4, -0.2], abs=0.002)
    people = table[["susceptible", "infectious", "recovered"]].sum(axis=1)
    assert people.to_numpy() == pytest.approx(1e5)


def test_a_tenfold_epidemic_keeps_k_positive_for_little_longer(found):
    assert found.overlap.positive_days[-2:] == pytest.approx((28, 36), abs=1)
    parts = found.overlap.parts.groupby("day")["infectious"].sum()
    whole = found.overlap.table["infectious"][parts.index]
    assert parts.to_numpy() == pytest.approx(whole.to_numpy(), abs=2)


def test_overlap_only_lengthens_tau_and_more_so_for_wide_waves(found):
    for _, rows in found.tau_bias.groupby("r0"):
        bias = (rows["estimate"] / rows["tau"]).to_numpy()
        assert bias[0] == pytest.approx(1, abs=0.01) and (np.diff(bias) > 0).all()


def test_the_calibration_slopes_are_those_of_two_crossing_exponentials(found):
    points = found.calibration.points
    closed_form = (0.2 + np.log2(points["r0"]) / points["tau"]) ** 2 * np.log(2) / 4
    assert points["slope"].to_numpy() == pytest.approx(closed_form.to_numpy(), rel=0.1)


def test_a_and_b_are_straight_in_tau_to_the_root_of_two(found):
    lines, power = found.calibration.lines, found.calibration.lines["tau"] ** 2**0.5
    assert list(lines["a"]) == pytest.approx(np.polyval(found.calibration.a, power), rel=0.04)
    assert list(lines["b"]) == pytest.approx(np.polyval(found.calibration.b, power), abs=0.02)
