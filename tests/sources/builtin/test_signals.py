"""Consultations, visits, tests, wastewater and measles: the real files, and each one's traps."""

from datetime import date
from functools import cache

import numpy as np
import pandas as pd
import pytest

from ksite.config.dataset import DatasetSettings
from ksite.errors import InputError
from ksite.sources.builtin.registry import recognise
from ksite.sources.decode.file import File
from ksite.sources.frame import as_frame
from tests.sources.loading import from_inputs, load, only
from tests.sources.reading import regions, series, totals

ERVISS = "survtype,countryname,yearweek,pathogen,pathogentype,pathogensubtype,indicator,age,value\n"
MEASLES = "location_name,location_id,location_type,date,outcome_type,value\n"


@cache
def datasets(*paths, **options):
    loaded = from_inputs(*paths, **options)
    assert not loaded.failures
    return {dataset.name: dataset for dataset in loaded.datasets}


def at(dataset, region, day):
    """`day` is a date, or an ISO week."""
    day = date.fromisoformat(f"{day}-7" if "W" in day else day)
    return series(dataset, region)[dataset.counts.dates.get_loc(pd.Timestamp(day))]


def cells(dataset):
    return as_frame(dataset).set_index(["region", "date"])["cases"].dropna().to_dict()


@pytest.mark.parametrize(
    ("folder", "disease", "region", "day", "value"),
    [
        ("ecdc-erviss", "ili", "France", "2026-W03", 248),
        ("ecdc-erviss", "ari", "Germany", "2026-W03", 1561),
        ("ecdc-erviss", "influenza", "EU/EEA", "2026-W03", 15864),
        ("cdc-nssp", "influenza", "US", "2025-12-27", 8.59),
        ("cdc-nssp", "influenza", "New York", "2025-12-27", 9.4),
        ("cdc-nssp", "influenza", "California", "2025-12-27", 2.72),
        ("rki-are", "", "Germany", "2026-W05", 1939),
        ("rki-are", "", "Bayern", "2026-W05", 1768),
        ("rki-are", "", "Germany", "2025-W52", 521),
        ("rki-are", "", "Bayern", "2022-W39", None),
        ("rki-sari", "all", "Germany", "2026-W05", 25.9),
        ("rki-sari", "influenza", "Germany", "2026-W05", 12.9),
        ("rki-sari", "rsv", "Germany", "2026-W05", 2.4),
        ("rki-amelag", "covid-19", "Germany", "2026-01-14", 20393.92),
        ("rki-amelag", "influenza", "Germany", "2026-01-14", 16924.94),
        ("rki-amelag", "rsv", "Germany", "2026-01-14", 10677.22),
        ("rki-amelag", "rsv", "Germany", "2026-07-08", None),  # 9 plants of the usual 48
        ("canada-rvdss", "influenza", "Canada", "2025-12-27", 33.34),
        ("canada-rvdss", "covid-19", "Saskatchewan", "2026-07-25", 0.17),
        ("canada-rvdss", "rsv", "Newfoundland and Labrador", "2026-07-25", 2.04),
    ],
)
def test_published_values(shared_data, folder, disease, region, day, value):
    dataset = datasets(shared_data / folder)[f"{folder}-{disease}".rstrip("-")]
    assert at(dataset, region, day) == value


def test_wastewater_has_influenza_by_type_on_request(shared_data):
    dataset = only(from_inputs(shared_data / "rki-amelag", disease="influenza-a"))
    assert at(dataset, "Germany", "2026-01-14") == 15260.1
    assert dataset.name not in datasets(shared_data / "rki-amelag")


def test_ecdc_rates_keep_each_countrys_unit_and_are_not_ranked(shared_data):
    dataset = datasets(shared_data / "ecdc-erviss")["ecdc-erviss-ili"]
    assert {name: region.unit for name, region in regions(dataset).items() if region.unit} == {
        "Finland": "per 100,000 consultations of any kind",
        "Luxembourg": "per 100 consultations of any kind",
        "Malta": "per 100 consultations of any kind",
    }
    assert (dataset.counts.measure.unit, dataset.about.comparable) == ("per 100,000 people", False)
    assert all(region.place for region in dataset.counts.regions)
    assert at(dataset, "France", "2025-W30") is None


@pytest.mark.parametrize("pathogen", ["Influenza", "RSV"])
def test_ecdc_detections_add_the_subtypes_and_an_absent_row_is_no_zero(shared_data, pathogen):
    rows = pd.read_csv(shared_data / "ecdc-erviss/activityFluTypeSubtype.csv")
    rows = rows[(rows.survtype == "non-sentinel") & (rows.pathogen == pathogen)]
    sundays = pd.to_datetime(rows.yearweek + "-7", format="%G-W%V-%u")
    dataset = datasets(shared_data / "ecdc-erviss")[f"ecdc-erviss-{pathogen.lower()}"]
    assert cells(dataset) == rows.groupby([rows.countryname, sundays]).value.sum().to_dict()
    assert [region.name for region in dataset.counts.regions if region.aggregate] == ["EU/EEA"]


def test_ecdcs_file_of_tests_is_not_taken_for_detections():
    rows = [
        f"non-sentinel,France,2026-W0{week},Influenza,Influenza,total,{indicator},total,{value}\n"
        for week in (1, 2)
        for indicator, value in (("tests", 900), ("detections", 40))
    ]
    assert recognise(File("tests.csv", (ERVISS + "".join(rows)).encode())) == (None, None)


def test_visits_that_were_not_reported_are_missing(shared_data):
    dataset = datasets(shared_data / "cdc-nssp")["cdc-nssp-influenza"]
    missouri = series(dataset, "Missouri")
    first = dataset.counts.dates.get_loc("2024-11-16")
    assert set(missouri[:first]) == {None} and all(missouri[first:])
    assert series(dataset, "Iowa")[-8:] == [0.09] + [None] * 7
    assert at(dataset, "Nebraska", "2024-07-20") == 0  # after a week of 0.02%
    assert dataset.counts.measure.kind == "percent"


@pytest.mark.parametrize(("hub", "disease"), [("covid", "covid-19"), ("rsv", "rsv")])
def test_visits_come_from_the_newest_release_of_a_hub(shared_data, hub, disease):
    path = shared_data / f"cdc-{hub}-hub/time-series.parquet"
    dataset = only(from_inputs(path, source="cdc-nssp"))
    rows = pd.read_parquet(path).query(f"target == 'wk inc {hub} prop ed visits'")
    texas = rows[(rows.as_of == rows.as_of.max()) & (rows.location == "48")]
    expected = 100 * texas.sort_values("target_end_date").observation
    assert dataset.name == f"cdc-nssp-{disease}"
    assert series(dataset, "Texas") == pytest.approx(expected.tolist())
    assert at(dataset, "Iowa", "2026-06-13") is None

    releases = rows.pivot(
        index=["as_of", "location"], columns="target_end_date", values="observation"
    )
    final, relative = releases.loc[rows.as_of.max()], []
    for _, release in list(releases.groupby("as_of"))[:-8]:
        newest = release.droplevel(0).dropna(axis=1, how="all").iloc[:, -2:]
        busy = final[newest.columns].where(final > 0.002)
        relative += list((newest / busy).pipe(lambda s: s.iloc[:, 1] / s.iloc[:, 0]).dropna())
    assert dataset.about.completeness[0] == pytest.approx(np.median(relative), abs=0.015)


def test_counts_under_the_headings_of_visits_are_a_users_table(read):
    text = "date,location,location_name,value\n2025-01-04,01,A,5\n2025-01-11,01,A,0\n"
    assert read(text).about.source == ""
    with pytest.raises(InputError, match="expected proportions"):
        read(text, source="cdc-nssp", disease="influenza")


def test_measles_by_state_and_week(shared_data):
    rows = pd.read_csv(next((shared_data / "jhu-measles").iterdir()), parse_dates=["date"])
    saturdays = rows.date + pd.to_timedelta((5 - rows.date.dt.day_of_week) % 7, unit="D")
    states = rows.location_name.str.rsplit(", ", n=1).str[1]
    expected = rows.groupby([states, saturdays]).value.sum().to_dict()
    expected |= {("US", day): n for day, n in rows.groupby(saturdays).value.sum().items()}
    dataset = datasets(shared_data / "jhu-measles")["jhu-measles"]
    assert {key: n for key, n in cells(dataset).items() if n} == expected
    assert (totals(dataset)["US"], totals(dataset)["Mississippi"]) == (2286 + 2299, 0)
    assert len(dataset.counts.regions) == 52 and not np.isnan(dataset.counts.cases).any()


def test_measles_agrees_with_the_published_figures(shared_data):
    """By day, since the built-in source's weeks run across New Year."""
    path = str(next((shared_data / "jhu-measles").iterdir()))
    counties = only(from_inputs(path, layout="long", absent="zero"))
    by_year = pd.Series(counties.counts.cases.sum(axis=1)).groupby(counties.counts.dates.year).sum()
    assert by_year.to_dict() == {2025: 2286, 2026: 2299}
    assert totals(counties)["Gaines, Texas"] == 414


@pytest.mark.parametrize(
    ("header", "row", "name"),
    [
        (
            "Saison\tKalenderwoche\tBundesland\tBundesland_ID\tAltersgruppe\t"
            "ARE_Konsultationsinzidenz",
            "2024/25\t2025-W0{week}\tBayern\t9.0\t00+\t90{week}",
            "DE-BY",
        ),
        (
            "date,location,location_name,value,weekly_rate",
            "2025-02-{day:02},9.0,Connecticut,4{week},1.1",
            "US-CT",
        ),
    ],
)
def test_ids_that_a_spreadsheet_saved_as_fractions(tmp_path, header, row, name):
    rows = [row.format(week=week, day=7 * week - 6) for week in (1, 2, 3)]
    (tmp_path / "saved.csv").write_text("\n".join([header, *rows, ""]))
    dataset = only(from_inputs(tmp_path / "saved.csv"))
    assert [region.place for region in dataset.counts.regions] == [name]


def test_measles_leaves_out_a_week_that_is_not_over_and_names_a_strange_place(tmp_path):
    rows = [("Gaines, Texas", 7, 3), ("At sea", 10, 1), ("Gaines, Texas", 21, 2)]
    text = "".join(f'"{at}",0,county,2025-01-{d:02},case_lab-confirmed,{n}\n' for at, d, n in rows)
    (tmp_path / "m.csv").write_text(MEASLES + text)
    dataset = only(load([DatasetSettings(path="m.csv")], base=tmp_path, today=date(2025, 1, 22)))
    assert (series(dataset, "Texas"), series(dataset, "US")) == ([3, 0], [4, 0])
    assert "'At sea' names no state" in dataset.warnings[0]


def test_canadas_groups_of_provinces_are_sums(shared_data):
    found = regions(datasets(shared_data / "canada-rvdss")["canada-rvdss-rsv"])
    names = pd.read_csv(shared_data / "canada-rvdss/locations.csv")
    for row in names.itertuples():
        part = row.geo_type in ("province", "territory")
        assert found[row.geo_name].aggregate != part
        assert not part or found[row.geo_name].place == f"CA-{row.geo_abbr.upper()}"


def test_countries_and_german_states_get_their_populations(shared_data):
    look_up = "jhu/UID_ISO_FIPS_LookUp_Table.csv"
    paths = [shared_data / each for each in ("world-population", look_up, "who", "rki-rsv")]
    found = datasets(*paths)
    table = pd.read_csv(shared_data / "world-population/population.csv").query("Year == 2024")
    people = table.set_index("Country Code").Value
    by_place = {region.place: region.population for region in found["who"].counts.regions}
    for short, code in {"NA": "NAM", "XK": "XKX", "GE": "GEO", "CD": "COD"}.items():
        assert by_place[short] == people[code]
    states = regions(found["rki-rsv"])
    assert all(region.population for region in states.values())
    assert states["Thüringen"].population == 2143145
