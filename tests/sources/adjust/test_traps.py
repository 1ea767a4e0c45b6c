"""Tables whose numbers mislead: what they rest on changes, or they give hidden counts away."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from ksite.config.dataset import DatasetSettings
from ksite.config.project import Config
from ksite.core.dataset import Break
from ksite.sources.adjust.privacy import hide_small
from ksite.sources.adjust.shifts import undeclared_shifts, warned_of_shifts
from ksite.sources.gather import Request, gather
from tests.sources.loading import TODAY, from_frame
from tests.sources.reading import series
from tests.support import CASES, Page, dataset, ksite, status

TRAPS = CASES / "traps"
PERCENT = {"measure": "percent", "cases_column": "positives", "denominator_column": "tests"}


@pytest.fixture
def read(tmp_path):
    def read(table, **options):
        given = {"inputs": [str(TRAPS / table)]} if isinstance(table, str) else {"frame": table}
        spec = DatasetSettings(**options)
        return gather(Request(Config(), tmp_path, options=spec, today=TODAY, **given))

    return read


def test_a_week_over_100_percent_is_missing(read):
    found = read("over-100.csv", **PERCENT)
    assert series(found.datasets[0], "Brookvale")[-2:] == [pytest.approx(100 / 62), None]
    (warning,) = found.warnings
    assert "'Brookvale' on 2026-07-18 is over 100%" in warning


def test_numbers_that_are_mostly_over_100_are_kept(read):
    frame = pd.DataFrame({"date": pd.date_range("2025", periods=4), "cases": [90, 130, 120, 95]})
    found = read(frame, measure="percent")
    assert series(found.datasets[0], "All") == [90, 130, 120, 95]
    assert "--measure rate" in found.warnings[0]


def test_zeros_before_data_through_are_reports(read):
    options = {"measure": "rate", "cases_column": "concentration", "region_column": "site"}
    (stated,) = read("wastewater-zero.csv", data_through=date(2026, 12, 16), **options).datasets
    assert status(stated).last_report == date(2026, 12, 16)
    assert status(stated).reason != "no recent data"


def test_a_correction_of_a_few_cases_is_hidden():
    counts = hide_small(dataset([20, -1, -2, -3, -4, -5, 0]), 5).counts
    assert counts.cases[:, 0].tolist() == [20, 2, 2, 2, 2, -5, 2]
    assert (counts.hidden[:, 0] == 5).tolist() == [False, True, True, True, True, False, True]


@pytest.mark.parametrize("opening", [{"Ash": 40, "Elm": 30, "Wee": 0}, {"Wee": 0, "Tiny": 0}])
def test_a_totals_first_value_does_not_hold_a_small_one(opening):
    """Each running total opens at some figure. Wee's is 0 to 4, and the total's includes it."""

    def published(first):
        rises = np.random.default_rng(0).integers(10, 30, (12, len(opening)))
        rises[0] = [first if name == "Wee" else n or 4 for name, n in opening.items()]
        days = pd.date_range("2025", periods=12, name="date")
        frame = pd.DataFrame(rises.cumsum(axis=0), days, list(opening))
        frame = frame.assign(Total=frame.sum(axis=1)).rename_axis(columns="region")
        table = frame.stack().rename("cases").reset_index()
        counts = hide_small(from_frame(table, cumulative=True), 5).counts
        return repr((counts.regions, counts.cases.tolist(), counts.hidden.tolist()))

    assert len({published(first) for first in range(5)}) == 1


@pytest.mark.parametrize("left_out", [(), ("region!=Wee End",)])
@pytest.mark.parametrize("name", ["hide-near-total.csv", "hide-left-out.csv"])
def test_a_total_does_not_give_a_village_away(read, name, left_out):
    """Whatever the village's small counts are, the same is published."""
    frame = pd.read_csv(TRAPS / name)
    village, total = frame.index[2::4], frame.index[3::4]
    small = frame.loc[village, "cases"].to_numpy()
    outcomes = set()
    for other in (small, np.where(small < 5, (small + 2) % 4, small)):
        table = frame.copy()
        table.loc[village, "cases"] = other
        table.loc[total, "cases"] += other - small
        counts = read(table, hide_below=5, where=left_out).datasets[0].counts
        outcomes.add(repr((counts.cases.tolist(), counts.hidden.tolist())))
        hidden = counts.hidden[:, -1] > 0
        assert hidden[small < 5].all()
        assert (table.loc[total, "cases"][hidden] < counts.hidden[hidden, -1]).all()
    assert len(outcomes) == 1


@pytest.mark.parametrize("left_out", [(), ("age!=Wee End",)])
@pytest.mark.parametrize("name", ["hide-near-total.csv", "hide-left-out.csv"])
def test_a_dataset_does_not_give_another_away(read, name, left_out):
    frame = pd.read_csv(TRAPS / name).rename(columns={"region": "age"})
    found = read(frame, split_by="age", hide_below=5, where=left_out)
    assert {each.name for each in found.datasets} - {"data-wee-end"} == {
        "data-bigton",
        "data-midby",
    }
    assert any("would reveal their hidden counts" in text for text in found.warnings)


@pytest.mark.parametrize("sizes", [(6, 2), (30, 30), (60, 30, 28), (100, *[2] * 45)])
def test_a_large_region_is_not_taken_for_a_total(sizes):
    for seed in range(20):
        wave = 1 + 0.5 * np.sin(np.arange(60) / 8)[:, None]
        true = dataset(np.random.default_rng(seed).poisson(wave * sizes))
        hidden = hide_small(true, 5).counts.hidden > 0
        assert (hidden == (true.counts.cases < 5)).all()


def resting_on(cases, step=7, **grids):
    data = dataset(cases, step)
    grids = {name: np.reshape(values, (-1, 1)).astype(float) for name, values in grids.items()}
    return replace(data, counts=replace(data.counts, **grids))


@pytest.mark.parametrize("step", [1, 7])
@pytest.mark.parametrize(
    "labs", [[3] * 9 + [8], [3] * 9 + [4, 5, 6, 7, 8], [12] * 9 + [6] * 20, [1] * 5 + [2] * 3]
)
def test_laboratories_that_join_or_leave(labs, step):
    labs = np.repeat(labs, 7 // step)
    data = resting_on(np.random.default_rng(0).poisson(40 * labs), step, reporters=labs)
    (shift,) = undeclared_shifts(data)
    assert (shift.before, shift.after) == (labs[0], labs[-1])
    assert not undeclared_shifts(replace(data, breaks=(Break("R0", shift.days[-1], "Labs"),)))


def test_rows_that_come_and_go_with_the_cases_are_no_shift():
    """Age groups or districts, with no row where there is no case, through three waves."""
    random = np.random.default_rng(0)
    for _ in range(60):
        wave = np.exp(random.uniform(1, 3) * np.sin(np.arange(150) / 8.3))[:, None]
        groups = random.poisson(wave * random.lognormal(1, 1.5, random.integers(2, 12)))
        assert not undeclared_shifts(
            resting_on(groups.sum(axis=1), reporters=(groups > 0).sum(axis=1))
        )


@pytest.mark.parametrize("labs", [[8] * 9 + [3], [8] * 9 + [3, 2] + [8] * 5, [30, 31, 29, 32] * 5])
def test_late_and_holiday_weeks_are_no_shift(labs):
    assert not undeclared_shifts(resting_on(40 * np.array(labs), reporters=labs))


@pytest.mark.parametrize(
    ("weeks", "cases", "warnings", "on_page"), [(60, 150, 0, 0), (6, 150, 1, 1), (6, 50, 0, 1)]
)
def test_a_shift_fails_strict_only_if_recent_and_the_cases_follow(weeks, cases, warnings, on_page):
    people = [1000] * 10 + [3000] * weeks
    data = warned_of_shifts(resting_on([50] * 10 + [cases] * weeks, populations=people))
    assert (len(data.warnings), len(data.advice)) == (warnings, 1 - warnings)
    assert len(data.shifts) == on_page


@pytest.mark.parametrize("source", ["canada-rvdss", "cdc-nssp", "jihs-idwr", "rki-covid"])
def test_real_sources_with_shares_or_populations_pass_strict(shared_data, tmp_path, source):
    config = Config(dataset=[DatasetSettings(source=source, path=shared_data / source)])
    assert gather(Request(config, tmp_path, offline=True, today=TODAY)).warnings == []


@pytest.mark.parametrize(
    ("name", "options", "said", "row"),
    [
        ("tests-collapse", PERCENT, "to 150 a week", "Brookvale,2026-12-12"),
        (
            "sites-join",
            {"add_up": True, "region_column": "region"},
            "the 3 rows that are added up, such as laboratories, became 8",
            "Riverside,2026-12-05",
        ),
        ("merger", {}, "from 100,000 to 300,000", "Oldshire,2026-07-04"),
    ],
)
def test_a_shift_is_a_warning_until_its_break_is_declared(read, tmp_path, name, options, said, row):
    (warning,) = read(f"{name}.csv", **options).warnings
    assert said in warning
    assert warning.endswith(f"\n{name},{row},break,REASON")
    (tmp_path / "data").mkdir()
    rows = "dataset,region,date,cases,reason" + warning.partition("corrections file:")[2]
    (tmp_path / "data/corrections.csv").write_text(rows)
    found = read(f"{name}.csv", **options)
    assert found.warnings == []
    assert name == "merger" or not status(found.datasets[0]).alert_since


def test_the_page_gives_the_tests_and_their_collapse(folder):
    tables = [pd.read_csv(TRAPS / f"{name}.csv") for name in ("two-of-three", "tests-collapse")]
    pd.concat([tables[0], tables[1].assign(region="Fell")]).to_csv(folder / "d.csv", index=False)
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in PERCENT.items()]
    ksite(folder, "build", "d.csv", *flags)
    few, fell = (
        Page(folder / f"site/d/region/{name}/index.html").text for name in ("brookvale", "fell")
    )
    assert "rests on 3 tests" in few and "fell from" not in few
    assert "tests fell from 2,000 to 150 a week" in fell
