"""Refit the outlook's constants: python scripts/fit_outlook.py DATA_DIR

DATA_DIR holds a folder for each source, named after it. Several small networks are fitted to the
pinball loss by Adam, and averaged into one.
"""

import argparse
import json
from pathlib import Path

import numpy as np
from fit_outlook_data import UNTIL, examples

from ksite.analysis.outlook import network
from ksite.analysis.outlook.evidence import AHEAD
from ksite.analysis.outlook.network import QUANTILES, Network, around

NETWORKS, UNITS = 4, 16
STEPS, BATCH, RATE = 2000, 256, 0.01
# The data hold few separate waves, so the fit is held back: by decay, and by noise on the signs.
DECAY, NOISE = 0.3, 0.6
DECAYING = ("to_hidden", "to_output", "to_widths")


def gradients(weights, signs, terms, scale, level, seen):
    """Of the mean pinball loss. Wide forecasts count less, so that wild series do not rule."""
    hidden, median, gaps = Network([], [], UNTIL, **weights).layers(signs, terms, scale)
    logs, seen = level[:, None, None] + around(median, gaps), seen[..., None]
    counted = ~np.isnan(seen) & ~((logs < 0) & (seen == 0))  # a quantile under 0 is shown as 0
    weight = np.sqrt(0.25 / gaps[..., 1:3].sum(axis=-1).mean(axis=1)) / len(signs)
    slope = ((logs > seen) - np.float32(QUANTILES)) * counted * weight[:, None, None]
    low, high = slope[..., :2].cumsum(axis=-1), slope[..., :2:-1].cumsum(axis=-1)[..., ::-1]
    of_gaps = np.concatenate([-low, high], axis=-1) * gaps
    of_output = np.concatenate([slope.sum(axis=-1, keepdims=True) * terms, of_gaps], axis=-1)
    of_hidden = np.tensordot(of_output, weights["to_output"], ((1, 2), (1, 2))) * (1 - hidden**2)
    return {
        "to_hidden": signs.T @ of_hidden,
        "hidden_bias": of_hidden.sum(axis=0),
        "to_output": np.tensordot(hidden, of_output, (0, 0)),
        "output_bias": of_output.sum(axis=0),
        "to_widths": signs.T @ of_gaps.sum(axis=1),
    }


def fit(signs, terms, *rest, rng):
    inputs, outputs = signs.shape[1], (len(AHEAD), terms.shape[2] + 4)
    start = {
        "to_hidden": rng.normal(0, 0.5 / np.sqrt(inputs), (inputs, UNITS)),
        "hidden_bias": np.zeros(UNITS),
        "to_output": np.zeros((UNITS, *outputs)),
        "output_bias": np.zeros(outputs),
        "to_widths": np.zeros((inputs, 4)),
    }
    start["output_bias"][:, -4:] = np.log(np.outer(np.sqrt(AHEAD), [1.6, 0.6, 0.6, 1.6]))
    weights = {name: values.astype(np.float32) for name, values in start.items()}
    means, squares = ({name: 0 * values for name, values in weights.items()} for _ in range(2))
    for step in range(1, STEPS + 1):
        rows = rng.integers(len(signs), size=BATCH)
        noisy = signs[rows] + NOISE * rng.standard_normal((BATCH, inputs), np.float32)
        rate = RATE * min(1, step / 50) * (1 - step / STEPS)
        for name, slope in gradients(weights, noisy, *(a[rows] for a in (terms, *rest))).items():
            means[name] += 0.1 * (slope - means[name])
            squares[name] += 0.01 * (slope**2 - squares[name])
            move = means[name] / (np.sqrt(squares[name] / (1 - 0.99**step)) + 1e-8)
            weights[name] -= rate * (move + DECAY * (name in DECAYING) * weights[name])
    return weights


def merged(fits, mean, spread):
    """One network that gives the mean output of them all, from signs that are not standardised."""
    each = {name: np.array([one[name] for one in fits], dtype=float) for name in fits[0]}
    to_hidden = np.hstack(each["to_hidden"]) / spread[:, None]
    to_widths = each["to_widths"].mean(axis=0) / spread[:, None]
    output_bias = each["output_bias"].mean(axis=0)
    output_bias[:, -4:] -= mean @ to_widths
    return {
        "to_hidden": to_hidden,
        "hidden_bias": each["hidden_bias"].ravel() - mean @ to_hidden,
        "to_output": np.concatenate(each["to_output"]) / len(fits),
        "output_bias": output_bias,
        "to_widths": to_widths,
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "--out", type=Path, default=Path(network.__file__).with_name("constants.json")
    )
    arguments = parser.parse_args()
    rng = np.random.default_rng(0)
    (signs, *rest), (sign_names, term_names) = examples(arguments.folder, rng)
    mean, spread = signs.mean(axis=0), signs.std(axis=0) + 1e-3
    fits = [fit((signs - mean) / spread, *rest, rng=rng) for _ in range(NETWORKS)]
    weights = {name: each.round(4).tolist() for name, each in merged(fits, mean, spread).items()}
    stored = {
        "fitted_until": str(UNTIL),
        "signs": sign_names,
        "terms": term_names,
        "weights": weights,
    }
    arguments.out.write_text(json.dumps(stored, separators=(",", ":")) + "\n")
    print(f"Fitted to {len(signs):,} examples, and wrote {arguments.out}.")


if __name__ == "__main__":
    main()
