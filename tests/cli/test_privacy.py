"""Nothing that is published depends on a hidden count, or names a person."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ksite.core.dataset import Correction
from ksite.errors import ConfigError, InputError
from ksite.sources.adjust.privacy import hide_small
from tests.sources.loading import from_frame, from_inputs, only
from tests.sources.reading import series
from tests.support import CASES, contents, ksite

WEEKS = pd.date_range("2025-01-05", periods=30, freq="7D")
WAVE = np.round(1.5 * 1.45 ** np.clip(np.arange(30) - 15, 0, None))
CASES_BY_REGION = {"Elmby": WAVE, "Oakham": np.arange(30) % 5, "Town": 40 + np.arange(30) % 7}


def reports(seed, running=False):
    """The same data for every seed, but for the counts under 5. The total is the true sum."""
    random = np.random.default_rng(seed)

    def redrawn(values):
        return np.where(values < 5, random.integers(0, 5, len(values)), values)

    parts = {
        name: pd.DataFrame(
            {"cases": redrawn(values), "deaths": redrawn(values // 20), "tests": 600 + values // 5},
            index=WEEKS.rename("date"),
        )
        for name, values in CASES_BY_REGION.items()
    }
    parts["Total"] = sum(parts.values())
    if running:
        parts = {name: part.cumsum() for name, part in parts.items()}
    return pd.concat(parts, names=["region"]).reset_index()


def published(dataset):
    counts = dataset.counts
    grids = (counts.cases, counts.deaths, counts.numerator, counts.hidden, counts.hidden_deaths)
    return repr(([None if g is None else g.tolist() for g in grids], counts.regions))


@pytest.mark.slow
def test_other_hidden_counts_change_no_byte_of_the_site_or_the_ledger(new_folder):
    built = []
    for seed in (1, 2):
        folder = new_folder()
        (folder / "data").mkdir()
        reports(seed).to_csv(folder / "counts.csv", index=False)
        (folder / "data/corrections.csv").write_text(
            "dataset,region,date,cases,reason\n"
            f"counts,Oakham,2025-02-02,{seed},Recount\ncounts,Elmby,2025-02-09,,Outage\n"
        )
        (folder / "ksite.toml").write_text(
            'site_url = "https://example.org/"\n[[dataset]]\npath = "counts.csv"\nhide_below = 5\n'
        )
        ksite(folder, "build", SOURCE_DATE_EPOCH=str(int(WEEKS[-1].timestamp()) + 86400))
        built.append(
            contents(folder / "site") | {"ledger": (folder / "data/alerts.jsonl").read_bytes()}
        )
    assert not reports(1).equals(reports(2))
    assert b"Elmby" in built[0]["ledger"]
    assert [name for name in built[0] | built[1] if built[0].get(name) != built[1].get(name)] == []


@pytest.mark.parametrize(
    ("running", "options"),
    [
        (False, {}),
        (True, {"cumulative": True}),
        (False, {"measure": "percent", "denominator_column": "tests"}),
    ],
)
def test_totals_and_rates_do_not_depend_on_hidden_counts(running, options):
    found = {
        published(hide_small(from_frame(reports(seed, running), **options), 5)) for seed in range(6)
    }
    assert len(found) == 1


def test_what_is_shown_is_true():
    true = from_frame(reports(1))
    counts = hide_small(true, 5).counts
    shown = np.isnan(counts.hidden)
    assert (counts.cases[shown] == true.counts.cases[shown]).all()
    assert (true.counts.cases[~shown] < counts.hidden[~shown]).all()
    assert (counts.cases[shown] >= 5).all()
    assert series(hide_small(true, 5), "Total", "hidden")[0] == 40 + 4 + 4 + 1


def test_a_state_beside_its_counties_is_rebuilt():
    def read(seed):
        frame = reports(seed)
        county = frame["region"].replace("Total", "")
        return from_frame(frame.drop(columns="region").assign(county=county, state="Ohio"))

    assert published(hide_small(read(1), 5)) == published(hide_small(read(2), 5))


def test_a_built_in_source(shared_data):
    true = only(from_inputs(shared_data / "cdc-flusight"))
    counts = hide_small(true, 10).counts
    assert np.nanmin(counts.cases[np.isnan(counts.hidden)]) == 10
    nation, hidden = counts.names.index("US"), counts.hidden > 0
    assert (hidden[:, nation] == hidden.any(axis=1)).all()
    sums = true.counts.cases.copy()
    sums[:, nation] = np.nansum(sums, axis=1) - sums[:, nation]
    assert (sums[hidden] < counts.hidden[hidden]).all()


def test_a_small_count_that_was_corrected_is_not_given():
    day = WEEKS[3].date()
    dataset = replace(from_frame(reports(1)), corrections=(Correction("Town", day, 3, 43, "Typo"),))
    (correction,) = hide_small(dataset, 5).corrections
    assert np.isnan(correction.reported)
    assert correction.corrected == 43


def test_a_rate_with_no_counts_cannot_be_hidden():
    with pytest.raises(ConfigError, match="--denominator-column"):
        hide_small(from_frame(reports(1), measure="rate"), 5)


@pytest.mark.slow
def test_no_name_reaches_the_site_or_the_ledger(folder):
    run = ksite(folder, "build", CASES / "tables/people.csv")
    written = contents(folder / "site") | contents(folder / "data")
    assert any("/region/north/" in name for name in written)
    first_names = pd.read_csv(CASES / "tables/people.csv")["name"].str.encode("utf-8")
    assert not any(name in content for content in written.values() for name in first_names)
    assert "Example" not in run.stderr
    assert "--hide-below 5" in run.stderr


PEOPLE = pd.read_csv(CASES / "tables/people.csv")


@pytest.mark.parametrize("heading", ["name", "Patient", "full_name", "id", "who", "navn"])
@pytest.mark.parametrize("counts", [1, [1, 2] * 40])
@pytest.mark.parametrize("options", [{}, {"add_up": True}, {"layout": "linelist"}])
@pytest.mark.parametrize("places", [[], ["district"]])
def test_names_reach_no_dataset_and_no_message(heading, counts, options, places):
    frame = PEOPLE[["date", "name", *places]].rename(columns={"name": heading}).assign(count=counts)
    try:
        outcome = from_frame(frame, **options)
    except InputError as error:
        assert counts != 1
        assert "--add-up" in str(error)
        outcome = error
    else:
        assert outcome.counts.total_cases().sum() == frame["count"].sum()
    assert "Example" not in repr(outcome)


@pytest.mark.parametrize("setting", ["region_column", "split_by"])
def test_an_option_cannot_publish_names(setting):
    with pytest.raises(InputError, match="never published"):
        from_frame(PEOPLE, **{setting: "name"})


def test_a_diary_of_patients_is_no_table_of_regions():
    diary = pd.DataFrame({"name": ["Ann", "Ben"], "2025-01-01": [1, 0], "2025-01-02": [1, 1]})
    with pytest.raises(InputError, match="never published"):
        from_frame(diary)
    assert series(from_frame(diary, add_up=True), "All") == [1, 2]
