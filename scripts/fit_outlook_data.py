"""The examples from which fit_outlook.py learns: past weeks of real and of simulated series."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from ksite.analysis.outlook.evidence import AHEAD, evidence
from ksite.analysis.outlook.weekly import weekly
from ksite.analysis.windows import shift
from ksite.core.counts import Counts, Region
from ksite.core.dataset import About, Dataset
from ksite.sources.builtin.archives import read_source
from ksite.sources.builtin.registry import SOURCES

UNTIL = date(2025, 7, 31)  # later weeks are kept for the benchmarks
RARE = (
    "mumps", "haemorrhagic-conjunctivitis", "bacterial-meningitis", "aseptic-meningitis",
    "chlamydial-pneumonia", "rotavirus",
)  # fmt: skip
# Examples from each source and disease. Canada, wastewater, measles and US counties give none.
EXAMPLES = {
    ("cdc-flusight", None): 19000,
    ("cdc-covid-hub", None): 4800,
    ("cdc-rsv-hub", None): 4800,
    ("cdc-nssp", "influenza"): 7200,
    ("cdc-nssp", "covid-19"): 9600,
    ("cdc-nssp", "rsv"): 7200,
    ("rki-influenza", None): 7200,
    ("rki-rsv", None): 3600,
    ("rki-covid", None): 2400,
    ("rki-are", None): 3600,
    ("rki-sari", "all"): 1800,
    **{("rki-sari", disease): 600 for disease in ("influenza", "covid-19", "rsv")},
    **{("ecdc-erviss", disease): 6000 for disease in ("ili", "influenza")},
    **{("ecdc-erviss", disease): 3600 for disease in ("ari", "rsv")},
    **{("jihs-idwr", d): 850 if d in RARE else 2400 for d in SOURCES["jihs-idwr"].diseases},
    **{("jihs-idwr", disease): 4800 for disease in ("influenza", "covid-19", "rsv")},
    ("who", None): 7200,
    ("jhu", None): 8400,
    ("mhlw", None): 6000,
}
SIMULATIONS, EACH_SIMULATION = 330, 150


def read(folder, source, disease):
    """The hubs' own files hold emergency visits for COVID-19 and RSV."""
    hub = {"covid-19": ["cdc-covid-hub"], "rsv": ["cdc-rsv-hub"]} if source == "cdc-nssp" else {}
    return read_source(folder, source, *hub.get(disease, []), disease=disease)


def examples(folder, rng):
    """Signs, terms, scales, levels and outcomes, a row for each example; and the names."""
    wanted = [
        pair
        for (source, disease), number in EXAMPLES.items()
        for pair in _views(read(folder, source, disease).until(UNTIL), number, rng)
    ]
    wanted += [(_unseasonal(rng, n % 3 == 0), EACH_SIMULATION) for n in range(SIMULATIONS)]
    found = evidence(weekly(wanted[-1][0]))
    names = list(found.signs), list(found.terms)
    drawn = filter(None, (_draw(dataset, number, names, rng) for dataset, number in wanted))
    return [np.concatenate(part, dtype=np.float32) for part in zip(*drawn, strict=True)], names


def _views(dataset, number, rng):
    """The dataset, and the same as a user might have it: few regions, late, or out of step."""
    yield dataset, number // 2
    counts = dataset.counts
    sums = [n for n, region in enumerate(counts.regions) if region.aggregate]
    for view, regions in enumerate((1, 1, 5, None, None, None)):
        columns = rng.permutation(len(counts.regions))[:regions]
        part = counts.select(sums[:1] if sums and view == 0 else sorted(columns))
        if view >= 2:
            early = np.arange(len(part.dates))[:, None] < rng.uniform(0.1, 0.7) * len(part.dates)
            part = replace(part, cases=np.where(early, np.nan, part.cases))
        yield replace(dataset, counts=part), number // 12
    if len(counts.regions) > 1:
        lags = rng.integers(52, size=len(counts.regions)) * 7 // counts.step
        moved = [
            None if values is None else np.transpose(list(map(shift, values.T, lags)))
            for values in (counts.cases, counts.numerator)
        ]
        yield (
            replace(dataset, counts=replace(counts, cases=moved[0], numerator=moved[1])),
            number // 6,
        )


def _unseasonal(rng, outbreaks):
    """Counts with no seasons: flat, drifting back to a mean, a random walk, or in smooth swells.

    With `outbreaks`, a few of the regions have one wave each.
    """
    weeks, regions = int(rng.choice([40, 110, 220])), int(rng.choice([1, 4, 12, 30]))
    memory, shared = rng.choice([0, 0.7, 0.9, 1, 1]), rng.choice([0, 0, 0.5])
    own, common = rng.normal(size=(weeks, regions)), rng.normal(size=(weeks, 1))
    steps = own * np.sqrt(1 - shared) + common * np.sqrt(shared)
    logs = lfilter([0.02 * 10 ** rng.uniform() * (memory > 0)], [1, -memory], steps, axis=0)
    if rng.uniform() < 0.25:
        turn, kept = 2 * np.pi / rng.uniform(18, 70), rng.uniform(0.85, 0.97)
        logs = lfilter([1], [1, -2 * kept * np.cos(turn), kept**2], steps, axis=0)
        logs *= rng.uniform(0.3, 1.3) / logs.std()
    if outbreaks:
        shape = (max(regions // 6, 1),)
        rate, size = rng.uniform(0.15, 0.8, shape), np.exp(rng.uniform(1, 5.5, shape))
        since_peak = np.arange(weeks)[:, None] - rng.uniform(0.2, 1, shape) * weeks
        wave = size / np.cosh(rate * since_peak / 2) ** 2
        logs[:, : shape[0]] += np.log1p(wave)
    logs += rng.uniform(0, 6 if outbreaks else 9.5) + rng.normal(0, 0.7, regions)
    logs += rng.choice([0, 0, 0.05, 0.15, 0.3]) * rng.normal(size=logs.shape)
    step = 1 if rng.uniform() < 0.25 else 7
    if step == 1:
        days = np.arange(7 * weeks) / 7
        logs = np.transpose([np.interp(days, np.arange(weeks), each) for each in logs.T])
        logs += rng.choice([0, 0.1, 0.3]) * rng.normal(size=logs.shape) - np.log(7)
    dates = pd.date_range("2019-01-06", periods=len(logs), freq=f"{step}D")
    places = tuple(Region(str(n), str(n)) for n in range(regions))
    counts = Counts(dates, step, places, rng.poisson(np.exp(logs)).astype(float))
    return Dataset("", About("", simulated=True), counts)


def _draw(dataset, number, names, rng):
    """Busy weeks and national series are drawn more often, since more readers look at them."""
    weeks = weekly(dataset)
    found = evidence(weeks)
    seen = np.stack([np.log1p(weeks.outcome(ahead) * weeks.unit) for ahead in AHEAD], -1)
    usable = found.active & ~np.isnan(seen).all(axis=-1)
    if not usable.any():
        return None
    events = np.expm1(np.where(usable, found.level, 0))
    busy = np.minimum(events / (events.sum(axis=0) / (usable.sum(axis=0) + 1) + 1), 8)
    odds = usable * (0.6 + 0.4 * busy) * (events + 2) / (events + 12) * np.where(weeks.pooled, 1, 4)
    if dataset.about.simulated:  # or its one outbreak would be lost among the flat weeks
        odds *= 1 + 3 * np.minimum(found.clear, 3) ** 2
    chosen = rng.choice(odds.size, number, p=odds.ravel() / odds.sum())
    index = np.unravel_index(chosen, odds.shape)
    return *found.rows(index, *names), found.level[index], seen[index]
