"""Several diseases from one [[dataset]], and their populations, from a loopback server."""

from collections import Counter

import pytest

from ksite.config.dataset import DatasetSettings
from ksite.errors import ConfigError
from ksite.sources.locate.plan import plans_for
from tests.source_server import Status
from tests.sources.loading import TODAY, load, only
from tests.sources.reading import regions, series

RATES = "survtype,countryname,yearweek,indicator,age,value\n" + "".join(
    f"x,France,2026-W0{week},{name}consultationrate,total,{value}\n"
    for week in (1, 2)
    for name, value in (("ILI", 2.5), ("ARI", 7.5))
)
DETECTIONS = (
    "survtype,countryname,yearweek,pathogen,pathogensubtype,indicator,age,value\n"
    "non-sentinel,France,2026-W01,Influenza,A(H3),detections,total,4\n"
    "non-sentinel,France,2026-W01,Influenza,B/Vic,detections,total,5\n"
    "non-sentinel,France,2026-W01,RSV,NA,detections,total,2\n"
)
PEOPLE = "Country Name,Country Code,Year,Value\nFrance,FRA,2024,68\nFrance,FRA,1960,47\n"
NAMES = [f"ecdc-erviss-{key}" for key in ("ili", "ari", "influenza", "rsv")]


@pytest.fixture
def urls(server):
    files = {"rates": RATES, "detections": DETECTIONS, "population": PEOPLE}
    return {role: server.put(f"/{role}", text) for role, text in files.items()}


@pytest.fixture
def fetch(urls, tmp_path):
    def fetch(**settings):
        return load([DatasetSettings(source="ecdc-erviss", **{"urls": urls} | settings)], tmp_path)

    return fetch


def test_each_file_is_fetched_once_in_a_run(server, fetch):
    for status in (200, 304):
        server.requests.clear()
        datasets = fetch().datasets
        assert Counter(request.status for request in server.requests) == {status: 3}
    assert [each.name for each in datasets] == NAMES
    assert [series(each, "France")[0] for each in datasets] == [2.5, 7.5, 9, 2]
    assert [regions(each)["France"].population for each in datasets] == [None, None, 68, 68]


def test_only_the_files_of_the_chosen_diseases_are_fetched(server, urls, fetch):
    datasets = fetch(disease=["ARI", "ili"], name="eu", title="EU", urls={"rates": urls["rates"]})
    assert [(each.name, each.about.title) for each in datasets.datasets] == [
        ("eu-ari", "EU: Acute respiratory infection"),
        ("eu-ili", "EU: Influenza-like illness"),
    ]
    assert [request.path for request in server.requests] == ["/rates"]
    with pytest.raises(ConfigError, match=r"no use for `urls\.detections`"):
        fetch(disease="ili")


def test_a_fault_in_one_disease_holds_back_no_other(server, fetch):
    fetch()
    server.put("/rates", RATES.replace("ARIcons", "cons").replace("2.5", "3.5"))
    datasets = fetch().datasets
    assert [bool(each.stale) for each in datasets] == [False, True, False, False]
    assert [series(each, "France")[0] for each in datasets[:2]] == [3.5, 7.5]


@pytest.mark.parametrize("fault", [Status(404), Status(500), Status(200)])
def test_counts_do_not_wait_for_populations_that_never_came(server, urls, fetch, fault):
    server.fail("/population", *[fault] * 3)
    del urls["rates"]
    dataset = only(fetch(disease="rsv"))
    assert (series(dataset, "France"), dataset.stale) == ([2], "")
    assert "/population was not downloaded" in dataset.warnings[0]


def test_a_mirror_need_not_copy_the_populations(server, fetch):
    server.put("/m/activityFluTypeSubtype.csv", DETECTIONS)
    assert only(fetch(disease="rsv", urls={}, path=server.url("/m/"))).warnings == ()


@pytest.mark.parametrize(
    ("settings", "hosts"),
    [
        ({"path": "who.csv"}, 0),
        ({"urls": {"cases": "who.csv"}}, 0),
        ({"urls": {"cases": "http://127.0.0.1:1/who.csv"}}, 1),
        ({}, 2),
    ],
)
def test_counts_from_this_computer_plan_no_public_download(tmp_path, settings, hosts):
    (plan,) = plans_for(DatasetSettings(source="who", **settings), tmp_path, TODAY)
    assert len(plan.urls) == hosts
