"""The manual's formula, worked with no part of ksite, against its example and against ksite."""

import re
from math import exp, log, sqrt, tanh

import pytest

from ksite.analysis.trend.formula import WEIGHTS
from ksite.analysis.trend.label import SCALE
from tests.support import ROOT, analysed, status

PAGE = (ROOT / "docs/alerts.md").read_text(encoding="utf-8")
EXAMPLE = PAGE.split("## A worked example")[1].split("\n## ")[0]
COUNTS = [int(n) for n in re.search(r"counts are ([\d, ]+)\.", EXAMPLE)[1].split(",")]


def noise(counts):
    """Of the week after these."""
    y, total, weights = [log(n + 2) for n in counts], 2 * sqrt(1.5), 2
    for t in range(3, len(y)):
        bend = y[t] - 3 * y[t - 1] + 3 * y[t - 2] - y[t - 3]
        plain = sqrt(1 / ((counts[t - 1] + counts[t - 2]) / 2 + 2) + 0.05**2)
        weight = sum(counts[t - 3 : t + 1]) / (sum(counts[t - 3 : t + 1]) + 8)
        total += weight * sqrt(abs(bend) / sqrt(20) / plain) / 0.822
        weights += weight
    return max((total / weights) ** 2, 0.5) * sqrt(1 / (counts[-1] + 2) + 0.05**2)


def rise(counts):
    factor = (counts[-1] + 2) / (sorted(counts[-9:-1])[2] + 2)
    return factor, log(factor) / (sqrt(2) * noise(counts[:-1]))


def by_hand():
    y, sigma = [log(n + 2) for n in COUNTS], noise(COUNTS[:-1])
    past = [tanh(2 * (y[t] - y[t - 1])) for t in range(1, len(y) - 1)]
    squares = [sum(c * c for c in part) + 26 * 0.03**2 for part in (past, past[:-1])]
    rho = sum(a * b for a, b in zip(past[1:], past, strict=False)) / sqrt(squares[0] * squares[1])
    error = 3 * sqrt(2 * (sigma**2 + 0.1**2))
    last, before = tanh((y[-1] - y[-2]) / error), tanh((y[-2] - y[-3]) / error)
    points = [3.3 * last, 2.5 * before, 2.4 * rho * last]
    chance = 1 / (1 + exp(-sum(points)))
    return [sigma, rho, *points, sum(points), chance, *rise(COUNTS), rise(COUNTS[:-1])[1]]


def test_the_example_follows_from_the_formula():
    printed = re.findall(r"\| ([-\d.]+) \|$", EXAMPLE.replace("−", "-"), re.MULTILINE)
    for text, value in zip(printed, by_hand(), strict=True):
        assert float(text) == pytest.approx(value, abs=0.51 * 10 ** -len(text.split(".")[1]))


def test_ksite_finds_the_same():
    found, (*_, chance, factor, errors, _) = analysed(COUNTS, step=7), by_hand()
    assert found.trend.p_growing[-1, 0] == pytest.approx(chance)
    assert (exp(found.why.rise[0]), found.why.rise_z[0]) == pytest.approx((factor, errors))
    now = status(COUNTS, step=7)
    assert (now.status, now.label) == ("alert", "likely growing")
    assert status(COUNTS[:-1], step=7).alert_since is None


def test_the_manual_has_the_weights():
    for term in {*WEIGHTS[7], *WEIGHTS[1]}:
        cells = re.search(rf"^\| {term}\b.*\|(.*)\|(.*)\|$", PAGE, re.MULTILINE | re.IGNORECASE)
        for step, cell in zip((7, 1), cells.groups(), strict=True):
            assert cell.strip() == str(WEIGHTS[step].get(term, ""))


@pytest.mark.slow
@pytest.mark.parametrize("step", [1, 7])
def test_the_weights_are_those_that_the_fit_gives(shared_data, step):
    from scripts.fit_verdict import fit

    weights, scale = fit(shared_data, step)
    assert weights == pytest.approx(WEIGHTS[step], abs=0.07)
    assert scale == pytest.approx(SCALE[step], abs=0.003)
