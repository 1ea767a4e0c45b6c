"""The ledger, replayed build by build. `Job` checks after each that the pages agree."""

from dataclasses import replace
from datetime import date
from uuid import uuid5

import numpy as np
import pandas as pd
import pytest

from ksite.config.project import Config
from ksite.errors import ConfigError
from ksite.news.ledger.storage import FIRST_SITES
from ksite.sources.gather import Request, gather
from tests.news.job import Job
from tests.source_server import hub_vintages
from tests.support import CASES, analysed, curve, dataset

TWO_WAVES = curve((40, 0), (40, 0.07), (40, -0.07), (40, 0.07))
ONE_WAVE = curve((40, 0), (40, 0.07), (120, -0.02))
STRICTER = {"alerts": {"streak_days": 60}}


def test_a_start_an_end_and_a_recurrence_are_each_told_once(job):
    job.replay(TWO_WAVES[:days] for days in range(30, 161, 3))
    assert job.kinds("early") == ["start", "start"]  # each is taken over by its alert
    assert [e.kind for e in job.entries if e.rule == "alert"] == ["start", "peak", "end", "start"]


def test_the_first_build_tells_only_what_is_open_dated_from_its_start(job, tmp_path):
    (entry,) = job.build(TWO_WAVES).entries
    assert (entry.rule, entry.kind, entry.published.date()) == ("alert", "start", entry.since)
    assert Job(tmp_path / "other").build(TWO_WAVES[:115]).entries == ()


def test_a_later_entry_has_the_time_of_its_build_although_the_ledger_had_none(job):
    assert job.build("wave-0").entries == ()
    (job.folder / "site" / ".ksite").unlink()
    assert [entry.published for entry in job.build("wave-1").entries] == [job.now]


def test_the_ids_of_a_released_site_are_fixed_for_ever(job):
    job.path.parent.mkdir()
    job.path.write_text('{"format": "ksite-alert-ledger", "version": 1}\n')
    (entry,) = job.build(TWO_WAVES).entries
    assert entry.id == uuid5(FIRST_SITES, f"test/r0/alert/start/{entry.since}").urn
    assert str(FIRST_SITES) == "6b736974-6500-4b00-8000-616c65727473"


def test_new_sites_have_ids_of_their_own_and_keep_them_when_they_move(tmp_path):
    def site(name, later=1, **settings):
        job = Job(tmp_path / name)
        job.settings = settings
        return job.build(TWO_WAVES[:70], later=9200 + later)

    jobs = [site("a"), site("b", later=2), site("c", title="Ours")]
    jobs += [site(name, site_url=f"https://{name}.example/") for name in "de"]
    assert len({job.entries[0].id for job in jobs}) == len(jobs)
    assert site("twin").path.read_bytes() == jobs[0].path.read_bytes()
    before = jobs[0].update.ledger.site
    jobs[0].settings = {"site_url": "https://moved.example/"}
    assert jobs[0].build(TWO_WAVES[:71]).update.ledger.site == before


def test_a_long_pause_between_builds_still_ends_the_old_alert(job):
    assert job.replay([TWO_WAVES[:70], TWO_WAVES]).kinds() == ["start", "end", "start"]


@pytest.mark.parametrize(
    ("moved", "kinds"), [(14, ["start"]), (15, ["start", "retraction", "start"])]
)
def test_a_revision_may_move_the_start_by_14_days(job, moved, kinds):
    first = analysed(TWO_WAVES).episodes("alert", 0)[0].start
    job.build(TWO_WAVES[: first + 1]).build(np.r_[[200.0] * moved, TWO_WAVES[: first + 5]])
    assert job.kinds() == kinds


@pytest.mark.parametrize(("days", "last"), [(60, "retraction"), (61, "end")])
def test_an_alert_can_be_retracted_for_60_days_after_its_end(job, days, last):
    job.replay([ONE_WAVE[:60], ONE_WAVE[:110]])
    assert job.kinds() == ["start", "end"]
    assert job.build(curve((110 + days, 0))).kinds()[-1] == last


@pytest.mark.parametrize(("share", "last"), [(0.91, "end"), (0.89, "retraction")])
def test_an_alert_whose_figures_stand_is_not_retracted(job, share, last):
    facts = job.build(TWO_WAVES[:52]).story()[0].facts
    revised, first = curve((75, -0.03), level=700), dataset(TWO_WAVES).counts.dates[0].date()
    for week in facts.weeks:  # all but these weeks turn out to be a steady fall
        days = slice((week.day - first).days - 6, (week.day - first).days + 1)
        revised[days] = share * TWO_WAVES[days]
    assert analysed(revised).episodes("alert", 0) == []
    assert job.build(revised).kinds() == ["start", last]


def test_an_alert_that_is_revised_away_and_back_is_told_at_each_step(job):
    since = job.build("wave-1").status("Elmby").alert_since
    assert job.build("revised-away").kinds() == ["start", "retraction"]
    assert job.build("revised-away").kinds() == ["start", "retraction"]
    assert job.build("wave-2").kinds() == ["start", "retraction", "start"]
    assert job.status("Elmby").alert_since == since and "open again" in job.story()[-1].text


@pytest.mark.parametrize("later", [0, 1])
def test_a_bad_upload_is_mended_by_the_file_before_it(job, later):
    job.replay(["wave-1", "revised-away"]).build("wave-1", later=later)
    assert job.entries[-1].kind == "start" and job.status("Elmby").status == "alert"


@pytest.mark.parametrize(("week", "told"), [(650, []), (1400, ["start"])])
def test_late_reports_reopen_an_ended_alert_only_if_it_has_not_peaked(job, week, told):
    rise = [60] * 30 + [90, 130, 190, 280, 400, 580, 840]
    job.replay([dataset(rise, 7), dataset([*rise, 700, 520], 7)])
    assert job.kinds() == ["start", "end"]
    revised = dataset([*rise, 700, 900, week], 7)
    assert analysed(revised).rules["alert"].on[-1, 0]
    assert [entry.kind for entry in job.build(revised).update.new] == told
    assert job.build(revised).update.new == []


def test_an_early_warning_whose_trend_has_turned_does_not_say_rising(job):
    job.settings = STRICTER
    (entry,) = job.build(dataset([60] * 30 + [100, 150, 100, 80], 7)).entries
    assert job.status().peaked and entry.title.startswith("Early warning, may have peaked · R0")


def test_a_false_start_is_mended_on_the_same_day(job):
    days = analysed(TWO_WAVES).episodes("alert", 0)[0].start + 1
    job.build(TWO_WAVES[:days]).build(curve((days - 2, 0)), later=0)
    assert job.kinds() == ["start", "retraction"]


def test_a_false_end_is_mended_on_the_same_day(job):
    days = analysed(TWO_WAVES).episodes("alert", 0)[0].end + 2
    right = curve((40, 0), (days - 42, 0.07))  # two days shorter
    job.build(TWO_WAVES[:70]).build(TWO_WAVES[:days])
    assert job.kinds() == ["start", "end"]
    assert job.build(right, later=0).kinds() == ["start", "end", "start"]


@pytest.mark.parametrize("files", [("wave-1", "wave-0"), ("wave-1", "wave-3", "wave-2")])
@pytest.mark.parametrize("site_is_kept", [True, False])
def test_data_that_go_back_are_a_warning_and_change_nothing(job, files, site_is_kept):
    before, newest = job.replay(files[:-1]).path.read_bytes(), job.update.results[0].last_day
    if not site_is_kept:
        (job.folder / "site" / ".ksite").unlink()
    for _ in range(2):
        assert job.build(files[-1]).path.read_bytes() == before
        assert "went back" in job.warnings and job.update.results[0].announced.newer == newest


def test_a_date_typed_too_late_does_not_hold_back_alerts_once_it_is_mended(job):
    job.build(np.r_[TWO_WAVES[:45], [np.nan] * 40, 200], later=9180).build(TWO_WAVES[:46], later=1)
    assert job.build(TWO_WAVES[:65], later=19).kinds() == ["start"]


@pytest.mark.parametrize("name", ["missing-week", "short-week"])
def test_a_missing_or_short_week_ends_no_alert(job, name):
    job.replay([f"{name}-1", f"{name}-2"], provisional=int(name == "short-week"))
    assert job.kinds() == ["start"]


def test_a_rolling_window_still_ends_the_alert(job):
    assert job.replay(["wave-1", "rolling-window"]).kinds() == ["start", "end"]


@pytest.mark.parametrize("window", [28, 42, 70])
def test_a_window_that_slides_over_a_wave_retracts_nothing(job, window):
    whole = dataset(TWO_WAVES[:120]).counts
    job.build(TWO_WAVES[:66])
    for last in range(70, 120, 6):
        days = slice(max(last - window, 0), last)
        counts = replace(whole, dates=whole.dates[days], cases=whole.cases[days])
        job.build(replace(dataset(TWO_WAVES), counts=counts))
        assert last > 80 or job.kinds() == ["start"]
    assert job.kinds() == ["start", "end"]


def test_silence_and_an_archive_lapse_but_never_end(job, tmp_path):
    silent = [np.r_[TWO_WAVES[:70], [np.nan] * days] for days in (0, 20, 55, 56, 90)]
    assert job.replay(silent[:3]).kinds() == ["start"]
    assert job.replay(silent[3:]).kinds() == ["start", "lapse"]
    assert "no all-clear" in job.entries[-1].text
    archive = dataset(TWO_WAVES[:70], ended=True)
    assert Job(tmp_path / "a").replay([silent[0], *[archive] * 2]).kinds() == [
        "start",
        "lapse",
    ]
    assert Job(tmp_path / "b").build(archive).entries == ()


def test_a_changed_setting_closes_an_alert_without_blaming_the_data(job):
    job.build("wave-1").settings = STRICTER
    assert job.build("wave-1").build("wave-2").kinds() == ["start", "closed"]
    said = job.story()[-1]
    assert "settings have changed" in said.text and "revis" not in said.text
    job.settings = {}
    assert job.build("wave-2").kinds() == ["start", "closed", "start"]


def test_a_changed_setting_neither_repeats_an_open_alert_nor_retracts_an_old_one(job):
    job.build(TWO_WAVES[:56]).settings = {"alerts": {"streak_days": 34}}
    job.replay(TWO_WAVES[:days] for days in (79, 80, 110))
    assert job.kinds() == ["start", "end"]
    job.settings = STRICTER
    assert job.build(TWO_WAVES[:111]).kinds() == ["start", "end"]


def test_the_operator_can_retract_an_alert_and_it_stays_retracted(job):
    job.replay([TWO_WAVES[:days] for days in range(44, 62, 2)])
    said = job.retract("test/R0", "The laboratory\ncounted twice.")
    assert (said.rule, said.kind) == ("alert", "retraction")
    assert said.text.endswith("Reason: The laboratory counted twice.")
    assert job.build(TWO_WAVES[:75]).update.new == [] and job.status().status == "above expected"
    assert job.update.results[0].announced.retracted == {"r0": "The laboratory counted twice."}
    assert job.replay([TWO_WAVES[:110], TWO_WAVES]).kinds() == ["start", "retraction", "start"]


def test_retracting_another_entry_leaves_the_alert_as_it_is(job):
    end = job.replay([TWO_WAVES[:60], TWO_WAVES[:110]]).story()[-1]
    said = job.retract(end.id[9:17])
    assert said.title == f"Retracted: “{end.title}”"
    assert job.build(TWO_WAVES[:111]).update.new == []
    for which, fault in [(end.id, "already"), (said.id, "itself"), ("R9", "No entry")]:
        with pytest.raises(ConfigError, match=fault):
            job.retract(which)
    with pytest.raises(ConfigError, match="--reason"):
        job.retract("R0", " ")


@pytest.mark.parametrize("seed", range(2))
def test_feeds_stay_stable_under_any_revisions_and_rollbacks(job, seed):
    rng = np.random.default_rng(seed)
    truth = 100 * 2 ** np.cumsum(np.repeat(rng.normal(0, 0.05, (8, 5)), 25, axis=0), axis=0)
    for day in range(60, 200, 9):
        days = day - rng.choice([0, 0, 0, 12])
        data = rng.poisson(truth[:days] * rng.uniform(0.8, 1.2, (days, 5))) * 1.0
        content = job.build(data).path.read_bytes()
        assert job.build(data, later=0).path.read_bytes() == content
    assert job.entries


@pytest.mark.slow
@pytest.mark.parametrize("name", ["cdc-flusight", "cdc-rsv-hub"])
def test_replaying_real_releases_in_order(shared_data, job, name):
    def read(folder):
        return gather(Request(Config(), job.folder, [str(folder)], offline=True)).datasets[0]

    if name == "cdc-rsv-hub":
        final = read(shared_data / name)
        vintages = list(hub_vintages(shared_data / name / "time-series.parquet").values())
        releases = [replace(final, counts=counts) for counts in vintages[-40::2]]
    else:
        releases = [read(day) for day in sorted((shared_data / name / "vintages").iterdir())]
    kinds = job.replay(releases).kinds()
    assert job.build(releases[-1], later=0).update.new == []
    assert kinds.count("retraction") < 0.2 * kinds.count("start")


def test_an_alert_does_not_end_on_a_jump(job):
    job.replay([f"ended-on-a-jump-{n}" for n in (1, 2, 3)], provisional=1)
    assert job.kinds() == ["start"] and job.status().status == "alert"


def test_an_end_waits_while_the_reported_week_is_up(job):
    wave = [60] * 30 + [90, 130, 190, 280, 400, 580, 840, 700, 520, 400, 300, 220, 170]
    late = dataset([*wave, 200], 7)
    assert not analysed(late).rules["alert"].on[-1, 0]
    assert job.replay([dataset(wave[:37], 7), late]).kinds() == ["start"]
    assert job.build(dataset([*wave, 200, 150], 7)).kinds() == ["start", "end"]


def test_advancing_data_through_is_no_change_of_rule(job):
    for name in ("wave-1", "revised-away"):
        last = pd.read_csv(CASES / "news" / f"{name}.csv").date.max()
        job.build(name, data_through=date.fromisoformat(last))
    assert job.kinds() == ["start", "retraction"]


def test_an_alert_that_a_new_version_of_the_rule_lacks_ends_with_its_rise(job, monkeypatch):
    job.build(TWO_WAVES[:56]).settings = {"alerts": {"streak_days": 34}}
    monkeypatch.setattr("ksite.news.decide.basis.RULE_VERSION", 0)
    assert job.build(TWO_WAVES[:56]).status().status == "alert"
    assert job.replay(TWO_WAVES[:days] for days in (65, 79, 110)).kinds() == ["start", "end"]


def test_an_end_that_was_held_back_is_not_told_once_a_new_rise_is_on(job):
    wave = [60] * 30 + [90, 130, 190, 280, 400, 580, 840, 700, 520, 400, 300, 220, 170]
    wave += [175, 180, 185, 190, 195, 200, 300, 450, 700, 1000]
    assert len(analysed(wave, step=7).episodes("alert", 0)) == 2
    job.replay(dataset(wave[:weeks], 7) for weeks in (37, 45, 47, 49, 51, 53))
    assert job.kinds() == ["start"] and not job.story("early")
