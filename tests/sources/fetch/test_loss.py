"""A new release is judged by the dates that it shares with the last."""

from datetime import date

import pytest

from ksite.config.dataset import DatasetSettings
from tests.sources.loading import from_inputs, load, only
from tests.sources.reading import days

WEEKS = days(161, date(2022, 1, 1), 7)


def by_date(weeks):
    return [f"{day},{region},{10 + day.day}\n" for day in reversed(weeks) for region in "ABCD"]


def by_region(weeks):
    return sorted(by_date(weeks), key=lambda row: row.split(",")[1])


@pytest.fixture
def then(server, tmp_path):
    """The dataset on the day after a release of 160 weeks."""

    def then(rows, **options):
        spec = DatasetSettings(path=server.url("/x.csv"), cumulative=False, **options)
        for each in (by_date(WEEKS[:160]), rows):
            server.put("/x.csv", "date,region,cases\n" + "".join(each))
            dataset = only(load([spec], tmp_path))
        return dataset

    return then


@pytest.mark.parametrize("order", [by_date, by_region])
@pytest.mark.parametrize("kept", [WEEKS[52:], WEEKS[52:160], WEEKS[104:], WEEKS[1:]])
def test_a_publisher_may_drop_old_seasons(then, order, kept):
    dataset = then(order(kept))
    assert (dataset.stale, list(dataset.counts.dates.date)) == ("", kept)


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        (by_date(WEEKS[52:159]), "ends on"),
        (by_region(WEEKS[52:])[:-109], "has 324 reports of counts where the one before had 432"),
        (by_date(WEEKS)[:402], "begins on"),  # between two rows of one week
        (by_date(WEEKS)[:80], "begins on"),  # between two weeks, with little left
    ],
)
def test_a_rollback_or_a_cut_file_is_not_kept(then, rows, said):
    dataset = then(rows)
    assert (len(dataset.counts.dates), "holds less" in dataset.stale) == (160, True)
    assert said in dataset.warnings[0]


def test_a_cut_file_is_not_read_as_zeros(server, tmp_path):
    head = "location_name,location_type,date,outcome_type,value\n"
    rows = [
        f'"X, {state}",county,{day},case_lab-confirmed,2\n'
        for state in ("Ohio", "Utah")
        for day in WEEKS[:20]
    ]
    spec = DatasetSettings(source="jhu-measles", urls={"cases": server.url("/m.csv")})
    for kept in (rows, rows[:25]):
        server.put("/m.csv", head + "".join(kept))
        dataset = only(load([spec], tmp_path))
    assert (dataset.counts.total_cases()[0], "holds less" in dataset.stale) == (80, True)


def test_a_small_file_among_several_is_judged_by_itself(server, tmp_path):
    def put(path, states, length):
        rows = [f"{day},00+,5,900,1000{state}\n" for state in states for day in days(length)]
        head = "Meldedatum,Altersgruppe,Faelle_neu,Faelle_gesamt,Bevoelkerung"
        return server.put(path, head + ",Bundesland_id" * any(states) + "\n" + "".join(rows))

    urls = {
        "national": put("/n", [""], 30),
        "states": put("/s", [f",{n:02}" for n in range(1, 17)], 30),
    }
    spec = DatasetSettings(source="rki-covid", urls=urls)
    assert not only(load([spec], tmp_path)).warnings
    put("/n", [""], 5)
    assert "rki-covid/national ends on 2025-01-05" in only(load([spec], tmp_path)).warnings[0]


@pytest.mark.parametrize(
    ("source", "kept", "lacking"),
    [
        ("jhu", "*confirmed*", "deaths"),
        ("mhlw", "newly*", "deaths"),
        ("rki-covid", "*Deutschland*", "states"),
        ("ecdc-erviss", "ILI*", "detections"),
    ],
)
def test_a_file_that_a_folder_lacks_is_named(shared_data, source, kept, lacking):
    found = from_inputs(*(shared_data / source).glob(kept))
    assert f"without its {lacking} file" in found.advice[0]
    assert not found.datasets[0].warnings
