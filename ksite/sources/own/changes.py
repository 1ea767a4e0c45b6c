"""How numbers move from one report to the next, which tells running totals from new counts."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ksite.core.counts import Flags, Floats

ENOUGH_RISES = 10  # new counts with any noise seldom rise so often without a fall
RARE_FALLS = 0.05  # of all changes: corrections to a running total
COMMON_FALLS = 0.25
_FEW_FALLS = 0.12
SMOOTH = 0.42  # a roughness that new counts seldom fall below
_ALIKE = 0.6  # the log ratio of one rise to the next; about 0.9 where noise makes them


@dataclass(frozen=True)
class Changes:
    values: Floats
    whole: bool = True  # they are counts, whose least noise is known

    @cached_property
    def steps(self) -> Floats:
        previous: Floats = pd.DataFrame(self.values).ffill().shift().to_numpy()
        return self.values - previous

    @cached_property
    def rises(self) -> int:
        return int((self.steps > 0).sum())

    @cached_property
    def falls(self) -> int:
        return int((self.steps < 0).sum())

    @property
    def share(self) -> float:
        return self.falls / max(self.rises + self.falls, 1)

    @property
    def often_falls(self) -> bool:
        return self.falls > 2 and self.share >= COMMON_FALLS

    @cached_property
    def chances(self) -> Floats:
        """Of a fall at each step, for new counts of this size and slope with the least noise."""
        from scipy.special import ndtr

        slope = pd.DataFrame(self.steps).rolling(7, center=True, min_periods=1).median().to_numpy()
        known = ~np.isnan(self.steps) & (self.values > 0) & self.whole
        spread = np.sqrt(2 * np.where(known, self.values, 1))
        return np.where(known, ndtr((-slope - 0.5) / spread), 0)

    @property
    def expected(self) -> float:
        return float(self.chances.sum())

    @cached_property
    def _before(self) -> Floats:
        """The step before each step."""
        before: Floats = pd.DataFrame(self.steps).ffill().shift().to_numpy()
        return before

    def _roughness(self, where: Flags) -> float:
        """How much the steps differ, where the least noise that new counts have gives 1."""
        known = where & (self.values > 0) & self.whole
        bends = np.abs(self.steps - self._before)[known] / np.sqrt(self.values[known])
        return float(np.median(bends)) / 1.65 if known.any() else 1

    @cached_property
    def roughness(self) -> float:
        return self._roughness(~np.isnan(self.steps - self._before))

    @property
    def rises_evenly(self) -> bool:
        """Between a few falls it is smoother than counts: a weaker sign of a corrected total."""
        few = self.rises >= 8 and self.share <= 0.15 and self._singly
        return few and self._roughness((self.steps > 0) & (self._before > 0)) <= 0.5

    @property
    def revised(self) -> bool:
        """Its rises are too alike for noise to have made its falls, so those are corrections."""
        pairs = (self.steps > 0) & (self._before > 0)
        sudden = ((self.steps < 0) & (self.chances < 0.1)).sum() > self.falls / 2
        if pairs.sum() < 6 or not sudden:
            return False
        unlike = np.median(np.abs(np.log(self.steps[pairs] / self._before[pairs])))
        return bool(unlike < _ALIKE - 1 / pairs.sum())

    @property
    def pace(self) -> float:
        """The usual rise, as a share of the number."""
        rising = (self.steps > 0) & (self.values > 0)
        return float(np.median(self.steps[rising] / self.values[rising])) if rising.any() else 0

    @property
    def geometric(self) -> bool:
        """Most rises are by exactly one factor, as in made-up data with an odd week in them."""
        before = self.values - self.steps
        rising = (self.steps >= 8) & (before > 0)
        if rising.sum() < max(4, self.rises / 2):
            return False
        rate = np.median(self.steps[rising] / before[rising])
        exact = np.abs(self.steps - rate * before)[rising] <= 1.5 + 1e-3 * self.steps[rising]
        return bool(rate > 0.02 and exact.mean() > 0.7)

    @property
    def hardly_falls(self) -> bool:
        return self.rises >= ENOUGH_RISES and self.share <= RARE_FALLS

    @property
    def _singly(self) -> bool:
        """Its falls are not the far side of a wave, nor the rhythm of the week."""
        falling = self.steps < 0
        small = -self.steps[falling].sum() <= self.steps[self.steps > 0].sum() / 2
        seldom = falling.sum(axis=0).max() <= max(1, len(falling) / 20)
        return bool((small or seldom) and (falling[1:] & falling[:-1]).sum() <= self.falls / 2)

    @property
    def too_smooth(self) -> bool:
        """Its falls come singly, and it has less noise than new counts of its size can have."""
        if self.rises < 2 or self.share > COMMON_FALLS or not self._singly:
            return False
        if self.revised or (self.rises >= 8 and self.roughness < SMOOTH / 2):
            return True
        if self.share > _FEW_FALLS and self.pace > 0.05:
            return False  # a wave with little noise, such as an average or a model's
        if self.rises >= 8 and self.roughness < SMOOTH:
            return True
        return self.expected >= (8 if self.falls else 2) and self.falls < self.expected / 2

    @property
    def said(self) -> str:
        return f"({self.rises:,} rises, {self.falls:,} falls)"
