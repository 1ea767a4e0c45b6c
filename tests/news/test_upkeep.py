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


def test_a_renamed_region_is_a_warning_with_the_alias_that_joins_the_two(room):
    room.replay(["wave-1", "renamed"])
    assert 'aliases = { "Elmby District" = "Elmby" }' in room.warnings
    assert room.status("Elmby").status == "no recent data"
    assert room.status("Elmby District").alert_since == room.entries[0].since
    assert "Elmby District" in room.build("renamed").warnings and len(room.entries) == 1
    room.build("renamed", aliases={"Elmby District": "Elmby"})
    assert (room.warnings, room.edition.new) == ("", [])
    assert room.edition.results[0].dataset.counts.names == ["Elmby", "Oakham"]
    assert room.edition.ledger.notes["test"].joined == {"elmby-district": "elmby"}


def test_a_new_region_with_other_figures_takes_over_no_alert(room):
    other = dataset(2 * RISING)
    other = replace(other, counts=replace(other.counts, regions=(Region("R0 West", "r0-west"),)))
    assert [entry.region for entry in room.replay([RISING, other]).entries] == ["r0", "r0-west"]


@pytest.mark.parametrize("names", ["aaba", "abab", "abca", "babb"])
def test_an_alert_is_told_once_however_often_its_region_is_renamed(room, names):
    wave = curve((40, 0), (40, 0.07), (60, -0.07))
    for name, days in zip(names + names[-1], (30, 60, 61, 62, 140), strict=True):
        data = dataset(wave[:days])
        room.build(replace(data, counts=replace(data.counts, regions=(Region(name, name),))))
    assert room.kinds() == ["start", "end"]


def test_regions_whose_new_names_are_nothing_like_the_old_are_known_by_their_figures(room):
    both = dataset(np.c_[RISING, 2 * RISING])
    regions = Region("West", "west"), Region("East", "east")
    room.replay([both, replace(both, counts=replace(both.counts, regions=regions))])
    assert room.edition.new == []
    assert room.edition.ledger.notes["test"].joined == {"r0": "west", "r1": "east"}


def test_a_renamed_region_s_alert_is_retracted_under_its_new_name(room):
    room.replay(["wave-1", "renamed"]).retract("Elmby District")
    assert room.build("renamed").status("Elmby District").alert_since is None


def test_an_alias_to_a_new_name_takes_the_open_alert_with_it(room):
    since = room.build("wave-1").entries[0].since
    assert room.build("wave-2", aliases={"Elmby": "New Elmby"}).edition.new == []
    assert room.status("New Elmby").alert_since == since


def test_a_dropped_region_keeps_its_page_and_its_alert_lapses(room):
    room.replay(["wave-1", "dropped"])
    assert "missing from the data: 'Elmby'" in room.warnings
    assert room.kinds(region="elmby") == ["start", "lapse"]
    assert room.status("Elmby").status == "no recent data"
    assert "Elmby" in room.build("dropped", later=14).warnings
    assert room.build("dropped", later=1).warnings == ""
    assert len(room.build("dropped", later=350).edition.results[0].statuses) == 2
    assert len(room.build("dropped", later=1).edition.results[0].statuses) == 1


def test_a_missing_region_lapses_after_56_days_and_not_before(room):
    both = np.c_[[50] * 70, RISING]
    room.replay([both, np.full(71, 50.0), np.c_[[50] * 71, np.r_[RISING, RISING[-1]]]])
    assert room.build(np.full(71 + 55, 50.0)).kinds() == ["start"]
    assert room.build(np.full(71 + 56, 50.0)).kinds() == ["start", "lapse"]


def test_a_lost_ledger_is_a_warning_and_the_ids_stay(room):
    site = room.build("wave-1").edition.ledger.site
    room.path.unlink()
    with pytest.raises(StrictError, match="is gone"):
        room.build("wave-3", strict=True)
    assert "The last site had entries (1)" in room.build("wave-3").warnings
    assert room.edition.ledger.site == site


def outages(room):
    return [entry.kind for entry in room.entries if not entry.region]


@pytest.mark.parametrize(("step", "allowed"), [(1, 5), (7, 21)])
def test_subscribers_hear_once_that_data_stopped_and_the_operator_each_time(room, step, allowed):
    data = dataset([50] * 40, step)
    room.build(data).build(data, later=allowed - 1)
    assert (outages(room), room.edition.overdue) == ([], [])
    for _ in range(2):
        room.build(data, later=1)
        assert outages(room) == ["stopped"] and "test is overdue" in room.edition.overdue[0]
    assert "no all-clear" in room.entries[-1].text
    room.build(dataset([50] * 50, step))
    assert (outages(room), room.edition.overdue) == (["stopped", "resumed"], [])


def test_a_pause_spares_the_operator_until_its_last_day(room):
    data = dataset([50] * 40, paused_until=date(2025, 3, 1))
    room.build(data).build(data, later=19)
    assert room.now.date() == date(2025, 3, 1) and room.edition.overdue == []
    assert "until 1 Mar 2025" in room.entries[-1].text
    assert room.build(data, later=1).edition.overdue and outages(room) == ["stopped"]


def test_data_that_are_late_but_arriving_have_not_stopped(room):
    room.build(dataset([50] * 40), later=9500).build(dataset([50] * 41), later=1)
    assert room.edition.overdue and outages(room) == []


def test_an_archive_is_never_overdue(room):
    data = dataset([50] * 40, ended=True)
    assert room.build(data).build(data, later=99).edition.overdue == []
    assert room.build(None, later=99, failures=FAILED).edition.overdue == [] == outages(room)


@pytest.mark.parametrize(("site_is_kept", "grace"), [(True, 3), (False, 5)])
def test_a_source_with_no_copy_becomes_overdue_too(room, site_is_kept, grace):
    room.build(RISING)
    if not site_is_kept:
        (room.folder / "site" / ".ksite").unlink()
    room.build(None, later=1, failures=FAILED).build(None, later=grace, failures=FAILED)
    assert (outages(room), room.edition.overdue) == ([], [])
    assert room.build(None, later=1, failures=FAILED).edition.overdue
    assert outages(room) == ["stopped"] and room.kinds() == ["start"]


def test_a_source_that_never_worked_fails_the_run_at_once(room):
    assert (
        "has not been downloaded" in room.build(None, later=1, failures=FAILED).edition.overdue[0]
    )
