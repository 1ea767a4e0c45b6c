"""How numbers move from one report to the next, which tells running totals from new counts."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ksite.core.counts import Floats

_SMOOTH = 0.42  # a roughness that new counts seldom fall below


@dataclass(frozen=True)
class Changes:
    values: Floats  # periods × series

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
        return self.falls > 2 and self.share >= 0.25

    @property
    def hardly_falls(self) -> bool:
        """New counts with any noise seldom rise so often without a fall, unless they grow fast."""
        return self.rises >= 10 and self.share <= 0.05

    @property
    def climbs(self) -> bool:
        """It keeps most of what it gains, as a running total does in spite of corrections."""
        return bool(-self.steps[self.steps < 0].sum() < 0.4 * self.steps[self.steps > 0].sum())

    @property
    def length(self) -> int:
        return int((~np.isnan(self.values)).sum(axis=0).max())

    @cached_property
    def roughness(self) -> float:
        """Its noise, apart from slope and bend. The least that new counts have gives 1."""
        jolts = np.abs(Changes(Changes(self.steps).steps).steps)
        jolts /= np.sqrt(np.where(self.values > 0, self.values, np.nan))
        return 1 if np.isnan(jolts).all() else float(np.nanmedian(jolts)) / 3

    @property
    def is_smooth(self) -> bool:
        return self.roughness < _SMOOTH

    @property
    def is_moving(self) -> bool:
        """In a sum or a mean of seven days, each day's noise comes back reversed a week later."""
        size = np.sqrt(np.where(self.values > 0, self.values, np.nan))
        bends = Changes(self.steps).steps / size
        echo = bends[7:] * bends[:-7]
        if np.count_nonzero(~np.isnan(echo)) < 30:
            return False
        noise, slopes = np.nanmean(bends**2), np.nanmean((self.steps / size) ** 2)
        return bool(np.nanmean(echo) < -0.2 * noise and noise < 2.4 * slopes)

    @cached_property
    def is_corrected(self) -> bool:
        """Its few falls stand out from the rises around them, as those of an average do not."""
        steps = self.steps[:, :: self.steps.shape[1] // 50 + 1]
        falling, around = steps < 0, pd.DataFrame(steps).rolling(7, center=True, min_periods=3)
        seldom = falling.sum(axis=0).max() <= max(1, len(falling) / 20)
        if not (falling.any() and self.rises >= 8 and self.share < 0.2 and (self.climbs or seldom)):
            return False
        usual = around.median().to_numpy()
        off = pd.DataFrame(np.abs(steps - usual)).rolling(7, center=True, min_periods=3)
        sudden = usual - steps > 4 * off.median().to_numpy() + np.sqrt(np.abs(usual)) + 1
        return bool((sudden & (usual > 0))[falling].mean() >= 0.5)

    @property
    def is_example(self) -> bool:
        """On an exact curve, or rising by exactly one factor but for an odd week, as if made up."""
        before, rising = self.values - self.steps, (self.steps >= 8) & (self.values > self.steps)
        if rising.sum() >= max(4, self.rises / 2):
            rate = np.median(self.steps[rising] / before[rising])
            exact = np.abs(self.steps - rate * before)[rising] <= 1.5 + 1e-3 * self.steps[rising]
            if rate > 0.02 and exact.mean() > 0.7:
                return True
        return all(map(_is_exponential, self.values.T[:: self.values.shape[1] // 50 + 1]))

    def __str__(self) -> str:
        return f"({self.rises:,} rises, {self.falls:,} falls)"


def _is_exponential(series: Floats) -> bool:
    days = np.flatnonzero(series > 0)
    if len(days) <= 2:
        return True
    days = days[max(int(np.argmax(series[days] != series[days[0]])) - 1, 0) :]  # after a flat start
    level = series[days]
    line = np.polynomial.Polynomial.fit(days, np.log(level), 1, w=np.minimum(level, 1e4))
    off = np.abs(level - np.exp(np.minimum(line(days), 50)))
    return bool((off <= 1 + 1e-3 * level * (level[-1] > 1.1 * level[0])).all())
