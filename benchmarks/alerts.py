"""The labels and the alert rules on real and simulated data: alerts.py DATA_DIR"""

import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parent.parent))

from benchmarks.common import analysed, draw, load, row, simulated, table
from ksite.analysis.scores.record import label_score, track_record, true_trend
from ksite.analysis.trend.label import LABELS, LIKELY, Label

SCORED_PEAK = 50
COMPARED = ("cdc-flusight", "cdc-covid-hub", "who", "jhu")  # also with the other rules
SOURCES = {
    "Partly fitted on": [
        *("cdc-flusight", "who", "jhu", "rki-influenza", "cdc-nssp covid-19"),
        *("ecdc-erviss ili", "ecdc-erviss influenza", "jihs-idwr influenza", "jihs-idwr covid-19"),
        *("jihs-idwr strep-a", "jihs-idwr gastroenteritis", "jihs-idwr hand-foot-mouth"),
    ],
    "Not fitted on, but in view while the method was chosen": [
        *("cdc-covid-hub", "cdc-rsv-hub", "rki-are", "jhu-measles"),
    ],
    "Neither fitted nor tuned on": [
        *("mhlw", "rki-rsv", "cdc-nssp influenza", "cdc-nssp rsv"),
        *("ecdc-erviss ari", "ecdc-erviss rsv", "jihs-idwr herpangina", "jihs-idwr mycoplasma"),
        *("canada-rvdss influenza", "canada-rvdss covid-19", "canada-rvdss rsv"),
        *("rki-sari all", "rki-sari influenza", "rki-sari covid-19", "rki-sari rsv"),
        *("rki-amelag influenza", "rki-amelag covid-19", "rki-amelag rsv"),
    ],
}
LEVELS = (30, 100, 1000, 20_000)  # cases a week in the simulations


def alert_cells(s):
    caught = f"{s.caught / s.waves:.1%}" if s.waves else "–"
    return f"{s.alerts:,}", f"{s.false:,}", f"{s.waves:,}", caught, f"{s.lead:g}", f"{s.idle:.1%}"


def brier(found):
    """The mean square of the chance of growth less the outcome, where there are both."""
    trend = true_trend(found.counts).round(12)
    misses = np.where(np.isnan(trend), np.nan, found.trend.p_growing - (trend > 0))
    parts = [not region.aggregate for region in found.counts.regions]
    return np.nanmean(misses[:, parts] ** 2 if any(parts) else misses**2)


def real(folder):
    found = {}
    for title, names in SOURCES.items():
        table(title, "Brier", "Said", "Wrong", "Alerts", "False", "Waves", "Caught", "Lead", "Idle")
        for name in names:
            found[name] = each = analysed(load(folder, *name.split()))
            labels, alerts = label_score(each), track_record(each, SCORED_PEAK)[0]
            said = f"{labels.said:.1%}", f"{labels.wrong:.1%}"
            row(name, f"{brier(each):.3f}", *said, *alert_cells(alerts))

    table("Source and rule", "Alerts", "False", "Waves", "Caught", "Lead", "Idle")
    for name in COMPARED:
        scores = track_record(found[name], SCORED_PEAK)
        for s in scores if name == "jhu" else scores[:3]:
            row(f"{name}, {s.rule}", *alert_cells(s))
        for s in track_record(analysed(found[name].dataset, "thresholds"), SCORED_PEAK)[:2]:
            row(f"{name}, {s.rule} by thresholds", *alert_cells(s))

    calibration([found[name] for name in [*SOURCES.values()][-1]])


def calibration(monitors):
    bands = [band for each in monitors for band in label_score(each).bands]
    table("Chance of growth", "Times", "Mean chance", "Really grew")
    for low, high in sorted({(band.low, band.high) for band in bands}):
        n, chance, grew = np.array([(b.periods, b.chance, b.grew) for b in bands if b.low == low]).T
        means = (f"{np.average(each, weights=n):.0%}" for each in (chance, grew))
        row(f"{100 * low:g} to {100 * high:g}%", f"{n.sum():,.0f}", *means)
    inside = []
    for each in monitors:
        k = true_trend(each.counts) / (7 * np.log(2))
        inside += ((each.trend.low <= k) & (k <= each.trend.high))[
            ~np.isnan(k + each.trend.k)
        ].tolist()
    print(f"\nThe 95% interval held the true trend {np.mean(inside):.1%} of the time.")


def starts(found, rule):
    return np.diff(found.rules[rule].on.astype(int), axis=0, prepend=0) > 0


def flat(rng):
    """Each cell is the worst of the levels, but the range for `steady`."""
    table("Flat series", "Direction", "Steady", "`alert` a year", "`early`", "`paper`")
    for step, spread in ((7, 0), (7, 0.2), (1, 0), (1, 0.3)):
        cells = []
        for level in LEVELS:
            found = analysed(
                simulated(draw(rng, np.full((728 // step, 100), level * step / 7), spread), step)
            )
            direction = np.abs(found.trend.p_growing - 0.5) >= LIKELY - 0.5
            steady = found.trend.label == LABELS.index(Label.STEADY)
            cells.append(
                [
                    direction.mean(),
                    steady.mean(),
                    *(starts(found, r).sum() / 200 for r in found.rules),
                ]
            )
        most, least = np.max(cells, axis=0), np.min(cells, axis=0)
        name = f"{'Daily' if step == 1 else 'Weekly'}, {spread:.0%} extra noise"
        row(
            name,
            f"{most[0]:.1%}",
            f"{least[1]:.0%} to {most[1]:.0%}",
            *(f"{n:.2f}" for n in most[2:]),
        )


def traps(rng):
    """Shares of 200 regions, with 10% extra noise in a week's total."""
    table("Trap", "Weekly", "By thresholds", "Daily", "By thresholds")
    cells = {}
    for step in (7, 1):
        week = 7 // step
        weeks, level = np.arange(28 * week)[:, None] / week, np.repeat(LEVELS, 50) / week
        wave, at = 1.25 ** np.maximum(weeks - 12, 0), 21 * week
        one, two = ((weeks >= 21) & (weeks < 21 + n) for n in (1, 2))
        small, crowd = np.full(200, 40 / week), np.full(400, 500 / week)
        past = np.exp(1.5 * np.sin(np.linspace(0, 2 * np.pi, 52 * week)) ** 2)[:, None]

        def alerted(on, at=at):
            return on[at:].any(axis=0)

        def ended(on, at=at):
            return (~on[at:].all(axis=0))[on[at - 1]]

        scenes = {
            "A week at 55% ends a wave's alert": (level * wave * 0.55**one, ended),
            "Two weeks at 40% end it": (level * wave * 0.4**two, ended),
            "Two weeks at 50% raise an alert on a flat series": (level * 0.5**two, alerted),
            "One report with a week's cases extra does": (
                level * (1 + week * (weeks == 21)),
                alerted,
            ),
            "A lasting tenfold step is not alerted in three weeks": (
                level * 10 ** (weeks >= 21),
                lambda on, at=at, week=week: ~on[at : at + 3 * week].any(axis=0),
            ),
            "A rising region is missed while the rest fall": (
                np.hstack([level * wave, crowd / wave]),
                lambda on: ~on[-1],
            ),
            "A flat region is alerted while the rest rise": (
                np.hstack([level * wave**0, crowd * wave]),
                alerted,
            ),
            "So is one of 40 a week that shared their two waves of the year before": (
                np.vstack([past * np.r_[small, crowd], np.hstack([small * wave**0, crowd * wave])]),
                lambda on, at=(52 + 12) * week: on[at:].any(axis=0),
            ),
        }
        for name, (mean, fault) in scenes.items():
            data = simulated(draw(rng, mean, 0.1 * week**0.5), step)
            for rule in ("chance", "thresholds"):
                on = analysed(data, rule).rules["alert"].on[:, :200]
                cells.setdefault(name, []).append(f"{fault(on).mean():.0%}")
    for name, shares in cells.items():
        row(name, *shares)


if __name__ == "__main__":
    real(Path(sys.argv[1]))
    flat(np.random.default_rng(101))
    traps(np.random.default_rng(102))
