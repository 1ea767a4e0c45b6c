"""From the evidence to five quantiles, with the constants that scripts/fit_outlook.py learns."""

import json
from dataclasses import dataclass
from datetime import date
from functools import cache
from importlib.resources import files

import numpy as np

from ksite.analysis.outlook.evidence import AHEAD, Evidence, Small

QUANTILES = (0.025, 0.25, 0.5, 0.75, 0.975)
MEDIAN = 2  # its place among them
NARROWEST, WIDEST = 1e-5, 3.0  # between two neighbouring quantiles, in ln
ROWS_AT_ONCE = 8192


@dataclass(frozen=True)
class Network:
    """One hidden layer. For each week ahead it gives a weight for each term, and four widths."""

    signs: list[str]
    terms: list[str]
    fitted_until: date  # no later data were used
    to_hidden: Small  # signs × units
    hidden_bias: Small
    to_output: Small  # units × weeks ahead × (terms + 4)
    output_bias: Small
    to_widths: Small  # signs × 4: a direct path, so that bands scale with the noise

    def layers(self, signs: Small, terms: Small, scale: Small) -> tuple[Small, Small, Small]:
        """The hidden units; the median less the level; and the gaps between the quantiles."""
        hidden = np.tanh(signs @ self.to_hidden + self.hidden_bias)
        output = np.tensordot(hidden, self.to_output, 1) + self.output_bias
        median = np.einsum("rht,rht->rh", output[..., :-4], terms)
        widths = output[..., -4:] + (signs @ self.to_widths)[:, None]
        return hidden, median, np.clip(np.exp(widths) * scale[:, None, None], NARROWEST, WIDEST)


@cache
def fitted() -> Network:
    stored = json.loads(files(__package__).joinpath("constants.json").read_bytes())
    arrays = {name: np.array(values, np.float32) for name, values in stored["weights"].items()}
    until = date.fromisoformat(stored["fitted_until"])
    return Network(stored["signs"], stored["terms"], until, **arrays)


def around(median: Small, gaps: Small) -> Small:
    """The quantiles, along a last axis."""
    far_low, low, high, far_high = np.moveaxis(gaps, -1, 0)
    edges = (median - low - far_low, median - low, median, median + high, median + high + far_high)
    return np.stack(edges, axis=-1)


def forecast(found: Evidence, network: Network) -> Small:
    """The quantiles less the level: weeks × regions × weeks ahead × quantiles."""
    weeks, regions = found.level.shape
    changes = np.empty((weeks, regions, len(AHEAD), len(QUANTILES)), np.float32)
    size = max(ROWS_AT_ONCE // regions, 1)
    for part in (slice(first, first + size) for first in range(0, weeks, size)):
        _, median, gaps = network.layers(*found.rows(part, network.signs, network.terms))
        changes[part] = around(median, gaps).reshape(-1, *changes.shape[1:])
    return changes
