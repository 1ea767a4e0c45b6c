import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ksite
from ksite.analysis.k import k_series, peaks
from ksite.config.analysis import GrowthSettings

SETTINGS = GrowthSettings()


def of(cases, step=1, settings=SETTINGS):
    return k_series(np.asarray(cases, dtype=float)[:, None], step, settings)


@given(st.floats(-0.3, 0.3), st.sampled_from([1, 7]))
def test_an_exponential_gives_its_own_k(k, step):
    found = of(1000 * 2 ** (k * step * np.arange(40)), step)
    defined = found.k[~np.isnan(found.k)]
    assert len(defined) == (40 - 23 if step == 1 else 38)
    assert defined == pytest.approx(k, abs=2e-9)


def test_k_matches_a_calculation_with_pandas_through_zeros_gaps_and_corrections():
    cases = np.random.default_rng(0).poisson(30, 200).astype(float)
    cases[40:52], cases[90], cases[150] = 0, np.nan, -500
    mean = pd.Series(cases).clip(lower=0).rolling(9, center=True).mean()
    level = np.log2(mean.where(mean > 1e-9))
    k = ((level.shift(-3) - level.shift(4)) / 7).rolling(9, center=True).mean()
    found = of(cases)
    np.testing.assert_allclose(found.k[:, 0], k, atol=1e-9)
    np.testing.assert_allclose(found.k_now[:, 0], k.shift(11), atol=1e-9)
    np.testing.assert_allclose(found.k1[:, 0], k.diff().rolling(9, center=True).mean(), atol=1e-9)


@pytest.mark.parametrize("level", [0.1, 100, 1e9 / 3])
def test_rounding_on_a_flat_series_is_not_growth(level):
    assert of([level] * 100).streak.max() == 0
    assert of(np.tile([3, 9, 8, 7, 7, 5, 1], 15) * level).streak.max() == 0


def test_a_streak_counts_days_also_in_weekly_data():
    assert of(2 ** (0.05 * np.arange(60))).streak[-1, 0] == 60 - 23
    assert of([10, 10, 10, 20, 40, 80], 7).streak[:, 0].tolist() == [0, 0, 0, 7, 14, 21]


@pytest.mark.parametrize("step", [1, 7])
def test_tau_is_the_halving_time_at_the_troughs(step):
    days = np.arange(0, 840, step)
    depth, period = 0.1, 280
    cases = 1e4 * 2 ** (depth * period / (2 * np.pi) * np.sin(2 * np.pi * days / period))
    found = peaks(of(cases, step), SETTINGS)
    assert days[found.trough[:, 0]] == pytest.approx([140, 420, 700], abs=1)
    assert days[found.peak[:, 0]] == pytest.approx([210, 490, 770], abs=step)
    assert found.tau[0] == pytest.approx(1 / depth, rel=0.01)
    assert np.isnan(peaks(of(cases, step), GrowthSettings(trough_limit=-0.2)).tau[0])


def test_checked_values_of_k(shared_data):
    series = ksite.series(shared_data / "jhu").set_index(["region", "date"])
    for region, day, mean, k in [
        ("Japan", "2021-07-25", 6219.3333, 0.132389),
        ("US", "2020-11-01", 98824.1111, 0.058105),
        ("India", "2021-04-01", 79380.5556, 0.092862),
        ("South Africa", "2021-08-01", 11825.7778, -0.009169),
        ("Iceland", "2020-11-10", 18.7778, -0.116057),
    ]:
        row = series.loc[region, pd.Timestamp(day)]
        assert row["mean"] == pytest.approx(mean, abs=5e-5)
        assert row["K"] == pytest.approx(k, abs=5e-7)


@pytest.mark.slow
def test_checked_rows_of_table_s2(shared_data, tmp_path):
    regions = ["Tokyo", "Tottori", "Japan", "United Kingdom", "US", "Iceland", "New Zealand"]

    def rows(**options):
        inputs = [shared_data / "jhu", shared_data / "mhlw"]
        summary = ksite.summary(inputs, as_of="2021-07-06", **options)
        return summary.drop_duplicates("region").set_index("region").loc[regions]

    found = rows()
    assert found["tau"].round(1).tolist() == [17.1, 7.5, 12.6, 14.2, 16.8, 7.5, 10.6]
    assert found["cases"].tolist() == [177410, 493, 809172, 4958868, 33868137, 6654, 2763]
    assert found["deaths"].tolist() == [2241, 2, 14889, 154903, 601958, 30, 28]
    assert found["population"].notna().all()
    (tmp_path / "ksite.toml").write_text("[growth]\ntrough_limit = -0.02")
    shallow = rows(config=tmp_path / "ksite.toml")["tau"].round(1).tolist()
    assert shallow == [21.8, 7.5, 13.7, 14.4, 30.0, 7.7, 10.8]
