"""Simulated datasets that teach the network what real archives cannot: there, no one knows which
rises were only noise, a holiday, a backlog or a neighbour's wave."""

from dataclasses import replace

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


def lull(rng, step, regions=12):
    """As `panel`: small regions that had their waves together, of which some then stay flat."""
    week, changes = 7 // step, []
    for _ in range(rng.integers(1, 4)):
        length = rng.integers(12, 40)
        rise = rng.uniform(1, 3) * np.pi / length * np.sin(np.arange(length) * 2 * np.pi / length)
        changes += [*rise[: rng.choice([length, length, length, length // 2])]]
        changes += [0.0] * rng.choice([0, 4, 10])
    past, rises = len(changes), rng.random(regions) < rng.choice([0, 0.6, 0.8])
    last = np.r_[[0.0] * rng.integers(0, 10), [rng.uniform(0.1, 0.4)] * 10, [0.0] * 3]
    changes = np.vstack([np.outer(changes, np.ones(regions)), np.outer(last, rises)])
    changes = np.repeat(changes, week, axis=0)
    log = np.cumsum(changes, axis=0) / week
    level = np.exp(rng.uniform(np.log(12), np.log(400), regions))
    mean = level / week * np.exp(log - log[past * week - 1])
    cases = draw(rng, mean, rng.choice([0, 0.05, 0.1]) * week**0.5)
    changes[: (past - 6) * week] = np.nan  # only the end is learnt from
    return dataset(cases, step), changes


def clusters(rng, regions=12, weeks=80):
    """Weekly cases of a rare disease: chains from imported cases, reported in lumps."""
    cases = np.zeros((weeks, regions))
    imports, lumpy = np.exp(rng.uniform(-3, 0, regions)), rng.uniform(0.2, 0.9)
    active, pace = np.zeros(regions), np.ones(regions)
    for week in range(weeks):
        seeded = rng.random(regions) < imports / 3
        pace = np.where(seeded & (active < 3), rng.lognormal(0, 0.5, regions), 0.85 * pace + 0.1)
        active += seeded * rng.lognormal(0.7, 1.1, regions)
        active = rng.poisson(rng.gamma(0.5 * active + 1e-9, pace / 0.5)).astype(float)
        cases[week] = draw(rng, active, lumpy)
    data = dataset(cases, 7)
    return replace(data, counts=replace(data.counts, true_zeros=bool(rng.integers(2))))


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
