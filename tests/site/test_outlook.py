import json

import numpy as np
import pandas as pd
import pytest

import ksite as api
from ksite.analysis.outlook.outlook import outlook
from ksite.core.places import US_STATES
from ksite.results.outlook_tables import hubverse
from tests.analysis.outlook.helpers import dataset_of
from tests.support import Page, ksite, table

EDGES = ["low95", "low50", "median", "high50", "high95"]
WEEKS = pd.date_range(end="2025-12-20", periods=180, freq="7D")


@pytest.fixture(scope="module")
def built(new_folder):
    """Three winters and the rise of a fourth in FluSight's layout, and a user's small counts."""
    folder, rng = new_folder(), np.random.default_rng(0)
    winter = 20 * 10 ** (1 + np.cos(2 * np.pi * (WEEKS.day_of_year - 25) / 365.25)).to_numpy()
    strong = winter * np.linspace(1, 3, 180) ** np.linspace(0, 1, 180) ** 8
    states = {"01": winter, "02": strong, "04": np.where(WEEKS < "2025-10-01", winter, np.nan)}
    pd.concat(
        pd.DataFrame({"date": WEEKS, "location": code, "value": values.round()}).assign(
            location_name=US_STATES[code].name, weekly_rate=0
        )
        for code, values in states.items()
    ).to_csv(folder / "states.csv", index=False, na_rep="NA")
    cases = [str(n) if n >= 5 else "<5" for n in [60, *rng.poisson(7, 177), 9, 1]]
    small = pd.DataFrame({"date": WEEKS, "region": "=Small", "cases": cases})
    small.to_csv(folder / "small.csv", index=False)
    ksite(folder, "build", "states.csv", "small.csv")
    return folder


def download(built, name):
    return pd.read_csv(built / "site" / name, dtype={"location": str})


def figures(folder):
    return json.loads((folder / "models.json").read_bytes())["models"]["outlook"]


def test_the_command_the_function_and_the_download_agree(built):
    printed = table(ksite(built, "table", "outlook", "states.csv").stdout)
    assert list(printed) == ["region", "weeks", "date", *EDGES, "dataset"]
    assert list(printed["region"]) == ["Alabama"] * 4 + ["Alaska"] * 4
    assert list(printed["date"][:4]) == ["2025-12-27", "2026-01-03", "2026-01-10", "2026-01-17"]
    assert (download(built, "cdc-flusight/outlook.csv") == printed).all(axis=None)
    assert (api.outlook(built / "states.csv")[EDGES] == printed[EDGES]).all(axis=None)


def test_the_hubverse_download_is_a_submission(built):
    hub = download(built, "cdc-flusight/outlook-hubverse.csv")
    assert list(hub.iloc[0])[:-1] == [
        "2025-12-27", "wk inc flu hosp", 0, "2025-12-27", "01", "quantile", 0.01,
    ]  # fmt: skip
    wide = hub.pivot(index=["location", "horizon"], columns="output_type_id", values="value")
    assert wide.shape == (8, 23) and (np.diff(wide) >= 0).all() and hub["value"].dtype.kind == "i"
    own = download(built, "cdc-flusight/outlook.csv")[EDGES]
    np.testing.assert_array_equal(wide[[0.025, 0.25, 0.5, 0.75, 0.975]], own)
    assert set(download(built, "small/outlook-hubverse.csv")["location"]) == {"'=Small"}


def test_the_hubs_take_emergency_visits_as_a_proportion():
    about = {"disease": "RSV", "signal": "Emergency visits"}
    visits = dataset_of(np.full(30, 2.0), kind="percent", about=about)
    hub = hubverse(visits, outlook(visits))
    assert set(hub["target"]) == {"wk inc rsv prop ed visits"}
    assert hub["value"].median() == pytest.approx(0.02, rel=0.02)


def test_a_page_says_what_to_expect_and_the_chance_of_high(built):
    regions = built / "site/cdc-flusight/region"
    usual, strong = figures(regions / "alabama"), figures(regions / "alaska")
    assert usual["forecasts"][3]["band50"][0] > usual["high_from"] and usual["p_high"] > 0.75
    assert strong["p_high"] >= usual["p_high"]
    text, median = Page(regions / "alabama/index.html").text, usual["forecasts"][3]["median"]
    assert f"17 Jan 2026 the best estimate is {float(f'{median:.2g}'):,.0f} admissions" in text
    assert "the chance that the level" in text
    assert "There is no outlook. Nothing has been" in Page(regions / "arizona/index.html").text


def test_past_outlooks_stand_beside_what_happened(built):
    past = figures(built / "site/cdc-flusight/region/alabama")["past"]
    then = api.outlook(built / "states.csv", as_of="2025-11-15").set_index(["region", "weeks"])
    week = past["week_ending"].index("2025-11-29")
    assert past["ahead"][1]["median"][week] == then.loc[("Alabama", 2), "median"]
    reported = pd.read_csv(built / "states.csv").query("location == 1 and date == '2025-11-29'")
    assert past["observed"][week] == reported["value"].item()


def test_hidden_counts_stay_hidden(built):
    (folder,) = (built / "site/small/region").iterdir()
    found = figures(folder)
    assert found["last_week"] is None and found["past"]["observed"][-2:] == [9, None]
    assert min(filter(None, found["past"]["observed"])) >= 5
    assert "(19 times in 20: <5 to" in Page(folder / "index.html").text


def test_the_track_record_scores_both_scales(built):
    row = download(built, "cdc-flusight/outlook-record.csv").iloc[3]
    text = Page(built / "site/cdc-flusight/track-record/index.html").text
    assert f"4 {row['relative']:.0%} {row['log_relative']:.0%} {row['coverage50']:.0%}" in text
