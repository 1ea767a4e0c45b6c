"""`alert` and `early` under rule = "thresholds": tests of the last four weeks of one region.

A week's total with mean μ is given the variance μ + c·μ². The excess c is learnt from the past.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import xlogy

from ksite.analysis.alerts.rules import Obstacle, Rule, Rules, latch
from ksite.analysis.evening.breaks import Pieces
from ksite.analysis.evening.events import events_per_unit
from ksite.analysis.evening.reports import BATCH_DAYS, Reports, daily_reports
from ksite.analysis.k import KSeries, streak_through_blanks
from ksite.analysis.windows import (
    ratio,
    shift,
    trailing_max,
    trailing_ratio,
    trailing_sum,
    trailing_total,
)
from ksite.config.analysis import AlertSettings, GrowthSettings
from ksite.core.counts import Counts, Flags, Floats

USUAL_DAYS = 182  # the past from which a region's usual noise is taken
SUDDEN_DROP = 0.8  # a week at this share of its trend may be a holiday
# For so many days after one, a rise must pass the old level by so many standard errors.
REBOUND = {"alert": (28, 2.0), "early": (21, 1.0)}
PREVIOUS_Z = 2.0  # where one report makes a week, the week before must be up by this many
DAILY_MEMORY = 21  # days over which c is learnt from single days
WEEKLY_MEMORY = 16  # weeks over which it is learnt from weekly totals
TYPICAL_EXCESS = 0.01  # 10% noise: sets the weights, and stands in until c is learnt


@dataclass(frozen=True)
class FourWeeks:
    """Arrays of periods × regions, as of each period's latest report."""

    totals: tuple[Floats, ...]  # the last 7 days, then the three weeks before, newest first
    excess: Floats  # c


def four_weeks(reports: Reports, per_unit: Floats) -> FourWeeks:
    """Rates are turned into events at the newest `per_unit`, so a change in it is no growth."""
    week = 7 // reports.step
    total = trailing_sum(reports.even, week)
    totals = [shift(total, back * week) * per_unit for back in range(4)]
    excess = _excess_between_weeks(totals, WEEKLY_MEMORY * week, week)
    if week > 1:
        batched = trailing_total(reports.span >= BATCH_DAYS, 14) > 0
        excess = np.where(batched, excess, _excess_between_days(reports.even * per_unit))
    return FourWeeks(
        tuple(reports.at_last(values) for values in totals),
        reports.at_last(np.maximum(np.nan_to_num(excess, nan=TYPICAL_EXCESS), 0.0)),
    )


def z_score(new: Floats, old: Floats, excess: Floats, old_weeks: int = 1) -> Floats:
    """Standard errors by which a week stands above the mean `old` of some earlier weeks.

    The signed root of the likelihood-ratio statistic, which also holds for small counts.
    """
    mean = (new + old * old_weeks) / (1 + old_weeks) + 1e-12
    deviance = 2 * (xlogy(new, new / mean) + old_weeks * xlogy(old, old / mean))
    z: Floats = np.sign(new - old) * np.sqrt(np.maximum(deviance, 0) / (1 + excess * mean))
    return z


def _excess_between_weeks(totals: list[Floats], memory: int, week: int) -> Floats:
    """From third differences of log totals, which have the variance Poisson + 20c.

    They are 0 on any exponential, and on a wave whose growth rate changes steadily.
    """
    a, b, c, d = (values + 0.5 for values in totals)
    poisson = 1 / a + 9 / b + 9 / c + 1 / d
    typical = poisson + 20 * TYPICAL_EXCESS
    # One freak week must not blind the next sixteen, so it counts as 4 standard errors at most.
    bend = np.minimum(np.log(a / d * (c / b) ** 3) ** 2, 16 * typical)
    weight = typical**-2
    learnt = trailing_ratio(weight * (bend - poisson) / 20, weight, memory)
    return np.where(trailing_total(~np.isnan(bend), memory) >= 2 * week, learnt, np.nan)


def _excess_between_days(days: Floats) -> Floats:
    """From how unevenly the seven weekdays changed since the week before (Pearson's χ², 6 df)."""
    pair = days + shift(days, 7)
    both = trailing_sum(pair, 7)
    share = (trailing_sum(days, 7) + 0.5) / (both + 1)
    binomial = share * (1 - share)
    chi2 = sum(
        np.nan_to_num(ratio((shift(days, lag) - shift(pair, lag) * share) ** 2, shift(pair, lag)))
        for lag in range(7)
    )
    leverage = 2 * both * binomial * 6 / 7  # χ² has the mean 6 + leverage × a single day's excess
    weight = leverage / (6 + 7 * TYPICAL_EXCESS * leverage) ** 2
    of_a_day = trailing_ratio(weight * (chi2 / binomial - 6), weight * leverage, DAILY_MEMORY)
    return of_a_day * ratio(trailing_sum(pair**2, 7), both**2)


def thresholds(
    counts: Counts,
    share: Floats,
    paper: KSeries,
    pieces: Pieces,
    settled: int,
    of_growth: GrowthSettings,
    settings: AlertSettings,
) -> Rules:
    """Each period is `share` of what it will be. Provisional ones neither start nor end a rule."""
    per_unit = events_per_unit(counts)
    events = counts.events / share if counts.measure.has_events else counts.cases * per_unit
    cases, events = pieces.split(counts.cases / share), pieces.split(events)
    reports = daily_reports(cases, events, counts.step, settings, counts.true_zeros)
    joined = reports.joined(pieces)
    streak = streak_through_blanks(paper, joined.even, joined.last, of_growth)
    weeks = four_weeks(reports, pieces.repeat(per_unit))
    now, last, second, third = weeks.totals
    excess = _capped(weeks.excess, reports.step)

    def risen(new: Floats, old: Floats, old_weeks: int, z: float) -> Flags:
        return (z_score(new, old, excess, old_weeks) >= z) & (new >= settings.min_rise * old)

    def rebound(days: int, z: float) -> Flags:
        floor = trailing_max(before_drop, days // reports.step + 1)
        return (floor > 0) & ~risen(now, floor, 1, z)

    before = (second + third) / 2
    before_drop = _level_before_a_drop(weeks, reports.step)
    one_report = reports.at_last(reports.span) * reports.step >= 7
    lower = np.minimum(second, third)
    already_up = z_score(last, lower, excess) >= PREVIOUS_Z
    already_up &= last >= settings.min_weekly_rise * lower
    just_broken = pieces.repeat(pieces.within(-(-settings.silent_days // reports.step)))
    obstacles = {
        Obstacle.SILENT: (reports.age >= settings.silent_days) & ~just_broken,
        Obstacle.SHORT: np.isnan(now + last),
        Obstacle.FEW: now < settings.min_cases,
        Obstacle.REBOUND: rebound(*REBOUND["alert"]),
        Obstacle.NOISE: ~risen(now, before, 2, settings.alert_z),
        Obstacle.SLOWING: now < settings.min_weekly_rise * last,
        Obstacle.ONE_REPORT: one_report & ~already_up,
    }
    held = np.any(list(obstacles.values()), axis=0)
    alert_starts = (pieces.repeat(streak) >= settings.streak_days) & ~held

    quick = risen(now, last, 1, settings.early_z)
    quick |= risen(now, before, 2, settings.early_z)
    tests = (Obstacle.SILENT, Obstacle.SHORT, Obstacle.FEW, Obstacle.SLOWING)
    held_back = [obstacles[each] for each in tests]
    early_starts = quick & ~np.any(held_back, axis=0) & ~rebound(*REBOUND["early"])

    fresh = (reports.age == 0) & ~obstacles[Obstacle.SHORT]
    not_rising = fresh & (now <= last)
    levelled = not_rising & ~(now > (last + second + third) / 3)
    periods = np.minimum(np.arange(len(fresh)), settled)

    def rule(starts: Flags, ends: Flags) -> Rule:
        join = pieces.join
        found = latch(join(starts), join(ends), join(fresh), reports.step, settings)
        return Rule(found.on[periods], found.lapsed[periods])

    found = {obstacle: pieces.join(holds) for obstacle, holds in obstacles.items()}
    return Rules(rule(alert_starts, levelled), rule(early_starts, not_rising), found)


def _capped(excess: Floats, step: int) -> Floats:
    """A spell of odd reports may raise the bar to 10% noise, or to what is usual for the region."""
    usual = pd.DataFrame(excess).rolling(USUAL_DAYS // step, min_periods=1).median().to_numpy()
    return np.asarray(np.minimum(excess, np.fmax(usual, TYPICAL_EXCESS)))


def _level_before_a_drop(weeks: FourWeeks, step: int) -> Floats:
    """In a week that dropped suddenly, the weekly total before it; else 0."""
    now, last, second, _ = weeks.totals
    trend = last * np.fmin(ratio(last, second), 1.0)
    excess_before = shift(weeks.excess, 7 // step)
    dropped = (now < SUDDEN_DROP * trend) & (z_score(now, last, excess_before) < -3)
    return np.where(dropped, np.fmin(last, second), 0.0)
