"""Made-up tables with the headings and quirks of published ones."""

import json
from datetime import date, timedelta

import numpy as np
import pytest

from ksite.errors import ConfigError, InputError
from ksite.sources import limits
from ksite.sources.notes import Doubt
from tests.sources.decode.test_saved_forms import workbook
from tests.sources.reading import days, long_csv, series, totals

NEW = [12, 30, 17, 25, 9, 28, 14, 33, 21, 11, 26, 18]
DAYS, SATURDAYS = days(len(NEW)), days(len(NEW), date(2025, 1, 4), 7)


def table(header, *rows, dates=DAYS):
    """Each pattern for each date: `{d}` is the date, `{n}` its count and `{i}` its number."""
    lines = [
        row.format(d=day, n=count, i=i, start=day - timedelta(6))
        for i, (day, count) in enumerate(zip(dates, NEW, strict=True))
        for row in rows
    ]
    return "\n".join([header, *lines, ""])


def proposal(read, text, **options):
    """The first answer to the first choice that stops the reading."""
    with pytest.raises(Doubt) as doubt:
        read(text, **options)
    return doubt.value.choices[0].answers[0].settings


def offered(note):
    return [answer.settings for answer in note.choice.answers]


def test_a_measure_in_the_singular_loses_no_region(read):
    text = table("date,Cases_Aby,Case_Bry,Deaths_Aby,Deaths_Bry", "{d},{n},{n},1,0")
    for options in ({}, {"layout": "wide", "cases_column": "Cases"}):
        assert totals(read(text, **options)) == {"Aby": sum(NEW), "Bry": sum(NEW)}


def test_a_region_under_another_word_is_reported(read):
    text = table("date,Cases_Aby,Cases_Bry,Confirmed_Cole", "{d},{n},{n},{n}")
    (warning,) = read(text, layout="wide", cases_column="Cases").warnings
    assert "'Confirmed_Cole' is left out" in warning


def test_longer_periods_are_not_read_as_weeks(read):
    text = table("start date,end date,span,cases", "{start},{d},Week,{n}", dates=SATURDAYS)
    year = "2024-01-01,2024-12-28,Year,9000\n"
    dataset = read(text + year)
    assert totals(dataset) == {"All": sum(NEW)} and "more than a week" in dataset.warnings[0]
    assert proposal(read, text + 3 * year) == {"where": ("span=Week",)}


def test_flags_of_deaths_are_not_added_to_the_cases(read):
    text = table("date,state,Fatalities,CountValue", "{d},Ohio,0,{n}", "{d},Ohio,1,2")
    assert proposal(read, text) == {"where": ("Fatalities=0",)}
    dataset = read(text, where=["Fatalities=0"])
    assert series(dataset, "Ohio") == NEW and dataset.counts.deaths is None


@pytest.mark.parametrize("death", ["{d}", "no"])
def test_a_date_of_death_is_no_count(read, death):
    dataset = read(table("date,cases,death", "{d},{n}," + death))
    assert dataset.counts.deaths is None and not dataset.warnings


def test_a_week_under_the_year_of_one_of_its_days(read):
    weeks = [(2020, 51), (2020, 52), (2021, 53), (2021, 1), (2021, 2)]
    rows = [f"{year},{week},{n}\n" for (year, week), n in zip(weeks, NEW, strict=False)]
    dataset = read("year,weekofyear,cases\n" + "".join(rows), weeks="iso")
    assert (series(dataset, "All"), dataset.counts.last_day) == (NEW[:5], date(2021, 1, 17))


def test_names_are_preferred_to_codes(read):
    rows = ["{d},1,Other,Aland,{n}", "{d},2,Other,Bland,{n}", "{d},3,Corby,Bland,{n}"]
    dataset = read(table("date,codice_provincia,provincia,regione,cases", *rows))
    assert dataset.counts.names == ["Other, Aland", "Other, Bland", "Corby, Bland"]
    text = table("date,HB,HBName,cases", "{d},S01,Aland,{n}", "{d},S02,Bland,{n}")
    assert proposal(read, text) == {"region_column": ("HBName",)}


def test_places_that_take_turns_are_not_merged_in_silence(read):
    rows = [f"{day},2,{7 + i % 2},{'AB'[i % 2]}ury,{NEW[i]}\n" for i, day in enumerate(DAYS)]
    text = "date,Version,plant_code,geo_name,load\n" + "".join(rows)
    assert proposal(read, text, guess=False) == {"cases_column": "load"}
    assert {"region_column": ("geo_name",)} in offered(read(text, cases_column="load").advice[0])


def test_n_is_doubted_only_beside_a_rival(read):
    """With advice alone, since `n` is often right beside its rate, and passed --strict."""
    assert not read(table("date,n,tests,population", "{d},{n},90,5000")).advice
    dataset = read(table("date,n,load", "{d},{n},{n}0.25"))
    assert {"cases_column": "load", "measure": "rate"} in offered(dataset.advice[0])
    assert not dataset.warnings


def test_an_empty_column_of_regions_is_unknown(read):
    text = table("date,region,sex,cases", "{d},,f,{n}", "{d},,m,1")
    assert totals(read(text, add_up=True)) == {"Unknown": sum(NEW) + len(NEW)}


@pytest.mark.parametrize(
    ("names", "count"),
    [
        ("Mr Example,Patient 12", "{n}"),
        ("A. Example,B. Sample", "{n}"),
        ("Zev Example,Oona Sample", "1"),
    ],
)
def test_people_as_headings_are_not_published(read, names, count):
    text = table(f"date,{names}", "{d}," + count + ",0")
    assert proposal(read, text) == {"add_up": True}
    assert totals(read(text, add_up=True)) == {"All": len(NEW) if count == "1" else sum(NEW)}
    assert read(text, layout="wide", region_column="region").counts.names == names.split(",")


@pytest.mark.parametrize("heading", ["name", "seen by"])
def test_people_who_report_every_day_are_not_published(read, heading):
    text = table(f"date,{heading},cases", "{d},Mr Example,{n}", "{d},M. Sample,2")
    with pytest.raises(InputError) as error:
        read(text)
    assert "Example" not in str(error.value)
    assert read(text, add_up=True).counts.names == ["All"]


@pytest.mark.parametrize(
    "names", ["Male,Addu,Gan", "north_east,south_west,mid", "San Jose,St John,Ely"]
)
def test_places_that_sound_like_something_else(read, names):
    dataset = read(table(f"date,{names}", "{d},1,0,1"))
    assert (dataset.counts.names, dataset.warnings) == (names.split(","), ())


def test_a_region_that_joins_late_has_no_unwritten_zeros(read):
    assert not read(long_csv({"A": [1, *NEW], "B": [None] * 5 + NEW[:8]})).warnings


@pytest.mark.parametrize(
    "values",
    [
        (1_000_000 + np.cumsum(NEW)).tolist(),  # near an exponential curve, since it is so flat
        [4610] * 4 + [4611] * 3 + [4613] * 5 + [4614] * 2 + [4615] * 3,
        [50, 76, 107, 138, 172, 211, 245, 276, 310, 190, 385, 428, 468, 512, 555],
        [350, 850, 1340, 1880, 2450, 3070, 3680, 4310, 4930, 5560, 6170, 2590, 3210, 3850],
    ],
)
def test_slow_or_corrected_totals_do_not_pass_for_new_counts(read, values):
    with pytest.raises(InputError, match="like running totals"):
        read(long_csv({"A": values}, "count"), guess=False)


@pytest.mark.parametrize("seed", range(3))
def test_fast_growth_that_is_headed_new_is_believed(read, seed):
    values = np.random.default_rng(seed).poisson(3000 * np.exp(0.1 * np.arange(40)))
    assert not read(long_csv({"A": values.tolist()}, "new_cases")).warnings


def test_an_operator_can_raise_the_limit(read, monkeypatch):
    text = long_csv({"A": NEW, "B": NEW})
    monkeypatch.setattr(limits, "MAX_COUNTS", 23)
    with pytest.raises(InputError, match="KSITE_MAX_COUNTS to 24 or more"):
        read(text)
    monkeypatch.setenv("KSITE_MAX_COUNTS", "24")
    assert read(text).counts.cases.size == 24
    monkeypatch.setenv("KSITE_MAX_COUNTS", "many")
    with pytest.raises(ConfigError, match="KSITE_MAX_COUNTS"):
        read(text)


def test_the_raised_limit_holds_for_sparse_tables(monkeypatch):
    with pytest.raises(InputError, match="KSITE_MAX_COUNTS"):
        limits.check_filled("f", 1000, 2000, 2000)
    monkeypatch.setenv("KSITE_MAX_COUNTS", "5_000_000")
    limits.check_filled("f", 1000, 2000, 2000)
    with pytest.raises(InputError, match="to 6000000 or more"):
        limits.check_filled("f", 3000, 2000, 2000)


def test_a_region_that_joins_in_summer_does_not_start_the_season(read):
    weeks = {"A": range(30, 40), "B": [*range(40, 53), *range(1, 40)]}
    rows = [f"{name},2023-24,{week},{week % 5}\n" for name in weeks for week in weeks[name]]
    dataset = read("region,season,week,cases\n" + "".join(rows), weeks="mmwr")
    assert dataset.counts.last_day == date(2024, 9, 28)
    assert series(dataset, "A")[-10:] == [week % 5 for week in weeks["A"]]


def test_a_weaker_sign_of_a_corrected_total_is_told(read):
    values = [4, 10, 15, 19, 30, 39, 45, 57, 68, 74, 88, 94, 82, 92, 112]
    dataset = read(long_csv({"A": values}, "count"))
    assert "like running totals" in (dataset.warnings + dataset.advice)[0]


def test_sheets_named_after_people_are_not_published(read):
    rows = [("date", "cases"), *zip(DAYS, NEW, strict=True)]
    book = workbook(**{"Mr Example": rows, "M. Sample": rows})
    assert proposal(read, book, sheet="*") == {"add_up": True}
    assert totals(read(book, sheet="*", add_up=True)) == {"All": 2 * sum(NEW)}


def test_names_with_the_words_of_places_in_them_are_not_published(read):
    rows = [f"{day},{'ABCDEFGHIJKL'[n]}x Al Park,1\n" for n, day in enumerate(DAYS)]
    assert read("date,name,cases\n" + "".join(rows)).counts.names == ["All"]


def test_totals_within_joined_names_are_known_by_their_numbers(read):
    rows = ["All,All,{n}0", "Ohio,All,{n}", "Ohio,Kent,{n}", "Utah,All,{n}9", "Utah,Rich,{n}9"]
    rows += ["Iowa,All,1", "Iowa,Polk,{n}"]
    dataset = read(table("date,state,county,cases", *(f"{{d}},{row}" for row in rows)))
    sums = [region.name for region in dataset.counts.regions if region.aggregate]
    assert sums == ["All, All", "All, Ohio", "All, Utah"]


def test_a_word_for_all_that_every_name_has_makes_no_total(read):
    rows = ["{d},Ohio,Total,{n}", "{d},Utah,Total,3", "{d},Total,Total,{n}3"]
    dataset = read(table("date,state,city,cases", *rows))
    assert [region.aggregate for region in dataset.counts.regions] == [False, False, True]


def test_a_second_large_region_is_not_the_sum_of_the_first_and_some_villages(read):
    wave = [1000 * n for n in NEW]
    by_name = {"A": wave, "B": [n + 40 * (n % 7) for n in wave]} | dict.fromkeys("CDEF", NEW)
    assert not any(region.aggregate for region in read(long_csv(by_name)).counts.regions)


def test_measures_that_never_share_a_region_are_not_mixed_in_silence(read):
    rows = ["{d},Ohio,ILI visits,{n}", "{d},Utah,Flu visits,{n}"]
    (advice,) = read(table("date,state,target,cases", *rows)).advice
    assert offered(advice) == [{"split_by": "target"}, {"split_by": ""}]


def test_ages_and_sexes_under_one_word_are_not_regions_unasked(read):
    header = "date,casos_norte,casos_sul,casos_f,casos_0_9,obitos_norte,obitos_sul,obitos_f"
    assert "may name measures" in read(table(header, "{d},{n},4,{n},2,1,0,1")).advice[0]


def test_dates_run_across_beside_a_column_of_dates(read):
    rows = [f"{name},2025-02-01,{','.join(map(str, NEW))}\n" for name in "AB"]
    text = f"region,updated,{','.join(map(str, DAYS))}\n{''.join(rows)}"
    assert series(read(text), "B") == NEW


def test_a_total_with_gaps_and_slips_is_not_new_counts_unasked(read):
    random = np.random.default_rng(0)
    totals = np.cumsum(random.negative_binomial(1, 0.02, 45)) - random.integers(0, 40, 45) + 40
    cells = [None if gap else n for gap, n in zip(random.random(45) < 0.3, totals, strict=True)]
    with pytest.raises(InputError, match="like running totals"):
        read(long_csv({"A": cells}), guess=False)


@pytest.mark.parametrize("heading", ["kumulativni_pocet", "ncumul_conf", "casos acumulados"])
def test_a_word_like_cumulative_is_known_in_many_languages(read, heading):
    text = long_csv({"A": np.cumsum(NEW)}, heading)
    assert series(read(text, cases_column=heading), "A") == [None, *NEW[1:]]


def test_deaths_that_never_fall_are_not_new_unasked(read):
    cells = [f"{n},{day // 4}" for day, n in enumerate(NEW)]
    (advice,) = read(long_csv({"A": cells}, "cases,deaths")).advice
    assert {"cumulative_deaths": True} in offered(advice)
    assert not read(long_csv({"A": cells}, "new cases,new deaths")).advice


def test_an_empty_column_of_cases_gives_way_to_numbers(read):
    assert proposal(read, table("date,patients,cases", "{d},{n},")) == {"cases_column": "patients"}


def test_ids_of_other_cases_are_no_counts(read):
    rows = ["{d},{i}1,7,Ohio", "{d},{i}2,{n},Ohio"]
    assert totals(read(table("date,case_id,origin_case_id,state", *rows))) == {"Ohio": 24}


def test_weekly_samples_may_be_a_day_apart_and_very_large(read):
    rows = [f"{day + timedelta(n % 2)},{NEW[n]}e15\n" for n, day in enumerate(SATURDAYS)]
    dataset = read(
        "date,load\n" + "".join(rows), cases_column="load", measure="rate", period="week"
    )
    assert series(dataset, "All") == [1e15 * n for n in NEW]
    assert "moved to the nearest" in dataset.warnings[0]


@pytest.mark.parametrize(
    ("header", "row", "other"),
    [
        ("date,sexo,pais,provincia", "{d},F,c{i},Norte {i}", "provincia"),
        ("date,sex,area,dp_nom", "{d},F,Rural,Antioquia", "dp_nom"),
    ],
)
def test_a_line_lists_other_places_are_offered(read, header, row, other):
    rows = [row, row, row, row.replace("Norte", "Sur").replace("Antioquia", "Caldas")]
    advice = read(table(header, *rows), layout="linelist", hide_below=1).advice[0]
    assert {"region_column": (other,)} in offered(advice)


def test_a_code_beside_a_line_lists_county_raises_no_doubt(read):
    rows = [f"{{d}},F,{name},{n}" for n, name in enumerate(["Ash", "Elm", "Oak", "Yew"], 39001)]
    assert not read(table("date,sex,county,fips", *rows * 2), hide_below=1).advice


def test_a_row_with_three_dates_is_likelier_a_case_than_a_count(read):
    rows = ["{d},{d},{d},{n},1", "{d},{d},{d},1{n},2"]
    text = table("date,seen,closed,confirmed_by,escol", *rows)
    assert proposal(read, text) == {"layout": "linelist"}


def test_deaths_under_a_loose_heading_are_offered(read):
    (advice,) = read(table("date,cases,dead", "{d},{n},{i}")).advice
    assert offered(advice) == [{"deaths_column": "dead"}, {"deaths_column": ""}]


def test_ages_headed_variable_can_be_added(read):
    text = table("date,Variable,cases", "{d},0 to 9,{n}", "{d},70+,2")
    assert series(read(text, add_up=True), "All") == [n + 2 for n in NEW]


def test_weeks_across_beside_populations_are_counts(read):
    weeks, counts = ",".join(f"2020-{n}" for n in range(22, 34)), ",".join(map(str, NEW))
    assert series(read(f"site,population,{weeks}\nA,900,{counts}\n", weeks="iso"), "A") == NEW


def test_active_cases_are_offered_after_a_running_total(read):
    text = table("date,CurrentlyInfected,CumCase", "{d},{n},{i}00")
    assert proposal(read, text, layout="long") == {"cases_column": "CumCase"}


def test_a_line_lists_mostly_empty_town_is_a_warning_beside_a_filled_province(read):
    rows = ["{d},F,,Norte", "{d},M,,Sur", "{d},F,Elmby,Sur"]
    (warning,) = read(table("date,sex,city,provincia", *rows)).warnings
    assert offered(warning)[0] == {"region_column": ("provincia",)}


@pytest.mark.parametrize("heading", ["dailydeceased", "prirustkovy_pocet_umrti", "死亡數"])
def test_deaths_are_offered_under_a_glued_or_foreign_heading(read, heading):
    (advice,) = read(table(f"date,cases,{heading}", "{d},{n},{i}")).advice
    assert offered(advice)[0] == {"deaths_column": heading}


def test_a_line_list_of_tests_offers_the_column_that_marks_the_cases(read):
    text = table("date,age,Positif", "{d},30,1", "{d},40,0", "{d},50,1")
    advice = read(text, layout="linelist", hide_below=1).advice[0]
    assert offered(advice)[0] == {"cases_column": "Positif"}
    chosen = read(text, layout="linelist", cases_column="Positif", hide_below=1)
    assert series(chosen, "All") == [2] * len(DAYS)


def test_japanese_months_and_days_are_not_taken_for_weeks(read):
    rows = [f"2020,{day.month},{day.day},{n}" for day, n in zip(DAYS, NEW, strict=True)]
    dataset = read("\n".join(["確定年,確定月,確定日,cases", *rows]), date_column="確定日")
    assert (dataset.counts.step, series(dataset, "All")) == (1, NEW)


def test_whole_numbers_headed_incidence_are_not_offered_as_a_rate_alone(read):
    assert proposal(read, table("date,incidence", "{d},{n}")) == {"cases_column": "incidence"}


def test_a_weekly_disease_among_daily_ones_is_pointed_out(read):
    daily, weekly = table("date,disease,cases", "{d},dengue,{n}"), "{d},zika,{n}"
    with pytest.raises(Doubt, match="'zika' has dates a week apart"):
        read(daily + table("", weekly, dates=SATURDAYS), split_by="disease", guess=False)


def test_json_lists_under_the_regions_names_are_joined(read):
    records = [{"date": str(day), "cases": n} for day, n in zip(DAYS, NEW, strict=True)]
    dataset = read(json.dumps({"Chad": records, "Mali": records[:2]}), sheet="*")
    assert totals(dataset) == {"Chad": sum(NEW), "Mali": sum(NEW[:2])}


def test_conditions_that_no_row_meets_are_named(read):
    text = table("date,sex,age,cases", "{d},F,old,{n}", "{d},M,young,{n}")
    with pytest.raises(InputError, match="no row meets all of 'sex=F', 'age=young'"):
        read(text, where=["sex=F", "age=young"])


@pytest.mark.parametrize("heading", ["noncumulative", "decumulated"])
def test_a_heading_that_denies_running_totals_is_read_as_new_counts(read, heading):
    dataset = read(table(f"date,{heading}", "{d},{n}"), cases_column=heading)
    assert (series(dataset, "All"), dataset.warnings) == (NEW, ())
