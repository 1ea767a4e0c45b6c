"""Each source against its real files, with totals worked out again by the csv module."""

import csv
import shutil
from collections import Counter
from datetime import date
from functools import cache

import numpy as np
import pandas as pd
import pytest

from ksite.config.dataset import DatasetSettings
from ksite.errors import ConfigError, InputError
from ksite.sources.builtin.registry import SOURCES
from tests.source_server import hub_vintages
from tests.sources.loading import from_inputs, load, only
from tests.sources.reading import regions, series, totals

JHU_CASES = "jhu/time_series_covid19_confirmed_global.csv"
JHU_DEATHS = "jhu/time_series_covid19_deaths_global.csv"
LOOK_UP = "jhu/UID_ISO_FIPS_LookUp_Table.csv"


@cache
def loaded(*paths):
    return from_inputs(*paths)


def built(*paths):
    return only(loaded(*paths))


def raw(path, delimiter=","):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def summed(rows, key, value):
    sums = Counter()
    for row in rows:
        sums[row[key]] += 0 if row[value] in ("", "NA") else int(row[value])
    return dict(sums)


def death_totals(dataset):
    return dict(zip(dataset.counts.names, dataset.counts.total_deaths().tolist(), strict=True))


@pytest.mark.parametrize("name", SOURCES)
def test_a_sources_folder_is_recognised_and_reads_without_a_warning(shared_data, name):
    source, found = SOURCES[name], loaded(shared_data / name)
    keys = ["influenza"] if name == "cdc-nssp" else source.chosen(())
    assert [each.name for each in found.datasets] == [name + source.suffix(key) for key in keys]
    for dataset in found.datasets:
        assert (dataset.about.source, dataset.warnings) == (name, ())
        assert dataset.about.disease and dataset.about.signal


def test_every_folder_of_counts_has_a_source(shared_data):
    folders = {path.name for path in shared_data.iterdir() if path.is_dir()}
    assert folders - {"japan-population", "world-population", "cdc-forecasts"} == set(SOURCES)


def test_jhu_totals_are_the_last_column(shared_data):
    dataset = built(shared_data / "jhu")
    for file, found in ((JHU_CASES, totals(dataset)), (JHU_DEATHS, death_totals(dataset))):
        expected = Counter()
        for row in raw(shared_data / file):
            province, country = row["Province/State"], row["Country/Region"]
            expected[f"{province}, {country}" if province else country] += int(row["3/9/23"])
            if country in ("Australia", "Canada", "China"):
                expected[country] += int(row["3/9/23"])
        assert found == expected


def test_jhu_regions(shared_data):
    found = regions(built(shared_data / "jhu"))
    assert [name for name in found if found[name].aggregate] == ["Australia", "Canada", "China"]
    assert len(found) == 289 + 3
    korea = found["Korea, South"]
    assert (korea.slug, korea.place, korea.population) == ("korea-south", "KR", 51269183)
    assert (found["Namibia"].place, found["Georgia"].population) == ("NA", 3989175)
    assert found["Diamond Princess"].place is None
    provinces = ("New South Wales, Australia", "Ontario, Canada", "Hubei, China", "Macau, China")
    assert [found[name].place for name in provinces] == ["AU-NSW", "CA-ON", "CN-HB", "MO"]
    places = [region.place for region in found.values() if region.place]
    assert len(places) == len(set(places)) > 270


def test_jhu_files_are_told_apart_by_content(shared_data, tmp_path):
    inputs = [tmp_path / name for name in ("confirmed.csv", "a", "deaths.txt")]
    for source, target in zip((JHU_DEATHS, LOOK_UP, JHU_CASES), inputs, strict=True):
        shutil.copy(shared_data / source, target)
    dataset, whole = only(from_inputs(*inputs)), built(shared_data / "jhu")
    assert (dataset.name, dataset.counts.regions) == ("jhu", whole.counts.regions)
    assert (totals(dataset), death_totals(dataset)) == (totals(whole), death_totals(whole))


@pytest.mark.parametrize("file", [JHU_DEATHS, "mhlw/deaths_cumulative_daily.csv"])
def test_deaths_alone_are_never_read_as_cases(shared_data, file):
    with pytest.raises(InputError, match="needs its cases file"):
        built(shared_data / file)


def test_a_file_in_the_wrong_role_is_refused(shared_data):
    urls = {"deaths": str(shared_data / JHU_CASES)}
    spec = DatasetSettings(source="jhu", path=shared_data / JHU_CASES, urls=urls)
    with pytest.raises(InputError, match="is the cases file of jhu, not the deaths file"):
        only(load([spec]))


def test_counties(shared_data):
    folder = shared_data / "jhu-us-counties"
    dataset = built(folder)
    for kind, found in (("confirmed", totals(dataset)), ("deaths", death_totals(dataset))):
        rows = raw(folder / f"time_series_covid19_{kind}_US.csv")
        names = [", ".join(filter(None, (row["Admin2"], row["Province_State"]))) for row in rows]
        assert found == {name: int(row["7/27/20"]) for name, row in zip(names, rows, strict=True)}
    found = regions(dataset)
    assert (len(found), found["Autauga, Alabama"].population) == (3340, 55869)
    assert found["Unassigned, Alabama"].population is None


def test_mhlw(shared_data):
    dataset = built(shared_data / "mhlw")
    rows = raw(shared_data / "mhlw/newly_confirmed_cases_daily.csv")
    expected = {name: sum(int(row[name]) for row in rows) for name in list(rows[0])[1:]}
    expected["Japan"] = expected.pop("ALL")
    assert totals(dataset) == expected
    last = raw(shared_data / "mhlw/deaths_cumulative_daily.csv")[-2]
    assert last["Date"] == "2023/5/8"
    assert death_totals(dataset)["Japan"] == int(last["ALL"])
    deaths = series(dataset, "Japan", "deaths")
    opening = dataset.counts.dates.get_loc("2020-05-09")
    assert deaths[opening - 1 : opening + 2] == [None, None, 11]


def test_populations_come_from_another_input(shared_data):
    jhu, mhlw = from_inputs(shared_data / "jhu", shared_data / "mhlw").datasets
    assert (jhu.name, mhlw.name) == ("jhu", "mhlw")
    assert all(region.population for region in mhlw.counts.regions)
    inputs = [shared_data / name for name in (LOOK_UP, "mhlw", "japan-population")]
    found = regions(only(from_inputs(*inputs)))
    rows = raw(shared_data / "japan-population/population_jp_2019.csv")
    for row in rows:
        region = found[row["name"]]
        assert (region.place, region.population) == (row["ISO3166-2"], int(row["population_jp"]))
    assert found["Japan"].population == sum(int(row["population_jp"]) for row in rows)


def test_populations_alone_are_no_dataset(shared_data):
    with pytest.raises(InputError, match="only populations"):
        from_inputs(shared_data / "japan-population")


@pytest.mark.parametrize(
    ("folder", "last_day"),
    [
        ("mhlw/vintages/2022-01-20", date(2022, 1, 20)),
        ("rki-covid/vintages/2025-09-01", date(2025, 9, 1)),
        ("cdc-flusight/vintages/2025-11-19", date(2025, 11, 15)),
    ],
)
def test_a_vintage_is_an_input(shared_data, folder, last_day):
    dataset = built(shared_data / folder)
    assert (dataset.name, dataset.counts.last_day) == (folder.split("/")[0], last_day)


def test_rki_covid(shared_data):
    dataset = built(shared_data / "rki-covid")
    stem = "rki-covid/COVID-19-Faelle_7-Tage-Inzidenz"
    nation = summed(raw(shared_data / f"{stem}_Deutschland.csv"), "Altersgruppe", "Faelle_neu")
    assert totals(dataset)["Germany"] == nation["00+"]
    rows = raw(shared_data / f"{stem}_Bundeslaender.csv")
    rows = [row for row in rows if (row["Bundesland_id"], row["Altersgruppe"]) == ("09", "00+")]
    assert series(dataset, "Bayern")[-18:] == [None] + [int(row["Faelle_neu"]) for row in rows]
    assert totals(dataset)["Bayern"] == int(rows[-1]["Faelle_gesamt"])
    assert regions(dataset)["Bayern"].population == int(rows[-1]["Bevoelkerung"])


@pytest.mark.parametrize("name", ["rki-influenza", "rki-rsv"])
def test_rki_weeks(shared_data, name):
    dataset = built(shared_data / name)
    rows = raw(next((shared_data / name).glob("*.tsv")), "\t")
    expected = summed([row for row in rows if row["Altersgruppe"] == "00+"], "Region", "Fallzahl")
    expected["Germany"] = expected.pop("Deutschland")
    assert totals(dataset) == expected
    assert not np.isnan(dataset.counts.cases).any()
    year, week = map(int, max(row["Meldewoche"] for row in rows).split("-W"))
    assert dataset.counts.last_day == date.fromisocalendar(year, week, 7)


def test_influenza_cut_off_between_states_is_not_read_as_zeros(shared_data, read):
    text = (shared_data / "rki-influenza/IfSG_Influenzafaelle.tsv").read_text("utf-8")
    with pytest.raises(InputError, match="cut off"):
        read(text[: text.index("2026-W05\tBerlin")])


def test_flusight(shared_data):
    dataset = built(shared_data / "cdc-flusight")
    rows = raw(shared_data / "cdc-flusight/target-hospital-admissions.csv")
    assert totals(dataset) == summed(rows, "location_name", "value")
    reports = sum(row["value"] != "NA" for row in rows)
    assert np.count_nonzero(~np.isnan(dataset.counts.cases)) == reports < len(rows)
    for row in raw(shared_data / "cdc-flusight/locations.csv"):
        region = regions(dataset)[row["location_name"]]
        assert (region.place[-2:], region.population) == (
            row["abbreviation"],
            int(row["population"]),
        )
        assert region.aggregate == (region.name == "US")


@pytest.mark.parametrize("disease", ["covid", "rsv"])
def test_a_hub_gives_its_newest_release_and_every_vintage(shared_data, disease):
    path = shared_data / f"cdc-{disease}-hub/time-series.parquet"
    frame = pd.read_parquet(path).query(f"target == 'wk inc {disease} hosp'")
    expected = frame.groupby("as_of").observation.sum().to_dict()
    vintages = hub_vintages(path)
    assert {day: np.nansum(counts.cases) for day, counts in vintages.items()} == expected
    dataset = built(path.parent)
    newest = frame[(frame.as_of == max(expected)) & (frame.location == "48")]
    assert series(dataset, "Texas") == newest.sort_values("target_end_date").observation.tolist()

    relative = []
    for first in list(vintages.values())[:-8]:
        final = dataset.counts.until(first.last_day).cases[-2:]
        busy = (final >= 20).all(axis=0)
        before, newest = first.cases[-2:, busy] / final[:, busy]
        relative += list(newest[before > 0] / before[before > 0])
    assert dataset.about.completeness[0] == pytest.approx(np.median(relative), abs=0.015)


def test_who(shared_data):
    dataset = built(shared_data / "who")
    rows = raw(shared_data / "who/WHO-COVID-19-global-data.csv")
    expected = summed(rows, "Country_code", "New_cases")
    found = zip(dataset.counts.regions, np.nan_to_num(dataset.counts.total_cases()), strict=True)
    by_place = {region.place: total for region, total in found if region.place}
    assert by_place == {code: total for code, total in expected.items() if len(code) == 2}
    assert np.isnan(dataset.counts.cases).sum() == sum(row["New_cases"] == "" for row in rows)
    assert (regions(dataset)["Namibia"].place, regions(dataset)["Türkiye"].slug) == (
        "NA",
        "turkiye",
    )
    assert not any("\ufffd" in name for name in dataset.counts.names)


def test_idwr(shared_data):
    dataset = built(shared_data / "jihs-idwr")
    expected = np.zeros(48)
    for path in (shared_data / "jihs-idwr").iterdir():
        rows = list(csv.reader(path.read_text("cp932").splitlines()))[4:52]
        expected += [int(row[1].replace("-", "0")) for row in rows]
    assert dataset.counts.total_cases().tolist() == expected.tolist()
    assert dataset.counts.last_day == date(2026, 1, 18)
    newest = {
        n: (series(dataset, n, "events")[-1], series(dataset, n)[-1]) for n in ("Japan", "Tokyo")
    }
    assert newest == {"Japan": (43027, 11.33), "Tokyo": (3032, 7.25)}
    assert dataset.counts.names == built(shared_data / "mhlw").counts.names


def test_idwr_diseases(shared_data):
    path = shared_data / "jihs-idwr/2026-03-teiten.csv"
    nation = list(csv.reader(path.read_text("cp932").splitlines()))[4]
    datasets = [only(from_inputs(path, disease=each)) for each in SOURCES["jihs-idwr"].diseases]
    assert sorted(totals(each)["Japan"] for each in datasets) == sorted(map(int, nation[1::2]))
    weeks = [shared_data / f"jihs-idwr/2023-{week}-teiten.csv" for week in (18, 19, 21)]
    covid = only(from_inputs(*weeks, shared_data / "japan-population", disease="COVID-19"))
    assert (covid.name, covid.about.title) == ("jihs-idwr-covid-19", "COVID-19 in Japan (IDWR)")
    assert [value is None for value in series(covid, "Tokyo")] == [False, True, False]
    assert regions(covid)["Tokyo"].population is None
    with pytest.raises(ConfigError, match="Choose from influenza"):
        from_inputs(path, disease="measles")


def test_a_source_saved_again_with_points_between_thousands(read):
    rows = ["2025-W01;00;00+;1.536", "2025-W02;00;00+;980", "2025-W03;00;00+;12.004"]
    text = "\n".join(["Meldewoche;Region_Id;Altersgruppe;Fallzahl", *rows])
    assert series(read(text, source="rki-rsv"), "Germany") == [1536, 980, 12004]


def test_a_source_with_a_date_in_the_future_is_refused(read):
    with pytest.raises(InputError, match=r"counts\.csv has the date 2035-01-06"):
        read("date,location,value\n2025-01-04,US,5\n2035-01-06,US,5\n", source="cdc-flusight")
