"""The alert rules on real and simulated data: alerts.py DATA_DIR"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ksite.analysis.monitor import monitor
from ksite.analysis.scoring import track_record
from ksite.config.analysis import AlertSettings, GrowthSettings
from ksite.core.counts import Counts, Region
from ksite.core.dataset import About, Dataset
from ksite.sources.archives import read_feed

LEVELS = (5, 10, 30, 100, 1000, 10_000)
WEEKDAYS = np.array([0.6, 1.4, 1.3, 1.2, 1.1, 0.9, 0.5])


def analysed(dataset):
    return monitor(dataset, GrowthSettings(), AlertSettings())


def simulated(cases, step=1):
    dates = pd.date_range("2020-01-05", periods=len(cases), freq=f"{step}D")
    regions = tuple(Region(str(n), str(n)) for n in range(cases.shape[1]))
    return analysed(Dataset("any", About("any"), Counts(dates, step, regions, cases.astype(float))))


def draw(rng, mean, spread):
    """Counts whose variance is mean + (spread × mean)²."""
    return rng.poisson(mean * rng.gamma(spread**-2, spread**2, mean.shape) if spread else mean)


def scores(folder):
    jhu = read_feed(folder, "jhu")
    rows = [n for n, region in enumerate(jhu.counts.regions) if not region.aggregate]
    datasets = {
        "JHU, all 289": jhu,
        "JHU, even rows": replace(jhu, counts=jhu.counts.select(rows[::2])),
        "JHU, odd rows": replace(jhu, counts=jhu.counts.select(rows[1::2])),
    }
    for name in ("mhlw", "who", "cdc-flusight", "jihs-idwr", "rki-influenza"):
        datasets[name] = read_feed(folder, name)
    print("| Data | Rule | Alerts | False | Caught | Lead | Idle |\n|---|---|--:|--:|--:|--:|--:|")
    for name, dataset in datasets.items():
        record = track_record(analysed(dataset), AlertSettings().scored_peak)
        for s in record if dataset is jhu else record[:3]:
            print(
                f"| {name} | {s.rule} | {s.alerts:,} | {s.false:,} | {s.caught / s.waves:.1%} "
                f"| {s.lead:g} | {s.idle:.1%} |"
            )


def noise(rng):
    print(f"\n| Flat series | Rule | {' | '.join(f'{level:,}' for level in LEVELS)} |")
    print("|---|---|" + "--:|" * len(LEVELS))
    kinds = {"Daily, Poisson": (1, 0), "Daily, 30% extra noise": (1, 0.3)}
    kinds |= {"Weekly, Poisson": (7, 0), "Weekly, 20% extra noise": (7, 0.2)}
    for name, (step, spread) in kinds.items():
        shape = (3 * 364 // step, 200)
        found = [simulated(draw(rng, np.full(shape, n * step), spread), step) for n in LEVELS]
        for rule in ("alert", "early", "paper"):
            starts = [np.diff(each.rules[rule].on.astype(int), axis=0) > 0 for each in found]
            print(f"| {name} | {rule} | {' | '.join(f'{s.sum() / 600:.2f}' for s in starts)} |")


def coverage(rng):
    print("\n| Series | Extra noise | 10 a day | 100 | 10,000 |\n|---|--:|--:|--:|--:|")
    for step, spread in ((1, 0), (1, 0.1), (1, 0.3), (7, 0), (7, 0.1), (7, 0.2)):
        shares = []
        for level in (10, 100, 10_000):
            k = rng.uniform(-0.03, 0.03, 4000) * (2 if step == 1 else 1)
            days = np.arange(-139, 1)[::-step][::-1, None]
            weekday = WEEKDAYS[days % 7] if step == 1 else 7
            estimate = simulated(draw(rng, level * 2 ** (k * days) * weekday, spread), step).trend
            inside = (estimate.low[-1] <= k) & (k <= estimate.high[-1])
            shares.append(f"{inside[~np.isnan(estimate.k[-1])].mean():.1%}")
        print(f"| {'Daily' if step == 1 else 'Weekly'} | {spread:.0%} | {' | '.join(shares)} |")


if __name__ == "__main__":
    scores(Path(sys.argv[1]))
    noise(np.random.default_rng(1))
    coverage(np.random.default_rng(2))
