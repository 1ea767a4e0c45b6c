"""Tables that would build and be wrong, unless `check` asks; and those that need no question."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from ksite.config.project import Config
from ksite.sources.check import tried
from ksite.sources.notes import Doubt
from ksite.sources.request import Request
from tests.sources.reading import days, long_csv, totals

PARTS = np.random.default_rng(3).poisson([9, 20, 30, 14], (30, 4))
SUNDAYS = days(30, date(2024, 1, 7), 7)


@pytest.fixture
def asked(tmp_path):
    """The answers to each choice that `check` leaves open."""

    def asked(text, encoding="utf-8"):
        (path := tmp_path / "counts.csv").write_bytes(text.encode(encoding))
        trial = tried(Request(Config(), tmp_path, inputs=[str(path)]))
        return [[answer.settings for answer in choice.answers] for choice in trial.open]

    return asked


def by_group(**more):
    """Four ages, and groups that are functions of their counts."""
    frame = pd.DataFrame(PARTS, days(30), ["<1", "1-17", "18-64", "65+"])
    frame = frame.assign(**{name: each(PARTS) for name, each in more.items()})
    return frame.rename_axis(index="date", columns="age").stack().rename("cases").to_csv()


@pytest.mark.parametrize(
    "more",
    [
        {"Adults": lambda p: p[:, 2:].sum(axis=1)},
        {"Children": lambda p: p[:, :2].sum(axis=1), "1+": lambda p: p[:, 1:].sum(axis=1)},
        {"Men": lambda p: p.sum(axis=1) // 3 + p[:, 0] % 5}
        | {"Women": lambda p: p.sum(axis=1) - p.sum(axis=1) // 3 - p[:, 0] % 5},
        {"75+": lambda p: p[:, 3] // 2},
    ],
)
def test_groups_that_overlap_are_not_added_in_silence(read, more):
    (warning,) = read(by_group(**more), add_up=True).warnings
    found = [read(by_group(**more), add_up=True, **a.settings) for a in warning.choice.answers]
    assert {"All": PARTS.sum()} in [totals(each) for each in found if not each.warnings]


def test_groups_in_fixed_proportions_do_not_overlap(read):
    text = by_group(Twice=lambda p: 2 * p[:, 0], Thrice=lambda p: 3 * p[:, 0])
    assert not read(text, add_up=True).warnings


@pytest.mark.parametrize("seed", range(5))
def test_sums_of_seven_days_are_told_from_daily_counts(asked, seed):
    time = np.arange(126)
    wave = 300 * (1.3 + np.sin(time / 15)) * np.where(time % 7 < 2, 1 - seed / 6, 1)
    daily = np.random.default_rng(seed).negative_binomial(30, 30 / (30 + wave))
    assert asked(long_csv({"A": daily})) == []
    assert asked(long_csv({"A": np.convolve(daily, [1] * 7, "valid")})) == [[{"period": "day"}]]


def test_active_cases_are_not_taken_unasked(asked):
    text = long_csv({"A": PARTS[:, 0]}, "active_cases")
    assert asked(text) == [[{"cases_column": "active_cases"}]]


def weekly(header, row, dates=SUNDAYS):
    lines = [
        row.format(*PARTS[n], d=day, week=n + 1, late=day + timedelta(11))
        for n, day in enumerate(dates)
    ]
    return "\n".join([header, *lines, ""])


def test_a_sunday_under_week_may_start_it_or_end_it(asked):
    assert asked(weekly("week,cases", "{d},{0}")) == [[{"week_dates": w} for w in ("start", "end")]]
    assert asked(weekly("week,wk,cases", "{d},{week},{0}")) == []


def test_dates_outside_their_numbered_weeks_are_doubted(asked, read):
    text = weekly("Year,Week,Cases,Extraction date", "2024,{week},{0},{late}")
    assert asked(text) == [[{"date_column": "Extraction date"}, {"date_column": "Week"}]]
    with pytest.raises(Doubt):
        read(text, guess=False, week_dates="end")
    assert asked(weekly("Year,Week,Cases,Date", "2024,{week},{0},{d}")) == []


@pytest.mark.parametrize(
    "names", ["Tapaukset,Testit,Kuolleet,Teho,Osasto,Terveet,Eristys,Rokote", "H1,H3,B,H1_share"]
)
def test_headings_that_may_be_measures_are_not_regions_unasked(asked, names):
    text = weekly(f"date,{names}", "{d}" + ",{0},{1},{2},{3}" * (names.count(",") // 4 + 1))
    assert {"cases_column": names.partition(",")[0]} in asked(text)[0]


def test_the_date_in_digits_is_no_region(read):
    text = weekly("date,YYYYMMDD,EC,FS", "{d},{d:%Y%m%d},{0},{1}")
    assert totals(read(text)) == {"EC": PARTS[:, 0].sum(), "FS": PARTS[:, 1].sum()}


def test_row_numbers_and_cases_per_week_raise_no_question(asked):
    assert asked(weekly("S/N,date,Confirmed", "{week},{d},{0}")) == []
    assert asked(weekly("date,NumberCasesPerWeek", "{d},{0}")) == []


def test_an_unknown_encoding_hides_no_other_choice(asked):
    first, second = asked(weekly("일자,확진,완치", "{d},{0},{1}"), "cp949")
    assert first[0] == {"encoding": "cp949"} and {"cases_column": "확진"} in second


@pytest.mark.parametrize(
    ("heading", "word"), [("resultado", "Negativo"), ("pcr", "NEG"), ("test", "Not detected")]
)
def test_negative_tests_are_not_cases_unasked(asked, heading, word):
    rows = "".join(f"{d},Ohio,40,{each}\n" for d in days(9) for each in ("pos", word, word))
    (choice,) = asked(f"date,state,age,{heading}\n{rows}")
    assert choice[0] == {"where": (f"{heading}!={word}",)}


def test_a_group_a_little_over_the_sum_of_the_rest_may_be_their_total(read):
    dataset = read(by_group(Kaikki=lambda p: p.sum(axis=1) * 9 // 8), add_up=True)
    (advice,) = dataset.advice
    assert advice.choice.answers[1].settings == {"where": ("age=Kaikki",)} and not dataset.warnings


def test_places_in_merged_cells_are_not_unknown_unasked(asked):
    rows = [f"{'Ohio' * (d.day == 1)},{d},{sex},{d.day % 4}\n" for d in days(9) for sex in "FM"]
    (choice,) = asked("state,date,sex,cases\n" + "".join(rows))
    assert choice == [{"region_column": ("state",)}, {"region_column": ()}]


def test_reports_may_be_those_of_clinics(asked):
    (choice,) = asked(weekly("date,reports,malaria", "{d},{0},{1}"))
    assert {"cases_column": "malaria"} in choice


def test_men_who_outnumber_the_rest_are_no_total(read):
    rows = weekly("date,sex,cases", "{d},NA,1\n{d},F,4{0:02}\n{d},M,4{2:02}")
    assert not read(rows, add_up=True).advice


def test_a_year_that_stays_after_week_52_may_be_a_season(asked, read):
    rows = [f"2023,{(n + 39) % 52 + 1},{count}\n" for n, count in enumerate(PARTS[:, 1])]
    (choice,) = asked(text := "year,iso_week,cases\n" + "".join(rows))
    counts = read(text, **choice[0]).counts
    assert (len(counts.dates), counts.last_day) == (30, date(2024, 4, 28))


def test_one_region_of_running_totals_is_reported(read):
    daily = np.random.default_rng(1).poisson(40, (4, 70))
    text = long_csv(dict(zip("ABCD", [*daily[:3], daily[3].cumsum()], strict=True)))
    assert "'D' never falls" in read(text).warnings[0]


def test_measures_under_name_are_no_regions(asked):
    (choice,) = asked(weekly("date,name,value", "{d},new_cases,{1}\n{d},new_deaths,{0}"))
    assert choice[0] == {"where": ("name=new_cases",)}


def test_names_that_come_back_in_a_line_list_are_offered_but_not_taken(read):
    rows = "".join(f"{day},{name}\n" for day in days(9) for name in ("Elmby", "Hale", "Hale"))
    dataset = read(f"date,name\n{rows}", hide_below=1)
    assert totals(dataset) == {"All": 27}
    assert dataset.advice[0].choice.answers[0].settings == {"region_column": ("name",)}
