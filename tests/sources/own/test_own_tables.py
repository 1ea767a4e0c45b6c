"""Layouts, columns, running totals and names in a user's table."""

import csv
import re
from datetime import date
from itertools import accumulate

import numpy as np
import pandas as pd
import pytest

from ksite.core.slugs import unique_slug
from ksite.errors import InputError
from tests.sources.loading import from_frame, from_inputs, only
from tests.sources.reading import days, long_csv, regions, series, totals
from tests.support import CASES, ROOT

NOISY = np.random.default_rng(1).poisson(40, 30).tolist()
RUNNING = list(accumulate(NOISY))
CASE_ROWS = "1,2025-01-01,A,34\n2,2025-01-01,A,61\n3,2025-01-04,B,8\n4,2025-01-04,A,50\n"


@pytest.mark.parametrize(
    "path", [CASES / "artefacts.csv", CASES / "names.csv", ROOT / "data/example.csv"]
)
def test_long_files_are_read_as_typed(path):
    dataset, expected = only(from_inputs(path)), {}
    for row in csv.DictReader(path.read_text("utf-8").splitlines()):
        expected.setdefault(row["region"], []).append(int(row["cases"]) if row["cases"] else None)
    assert {name: series(dataset, name) for name in dataset.counts.names} == expected
    assert all(region.slug == unique_slug(region.name) for region in dataset.counts.regions)
    assert (dataset.name, dataset.warnings) == (path.stem, ())


@pytest.mark.parametrize("name", ["wide-clean.csv", "wide-resaved.csv"])
def test_a_table_laid_out_like_jhus_is_the_users_own(name):
    dataset = only(from_inputs(CASES / name))
    row = list(csv.reader((CASES / "wide-clean.csv").read_text().splitlines()))[2]
    assert series(dataset, "Coast, Southland") == [None, *np.diff(list(map(int, row[4:])))]
    assert totals(dataset) == {"Northland": 20549, "Coast, Southland": 41098}
    assert dataset.counts.dates.date.tolist() == days(60, date(2020, 1, 22))
    assert (dataset.about.credit, dataset.about.ended, dataset.warnings) == ("", False, ())


def test_absent_rows_are_missing_and_corrections_stay_negative(read):
    values = [5, None, 0, -3, 4]
    assert series(read(long_csv({"A": values})), "A") == values


def test_deaths_and_the_newest_population(read):
    dataset = read(
        "date,region,cases,deaths,population\n2025-01-02,A,5,1,900\n2025-01-01,A,6,,800\n"
    )
    assert (series(dataset, "A", "deaths"), regions(dataset)["A"].population) == ([None, 1], 900)


def test_columns_can_be_named(read):
    text = "when,seen,where,ill,lost,size\n2025-01-01,2025-01-09,A,5,1,70\n"
    with pytest.raises(InputError, match=r"(?s)'when', 'seen' could hold the dates.*--date-column"):
        read(text)
    names = {
        "date": "WHEN",
        "region": "where",
        "cases": "ill",
        "deaths": "lost",
        "population": "size",
    }
    options = {f"{role}_column": heading for role, heading in names.items()}
    dataset = read(text, **options)
    assert (series(dataset, "A"), series(dataset, "A", "deaths")) == ([5], [1])
    assert (dataset.counts.last_day, regions(dataset)["A"].population) == (date(2025, 1, 1), 70)
    with pytest.raises(InputError, match=r"no column 'sick'.*--cases-column"):
        read(text, **options | {"cases_column": "sick"})


def test_rates_and_totals_beside_the_new_cases_are_passed_over(read):
    text = "date,state,county,cases (per 100k),total_cases,new_cases\n2025-01-01,S,C,1.5,90,7\n"
    assert series(read(text), "C, S") == [7]


@pytest.mark.parametrize(
    "text",
    [
        "date,A,B,Total,note\n2025-01-01,4,,4,holiday\n2025-01-02,3,1,4,\n",
        ",A,B,Total\n2025-01-01,4,,4\n2025-01-02,3,1,4\n",
        "team,2025-01-01,2025-01-02,Total\nA,4,3,7\nB,,1,1\nTotal,4,4,8\n",
    ],
)
def test_wide(read, text):
    dataset = read(text)
    assert (series(dataset, "A"), series(dataset, "B")) == ([4, 3], [None, 1])
    assert [region.aggregate for region in dataset.counts.regions] == [False, False, True]


def test_a_date_twice_in_the_headings(read):
    with pytest.raises(InputError, match="row 1, column 3: '2025/1/1' is also in column 2"):
        read("region,2025-01-01,2025/1/1\nA,1,2\n")


def test_measures_are_not_taken_for_regions(read):
    with pytest.raises(InputError, match="--cases-column"):
        read("date,sick,deaths\n2025-01-01,40,1\n2025-01-02,30,2\n")


def test_line_list(read):
    dataset = read(f"case id,onset,district,age\n{CASE_ROWS}5,,B,70\n", hide_below=1)
    assert (series(dataset, "A"), series(dataset, "B")) == ([2, 0, 0, 1], [0, 0, 0, 1])
    assert any("newest days" in text and "provisional" in text for text in dataset.assumptions)
    (warning,) = dataset.warnings
    assert "row 6, column 'onset': the case has no date" in warning


def test_a_case_listed_twice_is_reported(read):
    (warning,) = read(f"id,date,region,age\n{CASE_ROWS}2,2025-01-01,A,61\n", hide_below=1).warnings
    assert "row 6, column 'id' repeats row 3" in warning


def test_patients_names_never_become_regions(read):
    assert read(f"id,date,name,age\n{CASE_ROWS}").counts.names == ["All"]


@pytest.mark.parametrize(
    "header", ["id,date,region,ill", "id,date,region,no. ill", "number,date,region,age"]
)
def test_what_may_be_counts_is_not_taken_for_a_line_list(read, header):
    with pytest.raises(InputError, match="--layout linelist"):
        read(f"{header}\n{CASE_ROWS}")
    assert totals(read(f"{header}\n{CASE_ROWS}", layout="linelist")) == {"A": 3, "B": 1}


@pytest.mark.parametrize(
    ("heading", "options"),
    [("cumulative cases", {}), ("TotalCases", {}), ("cases", {"cumulative": True})],
)
def test_running_totals(read, heading, options):
    dataset = read(long_csv({"A": RUNNING}, heading), **options)
    assert (series(dataset, "A"), totals(dataset)) == ([None, *NOISY[1:]], {"A": RUNNING[-1]})
    assert dataset.warnings == ()


def test_a_total_that_keeps_falling_is_a_total_over_something_else(read):
    assert series(read(long_csv({"A": NOISY}, "total cases")), "A") == NOISY
    (warning,) = read(long_csv({"A": NOISY}), cumulative=True).warnings
    assert "--no-cumulative" in warning


@pytest.mark.parametrize("heading", ["cases", "confirmed"])
def test_cases_that_look_like_running_totals(read, heading):
    with pytest.raises(InputError, match="--cumulative"):
        read(long_csv({"A": RUNNING}, heading))
    dataset = read(long_csv({"A": RUNNING}, heading), cumulative=False)
    assert (series(dataset, "A"), dataset.warnings) == (RUNNING, ())


@pytest.mark.parametrize("rate", [0.005, 0.05, 0.15])
@pytest.mark.parametrize("digits", [None, 6])
def test_a_pure_exponential_is_new_cases(read, rate, digits):
    values = [round(20 * float(np.exp(rate * day)), digits) for day in range(120)]
    dataset = read(long_csv({"A": values}), measure="count")
    assert (series(dataset, "A"), dataset.warnings) == (values, ())


def test_deaths_can_be_of_another_kind_than_the_cases(read):
    rows = [f"{new},{total}" for new, total in zip(NOISY, RUNNING, strict=True)]
    dataset = read(long_csv({"A": rows}, "cases,total deaths"))
    assert (series(dataset, "A"), series(dataset, "A", "deaths")) == (NOISY, [None, *NOISY[1:]])


def test_a_renamed_region(read):
    text = long_csv(
        {"Old": RUNNING[:12], "New": [None] * 12 + RUNNING[12:], "B": RUNNING}, "total cases"
    )
    (warning,) = read(text).warnings
    assert re.search("'Old' stops on 2025-01-12 and 'New' begins on 2025-01-13", warning)
    assert 'aliases = { "New" = "Old" }' in warning
    dataset = read(text, aliases={"New": "Old"})
    assert (series(dataset, "Old"), dataset.warnings) == ([None, *NOISY[1:]], ())
    assert [region.slug for region in dataset.counts.regions] == ["old", "b"]
    with pytest.raises(InputError, match=r"'Old' has both .* on 2025-01-01"):
        read(long_csv({"Old": [1], "New": [2]}), aliases={"New": "Old"})


@pytest.mark.parametrize("slip", ["north", "Nroth"])
def test_a_mistyped_name(read, slip):
    text = long_csv({"North": NOISY, "South": NOISY}).replace("01-09,North", f"01-09,{slip}")
    (warning,) = read(text).warnings
    assert f'aliases = {{ "{slip}" = "North" }}' in warning


def test_places_are_given_only_where_most_names_agree(read):
    states = regions(read(long_csv({name: [1] for name in ("Georgia", "Ohio", "Utah", "US")})))
    assert [region.place for region in states.values()] == ["US-GA", "US-OH", "US-UT", "US"]
    assert [region.aggregate for region in states.values()] == [False, False, False, True]
    counties = regions(read(long_csv({name: [1] for name in ("Delaware", "Washington", "Erie")})))
    assert {region.place for region in counties.values()} == {None}


def test_a_frame_gives_what_its_file_gives():
    path = ROOT / "data/example.csv"
    expected = only(from_inputs(path)).counts
    frame = pd.read_csv(path, parse_dates=["date"])
    for form in (frame, frame.set_index(["date", "region"])):
        dataset = from_frame(form, name="my-data")
        assert (dataset.name, dataset.counts.regions) == ("my-data", expected.regions)
        assert np.array_equal(dataset.counts.cases, expected.cases)
    with pytest.raises(InputError, match="rows 1 and 211 have the same date and region"):
        from_frame(pd.concat([frame, frame.assign(cases=7)]))
