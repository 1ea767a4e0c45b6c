"""The real download code against a loopback server. No test here asks any other host."""

from datetime import date

import pandas as pd
import pytest

from ksite.config.dataset import DatasetSettings, DownloadSettings
from ksite.errors import FetchError
from ksite.sources.fetch import cache as cache_module
from tests.source_server import CutOff, Gzipped, Hangup, Stall, Status, Trickle
from tests.sources.loading import QUICK, from_inputs, load, only
from tests.sources.reading import days, regions, series, totals

PATH = "/source/target-hospital-admissions.csv"
SIZES = "/source/locations.csv"


def flusight(weeks):
    rows = [
        f"{day},{code},x,{10 + n},0.1\n"
        for code in ("01", "02")
        for n, day in enumerate(days(weeks, date(2025, 1, 4), 7))
    ]
    return "date,location,location_name,value,weekly_rate\n" + "".join(rows)


@pytest.fixture
def fetch(server, tmp_path):
    """Loads a source of three weeks from the server, as each day's run would."""
    server.put(PATH, flusight(3))
    server.put(SIZES, "abbreviation,location_name,population\nAL,Alabama,5000\n")
    spec = DatasetSettings(source="cdc-flusight", path=server.url("/source/"))

    def fetch(offline=False, **settings):
        download = QUICK.model_copy(update=settings)
        return only(load([spec], tmp_path, download=download, offline=offline))

    return fetch


@pytest.mark.parametrize("etags", [True, False])
def test_an_unchanged_file_is_not_sent_again(server, fetch, etags):
    server.etags = etags
    assert series(fetch(), "Alabama") == series(fetch(), "Alabama") == [10, 11, 12]
    server.put(PATH, flusight(4))
    assert series(fetch(), "Alabama") == [10, 11, 12, 13]
    assert server.statuses(PATH) == [200, 304, 200]


@pytest.mark.parametrize("fault", [Status(503), Status(429), CutOff(), Hangup(), Stall(5)])
def test_a_passing_fault_is_retried(server, fetch, fault):
    server.fail(PATH, fault)
    dataset = fetch(timeout=1)
    assert (series(dataset, "Alaska"), dataset.stale, dataset.warnings) == ([10, 11, 12], "", ())
    assert len(server.statuses(PATH)) == 2


def test_retries_back_off_and_end(server, fetch):
    server.outage = Status(500)
    with pytest.raises(FetchError, match=r"status 500\. There is no good copy"):
        fetch(backoff=0.05)
    first, second, third = (request.time for request in server.requests if request.path == PATH)
    assert (second - first >= 0.05, third - second >= 0.1) == (True, True)


def test_retry_after_is_obeyed(server, fetch):
    server.fail(PATH, Status(429, {"Retry-After": "1"}))
    fetch()
    first, second = (request.time for request in server.requests if request.path == PATH)
    assert second - first >= 1


@pytest.mark.parametrize("fault", [Status(404), Status(403), Status(503, {"Retry-After": "3600"})])
def test_a_lasting_fault_is_not_retried(server, fetch, fault):
    server.fail(PATH, fault)
    with pytest.raises(FetchError, match=f"status {fault.code}"):
        fetch()
    assert server.statuses(PATH) == [fault.code]


def test_redirects_and_compression(server, fetch):
    server.fail(PATH, Status(302, {"Location": server.put("/moved", flusight(5))}))
    server.fail("/moved", Gzipped())
    assert len(fetch().counts.dates) == 5


@pytest.mark.parametrize("faults", [[], [Gzipped()]])
def test_the_size_limit(server, fetch, faults):
    server.put(PATH, flusight(3) + "\n" * 50_000)
    server.fail(PATH, *faults)
    with pytest.raises(FetchError, match="larger than the limit"):
        fetch(max_megabytes=0.01)


def test_a_trickle_meets_the_deadline(server, fetch):
    server.fail(PATH, Trickle(0.02))
    with pytest.raises(FetchError, match=r"deadline is 0\.2 seconds"):
        fetch(deadline=0.2)


def served(text):
    return Status(200, body=text.encode())


@pytest.mark.parametrize(
    ("fault", "reason", "detail"),
    [
        (Status(500), "with an error", "target-hospital-admissions.csv was not downloaded"),
        (CutOff(), "broke off", "broke off"),
        (Status(200), "could not be read", "a web page"),
        (served(""), "could not be read", "is empty"),
        (served(flusight(4)[:-9]), "could not be read", "cut off"),
        (served(flusight(4).replace("value", "n")), "could not be read", "no column 'value'"),
        (served(flusight(2)), "holds less", "ends on 2025-01-11"),
        (served(flusight(4).split("2025-01-04,02")[0]), "holds less", "has 3 reports"),
        (served(flusight(4).replace(",0", ",1")), "holds less", "none of the regions"),
    ],
)
def test_a_bad_download_loses_nothing(server, fetch, fault, reason, detail):
    fetch()
    server.fail(PATH, fault)
    dataset = fetch(retries=0)
    assert series(dataset, "Alaska") == series(fetch(offline=True), "Alaska") == [10, 11, 12]
    assert reason in dataset.stale
    assert detail in dataset.warnings[0]
    server.put(PATH, flusight(4))
    recovered = fetch()
    assert (len(recovered.counts.dates), recovered.stale, recovered.warnings) == (4, "", ())


def test_a_server_that_is_gone(server, fetch):
    fetch()
    server.close()
    assert fetch().stale == "The server could not be reached."


@pytest.mark.parametrize("fault", [Status(404), Status(200)])
def test_a_fault_in_the_populations_does_not_hold_back_the_counts(server, fetch, fault):
    fetch()
    server.put(PATH, flusight(4))
    server.fail(SIZES, fault)
    dataset = fetch()
    assert (len(dataset.counts.dates), dataset.stale, len(dataset.warnings)) == (4, "", 1)
    assert regions(dataset)["Alabama"].population == 5000


def test_offline_uses_the_cache_alone(server, fetch):
    with pytest.raises(FetchError, match="not in the cache"):
        fetch(offline=True)
    assert server.requests == []


@pytest.mark.parametrize("pattern", ["*.copy", "index.json"])
def test_a_damaged_cache_is_fetched_again(server, fetch, tmp_path, pattern):
    fetch()
    for path in tmp_path.rglob(pattern):
        path.write_bytes(path.read_bytes()[:-20])
    assert series(fetch(), "Alaska") == series(fetch(offline=True), "Alaska") == [10, 11, 12]
    assert server.statuses(PATH) == [200, 200]


def test_a_crash_while_caching_leaves_the_old_copy(server, fetch, monkeypatch):
    def die_at_the_index(path, content):
        if path.name == "index.json":
            raise SystemExit
        path.write_bytes(content)

    fetch()
    server.put(PATH, flusight(4))
    monkeypatch.setattr(cache_module, "write_atomically", die_at_the_index)
    with pytest.raises(SystemExit):
        fetch()
    assert len(fetch(offline=True).counts.dates) == 3


def test_secrets_in_a_url_are_neither_shown_nor_stored(server, tmp_path):
    url = server.put("/own.csv", "date,cases\n2025-01-01,5\n").replace("//", "//me:hunter2@")
    spec = DatasetSettings(path=f"{url}?token=hunter2")
    only(load([spec], tmp_path))
    server.outage = Status(500)
    dataset = only(load([spec], tmp_path))
    assert (dataset.name, dataset.stale) == ("own", "The server answered with an error.")
    assert "hunter2" not in repr(dataset)
    assert not any(b"hunter2" in path.read_bytes() for path in tmp_path.rglob("*.*"))


def test_downloads_run_at_once_and_one_failure_stops_no_other(server, tmp_path):
    urls = [server.put(f"/{n}.csv", "date,cases\n2025-01-01,5\n") for n in range(3)]
    server.outage = Stall(1)
    specs = [DatasetSettings(path=url) for url in [server.url("/absent.csv"), *urls]]
    loaded = load(specs, tmp_path, download=DownloadSettings(concurrency=4))
    assert [dataset.name for dataset in loaded.datasets] == ["0", "1", "2"]
    assert [failure.name for failure in loaded.failures] == ["absent"]
    times = [request.time for request in server.requests]
    assert max(times) - min(times) < 1


def test_a_url_as_input_keeps_its_name_through_an_outage(server, tmp_path):
    url = server.put("/download", flusight(3))
    for outage in (None, Status(500)):
        server.outage = outage
        dataset = only(load(cache=tmp_path, inputs=[url]))
        assert (dataset.name, bool(dataset.stale)) == ("cdc-flusight", bool(outage))
    assert server.statuses("/download").count(200) == 1


def test_cases_and_deaths_change_together(server, tmp_path):
    def put(path, totals):
        headings = ",".join(f"{day:%m/%d/%y}" for day in days(len(totals)))
        row = ",".join(map(str, totals))
        return server.put(path, f"Province/State,Country/Region,{headings}\n,Utopia,{row}\n")

    urls = {"cases": put("/c", [0, 5]), "deaths": put("/d", [0, 1]), "population": server.url("/p")}
    spec = DatasetSettings(source="jhu", urls=urls)
    only(load([spec], tmp_path))
    put("/c", [0, 5, 9])
    server.fail("/d", Status(200))
    dataset = only(load([spec], tmp_path))
    assert (series(dataset, "Utopia"), bool(dataset.stale)) == ([0, 5], True)


@pytest.mark.parametrize("name", ["mhlw", "rki-covid", "rki-rsv", "cdc-rsv-hub", "who"])
def test_a_real_source_downloads_as_it_reads(shared_data, server, tmp_path, name):
    spec = DatasetSettings(source=name, path=server.put_folder(shared_data / name))
    dataset, local = only(load([spec], tmp_path)), only(from_inputs(shared_data / name))
    assert pd.Series(totals(dataset)).equals(pd.Series(totals(local)))
    assert (dataset.stale, dataset.about) == ("", local.about)
