"""The automatic models on the papers' own data."""

from itertools import pairwise

import numpy as np
import pytest

from ksite.analysis.windows import centred_mean
from ksite.config.analysis import ModelSettings
from ksite.models.konishi.patterns import patterns
from ksite.models.region import FAILED, fit_region
from ksite.models.reproduce.lookup import analysed, between, column, period, region, series, until
from ksite.models.series import region_series
from ksite.models.withheld import Withheld
from tests.models.helpers import drawn, read


def test_south_africa_shows_its_three_large_waves(archives):
    jhu, _ = archives
    fit = fit_region(series(jhu, "South Africa", "2021-08-31"), ModelSettings())["sir_waves"]
    waves, total = read(fit, jhu.dates[0].date()).waves, drawn(fit, "Sum of waves")
    tallest = sorted(waves, key=lambda wave: wave.height)[-3:]
    months = {f"{jhu.dates[wave.peak]:%Y-%m}" for wave in tallest}
    assert months == {"2020-07", "2021-01", "2021-07"} and len(waves) <= 5
    mean = analysed(region(jhu, "South Africa", "2021-08-31"))[0].mean[:, 0]
    assert np.sqrt(np.nanmean((total - mean) ** 2) / np.nanmean(mean**2)) < 0.1


def test_japans_turns_of_beta_are_found_near_the_papers(archives):
    _, mhlw = archives
    fit = fit_region(series(mhlw, "Japan", "2020-11-20"), ModelSettings())["transmission"]
    turns = [period(mhlw, f"2020-{day}") for day in ("04-12", "06-04", "08-03", "10-12")]
    assert [step.date for step in read(fit, mhlw.dates[0].date()).steps] == pytest.approx(
        turns, abs=5
    )


def tanh_between(x, start, end, middle, width):
    """Odagaki's equations 13 and 14, with the misprint in 14 corrected."""
    at_start, at_end = (np.tanh((day - middle) / width) for day in (start[0], end[0]))
    height = (end[1] - start[1]) / (at_end - at_start)
    return height * (np.tanh((x - middle) / width) - at_start) + start[1]


def test_the_corrected_table_1_follows_japan(archives):
    mhlw, days, beta = archives[1], np.arange(240.0), np.zeros(240)
    levels = ((0, 0.18), (35, 0.007), (115, 0.138), (150, 0.04), (240, 0.127))
    transitions = ((17, 6), (70, 20), (130, 6), (200, 30))
    for (start, end), (middle, width) in zip(pairwise(levels), transitions, strict=True):
        beta[start[0] : end[0]] = tanh_between(days[start[0] : end[0]], start, end, middle, width)
    model = np.cumsum(beta - tanh_between(days, (0, 0.02), (200, 0.029), 10, 30) - 0.04)
    mean = centred_mean(mhlw.cases[:, column(mhlw, "Japan")], 7)
    seen = np.log(mean[between(mhlw, "2020-03-26", "2020-11-20")])
    r, residual = np.corrcoef(model, seen)[0, 1], np.std(seen - model)
    assert r == pytest.approx(0.984, abs=0.002) and residual == pytest.approx(0.26, abs=0.015)


def test_most_example_curves_get_the_papers_type(table):
    types = table[table["figure"].str.startswith("Curve type")]
    assert len(types) == 17 and types["agrees"].sum() >= 14


def test_the_worlds_patterns_match_the_separate_calculation(archives):
    counts = until(archives[0], "2021-08-31")
    world = patterns(counts, *analysed(counts)).fits
    assert world["mortality"].caption["typical"] == pytest.approx(0.019, abs=5e-4)
    links = [read(world[name]).r for name in ("positive_days_cases", "tau_cases")]
    assert links == pytest.approx((0.87, 0.63), abs=0.01)


@pytest.mark.slow
def test_no_fit_breaks_down_on_the_archive(archives):
    jhu, _ = archives
    data = analysed(jhu)
    for at, name in enumerate(jhu.names):
        models = fit_region(region_series(jhu, *data, at), ModelSettings())
        withheld = [fit for fit in models.values() if isinstance(fit, Withheld)]
        assert FAILED not in withheld, name
