"""The rules `alert` and `early`. The state of each period depends on no later data."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from ksite.analysis.reports import Reports
from ksite.analysis.settings import AlertSettings
from ksite.analysis.weeks import Weeks, z_score
from ksite.analysis.windows import ratio, run_length, shift, trailing_max
from ksite.counts import Flags, Floats, Ints

MOST_EXCESS = 0.01  # erratic single days may raise the bar only so far (10% noise in a week)
SUDDEN_DROP = 0.8  # a week at this share of its trend may be a holiday
REBOUND_DAYS = 21  # for so long after one, only a rise past the level before it counts


class Doubt(StrEnum):
    """Why a rise is not believed, in the order in which the tests are applied."""

    SILENT = "silent"
    SHORT = "short"
    FEW = "few"
    REBOUND = "rebound"
    NOISE = "noise"
    SLOWING = "slowing"
    ONE_REPORT = "one report"


@dataclass(frozen=True)
class Rule:
    on: Flags  # periods × regions
    lapsed: Flags  # it turned off in this period for want of data, not because the rise ended


@dataclass(frozen=True)
class Rules:
    alert: Rule
    early: Rule
    doubts: dict[Doubt, Flags]  # where each test holds `alert` back


def rules(streak: Ints, reports: Reports, weeks: Weeks, settings: AlertSettings) -> Rules:
    now, last, second, third = weeks.totals
    excess = np.minimum(weeks.excess, MOST_EXCESS)

    def risen(new: Floats, old: Floats, old_weeks: int, z: float) -> Flags:
        return (z_score(new, old, excess, old_weeks) >= z) & (new >= settings.min_rise * old)

    def above(new: Floats, old: Floats) -> Flags:
        return (z_score(new, old, excess) >= 1) & (new >= settings.min_weekly_rise * old)

    before = (second + third) / 2
    floor = _level_before_a_drop(weeks, reports.step)
    one_report = reports.at_last(reports.span) * reports.step >= 7
    doubts = {
        Doubt.SILENT: reports.age >= settings.silent_days,
        Doubt.SHORT: np.isnan(now + last),
        Doubt.FEW: now < settings.min_cases,
        Doubt.REBOUND: (floor > 0) & ~above(now, floor),
        Doubt.NOISE: ~risen(now, before, 2, settings.alert_z),
        Doubt.SLOWING: now < settings.min_weekly_rise * last,
        Doubt.ONE_REPORT: one_report & ~above(last, np.minimum(second, third)),
    }
    doubted = np.any(list(doubts.values()), axis=0)
    alert_starts = (streak >= settings.streak_days) & ~doubted

    quick = risen(now, last, 1, settings.early_z)
    quick |= risen(now, before, 2, settings.early_z)
    held_back = [doubts[d] for d in Doubt if d not in (Doubt.NOISE, Doubt.ONE_REPORT)]
    early_starts = quick & ~np.any(held_back, axis=0)

    fresh = (reports.age == 0) & ~doubts[Doubt.SHORT]
    blind = run_length(~fresh) * reports.step >= settings.lapse_days
    not_rising = fresh & (now <= last)
    levelled = not_rising & ~(now > (last + second + third) / 3)
    steady = -(-settings.steady_days // reports.step)
    alert = _latch(alert_starts, levelled, blind, steady)
    early = _latch(early_starts, not_rising, blind, steady)
    return Rules(alert, early, doubts)


def _level_before_a_drop(weeks: Weeks, step: int) -> Floats:
    """The weekly total before any sudden drop of late, else 0."""
    now, last, second, _ = weeks.totals
    trend = last * np.fmin(ratio(last, second), 1.0)
    excess_before = shift(weeks.excess, 7 // step)
    dropped = (now < SUDDEN_DROP * trend) & (z_score(now, last, excess_before) < -3)
    level = np.where(dropped, np.fmin(last, second), 0.0)
    return trailing_max(level, REBOUND_DAYS // step + 1)


def _latch(starts: Flags, ends: Flags, blind: Flags, steady: int) -> Rule:
    """On from a start until an end, and never two changes within `steady` periods."""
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
