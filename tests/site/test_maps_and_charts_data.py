"""The seasons and the heat map, and the cache of the chart specifications."""

import json
import shutil
import sys
from datetime import date

import numpy as np
import pandas as pd
import pytest

from ksite.analysis.weeks import reported_weeks
from ksite.config.project import Config
from ksite.core.counts import Counts, Region
from ksite.core.dataset import About, Dataset
from ksite.core.measure import Measure
from ksite.results import past_seasons
from ksite.results.formats import json_text
from ksite.results.heat_map import heat_map
from ksite.results.region_details import RegionDetails
from ksite.results.result import Result
from ksite.site.assets import write_vega
from ksite.site.writer import Writer
from ksite.wording.render import Renderer

REGIONS = (Region("A", "a"), Region("B", "b"))


def seasons(counts, column):
    return past_seasons.seasons(counts, reported_weeks(counts), column)


def winters(step, first="2022-08-06", last="2025-12-20", **more):
    """A peaks in mid-January, and B in mid-July."""
    dates = pd.date_range(first, last, freq=f"{step}D")
    wave = np.cos(2 * np.pi * (dates.day_of_year.to_numpy() - 15) / 365)
    return Counts(dates, step, REGIONS, (100 + 90 * np.outer(wave, [1, -1])).round(), **more)


@pytest.fixture
def writer(tmp_path):
    return Writer(Renderer(tmp_path), tmp_path, tmp_path)


def test_a_season_begins_in_the_quietest_month_of_either_hemisphere():
    counts = winters(7)
    north, south = seasons(counts, 0), seasons(counts, 1)
    assert [each.name for each in north] == ["2022–23", "2023–24", "2024–25", "2025–26"]
    assert [each.name for each in south] == ["2022", "2023", "2024", "2025"]
    assert (north[-1].start, north[-1].first) == (date(2025, 7, 1), date(2025, 7, 5))
    assert north[1].peak == (date(2024, 1, 13), 190)
    assert np.concatenate([each.values for each in north]).tolist() == counts.cases[:, 0].tolist()
    assert not seasons(winters(7, first="2025-01-04"), 0)


def test_a_daily_count_is_summed_by_week_and_a_rate_is_averaged():
    counts, rates = winters(1), winters(1, measure=Measure("rate"))
    assert seasons(counts, 0)[-1].values[-1] == counts.cases[-7:, 0].sum()
    assert seasons(rates, 0)[-1].values[-1] == pytest.approx(rates.cases[-7:, 0].mean())


def test_a_hidden_count_gives_its_limit_and_never_its_stand_in():
    hidden = np.full(winters(7).cases.shape, np.nan)
    hidden[-2, 0] = 500
    counts = winters(7, hidden=hidden)
    counts.cases[-2, 0] = 250
    result = Result(Dataset("d", About("D"), counts), Config())
    charts = RegionDetails(result, result.statuses[0])
    written = json.loads(json_text(charts.charts()))
    now = written["seasons"][-1]
    assert (now["values"][-2], now["under"][-2]) == (None, 500)
    assert written["hidden"] == {"2025-12-13": 500}
    assert counts.cases[charts.highest, 0] == 190


@pytest.mark.parametrize("step", [1, 7])
@pytest.mark.parametrize("silent_weeks", [1, 10])
def test_the_heat_map_is_empty_where_a_region_did_not_report(step, silent_weeks):
    counts = winters(step)
    counts.cases[-silent_weeks * 7 // step :, 1] = np.nan
    heat, _, _ = heat_map(Result(Dataset("d", About("D"), counts), Config()))
    assert (heat["regions"], heat["positive"], heat["known"]) == (["A", "B"], 1, 1)
    assert np.isnan(heat["K"][1]).tolist() == [False] * (52 - silent_weeks) + [True] * silent_weeks


def test_a_second_build_needs_no_altair(writer, script_cache, tmp_path, monkeypatch):
    cache = shutil.copytree(script_cache, tmp_path / "cache")
    monkeypatch.setitem(sys.modules, "ksite.site.charts", None)
    write_vega(writer, cache)
    assert "seasons" in json.loads((tmp_path / "assets/charts.json").read_text())
    next(cache.glob("charts-*.json")).unlink()
    with pytest.raises(ImportError):
        write_vega(writer, cache)
