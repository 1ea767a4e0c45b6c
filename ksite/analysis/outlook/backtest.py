"""The outlook as it would have been in every week, of which the last is today's."""

from collections.abc import Iterator

import numpy as np

from ksite.analysis.outlook import learning
from ksite.analysis.outlook.evidence import AHEAD, evidence
from ksite.analysis.outlook.network import Network, forecast
from ksite.analysis.outlook.weekly import Weekly
from ksite.core.counts import Floats

LARGEST = 690  # ln of a count, beyond which numbers overflow
SMALL = 10  # bands about fewer events say little on whether others are wide enough
REVISION = np.array([0.2, 0.02, 0.02, 0.25])  # how far a provisional week may yet move, in ln
LATE = 0.02


def backtest(weekly: Weekly, network: Network, ceiling: Floats) -> Iterator[Floats]:
    """For each number of weeks ahead: weeks × regions × quantiles, NaN where there is none."""
    found = evidence(weekly)
    medians, all_gaps = forecast(found, network)
    level, last, active = found.level, weekly.last, found.active & ~weekly.unseen
    del found
    for index, ahead in enumerate(AHEAD):
        gaps = all_gaps[:, :, index].astype(float)
        change = np.where(active, np.maximum(level + medians[:, :, index], 0) - last, 0)
        seen = np.log1p(weekly.outcome(ahead) * weekly.unit)
        events = np.expm1(np.clip(last + change, 0, 20))
        counted = active & weekly.pooled & ~np.isnan(seen)
        weight = learning.say(np.where(counted, events / (events + SMALL), 0))
        width = gaps[..., 1] + gaps[..., 2]
        kept = learning.trust(change, seen - last - change, width, weight, ahead)
        median = np.where(active, last + kept * change, np.nan)

        error = seen - median
        reach = np.stack(
            [gaps[..., 0] + gaps[..., 1], gaps[..., 1], gaps[..., 2], gaps[..., 2] + gaps[..., 3]],
            -1,
        )
        for band, (low, high) in enumerate(((1, 2), (0, 3))):
            misses = np.abs(error) / np.where(error < 0, reach[..., low], reach[..., high])
            reach[..., [low, high]] *= learning.band_factor(misses, weight, band, ahead)[..., None]
        if weekly.provisional:
            reach[-1] = np.hypot(reach[-1], REVISION)
            median[-1] += LATE
        logs = median[..., None] + np.insert(reach * [-1, -1, 1, 1], 2, 0, axis=-1)
        values = np.expm1(np.clip(np.sort(logs), 0, LARGEST)) / weekly.unit[..., None]
        yield np.minimum(values.round() if weekly.whole else values, ceiling[:, None])
