"""JSON records, in the shapes that agencies' APIs give, from files and from a loopback server."""

import gzip
import json

import pytest

from ksite.config.dataset import DatasetSettings
from ksite.errors import FetchError, InputError
from tests.source_server import SourceServer, Status
from tests.sources.decode.test_saved_forms import CLEAN, HEAD, ROWS, assert_clean
from tests.sources.loading import QUICK, load, only
from tests.sources.reading import days, series

RECORDS = [
    {"date": "2025-01-13", "region": "Zürich", "cases": 1200},
    {"date": "2025-01-14", "region": "Zürich"},
    {"cases": 340.0, "date": "2025-01-15T00:00:00.000", "region": "Zürich"},
]
FIELDS = [{"id": "date"}, {"id": "region"}, {"id": "cases"}]
SHAPES = {
    "a list": RECORDS,
    "Django": {"count": 3, "next": None, "previous": None, "results": RECORDS},
    "CKAN": {
        "result": {"fields": FIELDS, "records": RECORDS, "total": 3, "_links": {"next": "/x"}}
    },
    "ArcGIS": {"fields": FIELDS, "features": [{"attributes": each} for each in RECORDS]},
    "GeoJSON": {"features": [{"geometry": None, "properties": each} for each in RECORDS]},
    "a total of cases": {"total": 1540, "next_update": "2025-01-20", "weekly": RECORDS},
    "rows": [line.split(",") for line in CLEAN.splitlines()],
}


@pytest.mark.parametrize("shape", SHAPES)
def test_shapes(read, shape):
    assert_clean(read(json.dumps(SHAPES[shape])))


def test_saved_forms(read):
    assert_clean(read("\n".join(map(json.dumps, RECORDS))))
    assert_clean(read(json.dumps(RECORDS, indent=2, ensure_ascii=False).encode("utf-16")))
    assert_clean(read(gzip.compress(json.dumps(RECORDS).encode("utf-8-sig"))))


def test_nested_keys_are_columns_and_a_number_has_one_reading(read):
    records = [{"date": "2025-01-13", "area": {"label": "A\ud800"}, "n": {"new": 1.234}, "x": [1]}]
    dataset = read(json.dumps(records), region_column="area.label", cases_column="n.new")
    assert series(dataset, "A?") == [1.234]


def test_two_lists_need_a_choice(read):
    content = json.dumps({"data": RECORDS[:1], "revised": RECORDS})
    with pytest.raises(InputError, match=r"'data', 'revised'.*--sheet"):
        read(content)
    assert_clean(read(content, sheet="revised"))


@pytest.mark.parametrize(
    "more",
    [
        {"next": "https://example.org/?page=2"},
        {"meta": {"next_cursor": "abc"}},
        {"@odata.nextLink": "x?skip=3"},
        {"exceededTransferLimit": True},
        {"total": 9, "offset": 0},
        {"page": 1, "total_pages": 3},
    ],
)
def test_a_first_page_is_not_the_whole(read, more):
    with pytest.raises(InputError, match="holds 3 records, and says that there are more"):
        read(json.dumps({"data": RECORDS} | more))


@pytest.mark.parametrize(
    "text", ["[]", '{"results": []}', '{"error": "Try later"}', '[{"a": 1}, 2]', "[" * 9999]
)
def test_json_without_records_is_refused(read, text):
    with pytest.raises(InputError, match=r"counts\.csv"):
        read(text)


@pytest.fixture
def fetch(server, tmp_path):
    def fetch(path="/1", **settings):
        spec = DatasetSettings(path=server.url(path).replace("//", "//me:secret@"))
        return only(load([spec], tmp_path, download=QUICK.model_copy(update=settings)))

    return fetch


def serve_pages(server, link=lambda url: {"next": url}, records=RECORDS):
    for n, record in enumerate(records, 1):
        onward = link(server.url(f"/{n + 1}")) if n < len(records) else {}
        server.put(f"/{n}", json.dumps({"results": [record]} | onward))


@pytest.mark.parametrize(
    "link",
    [
        lambda url: {"next": url},
        lambda url: {"pagination": {"next": url[-2:]}},
        lambda url: {"links": [{"rel": "self", "href": "/"}, {"rel": "next", "href": url}]},
        lambda url: {"_links": {"next": {"href": url}}},
    ],
)
def test_next_links_are_followed_with_the_same_credentials(server, fetch, link):
    serve_pages(server, link)
    assert_clean(fetch())
    assert len({request.headers["Authorization"] for request in server.requests}) == 1


def test_a_later_page_may_change_while_the_first_does_not(server, fetch):
    serve_pages(server)
    fetch()
    serve_pages(server, records=[*RECORDS[:2], RECORDS[2] | {"cases": 7}])
    assert series(fetch(), "Zürich") == [1200, None, 7]


def test_an_empty_page_is_the_last(server, fetch):
    for n, records in enumerate([RECORDS, []], 1):
        page = {"result": {"records": records, "_links": {"next": f"/{n + 1}"}}}
        server.put(f"/{n}", json.dumps(page))
    assert_clean(fetch())


def test_pages_of_csv_are_linked_by_a_header(server, fetch):
    server.fail("/1", Status(200, {"Link": '</2>; rel="next"'}, (HEAD + ROWS[0]).encode()))
    server.put("/2", HEAD + ROWS[1] + ROWS[2])
    assert_clean(fetch())


def test_a_page_that_fails_keeps_the_last_whole_copy(server, fetch):
    serve_pages(server)
    fetch()
    server.remove("/3")
    dataset = fetch()
    assert (series(dataset, "Zürich"), bool(dataset.stale)) == ([1200, None, 340], True)


def test_another_host_is_not_asked(server, fetch):
    with SourceServer() as other:
        serve_pages(server, lambda url: {"next": other.put("/2", "[]")})
        with pytest.raises(FetchError, match="on another host"):
            fetch()
        assert other.requests == []


def test_the_limits_hold_for_all_pages_together(server, fetch):
    serve_pages(server)
    with pytest.raises(FetchError, match="larger than the limit"):
        fetch(max_megabytes=200e-6)
    serve_pages(server, lambda url: {"next": "/1"})
    with pytest.raises(FetchError, match="in a circle"):
        fetch()


@pytest.mark.parametrize(
    ("rows", "query", "warnings"),
    [
        (1000, "", 1),
        (999, "", 0),
        (1001, "", 0),
        (1000, "?$limit=5000", 0),
        (50, "?%24limit=50", 1),
    ],
)
def test_exactly_the_rows_of_a_servers_limit(server, fetch, read, rows, query, warnings):
    records = [
        {"date": str(day), "region": f"R{n}", "cases": str(10 + day.day * 7 % 5)}
        for n in range(11)
        for day in days(100)
    ]
    server.put("/1", json.dumps(records[:rows]))
    assert [f"exactly {rows:,} rows" in text for text in fetch(f"/1{query}").warnings] == [
        True
    ] * warnings
    assert not read(json.dumps(records[:rows])).warnings


@pytest.mark.parametrize(("path", "warned"), [("/resource/ab12.csv", True), ("/cases.csv", False)])
def test_a_plain_file_of_1000_rows_still_passes_strict(server, fetch, path, warned):
    rows = [f"{day},R{n},{10 + day.day * 7 % 5}\n" for n in range(10) for day in days(100)]
    server.put(path, "date,region,cases\n" + "".join(rows))
    found = fetch(path)
    assert bool(found.warnings) == warned
    assert "exactly 1,000 rows" in (found.warnings if warned else found.advice)[0]
