"""Fits the weights of ksite/analysis/trend/formula.py, and prints them: fit_verdict.py DATA_DIR

It is a logistic regression of whether the trend turned out to be upward. DATA_DIR has a folder for
each source, named after it.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.special import expit

sys.path.insert(0, str(Path(__file__).parent.parent))

from benchmarks.common import draw, load, simulated
from ksite.analysis.evening.breaks import Pieces
from ksite.analysis.evening.events import events_per_unit, scale_free
from ksite.analysis.scores.record import true_trend
from ksite.analysis.trend.formula import FITTED_UNTIL, HALF_FITTED, WEIGHTS
from ksite.analysis.trend.signs import signs
from ksite.config.analysis import AlertSettings

FIRST_LETTERS = "ABCDEFGHIJKL"  # of the countries that are used from the world's sources
SHARES = {  # of the fit, by the days in a period
    1: {"jhu": 60},
    7: {
        "who": 18,
        "cdc-flusight": 12,
        "rki-influenza": 3,
        "cdc-nssp covid-19": 8,
        "ecdc-erviss ili": 3,
        "ecdc-erviss influenza": 2,
        "jihs-idwr influenza": 4,
        "jihs-idwr covid-19": 4,
        "jihs-idwr strep-a": 2,
        "jihs-idwr gastroenteritis": 2,
        "jihs-idwr hand-foot-mouth": 2,
    },
}
FLAT_SHARES = {1: 4, 7: 9}  # of simulated flat noise, which is as likely up as down


def examples(dataset, upward):
    """A row of terms for each report that has an estimate and an outcome, and that outcome."""
    counts, _ = scale_free(dataset.counts)
    seen = signs(counts, events_per_unit(counts), Pieces.of(dataset), AlertSettings(), 0)
    used = (seen.reports.age == 0) & ~np.isnan(seen.odds + upward)
    used &= [not region.aggregate for region in counts.regions]
    return np.array([seen.terms[t].value[used] for t in WEIGHTS[counts.step]]).T, upward[used]


def real(folder, name):
    dataset = load(folder, *name.split()).until(FITTED_UNTIL)
    if name in HALF_FITTED:
        half = [n for n, region in enumerate(dataset.counts.names) if region[0] in FIRST_LETTERS]
        dataset = replace(dataset, counts=dataset.counts.select(half))
    return examples(dataset, (1 + np.sign(true_trend(dataset.counts))) / 2)


def flat(step):
    rng, mean = np.random.default_rng(1), np.repeat([30, 100, 1000, 20_000], 50) * step / 7
    mean = mean * np.ones((364 // step, 1))
    cases = np.hstack([draw(rng, mean, spread) for spread in (0, 0.2 if step == 7 else 0.3)])
    return examples(simulated(cases, step), np.full(cases.shape, 0.5))


def fit(folder, step):
    parts = [(*real(folder, name), share) for name, share in SHARES[step].items()]
    parts.append((*flat(step), FLAT_SHARES[step]))
    terms, upward = (np.concatenate([part[n] for part in parts]) for n in (0, 1))
    say = np.concatenate([np.full(len(rows), share / len(rows)) for rows, _, share in parts])
    weights = np.zeros(terms.shape[1])
    for _ in range(8):  # Newton's method
        p = expit(terms @ weights)
        curvature = (terms.T * say * p * (1 - p)) @ terms
        weights += np.linalg.solve(curvature, terms.T @ (say * (upward - p)))
    return dict(zip(WEIGHTS[step], weights, strict=True))


if __name__ == "__main__":
    for days in WEIGHTS:
        print(days, {t.name: round(float(w), 1) for t, w in fit(Path(sys.argv[1]), days).items()})
