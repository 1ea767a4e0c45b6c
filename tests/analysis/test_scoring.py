import numpy as np
import pytest

import ksite
from ksite.analysis.scoring import ears_c2, score
from ksite.analysis.waves import find_waves
from tests.support import dataset


def test_a_wave_runs_from_the_last_minimum_to_the_first_maximum():
    waves = find_waves(np.array([9.0, 9, 15, 39, 39, 30, 19, 19, 30, 45]))
    assert [(w.start, w.peak, w.height) for w in waves] == [(1, 3, 39), (7, 9, 45)]


def test_a_rule_is_scored_as_by_hand():
    days = np.arange(300)
    cases = 100 + 10 * np.abs(np.abs(days - 150) - 100.0)  # peaks at 150, lows at 50 and 250
    cases[:50], cases[250:] = cases[:50] / 4 + 75, 100
    on = np.zeros((300, 1), dtype=bool)
    on[100:160] = on[200:210] = True
    (found,) = score({"rule": on}, dataset(cases).counts, np.array([True]), 500)
    assert (found.waves, found.alerts, found.false, found.caught) == (1, 2, 1, 1)
    assert found.lead == 50


def test_ears_compares_with_a_week_that_ends_three_days_before():
    baseline = [8, 12, 8, 12, 8, 12, 10]  # mean 10, standard deviation 2
    cases = np.array([[*baseline, 99, 99, 16], [*baseline, 99, 99, 17]], dtype=float).T
    assert ears_c2(cases)[-1].tolist() == [False, True]


def test_scores_on_the_jhu_archive(shared_data):
    scores = ksite.backtest(shared_data / "jhu").set_index("rule")
    paper, alert, early = (scores.loc[rule] for rule in ("paper", "alert", "early"))
    assert paper[["regions", "waves", "alerts", "false", "lead"]].tolist() == [
        *(267, 1279, 3385, 1117, 38)
    ]
    assert (round(paper["caught"], 2), round(paper["idle"], 2)) == (0.86, 0.10)
    assert scores.loc["EARS C2", "alerts"] == pytest.approx(11_905, rel=0.001)
    assert alert["false"] <= 370 and alert["caught"] >= 0.84 and alert["idle"] <= 0.105
    assert early["false"] <= 1000 and early["caught"] >= 0.88 and early["idle"] <= 0.105
    # The aims are 33 and 44 days (docs/alerts.md). These guard what has been reached.
    assert alert["lead"] >= 32 and early["lead"] >= 38
