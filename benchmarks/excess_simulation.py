"""Weekly counts with outbreaks in them, after Noufaily and others (2013)."""

from dataclasses import dataclass
from itertools import product

import numpy as np

HISTORY, TESTED = 270, 52  # weeks
MEANS = (0.5, 2, 5, 15, 50)
HARMONICS = ((0, 0), (0.6, 0), (0.5, 0.25))  # of the season, on the log scale
VARIANCES = (1.2, 2.5)  # times the mean
TRENDS = (0, 0.0025, -0.0025)  # a week
SIZES = (2, 3, 5, 7, 10)  # of an outbreak, in standard deviations of one week
SLOW_SHARE, SLOW_SIZE, SLOW_WEEKS = 0.25, 2.5, 7


@dataclass(frozen=True)
class Simulated:
    cases: np.ndarray  # weeks × series
    mean: np.ndarray  # without the outbreaks
    variance: np.ndarray  # of each series, times the mean
    struck: np.ndarray  # the weeks that hold an outbreak's cases
    outbreaks: list  # in the tested weeks: the series, the size, and the weeks with cases

    def score(self, flagged):
        """The shares of other weeks flagged, of outbreaks detected, and of the largest detected."""
        seen = np.array([flagged[weeks, column].any() for column, _, weeks in self.outbreaks])
        largest = np.array([size == SIZES[-1] for _, size, _ in self.outbreaks])
        false = flagged[HISTORY:][~self.struck[HISTORY:]].mean()
        return false, seen.mean(), seen[largest].mean()


def simulate(seed, copies=5):
    """So many series for each mix of settings. Each has its season at a time of its own."""
    rng, weeks = np.random.default_rng(seed), np.arange(HISTORY + TESTED)[:, None]
    mixes = list(product(MEANS, HARMONICS, VARIANCES, TRENDS)) * copies
    level, harmonics, variance, trend = map(np.array, zip(*mixes, strict=True))
    angle = 2 * np.pi * (weeks / 52 + rng.random(len(mixes)))
    season = harmonics[:, 0] * np.cos(angle) + harmonics[:, 1] * np.cos(2 * angle)
    mean = level * np.exp(season + trend * (weeks - HISTORY))
    usual = rng.negative_binomial(mean / (variance - 1), 1 / variance)
    added, outbreaks = np.zeros_like(usual), []
    for column in range(len(mixes)):
        for start in [
            *rng.integers(HISTORY - 10, size=4),
            *HISTORY + rng.integers(TESTED - 7, size=2),
        ]:
            size = rng.choice(SIZES)
            onsets = start + _delays(rng, size * np.sqrt(variance[column] * mean[start, column]))
            onsets = onsets[onsets < len(weeks)]
            np.add.at(added[:, column], onsets, 1)
            if start >= HISTORY and len(onsets):
                outbreaks.append((column, size, np.unique(onsets)))
    return Simulated((usual + added).astype(float), mean, variance, added > 0, outbreaks)


def _delays(rng, cases):
    """In weeks. A slow outbreak is larger, and its weeks grow by equal steps."""
    if rng.random() >= SLOW_SHARE:
        return rng.lognormal(0, 0.5, rng.poisson(cases)).astype(int)
    shares = np.arange(1, SLOW_WEEKS + 1)
    return rng.choice(SLOW_WEEKS, rng.poisson(SLOW_SIZE * cases), p=shares / shares.sum())
