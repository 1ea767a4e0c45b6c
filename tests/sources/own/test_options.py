"""The options that combine, on every layout; and what is not guessed."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from ksite.config.dataset import DatasetSettings
from ksite.core.slugs import unique_slug
from ksite.errors import InputError
from tests.sources.decode.test_saved_forms import workbook
from tests.sources.loading import from_frame, load
from tests.sources.reading import days, long_csv, regions, series, totals

DAYS = [str(day) for day in days(12)]
NOISY = np.random.default_rng(1).poisson(40, 30).tolist()
PEOPLE = pd.DataFrame(
    np.random.default_rng(2).choice(12, (900, 4)) % [12, 3, 2, 2],
    columns=["date", "region", "disease", "sex"],
).apply(
    lambda column: column.map(
        {
            "date": dict(enumerate(DAYS)),
            "region": {0: "North", 1: "South", 2: "West"},
            "disease": {0: "Mumps", 1: "Measles"},
            "sex": {0: "female", 1: "male"},
        }[column.name]
    )
)
LONG = PEOPLE.value_counts().sort_index().rename("cases").reset_index()
LAYOUTS = {
    "line list": (PEOPLE, {"layout": "linelist"}),
    "long": (LONG, {}),
    "down": (
        LONG.pivot(index=["date", "disease", "sex"], columns="region", values="cases"),
        {"layout": "wide"},
    ),
    "across": (LONG.pivot(index=["region", "disease", "sex"], columns="date", values="cases"), {}),
}


def grid(rows):
    return pd.crosstab(rows["date"], rows["region"]).reindex(DAYS, fill_value=0)


def assert_counts(dataset, rows):
    counts = dataset.counts
    assert np.array_equal(counts.cases, grid(rows)[counts.names]), counts.names
    assert sorted(counts.names) == ["North", "South", "West"]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_options_work_for_every_layout(layout):
    frame, options = LAYOUTS[layout]
    options = options | {"absent": "zero"}
    mumps, men = PEOPLE["disease"] == "Mumps", PEOPLE["sex"] == "male"
    kept = from_frame(frame, where=["Disease=mumps", "sex!=female"], **options)
    assert_counts(kept, PEOPLE[mumps & men])
    assert_counts(from_frame(frame, add_up=True, **options), PEOPLE)
    spec = DatasetSettings(split_by="disease", add_up=True, data_through="2025-01-14", **options)
    first, second = load(frame=frame, options=spec).datasets
    assert (first.name, second.name) == ("data-measles", "data-mumps")
    assert_counts(second.until(date(2025, 1, 12)), PEOPLE[mumps])
    assert series(second, "West")[12:] == [0, 0]


def test_conditions():
    either = from_frame(LONG, where={"region": ["North", "West"]}, add_up=True)
    assert either.counts.names == ["North", "West"]
    with pytest.raises(InputError, match=r"no row has 'Mups'.*'Measles', 'Mumps'"):
        from_frame(LONG, where="disease=Mups")
    with pytest.raises(InputError, match=r"no column 'illness'.*--where"):
        from_frame(LONG, where="illness=Mumps")
    assert "no row has 'mal'" in from_frame(LONG, where="sex!=mal", add_up=True).warnings[0]
    frame, options = LAYOUTS["down"]
    wide = from_frame(frame, where="region!=South", add_up=True, **options)
    assert wide.counts.names == ["North", "West"]


@pytest.mark.parametrize("name", ["Total", "both sexes", "T", ""])
def test_a_total_is_not_counted_twice(name):
    parts = pd.concat([LONG, LONG.assign(sex="unknown", cases=1)])
    whole = parts.groupby(["date", "region", "disease"], as_index=False)["cases"].sum()
    dataset = from_frame(pd.concat([parts, whole.assign(sex=name)]), add_up=True)
    assert totals(dataset) == parts.groupby("region")["cases"].sum().to_dict()


def test_a_total_covers_only_its_own_parts():
    mumps = LONG[LONG["disease"] == "Mumps"]
    whole = mumps.groupby(["date", "region", "disease"], as_index=False)["cases"].sum()
    assert_counts(from_frame(pd.concat([LONG, whole.assign(sex="all")]), add_up=True), PEOPLE)


def test_margins_are_counted_once():
    margins = [
        LONG.groupby(["date", "region", kept], as_index=False)["cases"]
        .sum()
        .assign(**{other: "all"})
        for kept, other in (("sex", "disease"), ("disease", "sex"))
    ]
    assert_counts(from_frame(pd.concat(margins), add_up=True), PEOPLE)


def test_overlapping_ages_and_editions_are_not_added_in_silence():
    ages = LONG.rename(columns={"sex": "age"}).replace({"female": "0-4", "male": "0-14"})
    assert "overlap" in from_frame(ages, add_up=True).warnings[0]
    editions = pd.concat([LONG.assign(as_of=day) for day in ("2025-02-01", "2025-02-08")])
    with pytest.raises(InputError, match=r"(?s)editions.*--where as_of=2025-02-08"):
        from_frame(editions, add_up=True)


def test_rows_with_no_place(read):
    text = long_csv({"North": [5, 7], "South": [4, 3], "NA": [1], "": [2]})
    assert totals(read(text, add_up=True)) == {"North": 12, "South": 7, "Unknown": 3}
    assert "the region has no name, so the row is left out" in read(text).warnings[0]
    codes = long_csv({"AO": [5], "ZA": [4], "NA": [1]})
    assert read(codes, add_up=True).counts.names == ["AO", "ZA", "NA"]


def test_a_population_is_added_only_where_it_is_divided():
    once = from_frame(LONG.assign(population=900), add_up=True)
    divided = LONG.assign(population=LONG["sex"].map({"male": 400, "female": 500}))
    added = from_frame(divided, add_up=True, where="disease=Mumps")
    assert regions(once)["West"].population == regions(added)["West"].population == 900


def test_absent_zero_leaves_what_is_marked_as_missing(read):
    text = long_csv({"A": [5, None, "", "-", "NA", 7]})
    assert series(read(text, absent="zero"), "A") == [5, 0, 0, 0, None, 7]
    running = long_csv({"A": [5, None, 8], "B": [None, 2, None]})
    dataset = read(running, absent="zero", cumulative=True)
    assert (series(dataset, "A"), series(dataset, "B")) == ([None, 0, 3], [0, 2, 0])


def test_data_through(read):
    text = long_csv({"A": [5, 3, 4]})
    assert series(read(text, data_through="2025-01-04"), "A") == [5, 3, 4, None]
    cut = read(text, data_through="2025-01-02")
    assert (series(cut, "A"), len(cut.warnings)) == ([5, 3], 1)
    weekly = read(long_csv({"A": [5, 3, 4]}, step=7), data_through="2025-01-25", absent="zero")
    assert series(weekly, "A") == [5, 3, 4, 0]
    with pytest.raises(InputError, match="between the first date"):
        read(text, data_through="2099-01-01")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("week,cases\n51,5\n52,3\n1,4\n", {"year": 2024}),
        ("week,cases\n1,4\n52,3\n51,5\n", {"year": 2024}),
        ("season,week,cases\n2024/25,1,4\n2024/25,51,5\n2024/25,52,3\n", {}),
        ("region,W51,W52,W01\nAll,5,3,4\n", {"year": 2024}),
        ("week,2024,2025\n1,,4\n51,5,\n52,3,\n", {"data_through": "2025-01-05"}),
    ],
)
def test_weeks_over_the_new_year(read, text, options):
    dataset = read(text, weeks="iso", **options)
    assert (series(dataset, "All")[-3:], dataset.counts.last_day) == ([5, 3, 4], date(2025, 1, 5))


def test_a_date_in_three_columns(read):
    assert read("year,month,day,cases\n2025,1,31,4\n2025,2,1,5\n").counts.last_day.month == 2


def test_sheets_as_a_column(read):
    rows = [["week", "cases"], [1, 5], [2, 3]]
    content = workbook(**{"2024": rows, "2025": rows, "Notes": [["Made by the office"]]})
    dataset = read(content, sheet="*", year_column="sheet", weeks="iso")
    assert (totals(dataset), dataset.counts.last_day) == ({"All": 16}, date(2025, 1, 12))


@pytest.mark.parametrize(
    "text",
    [
        "month,cases\nJan-25,4\nFeb-25,5\nMar-25,6\n",
        "date,cases\n2025-01,4\n2025-02,5\n2025-03,6\n",
        "date,cases\n2025-01-31,4\n2025-02-28,5\n2025-03-31,6\n",
        "year,month,cases\n2025,1,4\n2025,2,5\n",
        "region,January,February,March\nA,4,5,6\n",
    ],
)
@pytest.mark.parametrize("options", [{}, {"absent": "zero"}])
def test_months_are_refused_by_name(read, text, options):
    with pytest.raises(InputError, match="the data are monthly"):
        read(text, **options)


@pytest.mark.parametrize(
    ("heading", "cells", "options", "rates"),
    [
        ("positive", ["5,200", "9,300"], {"measure": "percent"}, [2.5, 3]),
        ("positivity", ["2.5%,200", "3%,300"], {"measure": "percent"}, [2.5, 3]),
        ("positive", ["5,200", "9,300"], {"measure": "rate", "unit": "per 1,000 tests"}, [25, 30]),
        ("positive", ["5,200", "9,300"], {"measure": "rate", "unit": "per test"}, [0.025, 0.03]),
    ],
)
def test_a_rate_and_the_counts_behind_it(read, heading, cells, options, rates):
    text = long_csv({"A": cells}, f"{heading},tests")
    dataset = read(text, cases_column=heading, denominator_column="tests", **options)
    assert (series(dataset, "A"), series(dataset, "A", "numerator")) == (rates, [5, 9])
    assert dataset.warnings == ()


def test_rates_are_added_only_through_their_counts():
    rates = LONG.assign(cases=LONG["cases"] / 4, tests=400)
    with pytest.raises(InputError, match="--denominator-column"):
        from_frame(rates, measure="percent", add_up=True)
    dataset = from_frame(rates, measure="percent", add_up=True, denominator_column="tests")
    assert np.array_equal(dataset.counts.numerator, grid(PEOPLE))


@pytest.mark.parametrize(
    ("cell", "stand_in", "limit"),
    [("<5", 2, 5), ("≤4", 2, 5), ("1-4", 2, 5), ("fewer than 10", 5, 10), ("5 to 9", 7, 10)],
)
def test_hidden_counts(read, cell, stand_in, limit):
    dataset = read(long_csv({"A": [cell, 30]}))
    assert (series(dataset, "A"), series(dataset, "A", "hidden")) == ([stand_in, 30], [limit, None])


def test_hidden_counts_in_sums_and_running_totals(read):
    added = read("date,sex,cases\n2025-01-01,m,<5\n2025-01-01,f,30\n", add_up=True)
    assert (series(added, "All"), series(added, "All", "hidden")) == ([32], [35])
    running = read(long_csv({"A": [0, "<5", 9, 20]}), cumulative=True)
    assert series(running, "A", "hidden") == [None, 5, 10, None]


def test_wide_tables_take_the_options_for_columns(read):
    text = "date,A ill,B ill,A lost,B lost,A size,B size\n2025-01-01,5,6,1,0,70,80\n"
    named = {"cases_column": "ill", "deaths_column": "lost", "population_column": "size"}
    dataset = read(text, layout="wide", **named)
    assert (totals(dataset), series(dataset, "A", "deaths")) == ({"A": 5, "B": 6}, [1])
    assert regions(dataset)["B"].population == 80
    for setting in ("deaths_column", "population_column"):
        with pytest.raises(InputError, match="'lost' is of no one region"):
            read("date,A,B,lost\n2025-01-01,5,6,1\n", layout="wide", **{setting: "lost"})
    with pytest.raises(InputError, match="--deaths-column"):
        read("region,lost,2025-01-01,2025-01-02\nA,1,5,6\n", deaths_column="lost")


def test_no_region_is_dropped_in_silence(read):
    rows = [f"{d},{n},{n % 7},{n + n % 7}" for d, n in zip(days(30), NOISY, strict=True)]
    text = "\n".join(["date,North,South,Total cases", *rows])
    assert [r.aggregate for r in read(text).counts.regions] == [False, False, True]
    (warning,) = read(text.replace("North,South,Total cases", "Total cases,North,South")).warnings
    assert "left out" in warning and "--layout wide" in warning
    dashes = "date,Elmby,ID,KW\n" + "".join(
        f"{d},{n % 9},{n},{2 if n > 48 else '-'}\n" for d, n in zip(days(30), NOISY, strict=True)
    )
    assert read(dashes).counts.names == ["Elmby", "ID", "KW"]
    across = "region,2025-01-01,2025-01-02\nA,-,-\nB,4,5\nC,,\n"
    assert read(across).counts.names == ["A", "B", "C"]


@pytest.mark.parametrize("headings", ["0-4,5-14", "Influenza A,RSV", "male,female", "tests,ill"])
def test_other_columns_are_not_taken_for_regions_unasked(read, headings):
    with pytest.raises(InputError, match="--cases-column"):
        read(f"date,{headings}\n2025-01-01,40,1\n2025-01-02,30,2\n", guess=False)


def test_places_may_sound_like_measures(read):
    text = "date,Fall River,Case County,New York\n2025-01-01,40,1,7\n2025-01-02,30,2,5\n"
    assert read(text).counts.names == ["Fall River", "Case County", "New York"]


def test_an_unknown_column_of_regions_is_taken_with_advice(read):
    dataset = read(long_csv({"Red": NOISY, "Blue": NOISY}).replace("region", "label"))
    assert dataset.counts.names == ["Red", "Blue"]
    assert "'label' is taken to name the regions" in dataset.advice[0] and not dataset.warnings


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("level", [3, 40, 5000])
def test_running_totals_are_told_from_a_wave(read, seed, level):
    random = np.random.default_rng(seed)
    new = random.poisson(level * (1 + 9 * np.exp(-(((np.arange(80) - 70) / 15) ** 2))))
    assert series(read(long_csv({"A": new.tolist()})), "A") == new.tolist()
    revised = new.cumsum() - 3 * new * (random.random(80) < 0.1)
    with pytest.raises(InputError, match="--cumulative"):
        read(long_csv({"A": revised.clip(0).tolist()}), guess=None if level > 3 else False)


def test_steady_growth_with_one_short_week_is_new_counts(read):
    values = [100] * 12 + [round(100 * 1.25**n * (0.55 if n == 10 else 1)) for n in range(1, 15)]
    dataset = read(long_csv({"A": values}, step=7))
    assert (series(dataset, "A"), dataset.warnings) == (values, ())


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2025-01-09,A,7", "rows 10 and 32 have the same date and region"),
        ("2025-01-31,A,1,200", "row 32, column 4 has no heading"),
        ('2025-01-31,"A,7', "row 32: a quotation mark"),
    ],
)
def test_one_odd_row_is_a_warning(read, row, message):
    dataset = read(long_csv({"A": NOISY}) + f"{row}\n2025-02-01,A,9\n")
    (warning,) = dataset.warnings
    assert message in warning
    assert series(dataset, "A")[:8] == NOISY[:8]


def test_the_gravest_warning_comes_first(read):
    warnings = read(
        long_csv({"A": ["?", *(n / 7 for n in NOISY)]}, "rate"), cases_column="rate"
    ).warnings
    assert ["fractions" in warning for warning in warnings] == [True, False]


def test_regions_that_come_and_go_are_not_one(read):
    names = ["Iran", "Aruba", "Chad", "Peru", "Fiji", "Oman", "Mali", "Cuba", "Cuba Island"]
    by_name = {name: [None] * (5 * n) + NOISY[:5] for n, name in enumerate(names)}
    (warning,) = read(long_csv(by_name)).warnings
    assert '{ "Cuba Island" = "Cuba" }' in warning


def test_control_characters_leave_a_name_but_not_its_address(read):
    typed = "North\u202e"
    dataset = read(long_csv({typed: [4], "So\u2066uth": [5], "South": [6]}), title="A\nB\u202e")
    assert dataset.counts.names == ["North", "South (2)", "South"]
    assert (regions(dataset)["North"].slug, dataset.about.title) == (unique_slug(typed), "A B")
