"""What the benchmarks of the verdict share."""

import pandas as pd

from ksite.analysis.monitor import monitor
from ksite.config.analysis import AlertSettings, GrowthSettings
from ksite.core.counts import Counts, Region
from ksite.core.dataset import About, Dataset
from ksite.sources.builtin.archives import read_source

VISITS = {"covid-19": ["cdc-covid-hub"], "rsv": ["cdc-rsv-hub"]}  # the files that hold them


def load(folder, source, disease=None):
    more = VISITS.get(disease, []) if source == "cdc-nssp" else []
    return read_source(folder, source, *more, disease=disease)


def analysed(data, rule="chance"):
    return monitor(data, GrowthSettings(), AlertSettings(rule=rule))


def simulated(cases, step):
    dates = pd.date_range("2021-02-07", periods=len(cases), freq=f"{step}D")
    regions = tuple(Region(str(n), str(n)) for n in range(cases.shape[1]))
    return Dataset("any", About("any"), Counts(dates, step, regions, cases.astype(float)))


def draw(rng, mean, spread):
    """Counts whose variance is mean + (spread × mean)²."""
    spread = max(spread, 1e-4)
    return rng.poisson(mean * rng.gamma(spread**-2, spread**2, mean.shape)).astype(float)


def table(*headings):
    print(f"\n| {' | '.join(headings)} |\n|---|" + "--:|" * (len(headings) - 1))


def row(*cells):
    print(f"| {' | '.join(map(str, cells))} |".replace("nan%", "–").replace("nan", "–"))
