"""Regions and sources that come and go, and a ledger that is lost."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from ksite.core.counts import Region
from ksite.errors import FetchError, StrictError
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
def test_subscribers_hear_once_that_data_stopped_and_the_operator_each_time(job, step, allowed):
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
    data = dataset([50] * 40, paused_until=date(2025, 3, 1))
    job.build(data).build(data, later=19)
    assert job.now.date() == date(2025, 3, 1) and job.update.record.overdue == ()
    assert "until 1 Mar 2025" in job.entries[-1].text
    assert job.build(data, later=1).update.record.overdue and outages(job) == ["stopped"]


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
