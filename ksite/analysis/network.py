"""The small network that weighs the evidence, and the constants that were fitted for it."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from ksite.core.counts import Floats

MOST_SWAY = 1.1  # so the other regions can take an even chance to 75%, which is no direction


@dataclass(frozen=True)
class Network:
    hidden: Floats  # units × (inputs + 1), the last column being the constant
    output: Floats  # 3 × (units + 1)

    def weigh(self, inputs: Floats, slope: Floats, pooled: int) -> tuple[Floats, Floats, Floats]:
        """As a call, but the last `pooled` inputs can move neither of the log odds far."""
        odds, scale, wave = self(inputs, slope)
        alone = Network(np.delete(self.hidden, np.s_[-pooled - 1 : -1], axis=1), self.output)
        own_odds, _, own_wave = alone(inputs[:-pooled], slope)
        odds = np.clip(odds, own_odds - MOST_SWAY, own_odds + MOST_SWAY)
        return odds, scale, np.clip(wave, own_wave - MOST_SWAY, own_wave + MOST_SWAY)

    def __call__(self, inputs: Floats, slope: Floats) -> tuple[Floats, Floats, Floats]:
        """The odds of growth as a log, the scale of the trend's error, and a wave's log odds.

        The trend is logistic, with that scale, about the region's own slope plus a correction.
        """
        units = np.maximum(self.hidden[:, :-1] @ inputs + self.hidden[:, -1:], 0.0)
        correction, log_scale, wave = self.output[:, :-1] @ units + self.output[:, -1:]
        scale = np.exp(log_scale)
        return slope / scale + correction, scale, wave


@dataclass(frozen=True)
class Use:
    """Real data that the network was fitted on."""

    source: str
    disease: str
    until: date
    some_regions: bool


@dataclass(frozen=True)
class Fitted:
    network: Network
    uses: tuple[Use, ...]
