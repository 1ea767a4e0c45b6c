"""IDWR's one file a week, fetched from a loopback server. The figures are invented."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from ksite.config.dataset import DatasetSettings
from ksite.core.places import PREFECTURES
from ksite.errors import FetchError
from tests.source_server import Status
from tests.sources.loading import from_inputs, load, only
from tests.sources.reading import series


def week_file(week, disease="インフルエンザ"):
    rows = ["報告数・定点当り報告数,,", f"2023年{week:02}週,,", f",{disease},", ",報告,定当"]
    rows += [f"{name},{week * 10},{week}.25" for name in ("総数", *PREFECTURES)]
    return "\n".join(rows).replace(f"鳥取県,{week * 10},{week}.25", "鳥取県,-,-").encode("cp932")


def path(week):
    return f"/2023/{week:02}.csv"


@pytest.fixture
def fetch(server, tmp_path):
    """Loads the source on the day that a week's file is due. Weeks 1 to 5 are served, but not 2."""
    server.etags = False
    for week in (1, 3, 4, 5):
        server.put(path(week), week_file(week))
    spec = DatasetSettings(source="jihs-idwr", urls={"week": server.url("/{year}/{week}.csv")})

    def fetch(week):
        server.requests.clear()
        today = date.fromisocalendar(2023, week, 7) + timedelta(9)
        return only(load([spec], tmp_path, today=today))

    return fetch


def test_a_week_that_is_not_served_is_missing(fetch):
    dataset = fetch(6)
    assert series(dataset, "Tokyo") == [1.25, None, 3.25, 4.25, 5.25]
    assert series(dataset, "Tokyo", "events") == [10, None, 30, 40, 50]
    assert series(dataset, "Tottori") == [0, None, 0, 0, 0]
    assert (dataset.stale, dataset.warnings) == ("", ())
    assert "lack the weeks '2023-W02'" in dataset.advice[0]


def test_a_week_that_is_withdrawn_is_kept_and_named(server, fetch):
    fetch(5)
    server.remove(path(4))
    dataset = fetch(5)
    assert series(dataset, "Tokyo")[3] == 4.25
    assert "04.csv is no longer served" in dataset.warnings[0]


def test_only_new_and_recent_weeks_are_asked_for(server, fetch):
    fetch(5)
    server.put(path(6), week_file(6))
    server.remove(path(1))
    assert series(fetch(6), "Tokyo") == [1.25, None, 3.25, 4.25, 5.25, 6.25]
    asked = {request.path: request.status for request in server.requests}
    assert asked == {path(2): 404, path(4): 304, path(5): 304, path(6): 200}
    fetch(20)
    assert server.statuses(path(2)) == []


@pytest.mark.parametrize(
    "body",
    [b"<html>Moved</html>", week_file(6)[:-30], week_file(5), week_file(6, "水痘")],
    ids=["error page", "cut off", "another week", "disease renamed"],
)
def test_a_bad_new_week_is_not_kept(server, fetch, body):
    fetch(5)
    server.put(path(6), body)
    dataset = fetch(6)
    assert (len(dataset.counts.dates), dataset.stale) == (
        5,
        "The downloaded file could not be read.",
    )
    assert "2023/06.csv" in dataset.warnings[0]
    server.put(path(6), week_file(6))
    assert series(fetch(6), "Tokyo")[-1] == 6.25


def test_a_fault_in_an_old_week_does_not_make_the_source_stale(server, fetch):
    server.fail(path(3), Status(403))
    dataset = fetch(5)
    assert (series(dataset, "Tokyo")[2], dataset.stale, len(dataset.warnings)) == (None, "", 1)
    assert series(fetch(5), "Tokyo")[2] == 3.25


@pytest.mark.parametrize(("status", "reason"), [(404, "no longer has"), (500, "with an error")])
def test_a_moved_path_or_an_outage_keeps_every_week(server, fetch, status, reason):
    fetch(5)
    server.outage = Status(status)
    dataset = fetch(6)
    assert (len(dataset.counts.dates), reason in dataset.stale) == (5, True)


def test_a_server_that_is_down_is_not_asked_for_every_week(server, fetch):
    server.outage = Status(500)
    with pytest.raises(FetchError, match="no good copy"):
        fetch(50)
    assert len({request.path for request in server.requests}) == 8


def test_several_diseases_share_each_weeks_download(server, tmp_path):
    for week in (1, 2):
        rows = week_file(week).decode("cp932").splitlines()
        more = ["", "", ",水痘,", ",報告,定当"] + [",7,0.5"] * 48
        text = "\n".join(row + extra for row, extra in zip(rows, more, strict=True))
        server.put(path(week), text.encode("cp932"))
    urls = {"week": server.url("/{year}/{week}.csv")}
    spec = DatasetSettings(source="jihs-idwr", urls=urls, disease=["influenza", "水痘"])
    datasets = load([spec], tmp_path, today=date(2023, 1, 24)).datasets
    assert {each.name: series(each, "Tokyo") for each in datasets} == {
        "jihs-idwr": [1.25, 2.25],
        "jihs-idwr-chickenpox": [0.5, 0.5],
    }
    assert len(server.requests) == 2


def test_canadas_seasons_join_and_a_new_one_may_be_late(server, tmp_path):
    def put(season, *weeks):
        rows = "".join(f"{day},nation,ca,{value}\n" for day, value in weeks)
        server.put(f"/{season}.csv", f"time_value,geo_type,geo_value,flu_pct_positive\n{rows}")

    def fetch():
        urls = {"cases": server.url("/{season}.csv")}
        spec = DatasetSettings(source="canada-rvdss", disease="influenza", urls=urls)
        dataset = only(load([spec], tmp_path, today=date(2026, 9, 20)))
        assert (dataset.stale, dataset.warnings) == ("", ())
        return series(dataset, "Canada")

    put("2025_2026", ("2026-08-15", 0.5), ("2026-08-22", 0.6), ("2026-08-29", 0.7))
    assert fetch() == [0.5, 0.6, 0.7]
    put("2026_2027", ("2026-08-29", 0.8), ("2026-09-05", 1.5))
    assert fetch() == [0.5, 0.6, 0.8, 1.5]


LIVE, ARCHIVE = "/target-data", "/auxiliary-data/target-data-archive"


@pytest.fixture
def canada(server, tmp_path, shared_data):
    """The hub in November 2026, with its finished seasons in the archive."""
    folder = shared_data / "canada-rvdss"
    files = {each.parent.name: each for each in folder.glob("seasons/*/*.csv")}
    for season, file in (files | {"season_2025_2026": folder / "target_rvdss_data.csv"}).items():
        place = LIVE if season == "season_2026_2027" else ARCHIVE
        server.put(f"{place}/{season}/data.csv", file.read_bytes())
    urls = {"cases": server.url(LIVE + "/season_{season}/data.csv")}

    def fetch(disease="covid-19"):
        spec = DatasetSettings(source="canada-rvdss", disease=disease, urls=urls)
        return only(load([spec], tmp_path, today=date(2026, 11, 30)))

    return fetch


@pytest.mark.parametrize(
    ("disease", "column", "first"),
    [("influenza", "flu", date(2013, 8, 31)), ("covid-19", "sarscov2", date(2022, 9, 3))],
)
def test_canadas_archive_is_read_whole(canada, shared_data, disease, column, first):
    dataset = canada(disease)
    counts = dataset.counts
    assert (counts.dates[0].date(), counts.last_day) == (first, date(2026, 11, 21))
    assert (dataset.warnings, dataset.advice, counts.names[0]) == ((), (), "Canada")
    rows = pd.concat(map(pd.read_csv, (shared_data / "canada-rvdss").glob("**/target_*.csv")))
    rows = rows[rows["time_value"].isin(pd.date_range("2013", "2027", freq="W-SAT").astype(str))]
    shares = rows[f"{column}_pct_positive"]
    assert np.nansum(counts.cases) == pytest.approx(shares[shares <= 100].sum())
    local = only(from_inputs(shared_data / "canada-rvdss", disease=disease))
    assert np.array_equal(local.counts.cases, counts.cases, equal_nan=True)


@pytest.mark.parametrize("season", ["2025_2026", "2023_2024"])
def test_a_season_that_is_nowhere_is_a_warning(server, canada, season):
    server.remove(f"{ARCHIVE}/season_{season}/data.csv")
    (warning,) = canada().warnings
    assert f"lack the seasons '{season}'" in warning


def test_a_season_that_shrinks_is_not_kept(server, canada):
    before = canada("rsv")
    path = f"{ARCHIVE}/season_2025_2026/data.csv"
    server.put(path, b"\n".join(server.files[path][0].splitlines()[:400]))
    after = canada("rsv")
    assert "2025_2026" in after.warnings[0]
    assert series(after, "Canada") == series(before, "Canada")


def test_a_season_that_local_files_lack_is_named(shared_data):
    files = (shared_data / "canada-rvdss/seasons").glob("season_202[24]_*/*.csv")
    (advice,) = only(from_inputs(*files, disease="rsv")).advice
    assert "lacks the season before 2024-08-31" in advice
