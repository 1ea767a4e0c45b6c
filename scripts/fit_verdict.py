"""Refits ksite/analysis/fitted.json: fit_verdict.py DATA_DIR

DATA_DIR has a folder for each source in `USED`, named after it, and cdc-covid-hub, whose
file holds the emergency visits for COVID-19. The run is seeded.
"""

import json
import sys
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
from fit_verdict_simulations import clusters, lull, panel
from scipy.special import expit

from ksite.analysis.evening.breaks import Pieces
from ksite.analysis.evening.events import events_per_unit
from ksite.analysis.evidence import BORROWED
from ksite.analysis.network import Network
from ksite.analysis.reading import prepare
from ksite.analysis.scores.record import inside_waves, true_trend
from ksite.analysis.windows import centred_mean
from ksite.config.analysis import AlertSettings
from ksite.sources.builtin.archives import read_source

TARGET = Path(__file__).parent.parent / "ksite" / "analysis" / "fitted.json"
UNTIL = date(2024, 7, 31)  # later data are held out, and so is every source that is not listed
FIRST_LETTERS = "ABCDEFGHIJKL"  # of the countries that are used from the two world sources
# Source, disease, and how many of its reports are drawn.
USED = [
    ("jhu", "", 60_000),
    ("who", "", 18_000),
    ("cdc-flusight", "", 12_000),
    ("rki-influenza", "", 3_000),
    ("cdc-nssp", "covid-19", 8_000),
    ("ecdc-erviss", "ili", 3_000),
    ("ecdc-erviss", "influenza", 2_000),
    ("jihs-idwr", "influenza", 4_000),
    ("jihs-idwr", "covid-19", 4_000),
    ("jihs-idwr", "strep-a", 2_000),
    ("jihs-idwr", "gastroenteritis", 2_000),
    ("jihs-idwr", "hand-foot-mouth", 2_000),
]
WORLD = ("jhu", "who")
# The kind, its step, how many datasets, and how many reports are drawn from them.
SIMULATED = [
    (panel, 1, 200, 10_000),
    (panel, 7, 500, 15_000),
    (lull, 1, 120, 8_000),
    (lull, 7, 200, 6_000),
]
CLUSTERS = (150, 3_000)  # the same for rare diseases, which are judged as real data are
ALONE = 0.2  # the share of reports that are shown without the other regions and years
SEEDS = (2, 3, 4)  # a network is fitted from each, and they are averaged
UNITS, EPOCHS, BATCH, RATE, DECAY = 24, 20, 512, 0.01, 1e-4
SIZE_WEIGHT = 0.25  # of the trend's size in the loss, beside its sign and the wave


def reports_of(dataset):
    """The cells that get an estimate, their noise, and rows of inputs that end with the slope."""
    counts = dataset.counts
    data = prepare(counts, 1.0, events_per_unit(counts), Pieces.of(dataset), AlertSettings())
    blocks = list(data.evidence())
    cells = np.concatenate([block.cells for block in blocks])
    rows = np.hstack([np.vstack([block.inputs, block.slope]) for block in blocks]).T
    return cells, data.course.noise.take(cells), rows


def real(dataset):
    """Rows of inputs, slope, true trend, whether it is upward, and whether it is in a wave."""
    dataset = dataset.until(UNTIL)
    counts = dataset.counts
    if dataset.about.source in WORLD:
        chosen = [n for n, name in enumerate(counts.names) if name[0] in FIRST_LETTERS]
        dataset = replace(dataset, counts=(counts := counts.select(chosen)))
    cells, _, rows = reports_of(dataset)
    trend, wave = true_trend(counts).take(cells), inside_waves(counts).take(cells)
    own = np.array([not region.aggregate for region in counts.regions])[cells % len(counts.regions)]
    # Whether the last weeks begin a wave is not yet known.
    known = cells // len(counts.regions) < len(counts.dates) - 42 // counts.step
    rows = np.column_stack([rows, trend, (1 + np.sign(trend)) / 2, wave])
    return rows[own & known & ~np.isnan(trend)]


def simulated(rng, kind, step):
    """A flat series is as likely up as down, whatever its noise happens to do."""
    dataset, changes = kind(rng, step)
    cells, noise, rows = reports_of(dataset)
    trend = centred_mean(changes, 21 // step).take(cells)
    seen = trend + rng.normal(0, 1, len(cells)) * np.hypot(0.02, noise / np.sqrt(10))
    upward = np.where(np.abs(trend) < 0.01, 0.5, trend > 0)
    return np.column_stack([rows, seen, upward, changes.take(cells) > 0])[~np.isnan(trend)]


def examples(datasets):
    rng = np.random.default_rng(1)
    parts = [(real(dataset), n) for dataset, (*_, n) in zip(datasets, USED, strict=True)]
    for kind, step, panels, n in SIMULATED:
        parts.append((np.vstack([simulated(rng, kind, step) for _ in range(panels)]), n))
    parts.append((np.vstack([real(clusters(rng)) for _ in range(CLUSTERS[0])]), CLUSTERS[1]))
    rows = np.vstack([np.resize(rng.permutation(part), (n, part.shape[1])) for part, n in parts])
    rows[rng.random(len(rows)) < ALONE, -BORROWED - 4 : -4] = 0
    return rows


def gradients(network, rows):
    """Of the mean loss: log losses of the sign and the wave, and the trend's logistic one."""
    inputs, (slope, trend, upward, wave) = rows[:, :-4].T, rows[:, -4:].T
    odds, scale, wave_odds = network(inputs, slope)
    miss = trend / scale - odds
    pull, of_sign = np.tanh(miss / 2), expit(odds) - upward
    of_scale = SIZE_WEIGHT * (1 - pull * (trend - slope) / scale) - of_sign * slope / scale
    by_output = np.array([of_sign - SIZE_WEIGHT * pull, of_scale, expit(wave_odds) - wave])
    by_output = np.clip(by_output, -5, 5) / len(rows)
    inputs = np.vstack([inputs, np.ones(len(rows))])
    units = np.maximum(network.hidden @ inputs, 0)
    by_unit = (network.output[:, :-1].T @ by_output) * (units > 0)
    return by_unit @ inputs.T, by_output @ np.vstack([units, np.ones(len(rows))]).T


def fit(rows, seed):
    """By Adam, with a step that falls to nothing."""
    rng = np.random.default_rng(seed)
    network = Network(
        rng.normal(0, 0.25, (UNITS, rows.shape[1] - 3)), rng.normal(0, 0.05, (3, UNITS + 1))
    )
    network.output[1, -1] = -2.5
    weights = (network.hidden, network.output)
    means, squares = ([np.zeros_like(each) for each in weights] for _ in range(2))
    batches = len(rows) // BATCH
    for epoch in range(EPOCHS):
        for n, batch in enumerate(np.array_split(rng.permutation(len(rows)), batches)):
            done = epoch * batches + n + 1
            rate = RATE * min(done / 300, 1 - done / (EPOCHS * batches))
            found = gradients(network, rows[batch])
            for weight, gradient, mean, square in zip(weights, found, means, squares, strict=True):
                gradient += DECAY * weight
                mean += 0.1 * (gradient - mean)
                square += 0.01 * (gradient**2 - square)
                weight -= rate * mean / (np.sqrt(square) + 1e-8)
    return network


def average(networks):
    """One network with all their units, whose outputs are the means of theirs."""
    weights = [each.output[:, :-1] for each in networks]
    constant = sum(each.output[:, -1:] for each in networks)
    hidden = np.vstack([each.hidden for each in networks])
    output = np.hstack([*weights, constant]) / len(networks)
    used = np.abs(output[:, :-1]).max(axis=0) * np.abs(hidden).max(axis=1) > 1e-6
    return Network(hidden[used], output[:, np.append(used, True)])


def save(network, datasets):
    uses = [
        {
            "source": each.about.source,
            "disease": each.about.disease,
            "until": f"{min(UNTIL, each.counts.last_day)}",
            "some_regions": each.about.source in WORLD,
        }
        for each in datasets
    ]
    parts = {"uses": uses} | {name: each.round(4).tolist() for name, each in vars(network).items()}
    lines = [
        f'"{name}": [\n' + ",\n".join(map(json.dumps, rows)) + "\n]" for name, rows in parts.items()
    ]
    TARGET.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def load(folder, source, disease=""):
    more = [f"cdc-{hub}-hub" for hub in ("covid", "rsv") if source == "cdc-nssp"]
    return read_source(folder, source, *more, disease=disease or None)


if __name__ == "__main__":
    used = [load(Path(sys.argv[1]), source, disease) for source, disease, _ in USED]
    rows = examples(used)
    save(average([fit(rows, seed) for seed in SEEDS]), used)
