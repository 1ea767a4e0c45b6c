"""Files as people have them. cases.json gives each one's options and its right reading."""

import json
import shlex

import numpy as np
import pandas as pd
import pytest

from ksite.errors import InputError
from tests.sources.loading import from_inputs
from tests.sources.reading import regions, series, totals
from tests.support import CASES

FOLDER = CASES / "tables"
LISTED = json.loads((FOLDER / "cases.json").read_text("utf-8"))
FILES = [name for name in LISTED if (FOLDER / name).is_file()]
# Where the reader may ask first: the option that its error names.
ANSWERS = {
    "cumulative_with_revisions.csv": {"cumulative": True},
    "cumulative_headed_cases.csv": {"cumulative": True},
}
# The start or a part of each warning that a file gives. The others give none.
WARNINGS = {
    "wide_repeated_heading.csv": ["'Brellmoor (2)'"],
    "linelist_option_ignores_counts.csv": ["as often as 'value' says"],
    "linelist_na_date.csv": ["the case has no date"],
    "exact_duplicate_rows.csv": ["rows 2 and 3 are identical"],
    "date_unknown_row.xlsx": ["row 62, column 'Datum': the row has no date"],
    "one_mistyped_date.xlsx": ["'15.02,2025' is not a date"],
    "week_end_day_changes.csv": ["moved to the nearest Sunday"],
    "x_for_missing.csv": ["row 23, column 'ILITOTAL': 'X'"],
}


def settings(name):
    return as_settings(LISTED.get(name, {}).get("options", ""))


def as_settings(flags):
    words, found = shlex.split(flags), {}
    while words:
        key = words.pop(0)[2:].replace("-", "_")
        value = True if key == "add_up" else words.pop(0)
        found[key] = [*found.get(key, []), value] if key == "where" else value
    return found


def datasets(name, **options):
    loaded = from_inputs(FOLDER / name, **options)
    for failure in loaded.failures:
        raise failure.error
    return loaded.datasets


def read(name, **options):
    (dataset,) = datasets(name, **options)
    return dataset


def cells(found):
    return {
        (each.about.title.casefold() * (len(found) > 1), region, f"{day:%Y-%m-%d}"): value
        for each in found
        for region, values in zip(each.counts.names, each.counts.cases.T, strict=True)
        for day, value in zip(each.counts.dates, values, strict=True)
        if not np.isnan(value)
    }


def expected(name, folder=FOLDER):
    table = pd.read_csv((folder / name).with_suffix(".expected.csv"), keep_default_na=False)
    return {(part.casefold(), region, day): n for part, region, day, n in table.values.tolist()}


@pytest.mark.parametrize("name", FILES)
def test_each_file_is_read_right(name):
    options, expect = settings(name), LISTED[name]["expect"]
    if expect == "refuse":
        with pytest.raises(InputError, match="the data are monthly"):
            datasets(name, **options)
        return
    if name in ANSWERS:
        with pytest.raises(InputError, match=f"--{next(iter(ANSWERS[name]))}"):
            datasets(name, **options)
    found = datasets(name, **options | ANSWERS.get(name, {}))
    got, right = cells(found), expected(name)
    if name == "one_mistyped_date.xlsx":
        del right["", "All", "2025-02-15"]
    if name == "week_end_day_changes.csv":
        got, right = list(got.values()), list(right.values())
    assert got == right
    warnings, parts = found[0].warnings, WARNINGS.get(name, [])
    assert len(warnings) == len(parts), warnings
    assert all(part in warning for part, warning in zip(parts, warnings, strict=True))


@pytest.mark.parametrize(
    ("name", "deaths"), [("new_cases_cumulative_deaths.csv", {"Ardwick Vale": 135})]
)
def test_deaths_are_judged_by_themselves(name, deaths):
    for more in ({}, {"cumulative": False}):
        counts = read(name, **settings(name), **more).counts
        assert deaths.items() <= dict(zip(counts.names, counts.total_deaths(), strict=True)).items()


def test_a_wide_table_with_deaths():
    table = pd.read_csv(FOLDER / "wide_cases_and_deaths.csv")
    dataset = read("wide_cases_and_deaths.csv")
    assert series(dataset, "Corvenna", "deaths") == table["Deaths_Corvenna"].tolist()


def test_the_total_of_a_wide_table_is_a_sum():
    found = regions(read("wide_row_number_column.xlsx"))
    assert [name for name in found if found[name].aggregate] == ["Totalt_antal_fall"]


@pytest.mark.parametrize(
    ("name", "dropped", "hint"),
    [
        ("rows_only_when_cases.csv", "absent", "--absent zero"),
        ("zero_as_dash_flag.csv", "absent", "--absent zero"),
        ("rate_read_as_counts.csv", "measure", "fractions, which counts are not"),
        ("diseases_as_regions.csv", "split_by", "--split-by disease"),
        ("linelist_with_discarded.csv", "where", "--where 'Status!=discarded'"),
    ],
)
def test_without_its_option_a_warning_or_advice_suggests_it(name, dropped, hint):
    options = settings(name) | {"cumulative": False}
    del options[dropped]
    dataset = read(name, **options)
    first, *others = dataset.warnings + dataset.advice
    assert hint in first
    assert not any("aliases" in warning for warning in others)


@pytest.mark.parametrize(
    ("name", "options", "hints"),
    [
        (
            "rows_need_a_filter.csv",
            {},
            ["'indicator' ('detections', 'tests', 'positivity')", "--where indicator=detections"],
        ),
        ("rows_need_a_filter.csv", {"add_up": True}, ["different measures, and cannot be added"]),
        ("wide_rows_need_a_filter.csv", {"layout": "wide"}, ["--where Status=Confirmed"]),
        ("mixed_resolutions.csv", {"cases_column": "dengue_total"}, ["monthly", "T_res=Week"]),
        ("strata_need_adding.csv", {}, ["'AGEGROUP'", "'SEX'", "--add-up"]),
    ],
)
def test_without_its_options_an_error_suggests_them(name, options, hints):
    with pytest.raises(InputError, match="ksite check") as error:
        datasets(name, **options)
    assert all(hint in str(error.value) for hint in hints), error.value
    assert "filter" not in name or not any(
        "add_up" in each.settings for each in error.value.choices if "measures" in each.problem
    )


def test_people_are_counted_by_district():
    table = pd.read_csv(FOLDER / "people.csv")
    dataset = read("people.csv")
    assert totals(dataset) == table.groupby("district").size().to_dict()
    assert "Example" not in repr(dataset)


def test_a_code_for_hidden_counts():
    dataset = read("minus-99.csv")
    (warning,) = dataset.warnings
    assert "row 2, column 'cases': '-99'" in warning
    assert totals(dataset) == {"Elmby": 242}


def test_a_stray_date_does_not_age_the_other_regions():
    dataset = read("stray-date.csv")
    (warning,) = dataset.warnings
    assert "'2025-04-16' is 21 days after every other date" in warning
    assert str(dataset.counts.last_day) == "2025-03-26"


def test_sundays_start_epiweeks():
    assert str(read("sunday-start.csv").counts.last_day) == "2026-01-24"


def test_a_line_list_reaches_the_day_of_its_extract():
    dataset = read("line-list-stops.csv", data_through="2025-04-20")
    assert (str(dataset.counts.last_day), totals(dataset)) == ("2025-04-20", {"Elmby": 226})
    assert series(dataset, "Elmby")[-40:] == [0] * 40


def test_suppressed_counts_are_hidden_and_have_a_stand_in():
    dataset = read("suppressed.csv")
    assert series(dataset, "Oakham")[-3:] == [2] * 3
    assert series(dataset, "Oakham", "hidden")[-3:] == [5] * 3
    assert set(series(dataset, "Exact", "hidden")) == {None}
    assert dataset.warnings == ()
