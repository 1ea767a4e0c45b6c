"""The rules `alert` and `early`. The state of each period depends on no later data.

More is never less: each test for a start is passed more easily by a larger newest count, and each
test for an end less easily, unless it looks only at the reports before.
"""

from dataclasses import dataclass
from enum import StrEnum
from itertools import cycle

import numpy as np
from scipy.special import logit

from ksite.analysis.trend.label import LIKELY
from ksite.analysis.trend.signs import Signs
from ksite.analysis.windows import run_length, shift, upcoming
from ksite.config.analysis import AlertSettings
from ksite.core.counts import Flags, Ints


@dataclass(frozen=True)
class Bars:
    """What the rules ask of daily or of weekly data."""

    chance: float  # of growth, for an alert. An early warning needs the label "likely growing".
    rise: float  # over the baseline, as a factor, for an alert
    errors: float  # that rise in standard errors, for both
    poisson_errors: float  # and in Poisson's alone. Daily data get seven tries a week.
    strong: float  # a report with this chance of growth is followed by no end


BARS = {7: Bars(0.5, 1.5, 2.25, 2.0, 0.7), 1: Bars(LIKELY, 1.3, 2.5, 3.5, 0.8)}
EARLY_RISE = 1.25
STRONG_DAYS = 9  # in daily data, for so long: a short week weighs on their totals for longer


class Obstacle(StrEnum):
    """Why a rise is not believed, in the order in which the tests are applied."""

    SILENT = "silent"
    SHORT = "short"
    FEW = "few"
    NOISE = "noise"
    REBOUND = "rebound"
    SLOWING = "slowing"
    ONE_REPORT = "one report"
    PAUSE = "pause"  # an alert has only just ended
    PROVISIONAL = "provisional"


@dataclass(frozen=True)
class Rule:
    on: Flags  # periods × regions
    lapsed: Flags  # it turned off in this period for want of data, not because the rise ended


@dataclass(frozen=True)
class Rules:
    alert: Rule
    early: Rule
    obstacles: dict[Obstacle, Flags]  # where each test holds `alert` back


def rules(
    streak: Ints, seen: Signs, no_higher: Flags, settled: int, settings: AlertSettings
) -> Rules:
    """`seen` holds provisional periods as they were reported, which is about their least.

    `no_higher` is where the reported week may end a rise.
    """
    reports, step = seen.reports, seen.reports.step
    bars, fresh = BARS[step], (reports.age == 0) & ~seen.short
    beyond_noise = (seen.rise_z >= bars.errors) & (seen.poisson_z >= bars.poisson_errors)

    def obstacles(chance: float, rise: float) -> dict[Obstacle, Flags]:
        return {
            Obstacle.SILENT: reports.age >= settings.silent_days,
            Obstacle.SHORT: seen.short,
            Obstacle.FEW: seen.few,
            Obstacle.NOISE: ~(beyond_noise & (seen.rise >= np.log(rise))),
            Obstacle.REBOUND: seen.rebound | ~seen.new_high & (step == 7),
            Obstacle.SLOWING: ~(seen.odds >= logit(chance)),
        }

    stale = reports.age >= 7
    early = ~np.any([*obstacles(LIKELY, EARLY_RISE).values(), seen.unusual, stale], axis=0)
    to_alert = obstacles(bars.chance, bars.rise)
    to_alert[Obstacle.ONE_REPORT] = ~seen.led_up & (step == 7)
    alert = ~np.any([*to_alert.values(), stale, streak < settings.streak_days], axis=0)

    strong = fresh & (seen.odds >= logit(bars.strong))
    held = (run_length(~strong) < STRONG_DAYS) & (step == 1) | (seen.odds >= logit(bars.strong))
    turned = no_higher & ~(seen.odds >= 0)
    ends = fresh & turned & (shift(held | seen.dropped, 1) == 0)
    ends[settled] &= (turned | ~fresh)[settled + 1 :].all(axis=0)
    ends[settled + 1 :] = False
    on = [latch(starts, ends, fresh, step, settings) for starts in (alert, early)]
    return Rules(on[0], on[1], to_alert)


def latch(starts: Flags, ends: Flags, fresh: Flags, step: int, settings: AlertSettings) -> Rule:
    """On from a start until an end or a long want of `fresh` reports, and never flickering."""
    blind = run_length(~fresh) * step >= settings.lapse_days
    steady = -(-settings.steady_days // step)
    periods, regions = starts.shape[0], np.arange(starts.shape[1])
    flips = np.zeros((periods + 1, len(regions)), dtype=bool)
    earliest = np.zeros(len(regions), dtype=int)
    # Every region goes to its next start, then to its next stop, and so on.
    for following in cycle([upcoming(np.vstack([x, flips[0]])) for x in (starts, ends | blind)]):
        if (earliest >= periods).all():
            break
        at = np.minimum(following[np.minimum(earliest, periods), regions], periods)
        flips[at, regions] = True
        earliest = at + max(steady, 1)
    on = np.logical_xor.accumulate(flips[:-1], axis=0)
    was_on = np.vstack([np.zeros_like(on[:1]), on[:-1]])
    return Rule(on, was_on & ~on & blind)
