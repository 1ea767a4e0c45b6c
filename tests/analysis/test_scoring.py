import numpy as np
import pytest

import ksite
from ksite.analysis.monitor import monitor
from ksite.analysis.scores.record import ears_c2, label_record, label_score, score, track_record
from ksite.analysis.scores.waves import find_waves
from ksite.analysis.trend.label import LABELS
from ksite.config.analysis import AlertSettings, GrowthSettings
from ksite.sources.builtin.archives import read_source
from tests.support import analysed, dataset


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
    assert alert["false"] <= 250 and alert["caught"] >= 0.83 and alert["idle"] <= 0.1305
    assert early["false"] <= 300 and early["caught"] >= 0.88 and early["idle"] <= 0.16
    assert early["lead"] >= alert["lead"] >= 30


def test_the_thresholds_score_as_in_the_first_release(shared_data):
    found = monitor(read_source(shared_data, "who"), GrowthSettings(), AlertSettings(alert_z=3.2))
    alert, early, *_ = track_record(found, 50)
    assert (alert.alerts, alert.false, early.alerts, early.false) == (1643, 120, 3073, 485)


def test_labels_are_scored_against_a_least_squares_slope():
    rng = np.random.default_rng(0)
    cases = rng.poisson(30 * np.exp(1.5 * np.sin(np.arange(80) / 4))) * 1.0
    found = analysed(cases, step=7)
    judged = [t for t in range(2, 78) if cases[t] >= 10]
    slopes = np.array([np.polyfit(range(5), np.log1p(cases[t - 2 : t + 3]), 1)[0] for t in judged])
    labels = [LABELS[code] for code in found.trend.label[judged, 0]]
    said = np.array([each.endswith("growing") - each.endswith("declining") for each in labels])
    score = label_score(found)
    assert score.judged == len(judged) == sum(band.periods for band in score.bands)
    assert score.said == pytest.approx(np.mean(said != 0))
    assert score.wrong == pytest.approx((said * slopes < 0).sum() / (said != 0).sum())
    assert sum(band.periods * band.grew for band in score.bands) == pytest.approx(
        (slopes > 0).sum()
    )


@pytest.mark.parametrize(
    ("source", "said", "wrong", "caught", "fitted"),
    [
        ("cdc-flusight", 0.63, 0.06, 0.95, True),
        ("cdc-covid-hub", 0.48, 0.1, 0.9, False),
        ("rki-rsv", 0.5, 0.1, 0.95, False),
    ],
)
def test_weekly_sources_get_calibrated_labels(shared_data, source, said, wrong, caught, fitted):
    found = analysed(read_source(shared_data, source))
    record, alert = label_record(found), track_record(found, 50)[0]
    assert record.whole.said >= said and record.whole.wrong <= wrong
    assert all(abs(b.chance - b.grew) < 0.12 for b in record.whole.bands if b.periods > 300)
    assert (record.fitted_until is not None) == (record.later is not None) == fitted
    assert alert.caught >= caught * alert.waves and alert.false <= alert.alerts / 5
