from typing import Literal, get_args, get_origin, get_type_hints

import numpy as np
import pandas as pd
import pytest

import ksite
from ksite.config.dataset import DatasetSettings
from ksite.config.keywords import Options
from tests.support import curve

pytestmark = pytest.mark.filterwarnings("ignore:.*like running totals")

FRAME = pd.DataFrame(
    {
        "date": pd.date_range("2025-01-01", periods=80),
        "region": "North",
        "cases": curve((40, 0), (40, 0.05)),
    }
)


@pytest.fixture(autouse=True)
def elsewhere(folder, monkeypatch):
    monkeypatch.chdir(folder)


def test_frames_go_in_and_come_out():
    assert ksite.summary(FRAME)["status"].tolist() == ["alert"]
    assert ksite.summary(FRAME, as_of="2025-02-01")["status"].tolist() == ["steady"]
    assert ksite.series(FRAME)["K_now"].iloc[-1] == pytest.approx(0.05, abs=1e-4)
    alerts = ksite.alerts(FRAME).set_index("rule")
    assert alerts.loc["paper", "start"] == pd.Timestamp("2025-02-19")
    assert alerts["end"].isna().all()
    assert ksite.backtest(FRAME)["waves"].tolist() == [1] * 5


def test_build_site_builds_and_returns_the_summary(folder):
    assert ksite.build_site(FRAME, "www")["region"].tolist() == ["North"]
    assert (folder / "www" / "data" / "region" / "north" / "index.html").exists()


def test_faults_are_errors_or_warnings():
    with pytest.raises(ksite.KsiteError, match="date_order"):
        ksite.read(FRAME, date_ordr="dmy")
    with pytest.warns(UserWarning, match="row 4"):
        read = ksite.read(
            FRAME.astype({"cases": object}).assign(cases=[9, 9, 9, "lost"] + [9] * 76)
        )
    assert np.isnan(read["cases"][3]) and read["cases"].sum() == 9 * 79


@pytest.mark.parametrize("name", ["cdc-flusight", "jihs-idwr"])
def test_what_read_returns_gives_the_same_alerts_as_the_files(shared_data, name):
    files = shared_data / name
    pd.testing.assert_frame_equal(ksite.alerts(ksite.read(files)), ksite.alerts(files))


def test_the_keywords_are_the_settings_of_a_dataset():
    hints = get_type_hints(Options)
    assert hints.keys() == DatasetSettings.model_fields.keys()
    for name, field in DatasetSettings.model_fields.items():
        choices = [each for each in get_args(field.annotation) if get_origin(each) is Literal]
        offered = (hints[name], *get_args(hints[name]))
        assert choices == [each for each in offered if get_origin(each) is Literal]


def test_every_keyword_takes_effect_or_says_why_not(folder):
    FRAME.to_csv("mine.csv", index=False)
    assert ksite.read(path=folder / "mine.csv")["dataset"].unique().tolist() == ["mine"]
    for data, keyword in ((FRAME, "path"), (FRAME, "source"), ("mine.csv", "path")):
        with pytest.warns(UserWarning, match=f"`{keyword}` has no effect"):
            ksite.read(data, **{keyword: "who"})
    with pytest.warns(UserWarning, match="`wave_start` names 'South'"):
        ksite.read(FRAME, wave_start={"South": "2025-02-01"})


@pytest.mark.parametrize("name", ["ecdc-erviss/ILIARIRates.csv", "canada-rvdss"])
def test_rates_and_percentages_keep_their_units_through_read(shared_data, name):
    frame = ksite.read(shared_data / name)
    assert set(frame["measure"]) == {"percent" if name == "canada-rvdss" else "rate"}
    pd.testing.assert_frame_equal(ksite.read(frame), frame)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("options", [{}, {"measure": "percent", "denominator_column": "tests"}])
def test_read_shows_no_stand_in_and_takes_hidden_counts_back(options):
    small = FRAME.assign(region="South", cases=[3, 8, 0, 9] * 20)
    parts = pd.concat([FRAME.round({"cases": 0}), small]).assign(tests=2000)
    total = parts.groupby("date", as_index=False)[["cases", "tests"]].sum().assign(region="Total")
    table = pd.concat([parts, total]).drop(columns=[] if options else "tests")
    options = options | {"hide_below": 5, "cumulative": False}
    frame = ksite.read(table, **options)
    south = frame.query("region == 'South'")
    assert south["cases"].isna().tolist() == (south["under"] == 5).tolist() == [True, False] * 40
    assert frame.filter(["cases", "events"])[frame["under"] > 0].isna().all(axis=None)
    pd.testing.assert_frame_equal(ksite.read(frame), frame)
    again, first = ksite.summary(frame), ksite.summary(table, **options)
    assert again["status"].tolist() == first["status"].tolist()
    assert again["growth"].tolist() == pytest.approx(
        first["growth"].tolist(), abs=0.01, nan_ok=True
    )
