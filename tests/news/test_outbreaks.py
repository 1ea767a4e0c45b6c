"""More cases than expected."""

import numpy as np
import pytest

from ksite.analysis.excess import excess
from tests.support import dataset

USUAL = list(np.resize([2, 1, 3, 2, 0, 2, 4, 2], 80))


def weeks(*tail, usual=USUAL, step=1, **about):
    """The data of each build, as `tail` arrives."""
    return [dataset([*usual, *tail[:n]], 7, **about) for n in range(0, len(tail) + 1, step)]


def told(job):
    return [(entry.rule, entry.kind) for entry in job.entries]


@pytest.mark.parametrize(("feed", "rule"), [("early", "early"), ("main", "alert"), ("off", None)])
def test_an_outbreak_is_one_entry_with_its_figures_in_the_chosen_feed(job, feed, rule):
    builds = weeks(9, 9, 2, 3, 9, excess=feed)
    assert told(job.replay(builds)) == [(rule, "excess")] * bool(rule)
    for entry in job.entries:
        high = excess(builds[1]).high[-1, 0]
        assert entry.title == "More cases than expected in R0 · Test"
        assert entry.text.endswith(f"9 cases, where about 2 were expected, and up to {high:.0f}.")


def test_a_later_outbreak_is_news_again(job):
    assert told(job.replay(weeks(9, 2, 1, 2, 2, 1, 2, 9))) == [("early", "excess")] * 2


def test_an_excess_does_not_repeat_an_unusual_report_or_an_alert(job):
    quiet = list(np.resize([28, 31, 30, 33], 60))
    builds = weeks(400, 30, 31, 29, 30, 32, 30, 38, 50, 70, 100, 150, usual=quiet)
    assert excess(builds[-1]).on[[60, -1], 0].all()
    kinds = [kind for _, kind in told(job.replay(builds))]
    assert (
        kinds[0] == "unusual" and "start" in kinds and "excess" not in kinds[kinds.index("start") :]
    )
    assert len([entry for entry in job.entries if "400" in entry.text]) == 1


def test_in_the_main_feed_an_excess_takes_the_place_of_an_unusual_report(job):
    builds = weeks(400, usual=list(np.resize([28, 31, 30, 33], 60)), excess="main")
    job.replay([*builds, builds[-1]])
    assert job.status().unusual and told(job) == [("alert", "excess")]


def test_every_week_with_the_stated_number_of_cases_is_news_once(job):
    options = {"usual": [0] * 30, "excess": "off", "excess_cases": 1}
    job.replay(weeks(1, 0, 2, 1, 0, 0, **options))
    job.replay([dataset([0] * 30 + [1, 0, 2, 1, 1, 0], 7, excess="off", excess_cases=1)] * 2)
    assert [entry.facts.observed for entry in job.entries] == [1, 2, 1, 1]
    assert "had 1 case. This site announces every week with 1 or more." in job.entries[0].text


def test_in_daily_data_a_case_is_news_once(job):
    cases = [0] * 60 + [1] + [0] * 9 + [1, 0]
    job.replay(dataset(cases[:days], excess_cases=1) for days in (60, 61, 62, 67, 68, 71, 72))
    assert told(job) == [("early", "excess")] * 2


def test_a_provisional_excess_says_so_and_is_taken_back_if_it_was_a_slip(job):
    job.replay(dataset([*USUAL, *tail], 7, provisional=1) for tail in ([], [9], [2], [2]))
    flagged, retracted = job.entries
    assert "provisional" in flagged.text and retracted.title == f"Retracted: “{flagged.title}”"
