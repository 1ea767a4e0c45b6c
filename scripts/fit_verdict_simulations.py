"""Simulated datasets that teach the network what real archives cannot: there, no one knows which
rises were only noise, a holiday, a backlog or a neighbour's wave."""

import numpy as np
import pandas as pd

from ksite.core.counts import Counts, Region
from ksite.core.dataset import About, Dataset

WEEKDAYS = np.array([0.6, 1.4, 1.3, 1.2, 1.1, 0.9, 0.5])


def dataset(cases, step):
    dates = pd.date_range("2021-02-07", periods=len(cases), freq=f"{step}D")
    regions = tuple(Region(str(n), str(n)) for n in range(cases.shape[1]))
    return Dataset("any", About("any"), Counts(dates, step, regions, cases.astype(float)))


def draw(rng, mean, spread):
    """Counts whose variance is mean + (spread × mean)²."""
    spread = np.maximum(spread, 1e-4)
    return rng.poisson(mean * rng.gamma(spread**-2, spread**2, mean.shape)).astype(float)


def waves(rng, weeks):
    """Weekly changes of the log: flat spells, and rises that level off and fall again."""
    changes = [0.0] * rng.integers(0, 30)
    while len(changes) < weeks:
        pace = np.exp(rng.uniform(np.log(0.08), np.log(0.9)))
        length = int(np.clip(rng.uniform(1, 4) / pace, 4, 16))
        turn = pace * np.linspace(0.9, 0.1, rng.integers(2, 7))
        top = [0.0] * rng.choice([1, 1, 12])
        wave = [pace] * length + [*turn, *top, *-turn[::-1]] + [-pace] * length
        changes += wave + [0.0] * rng.choice([0, 5, 20])
    return np.array(changes[:weeks])


def spoil(rng, cases, week):
    """Adds a holiday or a backlog to one series, or to all of them."""
    at = rng.integers(4 * week, len(cases) - week)
    if rng.random() < 0.55:
        days = slice(at, at + week * rng.choice([1, 1, 2]))
        cases[days] = rng.binomial(cases[days].astype(int), rng.uniform(0.3, 0.9))
    else:
        cases[at] = np.round(cases[at] * (1 + week * np.exp(rng.uniform(-1.5, 1.5)) / week**0.5))


def panel(rng, step, regions=12):
    """A dataset, and the true weekly change of the log in each of its periods."""
    week, weeks = 7 // step, rng.choice([25, 50, 100])
    shared = waves(rng, weeks)
    changes = np.zeros((weeks, regions))
    if (mix := rng.random()) < 0.2:  # exponentials, from the start or after a flat spell
        weeks = 24
        pace = rng.uniform(-1, 1, regions) * rng.choice([0.15, 0.3, 0.6])
        changes = pace * (np.arange(weeks)[:, None] >= rng.choice([0, 0, 10]))
    elif mix < 0.6:
        for column in range(regions):
            kind = rng.choice(
                ["same", "flat", "own", "leaves", "opposite"], p=[0.55, 0.25, 0.06, 0.08, 0.06]
            )
            changes[:, column] = {"flat": 0, "own": waves(rng, weeks)}.get(kind, shared)
            if kind in ("leaves", "opposite"):
                changes[rng.integers(weeks // 2) :, column] *= 0 if kind == "leaves" else -1
    changes = np.repeat(changes, week, axis=0)
    log = np.cumsum(changes, axis=0) / week
    log -= np.minimum(log[-1], 0)
    level = np.exp(rng.uniform(np.log(8), np.log(rng.choice([300, 3000, 100_000])), regions))
    mean = level / week * np.exp(np.minimum(log, 12))
    if week > 1 and rng.random() < 0.5:
        mean *= WEEKDAYS[np.arange(len(mean)) % 7, None]
    spread = rng.choice([0, 0, 0.05, 0.1, 0.2, 0.3], regions) * (1.5 if week > 1 else 1)
    cases = draw(rng, mean, spread)
    for _ in range(rng.poisson(weeks / 100)):
        spoil(rng, cases, week)
    for column in rng.integers(regions, size=regions * weeks // 60):
        spoil(rng, cases[:, column], week)
    return dataset(cases, step), changes
