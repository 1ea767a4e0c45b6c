"""The outlook as it would have been in every week, of which the last is today's."""

from collections.abc import Iterator

import numpy as np

from ksite.analysis.outlook import learning
from ksite.analysis.outlook.evidence import AHEAD, evidence
from ksite.analysis.outlook.network import MEDIAN, Network, forecast
from ksite.analysis.outlook.scoring import no_change
from ksite.analysis.outlook.weekly import Weekly
from ksite.core.counts import Floats

RELEARNT = ("last report", "growth", "shared growth", "recent level", "season's course", "drift")
LARGEST = 690  # ln of a count, beyond which numbers overflow
# Settled data do not show how far a provisional week may yet move, so this comes from CDC's
# releases of 2024–25. In ln, for each quantile:
REVISION = np.array([-0.2, -0.055, 0, 0.055, 0.25])
LATE = 0.02  # and the weeks before it are still a little short


def backtest(weekly: Weekly, network: Network, ceiling: Floats) -> Iterator[Floats]:
    """For each number of weeks ahead: weeks × regions × quantiles, NaN where there is none."""
    found = evidence(weekly)
    level = np.where(weekly.unseen, np.nan, found.level)
    changes, clear = forecast(found, network), found.clear
    relearnt = [found.terms[name] for name in RELEARNT]
    del found
    for index, ahead in enumerate(AHEAD):
        logs: Floats = level[..., None] + changes[:, :, index].astype(float)
        seen = np.log1p(weekly.outcome(ahead) * weekly.unit)
        record = learning.Record(seen, logs[..., MEDIAN], weekly.pooled, ahead)
        logs = record.centred(logs, np.stack([term[..., index] for term in relearnt], -1))
        plain = no_change(weekly.logs, weekly.last, ahead)
        logs = record.mixed(record.calibrated(logs), plain, clear)
        if weekly.provisional:
            median = logs[-1, :, MEDIAN, None]
            logs[-1] = median + LATE + np.copysign(np.hypot(logs[-1] - median, REVISION), REVISION)
        yield np.minimum(_values(logs, weekly), ceiling[:, None])


def _values(logs: Floats, weekly: Weekly) -> Floats:
    """In the dataset's unit. Under half an event, and half the least report so far, is none."""
    events = np.expm1(np.clip(logs, 0, LARGEST))
    least = np.minimum.accumulate(np.where(weekly.logs > 0, np.expm1(weekly.logs), 1).clip(max=1))
    values = np.where(events < least[..., None] / 2, 0, events) / weekly.unit[..., None]
    return values.round() if weekly.whole else values
