"""Regions and sources that come and go, and a ledger that is lost."""

import json
from dataclasses import replace
from datetime import date
from itertools import pairwise

import numpy as np
import pytest

from benchmarks import year_stops
from benchmarks.year_stops import release_times
from ksite.cli.ledger import OverdueError, overdue
from ksite.core.counts import Region
from ksite.errors import FetchError, StrictError
from ksite.news.ledger.entry import once_each
from ksite.news.ledger.storage import read_ledger
from ksite.sources.builtin.registry import SOURCES
from ksite.sources.gather import Failure
from tests.support import curve, dataset

RISING = curve((40, 0), (30, 0.07))
FAILED = [Failure("test", "Test", FetchError("down"), remote=True)]


def test_a_renamed_region_is_a_warning_with_the_alias_that_joins_the_two(job):
    job.replay(["wave-1", "renamed"])
    assert 'aliases = { "Elmby District" = "Elmby" }' in job.warnings
    assert job.status("Elmby").status == "no recent data"
    assert job.status("Elmby District").alert_since == job.entries[0].since
    assert "Elmby District" in job.build("renamed").warnings and len(job.entries) == 1
    job.build("renamed", aliases={"Elmby District": "Elmby"})
    assert (job.warnings, job.update.new) == ("", [])
    assert job.update.results[0].dataset.counts.names == ["Elmby", "Oakham"]
    assert job.update.ledger.states["test"].joined == {"elmby-district": "elmby"}


def test_a_new_region_with_other_figures_takes_over_no_alert(job):
    other = dataset(2 * RISING)
    other = replace(other, counts=replace(other.counts, regions=(Region("R0 West", "r0-west"),)))
    assert [entry.region for entry in job.replay([RISING, other]).entries] == ["r0", "r0-west"]


@pytest.mark.parametrize("names", ["aaba", "abab", "abca", "babb"])
def test_an_alert_is_told_once_however_often_its_region_is_renamed(job, names):
    wave = curve((40, 0), (40, 0.07), (60, -0.07))
    for name, days in zip(names + names[-1], (30, 60, 61, 62, 140), strict=True):
        data = dataset(wave[:days])
        job.build(replace(data, counts=replace(data.counts, regions=(Region(name, name),))))
    assert job.kinds() == ["start", "end"]


def test_regions_whose_new_names_are_nothing_like_the_old_are_known_by_their_figures(job):
    both = dataset(np.c_[RISING, 2 * RISING])
    regions = Region("West", "west"), Region("East", "east")
    job.replay([both, replace(both, counts=replace(both.counts, regions=regions))])
    assert job.update.new == []
    assert job.update.ledger.states["test"].joined == {"r0": "west", "r1": "east"}


def test_a_renamed_region_s_alert_is_retracted_under_its_new_name(job):
    job.replay(["wave-1", "renamed"]).retract("Elmby District")
    assert job.build("renamed").status("Elmby District").alert_since is None


def test_an_alias_to_a_new_name_takes_the_open_alert_with_it(job):
    since = job.build("wave-1").entries[0].since
    assert job.build("wave-2", aliases={"Elmby": "New Elmby"}).update.new == []
    assert job.status("New Elmby").alert_since == since


def test_a_dropped_region_keeps_its_page_and_its_alert_lapses(job):
    job.replay(["wave-1", "dropped"])
    assert "missing from the data: 'Elmby'" in job.warnings
    assert job.kinds(region="elmby") == ["start", "lapse"]
    assert job.status("Elmby").status == "no recent data"
    assert "Elmby" in job.build("dropped", later=14).warnings
    assert job.build("dropped", later=1).warnings == ""
    assert len(job.build("dropped", later=350).update.results[0].statuses) == 2
    assert len(job.build("dropped", later=1).update.results[0].statuses) == 1


def test_a_missing_region_lapses_after_56_days_and_not_before(job):
    both = np.c_[[50] * 70, RISING]
    job.replay([both, np.full(71, 50.0), np.c_[[50] * 71, np.r_[RISING, RISING[-1]]]])
    assert job.build(np.full(71 + 55, 50.0)).kinds() == ["start"]
    assert job.build(np.full(71 + 56, 50.0)).kinds() == ["start", "lapse"]


def test_a_lost_ledger_is_a_warning_and_the_ids_stay(job):
    site = job.build("wave-1").update.ledger.site
    job.path.unlink()
    with pytest.raises(StrictError, match="is gone"):
        job.build("wave-3", strict=True)
    assert "The last site had entries (1)" in job.build("wave-3").warnings
    assert job.update.ledger.site == site


def outages(job):
    return [entry.kind for entry in job.entries if not entry.region]


@pytest.mark.parametrize(("step", "allowed"), [(1, 5), (7, 21)])
def test_subscribers_hear_once_that_data_stopped(job, step, allowed):
    data = dataset([50] * 40, step)
    job.build(data).build(data, later=allowed - 1)
    assert (outages(job), job.update.record.overdue) == ([], ())
    for _ in range(2):
        job.build(data, later=1)
        assert outages(job) == ["stopped"] and "test is overdue" in job.update.record.overdue[0]
    assert "no all-clear" in job.entries[-1].text
    job.build(dataset([50] * 50, step))
    assert (outages(job), job.update.record.overdue) == (["stopped", "resumed"], ())


def test_a_pause_spares_the_operator_until_its_last_day(job):
    data, until = dataset([50] * 40), date(2025, 3, 1)
    job.build(data).build(data, later=19, paused_until=until)
    assert job.now.date() == date(2025, 3, 1) and job.update.record.overdue == ()
    assert "until 1 Mar 2025" in job.entries[-1].text
    assert job.build(data, later=1, paused_until=until).update.record.overdue
    assert outages(job) == ["stopped"]


def test_data_that_are_late_but_arriving_have_not_stopped(job):
    job.build(dataset([50] * 40), later=9500).build(dataset([50] * 41), later=1)
    assert job.update.record.overdue and outages(job) == []


def test_an_archive_is_never_overdue(job):
    data = dataset([50] * 40, ended=True)
    assert job.build(data).build(data, later=99).update.record.overdue == ()
    assert job.build(None, later=99, failures=FAILED).update.record.overdue == ()
    assert outages(job) == []


@pytest.mark.parametrize(("site_is_kept", "grace"), [(True, 3), (False, 5)])
def test_a_source_with_no_copy_becomes_overdue_too(job, site_is_kept, grace):
    job.build(RISING)
    if not site_is_kept:
        (job.folder / "site" / ".ksite").unlink()
    job.build(None, later=1, failures=FAILED).build(None, later=grace, failures=FAILED)
    assert (outages(job), job.update.record.overdue) == ([], ())
    assert job.build(None, later=1, failures=FAILED).update.record.overdue
    assert outages(job) == ["stopped"] and job.kinds() == ["start"]


def test_a_source_that_never_worked_fails_the_run_at_once(job):
    assert (
        "has not been downloaded"
        in job.build(None, later=1, failures=FAILED).update.record.overdue[0]
    )


def test_the_owner_hears_when_data_become_overdue_and_then_weekly(job, monkeypatch, capsys):
    monkeypatch.chdir(job.folder)
    data, failed = dataset([50] * 40), []
    job.build(data).build(data, later=4)
    for day, later in [(6, 1), (6, 0), (7, 1), (12, 5), (15, 3), (21, 6), (22, 1)]:
        job.build(data, later=later)
        with pytest.raises(OverdueError):
            overdue()
        try:
            overdue(weekly=True)
            assert "test is overdue" in capsys.readouterr().out
        except OverdueError:
            failed.append(day)
    assert failed == [6, 6, 15, 22]


def test_a_source_that_is_silent_for_half_a_year_is_an_archive_until_it_returns(job):
    job.build(RISING).build(RISING, later=181)
    assert job.status().status == "alert" and job.update.record.overdue
    for _ in range(2):
        job.build(RISING, later=1)
        assert job.status().status == "archive" and not job.update.record.overdue
        assert (outages(job), job.kinds()) == (["stopped", "archived"], ["start", "lapse"])
    assert not job.build(None, later=1, failures=FAILED).update.record.overdue
    job.build(np.r_[RISING, [np.nan] * 150, [800] * 40])
    assert outages(job)[2:] == ["resumed"] and job.status().status != "archive"


def test_old_data_are_no_archive_on_their_first_day_or_where_the_operator_says_not(job):
    assert job.build(RISING, later=9900).status().status == "alert"
    assert job.build(RISING, later=1, ended=False).status().status == "alert"
    assert job.build(RISING, later=1).status().status == "archive"


def test_on_the_real_record_only_long_gaps_are_stops(shared_data):
    for source, releases in release_times(shared_data).items():
        for (published, newest), (following, _) in pairwise(releases):
            gap = (following.date() - published.date()).days
            christmas = published.year < following.year
            stop = (following.date() - newest).days > SOURCES[source].about.overdue_days
            if christmas or gap <= 16 or gap > 35:
                assert stop == (gap > 35), (source, published)


def test_the_default_site_s_year_has_few_failed_runs_and_one_entry_a_stop(shared_data):
    late, failed, entries = year_stops.replay(shared_data)
    assert set(failed) <= set(late) and len(failed) <= 20
    assert all(any(0 <= (day - each).days < 7 for each in failed) for day in late)
    assert not [day for day in late if day.month in (12, 1)]
    shutdown = [each for each in entries if each.recorded.month in (10, 11)]
    assert len(shutdown) == 12
    assert [each.kind for each in once_each(shutdown)] == ["stopped", "resumed"]


@pytest.mark.parametrize("files", [("wave-0", "dropped"), ("wave-1", "renamed", "dropped")])
def test_the_ledger_alone_remembers_regions_and_has_only_entries(job, files):
    for name in files:
        job.build(name)
        (job.folder / "site" / ".ksite").unlink()
    assert job.status("Elmby").status == "no recent data"
    header, *lines = map(json.loads, job.path.read_bytes().splitlines())
    assert header["format"] and [line["id"] for line in lines] == [e.id for e in job.entries]


def test_a_change_with_no_entry_waits_in_the_site_s_record_for_the_next(job):
    flat = np.full((70, 2), 200.0)
    content = job.build(flat[:60]).path.read_bytes()
    missing = job.build(flat[:61, 0]).now.date()
    assert job.build(flat[:62, 0]).path.read_bytes() == content
    job.build(RISING)
    assert read_ledger(job.path).states["test"].regions["r1"].missing == missing
    assert job.update.record.waiting == ()


def test_more_patience_alone_is_no_return_of_the_data(job):
    job.build(RISING).build(RISING, later=9)
    job.build(dataset(RISING, overdue_days=30), later=1)
    assert outages(job) == ["stopped"] and not job.update.record.overdue
