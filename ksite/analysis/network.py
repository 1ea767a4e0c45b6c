"""The small network that weighs the evidence, and the constants that were fitted for it."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from ksite.core.counts import Floats

MOST_SWAY = 1.1  # so other regions and years can take an even chance to 75%, which is no direction
# Errors of own rise from which they count, and count in full: for growth, and for a wave.
BORNE_OUT = ((0.0, 1.5), (1.0, 2.5))


@dataclass(frozen=True)
class Network:
    hidden: Floats  # units × (inputs + 1), the last column being the constant
    output: Floats  # 3 × (units + 1)

    def weigh(
        self, inputs: Floats, slope: Floats, borrowed: int, rise_z: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """As a call, but the last `borrowed` inputs can move neither of the log odds far.

        They speak for a rise only as far as the region's own numbers bear it out.
        """
        sums = self.hidden[:, : -borrowed - 1] @ inputs[:-borrowed]
        sums += self.hidden[:, -1:]
        own_odds, _, own_wave = self._outputs(sums, slope)
        sums += self.hidden[:, -borrowed - 1 : -1] @ inputs[-borrowed:]
        odds, scale, wave = self._outputs(sums, slope)
        up, lift = (np.interp(rise_z, span, (0, MOST_SWAY)) for span in BORNE_OUT)
        odds = np.clip(odds, own_odds - MOST_SWAY, own_odds + up)
        return odds, scale, np.clip(wave, own_wave - MOST_SWAY, own_wave + lift)

    def __call__(self, inputs: Floats, slope: Floats) -> tuple[Floats, Floats, Floats]:
        """The odds of growth as a log, the scale of the trend's error, and a wave's log odds.

        The trend is logistic, with that scale, about the region's own slope plus a correction.
        """
        return self._outputs(self.hidden[:, :-1] @ inputs + self.hidden[:, -1:], slope)

    def _outputs(self, sums: Floats, slope: Floats) -> tuple[Floats, Floats, Floats]:
        units = np.maximum(sums, 0.0)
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
