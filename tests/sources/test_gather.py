"""What applies after reading: the operator's files, and options that cannot take effect."""

import json
from pathlib import Path

import pytest

from ksite.config.dataset import DatasetSettings
from ksite.config.project import Config
from ksite.errors import InputError
from ksite.results.result import Result
from ksite.sources.builtin.registry import SOURCES
from ksite.sources.gather import Request, gather
from tests.sources.reading import long_csv
from tests.support import ROOT

TABLE = long_csv({"A": [30, 1, 20], "B": [50, 70, 60]})
RSV = "Meldewoche\tRegion_Id\tAltersgruppe\tFallzahl\n2025-W01\t00\t00+\t5\n"
SQUARE = {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 0]]]}
SHAPES = json.dumps({"type": "Feature", "properties": {"name": "A"}, "geometry": SQUARE})


@pytest.fixture
def project(tmp_path, monkeypatch):
    """Gathers the datasets of a project in the home folder."""
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    for name, text in {"in.csv": TABLE, "rsv.tsv": RSV, "map.json": SHAPES}.items():
        (tmp_path / name).write_text(text)

    def project(*datasets, corrections="data/corrections.csv", **request):
        config = Config(dataset=datasets, corrections=corrections)
        return gather(Request(config, tmp_path, offline=True, **request))

    return project


def test_every_local_input_is_known_by_its_real_path(project, tmp_path):
    own = {"path": "~/in.csv", "boundaries": "~/map.json"}
    source = {"source": "rki-rsv", "urls": {"cases": "rsv.tsv"}}
    inputs = {tmp_path / name for name in ("in.csv", "map.json", "rsv.tsv", "fix.csv")}
    for request in ({}, {"inputs": ["~/in.csv"]}):
        assert set(project(own, source, corrections="~/fix.csv", **request).files) == inputs


def test_a_named_file_is_read_once(project, tmp_path, monkeypatch):
    opened, read_bytes = [], Path.read_bytes
    monkeypatch.setattr(Path, "read_bytes", lambda at: opened.append(at.name) or read_bytes(at))
    project(inputs=[str(tmp_path / "in.csv")], options=DatasetSettings(date_order="ymd"))
    assert opened.count("in.csv") == 1


def test_boundaries_are_read_and_checked(project):
    data = project({"path": "in.csv", "boundaries": "map.json"})
    assert data.datasets[0].boundaries == SHAPES.encode()
    assert ["'B'" in warning for warning in data.warnings] == [True]
    for name, message in (("gone.json", "cannot be read"), ("in.csv", "not GeoJSON")):
        with pytest.raises(InputError, match=message):
            project({"path": "in.csv", "boundaries": name})


def test_a_mistyped_path_of_corrections_is_named(project):
    assert project({"path": "in.csv"}).warnings == []
    (warning,) = project({"path": "in.csv"}, corrections="corections.csv").warnings
    assert "corections.csv, which does not exist" in warning


def test_a_correction_for_another_dataset_of_the_project_is_no_fault(project, tmp_path):
    rows = "".join(f"{name},A,2025-01-02,,x\n" for name in ("rki-sari-rsv", "sari"))
    (tmp_path / "fix.csv").write_text(f"dataset,region,date,cases,reason\n{rows}")
    sari = {"source": "rki-sari", "path": "sari.tsv"}
    (warning,) = project(sari, corrections="fix.csv", inputs=["~/in.csv"]).warnings
    assert "no dataset 'sari'" in warning


def test_the_demo_says_which_flags_it_does_not_take(project):
    (warning,) = project(demo=True, options=DatasetSettings(title="Mine")).warnings
    assert "`title` has no effect, since --demo" in warning


@pytest.mark.parametrize(("given", "spelt"), [("covid-19", "COVID-19"), ("Dengue", "Dengue")])
def test_a_users_table_may_name_its_disease(project, given, spelt):
    (dataset,) = project(inputs=["~/in.csv"], options=DatasetSettings(disease=given)).datasets
    assert (dataset.name, dataset.about.disease) == ("in", spelt)


def test_a_count_is_hidden_after_it_is_corrected(project, tmp_path):
    (tmp_path / "fix.csv").write_text("dataset,region,date,cases,reason\nin,B,2025-01-03,3,x\n")
    (dataset,) = project({"path": "in.csv", "hide_below": 5}, corrections="fix.csv").datasets
    assert (dataset.counts.hidden == 5).tolist() == [[False, False], [True, False], [False, True]]


def test_split_datasets_get_safe_and_distinct_names(project, tmp_path):
    values = ["Flu A", "flu-a", "RSV", "x" * 80]
    rows = "".join(f"2025-01-0{day},{value},{day}0\n" for value in values for day in (1, 2))
    (tmp_path / "in.csv").write_text(f"date,disease,new cases\n{rows}")
    datasets = project({"path": "in.csv", "split_by": "disease"}).datasets
    assert len({DatasetSettings(name=each.name).name for each in datasets}) == 4
    rsv = next(each.about for each in datasets if each.name == "in-rsv")
    assert (rsv.title, rsv.disease) == ("RSV", "RSV")


@pytest.mark.parametrize(
    ("words", "noun"),
    [({}, "cases (as a rate)"), ({"unit": "per 1,000"}, "cases"), ({"noun": "loads"}, "loads")],
)
def test_a_rate_never_reads_as_a_count(project, words, noun):
    assert project({"path": "in.csv", "measure": "rate"} | words).datasets[0].about.noun == noun


@pytest.mark.parametrize("noun", ["cases among hospital staff", "Krankenhausaufnahmen"])
@pytest.mark.parametrize("stated", [None, True, False])
def test_a_setting_and_not_the_noun_decides_on_the_quarantine_model(project, noun, stated):
    table = {"path": str(ROOT / "data/example.csv"), "noun": noun, "reported_cases": stated}
    dataset = project(table).datasets[0]
    fit = Result(dataset, Config()).models(0)["transmission"]
    assert ("withheld" in fit.figures) == (stated is False)
    assert ("reported_cases" in "".join(dataset.advice)) == (stated is None)


@pytest.mark.parametrize(("name", "cases"), [("jhu", True), ("mhlw", True), ("rki-sari", False)])
def test_a_source_says_whether_it_counts_reported_cases(name, cases):
    assert {SOURCES[name].about_of(key).reported_cases for key in SOURCES[name].offers} == {cases}
