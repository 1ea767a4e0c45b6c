"""The rules `alert` and `early`. The state of each period depends on no later data."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from scipy.special import logit

from ksite.analysis.reading import BEFORE_Z, Reading
from ksite.analysis.trend.label import LIKELY, SURE
from ksite.analysis.windows import run_length, shift
from ksite.config.analysis import AlertSettings
from ksite.core.counts import Flags, Ints

# The chance of being in a wave that starts each rule, by step. Ten days of positive K are a
# stiffer test than two weekly values of it, so daily data need less.
START = {"alert": {1: 0.76, 7: 0.9}, "early": {1: 0.5, 7: 0.75}}
LASTING, LASTING_DAYS = 0.8, 35  # in weekly data, this chance is enough after so long a streak
# Whatever the chance, a weekly series that has tripled is in a wave if the week before was already
# up by so many errors. The network has seen few such leaps from a flat past.
PLAIN_RISE, PLAIN_Z = 3.0, 3.0
END = {1: 0.4, 7: 0.45}  # under this chance either is over, unless growth is the likelier
STRONG = {1: 0.89, 7: 0.75}  # no alert ends so soon after this chance that a short week could do it
STRONG_DAYS = 9  # a short week weighs on daily totals for longer than it lasts
# Nor does it end this soon after, unless the newest reports are down by so many errors.
DIP_DAYS, DIP_Z = {1: 21, 7: 14}, -0.25
FORESEEN = 0.6  # a leap is not a lone one after a week with this chance of a wave
# The region's own rise, as a factor and in standard errors. No other region can stand in for it.
OWN_RISE, OWN_Z = 1.1, 1.0
CHANCE_Z = {1: 2.5, 7: 1.5}  # Poisson errors. Daily data get seven tries a week.
FIRST_RISE = 1.5  # what `early` needs while only two weeks are known
CLEAR_Z = 2.0  # what the lower chance of `early` needs, and a new start soon after an end
AGAIN_DAYS = 28
STALLED_Z, STALLED_DAYS = 0.5, 21  # so long without even this much, and the rise is over
UPTURN_Z = 2.0  # nothing ends while the newest reports are up by this many errors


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
    risen = (seen.rise >= np.log(OWN_RISE)) & (seen.rise_z >= OWN_Z)
    doubts = {
        Doubt.SILENT: age >= settings.silent_days,
        Doubt.SHORT: seen.short,
        Doubt.FEW: seen.few,
        Doubt.REBOUND: seen.rebound,
        Doubt.NOISE: ~(risen & (seen.chance_z >= CHANCE_Z[step])),
        Doubt.SLOWING: ~(seen.odds > 0),
    }
    rising = ~np.any(list(doubts.values()), axis=0)
    rising &= ~np.isnan(seen.before_z) | (seen.rise >= np.log(FIRST_RISE))
    clear = seen.rise_z >= CLEAR_Z
    likely = _likely(streak, seen)
    early_starts = (
        rising & ~seen.unusual & (likely | (seen.wave >= logit(START["early"][step])) & clear)
    )
    doubts[Doubt.ONE_REPORT] = _lone_leap(seen)
    doubts[Doubt.UNSURE] = ~likely
    alert_starts = ~np.any(list(doubts.values()), axis=0) & (streak >= settings.streak_days)

    fresh = (age == 0) & ~seen.short
    may_end = fresh & ~seen.held & (seen.few | ~(seen.last_z >= UPTURN_Z))
    may_end[settled + 1 :] = False
    may_end[settled] &= ~(rising & (seen.wave >= 0))[settled + 1 :].any(axis=0)
    stalled = run_length(seen.rise_z < STALLED_Z) * step >= STALLED_DAYS
    turned = stalled | (seen.odds <= -logit(LIKELY))
    over = may_end & (turned | ~((seen.wave >= logit(END[step])) | (seen.odds > 0)))
    strength = seen.wave if step == 1 else np.fmax(seen.wave, seen.odds)
    weak = run_length(~(shift(strength, 1) >= logit(STRONG[step])))
    since = (weak + 1) * step  # days since it was last strong
    was_strong = (since <= STRONG_DAYS) | (since <= DIP_DAYS[step]) & (seen.last_z > DIP_Z)
    return Rules(
        latch(alert_starts, over & ~was_strong, fresh, step, settings, clear),
        latch(early_starts, over, fresh, step, settings, clear),
        doubts,
    )


def _likely(streak: Ints, seen: Reading) -> Flags:
    """Where a wave is likely enough for an alert, or the rise too plain to wait for that."""
    step = seen.reports.step
    if step == 1:
        plain = seen.odds > logit(SURE)
    else:
        plain = (seen.rise >= np.log(PLAIN_RISE)) & (seen.before_z >= PLAIN_Z) & (seen.last_z > 0)
        plain |= (seen.wave >= logit(LASTING)) & (streak >= LASTING_DAYS)
    likely: Flags = plain | (seen.wave >= logit(START["alert"][step]))
    return likely


def _lone_leap(seen: Reading) -> Flags:
    """The more a single report leaps, the more the week before it must have risen too."""
    step = seen.reports.step
    one_report = seen.unusual | (seen.reports.at_last(seen.reports.span) * step >= 7)
    led_up = ~seen.unusual & (seen.before_z >= np.minimum(BEFORE_Z, seen.last_z - 1))
    foreseen: Flags = led_up | (shift(seen.wave, 7 // step) >= logit(FORESEEN))
    return one_report & ~foreseen


def latch(
    starts: Flags,
    ends: Flags,
    fresh: Flags,
    step: int,
    settings: AlertSettings,
    clear: Flags | None = None,
) -> Rule:
    """On from a start until an end or a long want of `fresh` reports, and never flickering.

    Soon after an end, a start must also be `clear`.
    """
    blind = run_length(~fresh) * step >= settings.lapse_days
    steady = -(-settings.steady_days // step)
    on = np.zeros(starts.shape, dtype=bool)
    state = np.zeros(starts.shape[1], dtype=bool)
    changed = np.full(starts.shape[1], -steady - AGAIN_DAYS)
    stops = ends | blind
    restarts = starts if clear is None else starts & clear
    for t in range(len(starts)):
        waited = t - changed
        begins = np.where(waited > AGAIN_DAYS // step, starts[t], restarts[t])
        flips = np.where(state, stops[t], begins) & (waited >= steady)
        changed[flips] = t
        on[t] = state = state ^ flips
    was_on = np.vstack([np.zeros_like(on[:1]), on[:-1]])
    return Rule(on, was_on & ~on & blind)
