"""The track record: rules run without hindsight, against waves found with it."""

from dataclasses import dataclass
from math import nan

import numpy as np

from ksite.analysis.monitor import Monitor
from ksite.analysis.waves import find_waves, wave_level
from ksite.analysis.windows import shift, trailing_sum, upcoming
from ksite.core.counts import Counts, Flags, Floats

WEEKLY_RATIO = 1.2


@dataclass(frozen=True)
class Score:
    rule: str
    regions: int  # those scored
    waves: int
    alerts: int
    false: int  # alerts that started outside every wave
    caught: int  # waves during which the rule was on
    lead: float  # median days from first being on to the peak
    idle: float  # share of the time outside waves for which it was on


def track_record(monitor: Monitor, scored_peak: float) -> list[Score]:
    """ksite's rules beside two common ones. Sums of other regions would count waves twice."""
    counts, cases = monitor.counts, monitor.paper.cases
    candidates: dict[str, Flags] = {name: rule.on for name, rule in monitor.rules.items()}
    candidates["week-on-week"] = week_on_week(cases, counts.step)
    candidates["EARS C2"] = ears_c2(cases)
    own = np.array([not region.aggregate for region in counts.regions])
    return score(candidates, counts, own | ~own.any(), scored_peak)


def score(
    candidates: dict[str, Flags], counts: Counts, wanted: Flags, scored_peak: float
) -> list[Score]:
    level = wave_level(counts.cases, counts.step)
    size = level if counts.measure.is_count else wave_level(counts.events, counts.step)
    large = size * counts.step >= scored_peak
    scored = wanted & large.any(axis=0)
    outside = np.zeros(level.shape, dtype=bool) | scored
    counted = []
    # A rate is scaled up to its events, since waves are found on log(level + 1).
    scale = size.sum(axis=0) / np.maximum(level.sum(axis=0), 1e-12)
    for column in np.flatnonzero(scored):
        for wave in find_waves(level[:, column] * scale[column]):
            outside[wave.start : wave.peak + 1, column] = False
            if large[wave.peak, column]:
                counted.append((column, wave.start, wave.peak))
    columns, starts, peaks = np.array(counted, dtype=int).reshape(-1, 3).T

    scores = []
    for name, on in candidates.items():
        begins = np.diff(on, axis=0, prepend=False) & on & scored
        first_on = upcoming(on)[starts, columns]
        leads = (peaks - first_on)[first_on <= peaks] * counts.step
        scores.append(
            Score(
                rule=name,
                regions=int(scored.sum()),
                waves=len(counted),
                alerts=int(begins.sum()),
                false=int((begins & outside).sum()),
                caught=len(leads),
                lead=float(np.median(leads)) if len(leads) else nan,
                idle=float(on[outside].mean()) if outside.any() else nan,
            )
        )
    return scores


def week_on_week(cases: Floats, step: int) -> Flags:
    """On while the last 7 days hold over 20% more than the 7 before."""
    total = trailing_sum(cases, 7 // step)
    return total > WEEKLY_RATIO * shift(total, 7 // step)


def ears_c2(cases: Floats) -> Flags:
    """On where a count is over 3 standard deviations above the 7 periods that end 3 before it."""
    baseline = np.array([shift(cases, lag) for lag in range(3, 10)])
    on: Flags = cases > baseline.mean(axis=0) + 3 * baseline.std(axis=0, ddof=1)
    return on
