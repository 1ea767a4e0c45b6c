"""Files that invite a wrong guess, and files that a release read rightly."""

import json

import numpy as np
import pandas as pd
import pytest

import ksite
from ksite.errors import InputError
from tests.sources.loading import from_frame, from_inputs, only
from tests.sources.own.test_cases import as_settings, cells, expected
from tests.sources.reading import days, long_csv, regions, series, totals
from tests.support import CASES, ROOT

GUESSES, RELEASED = CASES / "guesses", CASES / "released"
LISTED = json.loads((GUESSES / "cases.json").read_text("utf-8"))
NOISY = np.random.default_rng(1).poisson(40, 30)


@pytest.mark.parametrize("name", LISTED)
def test_with_its_answer_each_file_is_read_right_and_accounted_for(name):
    case = LISTED[name]
    flags = f"{case['options']} {case['answer'] if case['expect'] == 'choose' else ''}"
    found = from_inputs(GUESSES / name, **as_settings(flags)).datasets
    assert cells(found) == pytest.approx(expected(name, GUESSES))
    assert len(found[0].warnings) == name.startswith("week_53")
    assert not any("two tables" in what for what, _ in found[0].account)


def test_a_flag_gives_no_deaths():
    assert only(from_inputs(GUESSES / "death_flag_as_deaths.csv")).counts.deaths is None


@pytest.mark.parametrize("path", sorted(RELEASED.glob("*.csv")), ids=lambda path: path.name)
def test_what_a_release_read_is_read_with_no_options(path):
    table, dataset = pd.read_csv(path), only(from_inputs(path))
    if "wide" in path.name:
        right = table.drop(columns="date").sum()
    else:
        groups = table.groupby(table.columns[1])
        right = groups["cases"].sum() if "cases" in table else groups.size()
    assert totals(dataset) == pytest.approx(right.to_dict())
    assert ["running totals" in each for each in dataset.warnings] == [True] * ("rise" in path.name)


@pytest.mark.parametrize("weeks", [12, 26, 45])
def test_an_outbreak_that_only_rises_never_stops_the_build(read, weeks):
    values = np.random.default_rng(weeks).poisson(np.linspace(20, 90, weeks) ** 2).tolist()
    assert series(read(long_csv({"A": values}, step=7)), "A") == values


@pytest.mark.parametrize("setting", ["split_by", "region_column"])
def test_a_heading_that_says_people_is_never_published(setting):
    with pytest.raises(InputError, match="never published"):
        only(from_inputs(CASES / "traps/source-patient.csv", **{setting: "Source patient"}))


def test_a_column_that_the_operator_names_is_trusted(read):
    rows = [f"{day},{name},Ohio\n" for day in days(9) for name in ("Mary Holloway", "Dr Pennick")]
    for heading in ("name", "Patient county"):
        dataset = read(
            f"date,{heading},state\n{''.join(rows)}", region_column=heading, layout="linelist"
        )
        assert totals(dataset) == {"Mary Holloway": 9, "Dr Pennick": 9}


def test_late_evenings_in_utc_may_be_local_midnights():
    path = CASES / "traps/utc-midnight.csv"
    plain, zoned = (only(from_inputs(path, time_zone=zone)) for zone in (None, "Europe/Berlin"))
    assert "next day's local midnights" in plain.warnings[0] and not zoned.warnings
    assert [str(each.counts.dates[0].date()) for each in (plain, zoned)] == [
        "2026-10-31",
        "2026-11-01",
    ]
    frame = pd.read_csv(path, parse_dates=["date"])
    assert "midnights" in from_frame(frame).warnings[0]
    epoch = frame.assign(date=[int(time.timestamp()) * 1000 for time in frame["date"]])
    assert from_frame(epoch, time_zone="Europe/Berlin").counts.dates.equals(zoned.counts.dates)


@pytest.mark.parametrize(
    ("text", "options", "month"),
    [
        ("{} gennaio 2025", {}, 1),
        ("{} февраля 2025 г.", {}, 2),
        ("{}. März 2025", {}, 3),
        ("2025년 4월 {}일", {}, 4),
        ("{} listopada 2025", {"language": "pl"}, 11),
        ("{} listopada 2025", {"language": "hr"}, 10),
    ],
)
def test_months_in_any_language(read, text, options, month):
    content = "date,cases\n" + "".join(f"{text.format(day)},4\n" for day in (5, 6))
    assert str(read(content, **options).counts.last_day) == f"2025-{month:02}-06"
    if options:
        with pytest.raises(InputError, match="--language"):
            read(content)


@pytest.mark.parametrize("name", ["All Saints", "All", "Total"])
def test_a_name_alone_makes_no_total(read, name):
    by_name = {
        name: (NOISY // 9).tolist(),
        "Royal": NOISY.tolist(),
        "General": NOISY[::-1].tolist(),
    }
    assert not any(region.aggregate for region in regions(read(long_csv(by_name))).values())
    added = read(long_csv(by_name).replace("region", "sex"), add_up=True)
    assert totals(added) == {"All": sum(map(sum, by_name.values()))}


def test_a_large_laboratory_that_reads_like_a_total_is_added_with_a_warning(read):
    text = long_csv({"All Saints": (NOISY * 9).tolist(), "Royal": NOISY[::-1].tolist()})
    dataset = read(text.replace("region", "lab"), add_up=True)
    assert totals(dataset) == {"All": 10 * NOISY.sum()} and "may be a total" in dataset.warnings[0]


def test_counts_under_the_heading_of_a_place_are_not_part_of_its_name(read):
    cells = [f"{n},{n // 9}" for n in NOISY]
    assert read(long_csv({"A": cells, "B": cells[::-1]}, "cases,hospital")).counts.names == [
        "A",
        "B",
    ]


def test_a_split_dataset_is_titled_by_its_disease():
    found = from_inputs(RELEASED / "disease-as-region.csv", split_by="disease").datasets
    assert [(each.name, each.about.title) for each in found] == [
        ("disease-as-region-influenza", "Influenza"),
        ("disease-as-region-rsv", "RSV"),
    ]
    found = from_inputs(GUESSES / "total_added_to_its_parts.csv", split_by="pathogen", add_up=True)
    assert [each.about.disease for each in found.datasets] == ["Alpha", "Beta"]


@pytest.mark.parametrize(
    ("header", "row", "first"),
    [
        ("Dato,Smittede,Indlagte,Testede", "{n},{m},{n}", {"layout": "wide"}),
        (
            "date,location,location_name,cases",
            "20,Kansas,{n}",
            {"region_column": ("location_name",)},
        ),
        ("date,region,cases_7day", "A,{n}", {"cases_column": "cases_7day"}),
        ("date,id,disease", "K{m}{n},Pox {odd}", {"split_by": "disease"}),
    ],
)
def test_what_may_be_misread_is_left_open(read, header, row, first):
    cells = zip(days(30), NOISY, NOISY[::-1], strict=True)
    rows = [f"{day},{row.format(n=n, m=m, odd=n % 2)}" for day, n, m in cells]
    options = {"layout": "linelist"} if "disease" in header else {}
    with pytest.raises(InputError) as doubt:
        read("\n".join([header, *rows, ""]), guess=False, **options)
    assert doubt.value.choices[0].answers[0].settings == first and not doubt.value.choices[0].sure


def test_the_nations_count_beside_each_regions_own_is_doubted(read):
    own = {"A": NOISY, "B": NOISY[::-1]}
    cells = {
        name: [f"{n + 900},{m}" for n, m in zip(NOISY, own[name], strict=True)] for name in own
    }
    (warning,) = read(long_csv(cells, "cases,local")).warnings
    assert "--cases-column local" in warning


def test_telephone_numbers_are_no_counts_whatever_their_heading(read):
    with pytest.raises(InputError, match="Give --cases-column seen"):
        read(long_csv({"A": [f"5550100{n:03},{n}" for n in NOISY]}, "number,seen"))


def test_a_title_is_no_row_of_headings(read):
    rows = [f"{day},{n},late,{n},late,{n},late\n" for day, n in zip(days(30), NOISY, strict=True)]
    text = "Report,made today\ndate,Ohio,note,Utah,note,Iowa,note\n" + "".join(rows)
    assert read(text).counts.names == ["Ohio", "Utah", "Iowa"]


def test_a_week_written_as_two_dates(read):
    rows = [
        f"{a:%d/%m/%Y} - {b:%d/%m/%Y},4\n"
        for a, b in zip(days(4, step=7), days(34)[6::7], strict=False)
    ]
    assert str(read("epi week,cases\n" + "".join(rows)).counts.last_day) == "2025-01-28"


@pytest.mark.parametrize("folder", ["tidy", "builtin"])
def test_stated_layouts_never_meet_the_guesser(folder):
    texts = [path.read_text("utf-8") for path in (ROOT / "ksite/sources" / folder).glob("*.py")]
    assert texts and not any("sources.guess" in text or "sources.own" in text for text in texts)


def test_advice_is_no_python_warning(recwarn):
    assert len(ksite.read(RELEASED / "strict-linelist.csv"))
    assert UserWarning not in [each.category for each in recwarn]
