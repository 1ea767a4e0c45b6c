"""The rules `alert` and `early`. The state of each period depends on no later data."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from scipy.special import logit

from ksite.analysis.reading import Reading
from ksite.analysis.trend import LIKELY
from ksite.analysis.windows import run_length, shift
from ksite.config.analysis import AlertSettings
from ksite.core.counts import Flags, Ints

# The chance of being in a wave that starts each rule, by step. Ten days of positive K are a
# stiffer test than two weekly values of it, so daily data need less.
START = {"alert": {1: 0.78, 7: 0.9}, "early": {1: 0.7, 7: 0.75}}
END = {"alert": 0.3, "early": 0.45}  # the chance under which it is over
STRONG = 0.9  # no alert ends within a week of this chance: one short week is not enough
OWN_RISE, OWN_Z = 1.1, 1.0  # of the region's own last week, over the middle one of the five before
BEFORE_Z = 2.0  # an unusual report starts an alert only if the week before was up by this much


class Doubt(StrEnum):
    """Why a rise is not believed, in the order in which the tests are applied."""

    SILENT = "silent"
    SHORT = "short"
    FEW = "few"
    REBOUND = "rebound"
    NOISE = "noise"
    SLOWING = "slowing"
    ONE_REPORT = "one report"
    UNSURE = "unsure"  # such rises have too often come to nothing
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
    doubts: dict[Doubt, Flags]  # where each test holds `alert` back


def rules(streak: Ints, seen: Reading, settled: int, settings: AlertSettings) -> Rules:
    """`seen` holds provisional periods as they were reported, which is about their least."""
    step, age = seen.reports.step, seen.reports.age

    one_report = seen.reports.at_last(seen.reports.span) * step >= 7
    doubts = {
        Doubt.SILENT: age >= settings.silent_days,
        Doubt.SHORT: seen.short,
        Doubt.FEW: seen.few,
        Doubt.NOISE: ~((seen.rise >= np.log(OWN_RISE)) & (seen.rise_z >= OWN_Z)) & one_report,
        Doubt.SLOWING: ~(seen.odds > 0) | ~(seen.rise > 0),
        Doubt.ONE_REPORT: seen.unusual & ~(seen.before_z >= BEFORE_Z),
    }
    rising = ~np.any(list(doubts.values()), axis=0)
    early_starts = rising & (seen.wave >= logit(START["early"][step]))
    doubts[Doubt.UNSURE] = seen.wave < logit(START["alert"][step])
    alert_starts = rising & ~doubts[Doubt.UNSURE] & (streak >= settings.streak_days)

    fresh = (age == 0) & ~seen.short
    may_end = fresh & ~seen.held
    may_end[settled + 1 :] = False
    may_end[settled] &= ~early_starts[settled + 1 :].any(axis=0)
    declining = seen.odds <= -logit(LIKELY)
    over = {name: may_end & (declining | ~(seen.wave >= logit(end))) for name, end in END.items()}
    was_strong = shift(seen.wave, 7 // step) >= logit(STRONG)
    return Rules(
        latch(alert_starts, over["alert"] & ~was_strong, fresh, step, settings),
        latch(early_starts, over["early"], fresh, step, settings),
        doubts,
    )


def latch(starts: Flags, ends: Flags, fresh: Flags, step: int, settings: AlertSettings) -> Rule:
    """On from a start until an end or a long want of `fresh` reports, and never flickering."""
    blind = run_length(~fresh) * step >= settings.lapse_days
    steady = -(-settings.steady_days // step)
    on = np.zeros(starts.shape, dtype=bool)
    state = np.zeros(starts.shape[1], dtype=bool)
    changed = np.full(starts.shape[1], -steady)
    stops = ends | blind
    for t in range(len(starts)):
        flips = np.where(state, stops[t], starts[t]) & (t - changed >= steady)
        changed[flips] = t
        on[t] = state = state ^ flips
    was_on = np.vstack([np.zeros_like(on[:1]), on[:-1]])
    return Rule(on, was_on & ~on & blind)
