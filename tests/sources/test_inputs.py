"""From INPUTs and settings to named datasets."""

import subprocess
import sys

import pytest
from pydantic import ValidationError

from ksite.config.dataset import DatasetSettings
from ksite.errors import ConfigError, InputError
from ksite.sources.builtin.registry import SOURCES
from tests.sources.loading import from_inputs, load, only
from tests.sources.reading import long_csv, regions, series
from tests.support import ROOT

TABLE = long_csv({"A": [3, 1, 2]})
FLUSIGHT = "date,location,location_name,value,weekly_rate\n2025-01-04,01,Alabama,5,0.1\n"


@pytest.fixture
def write(tmp_path):
    def write(name, text=TABLE):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, "utf-8")
        return path

    return write


def names(loaded):
    return [dataset.name for dataset in loaded.datasets]


def test_each_table_in_a_folder_is_a_dataset(write, tmp_path):
    for name in ("Flu 2025.csv", "rsv.tsv", "vintages/old.csv", "README.md", ".hidden", "~$a.xlsx"):
        write(name)
    assert names(from_inputs(tmp_path)) == ["flu-2025", "rsv"]


def test_names_are_safe_and_unique(write):
    paths = [
        write(name) for name in ("a/data.csv", "b/data.csv", "東京.csv", "大阪.csv", "con.csv")
    ]
    found = names(from_inputs(*paths))
    assert found[:2] == ["a-data", "b-data"]
    assert len({DatasetSettings(name=name).name for name in found} - {"con"}) == 5
    assert names(from_inputs(paths[3])) == [found[3]]
    with pytest.raises(ConfigError, match="share the address 'a-data'"):
        from_inputs(paths[0], write("a/data.tsv"))
    with pytest.raises(ConfigError, match="2 datasets are called 'data'"):
        load([DatasetSettings(path=path) for path in paths[:2]])


def test_table_options_apply_to_the_users_tables_only(write):
    own = write("own.csv", "date,cases\n01/02/2025,4\n02/02/2025,3\n")
    source = write("source/anything.csv", FLUSIGHT)
    assert names(from_inputs(source, own, date_order="dmy")) == ["cdc-flusight", "own"]
    assert only(from_inputs(source, cases_column="weekly_rate")).about.credit == ""
    with pytest.raises(ConfigError, match=r"--date-order.*is for your own tables"):
        from_inputs(source.parent, date_order="dmy")


def test_a_stranger_in_a_sources_folder_is_named(write, tmp_path):
    write("source.csv", FLUSIGHT)
    write("mine.csv")
    assert any("mine.csv is no file of" in text for text in only(from_inputs(tmp_path)).assumptions)


def test_a_table_of_populations_serves_a_users_table(write):
    sizes = write("sizes.csv", 'Region,Population\nA,"52,000"\n')
    assert regions(only(from_inputs(sizes, write("own.csv"))))["A"].population == 52000


def test_a_states_population_is_not_given_to_the_country_of_its_name(write):
    sizes = write("sizes.csv", "abbreviation,location_name,population\nGA,Georgia,11000\n")
    countries = write("c.csv", long_csv({name: [1] for name in ("Georgia", "Armenia", "Chile")}))
    state = write("s.csv", long_csv({"Georgia": [1]}))
    datasets = from_inputs(sizes, countries, state).datasets
    assert [regions(dataset)["Georgia"].population for dataset in datasets] == [None, 11000]


def test_several_files_make_one_series(write):
    paths = [write("a.csv"), write("b.csv", long_csv({"A": [None, None, 2, None, 7]}))]
    assert series(only(load([DatasetSettings(path=paths)])), "A") == [3, 1, 2, None, 7]
    write("b.csv", long_csv({"A": [9]}))
    with pytest.raises(InputError, match="'A' has both 3 and 9 cases on 2025-01-01"):
        only(load([DatasetSettings(path=paths)]))


def test_one_failure_stops_no_other_dataset_and_local_files_are_not_cached(write, tmp_path):
    write("good.csv")
    specs = [DatasetSettings(path="gone.csv", title="Gone"), DatasetSettings(path="good.csv")]
    loaded = load(specs, tmp_path / "cache", base=tmp_path)
    (failure,) = loaded.failures
    assert (failure.name, failure.title, names(loaded)) == ("gone", "Gone", ["good"])
    assert "gone.csv cannot be read" in str(failure.error)
    assert [path.name for path in tmp_path.iterdir()] == ["good.csv"]


def test_settings_override_what_a_source_says_of_itself(write):
    path = write("source.csv", FLUSIGHT)
    dataset = only(from_inputs(path, noun="patients", provisional=2, aliases={"Alabama": "Ala."}))
    assert (dataset.about.noun, dataset.about.provisional, dataset.about.completeness) == (
        "patients",
        2,
        (),
    )
    assert (regions(dataset)["Ala."].slug, regions(dataset)["Ala."].place) == ("ala", "US-AL")
    assert only(from_inputs(path, completeness=(0.5, 0.7, 0.9))).about.provisional == 3


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "needs `source`"),
        ({"source": "whoo"}, "no built-in source 'whoo'. Choose from cdc-flusight"),
        ({"source": "who", "urls": {"deaths": "a.csv"}}, "Its roles are 'cases'"),
        ({"source": "who", "cumulative": True}, "'cumulative' does not apply"),
        ({"source": "who", "disease": "rsv"}, "'disease' does not apply"),
        ({"path": "a.csv", "urls": {"cases": "a.csv"}}, "`urls` is for a built-in source"),
        ({"path": "ftp://127.0.0.1/a.csv"}, "no valid http"),
        ({"source": "jihs-idwr", "urls": {"week": "http://127.0.0.1/a.csv"}}, "{year} and {week}"),
    ],
)
def test_wrong_settings(settings, message):
    with pytest.raises(ConfigError, match=message):
        load([DatasetSettings(**settings)])


@pytest.mark.parametrize(
    "settings",
    [
        {"name": "../up"},
        {"encoding": "klingon"},
        {"aliases": {"a": "b", "b": "c"}},
        {"provisional": 1, "completeness": [0.5, 0.9]},
    ],
)
def test_invalid_settings(settings):
    with pytest.raises(ValidationError):
        DatasetSettings(**settings)


def test_the_settings_load_without_pandas():
    check = "import sys, ksite.config.dataset; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0


def test_the_docs_give_every_source_and_its_addresses():
    text = (ROOT / "docs/sources.md").read_text("utf-8")
    for source in SOURCES.values():
        assert f"`{source.name}`" in text
        assert all(url in text for url in source.urls.values())
