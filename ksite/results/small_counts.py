"""A region's weeks beside what was expected, and whether its counts are small."""

from typing import Any

import numpy as np

from ksite.analysis.excess import MANY
from ksite.analysis.monitor import Monitor
from ksite.analysis.weeks import week_values
from ksite.analysis.windows import quantile, trailing_total
from ksite.core.counts import Flags

JUDGED_DAYS = 2 * 364
WAVE = 50  # cases in a week, from which K and the models have something to describe


def counted_weeks(monitor: Monitor, column: int, most: int | None = None) -> dict[str, Any]:
    """In cases, from the week that ends on `first` up to the last day of the data.

    A week with a hidden count has no `observed`, but a limit that it is `under`.
    """
    counts, found, week = monitor.counts, monitor.excess, 7 // monitor.counts.step
    periods = np.arange(monitor.current, -1, -week)[:most][::-1]
    cells, limits = (periods, column), np.zeros(len(periods))
    if counts.hidden is not None:
        limits = trailing_total(counts.hidden[:, column], week)[periods]
    return {
        "first": monitor.days[periods[0]],
        "observed": np.where(limits > 0, np.nan, found.observed[cells]),
        "under": np.where(limits > 0, found.observed[cells] + limits, np.nan),
        "expected": found.expected[cells],
        "high": found.high[cells],
        "flagged": found.on[cells],
    }


def small_and_waveless(monitor: Monitor) -> tuple[Flags, Flags]:
    """For each region, whether three in four of its recent weeks had only a few cases; and whether
    its counts were also always too small for a wave, and none has begun."""
    counts = monitor.counts
    # With stand-ins, since a large total is hidden too if any of its parts is.
    weeks = week_values(counts.events, counts.step)[0]
    weeks = weeks * (1 if counts.measure.has_events else np.nan)
    small = quantile(weeks[-JUDGED_DAYS // counts.step :], 0.75) < MANY
    warned = monitor.rules["alert"].on[-1] | monitor.rules["early"].on[-1]
    return small, np.asarray(small & (np.fmax.reduce(weeks) < WAVE) & ~warned)
