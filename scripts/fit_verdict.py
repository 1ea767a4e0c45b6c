"""Fits the weights of ksite/analysis/trend/, and prints them: fit_verdict.py DATA_DIR

The terms' weights are a logistic regression of whether the trend turned out to be upward. Those of
the scale then make its size likeliest. DATA_DIR has a folder for each source, named after it.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit
from scipy.stats import logistic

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


def examples(dataset):
    """For each report with an estimate and an outcome: the true trend, noise, pace and terms."""
    counts, trend = scale_free(dataset.counts)[0], true_trend(dataset.counts)
    seen = signs(counts, events_per_unit(counts), Pieces.of(dataset), AlertSettings(), 0)
    used = (seen.reports.age == 0) & ~np.isnan(seen.odds + trend)
    used &= [not region.aggregate for region in counts.regions]
    terms = (seen.terms[term].value for term in WEIGHTS[counts.step])
    return np.array([each[used] for each in (trend, seen.noise, abs(seen.pace), *terms)])


def real(folder, name):
    dataset = load(folder, *name.split()).until(FITTED_UNTIL)
    if name in HALF_FITTED:
        half = [n for n, region in enumerate(dataset.counts.names) if region[0] in FIRST_LETTERS]
        dataset = replace(dataset, counts=dataset.counts.select(half))
    return examples(dataset)


def flat(step):
    rng, mean = np.random.default_rng(1), np.repeat([30, 100, 1000, 20_000], 50) * step / 7
    mean = mean * np.ones((364 // step, 1))
    cases = np.hstack([draw(rng, mean, spread) for spread in (0, 0.2 if step == 7 else 0.3)])
    rows = examples(simulated(cases, step))
    rows[0] = 0
    return rows


def fit(folder, step):
    parts = [(real(folder, name), share) for name, share in SHARES[step].items()]
    parts.append((flat(step), FLAT_SHARES[step]))
    trend, noise, pace, *terms = np.hstack([rows for rows, _ in parts])
    say = np.concatenate([np.full(rows.shape[1], share / rows.shape[1]) for rows, share in parts])
    terms, upward = np.array(terms), (1 + np.sign(trend)) / 2
    weights = np.zeros(len(terms))
    for _ in range(8):  # Newton's method
        p = expit(weights @ terms)
        curvature = (terms * say * p * (1 - p)) @ terms.T
        weights += np.linalg.solve(curvature, terms @ (say * (upward - p)))

    def misfit(of_scale):
        scale = of_scale[0] + of_scale[1] * noise + of_scale[2] * pace
        return -say @ logistic.logpdf(trend, (weights @ terms) * scale, scale)

    of_scale = minimize(misfit, [0.03, 0.2, 0.1], bounds=[(0.001, 1)] * 3).x
    return dict(zip(WEIGHTS[step], weights.tolist(), strict=True)), of_scale.tolist()


if __name__ == "__main__":
    for days in WEIGHTS:
        weights, scale = fit(Path(sys.argv[1]), days)
        print(days, {term.name: round(each, 1) for term, each in weights.items()})
        print(days, "scale", [round(each, 3) for each in scale])
