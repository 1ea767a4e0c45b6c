"""Copies of the Johns Hopkins files, as people have changed them."""

from pathlib import Path

import pandas as pd
import pytest

from ksite.sources.frame import as_frame
from tests.sources.loading import from_inputs, only

CASES = Path(__file__).parent / "cases"


@pytest.mark.parametrize(
    ("name", "options", "has_deaths"),
    [
        ("jhu_province_filled", {"source": "jhu"}, False),
        ("jhu_one_heading_renamed", {"source": "jhu"}, True),
        ("jhu_all_headings_renamed", {}, True),
    ],
)
def test_a_copy_is_one_dataset_of_its_cases(name, options, has_deaths):
    dataset = only(from_inputs(CASES / name, **options))
    expected = pd.read_csv(CASES / f"{name}.expected.csv", parse_dates=["date"])
    found, wanted = (
        frame.set_index(["region", "date"])["cases"].dropna().to_dict()
        for frame in (as_frame(dataset), expected)
    )
    assert (dataset.name, found, dataset.warnings) == ("jhu", wanted, ())
    assert (dataset.counts.deaths is not None) == has_deaths
    if has_deaths:
        deaths = pd.read_csv(CASES / name / "time_series_covid19_deaths_global.csv")
        assert dataset.counts.total_deaths().tolist() == deaths.iloc[:, -1].tolist()
