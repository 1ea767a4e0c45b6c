"""The whole analysis of one dataset, in order."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from ksite.analysis.alerts.rules import Obstacle, Rule, rules
from ksite.analysis.alerts.thresholds import thresholds
from ksite.analysis.evening.breaks import Pieces
from ksite.analysis.evening.events import events_per_unit, scale_free
from ksite.analysis.evening.oddities import artefacts
from ksite.analysis.excess import MANY, Excess, ExcessWeek, excess
from ksite.analysis.k import (
    KSeries,
    Peaks,
    k_series,
    peaks,
    streak_through_blanks,
    without_stand_ins,
)
from ksite.analysis.level import Levels, levels
from ksite.analysis.trend.label import LABELS, TURNED, Label, Trend, Why, estimate
from ksite.analysis.trend.signs import signs
from ksite.analysis.weeks import ReportedWeeks, reported_weeks, week_values
from ksite.analysis.windows import latest, pick, runs, shift
from ksite.config.analysis import AlertSettings, GrowthSettings, RuleKind
from ksite.core.counts import Counts, Flags, Floats, Ints
from ksite.core.dataset import Break, Dataset

SETTLING_WEEKS = 5  # after a break, before the new series can end an alert

RuleName = Literal["alert", "early", "paper"]
RULES: tuple[RuleName, ...] = get_args(RuleName)
EPISODES: tuple[RuleName | Literal["excess"], ...] = (*RULES, "excess")
Tier = Literal["alert", "early"]  # the rules that subscribers hear of
TIERS: tuple[Tier, ...] = get_args(Tier)


@dataclass(frozen=True)
class Episode:
    """One alert, in periods."""

    start: int
    end: int | None  # its last period; None while it lasts
    lapsed: bool  # it ended for want of data

    @property
    def ending(self) -> Literal["end", "lapse"]:
        return "lapse" if self.lapsed else "end"


@dataclass(frozen=True)
class Monitor:
    """Arrays are periods × regions."""

    dataset: Dataset
    paper: KSeries
    peaks: Peaks
    rules: dict[RuleName, Rule]
    rule_name: RuleKind
    obstacles: dict[Obstacle, Flags]  # to the start of an alert
    settled: int  # the last period that is not provisional: no alert ends after it
    complete: int  # the last period whose total is known, or can be scaled up to completeness
    trend: Trend
    why: Why  # of the last period
    weekly: Floats  # the total of the last 7 days (of a rate, the mean), with artefacts evened out
    levels: Levels
    unusual: Flags  # the latest report is a jump that may be a backlog or an outbreak
    dip: Flags  # the latest week dropped so suddenly that it gives no direction yet
    peaked: Flags  # an alert is on, but its trend has turned
    last_report: Ints
    artefacts: NDArray[np.int8]
    excess: Excess

    @property
    def counts(self) -> Counts:
        return self.dataset.counts

    @property
    def current(self) -> int:
        """The period that the present label and level belong to."""
        return len(self.days) - 1

    @property
    def silent(self) -> Flags:
        return self.obstacles[Obstacle.SILENT]

    @cached_property
    def reported(self) -> ReportedWeeks:
        return reported_weeks(self.counts)

    @cached_property
    def days(self) -> list[date]:
        return list(self.counts.dates.date)

    def breaks(self, column: int) -> list[Break]:
        """Those that the data have reached, oldest first."""
        name, last_day = self.counts.regions[column].name, self.days[-1]
        own = (each for each in self.dataset.breaks if each.region == name and each.day <= last_day)
        return sorted(own, key=lambda each: each.day)

    def excess_now(self, column: int) -> ExcessWeek | None:
        """The flagged week that stands, unless it is only the tail of a wave."""
        week = self.excess.current(column)
        if not (week and week.expected >= MANY):
            return week
        falling = LABELS[self.trend.label[-1, column]] in (Label.DECLINING, Label.LIKELY_DECLINING)
        alert = self.rules["alert"].on[-(week.weeks + 1) * 7 // self.counts.step :, column]
        return None if falling or (alert.any() and not alert[-1]) else week

    def opened(self, rule: RuleName, column: int) -> int | None:
        """The first period of the episode that is on."""
        return self.episodes(rule, column)[-1].start if self.rules[rule].on[-1, column] else None

    def has_peaked(self, rule: Tier, column: int, period: int = -1) -> bool:
        turned = self.trend.p_growing[period, column] <= TURNED and not self.dip[period, column]
        return bool(self.peaked[period, column] if rule == "alert" else turned)

    def episodes(self, rule: RuleName | Literal["excess"], column: int) -> list[Episode]:
        if rule == "excess":
            on, lapsed = self.excess.on[:, column], np.isnan(self.excess.observed[:, column])
        else:
            on, lapsed = self.rules[rule].on[:, column], self.rules[rule].lapsed[:, column]
        return [
            Episode(first, None, False)
            if last == len(on) - 1
            else Episode(first, last, bool(lapsed[last + 1]))
            for first, last in runs(on)
        ]


def monitor(dataset: Dataset, of_growth: GrowthSettings, of_alerts: AlertSettings) -> Monitor:
    about, week = dataset.about, 7 // dataset.counts.step
    counts, unit = scale_free(dataset.counts)
    last = len(counts.dates) - 1
    settled = max(last - about.provisional, 0)
    complete = last if len(about.completeness) >= about.provisional else settled
    share = np.ones((last + 1, 1))
    share[complete:settled:-1, 0] = about.completeness[: complete - settled]

    pieces, per_unit = Pieces.of(dataset), events_per_unit(counts)
    seen = completed = signs(counts, per_unit, pieces, of_alerts, settled)
    if (share != 1).any():
        scaled = replace(counts, cases=counts.cases / share)
        completed = signs(scaled, per_unit, pieces, of_alerts, settled)

    paper = k_series(dataset.counts.cases, counts.step, of_growth)
    reported, _ = week_values(counts.cases, counts.step)
    if of_alerts.rule == "chance":
        before = shift(pick(reported, latest(~np.isnan(reported))), week)
        no_higher = (reported <= before) & ~pieces.within(SETTLING_WEEKS * week)
        streak = streak_through_blanks(paper, seen.reports.newest, seen.reports.last, of_growth)
        streak = np.where(np.isnan(paper.k_now), streak, paper.streak)  # never against the page
        judged = rules(streak, seen, no_higher, settled, of_alerts)
    else:
        judged = thresholds(counts, share, paper, pieces, settled, of_growth, of_alerts)

    silent = judged.obstacles[Obstacle.SILENT]
    trend, why = estimate(seen, completed, settled, complete, silent)
    dip = completed.dip[np.minimum(np.arange(last + 1), complete)]
    dip &= trend.label == LABELS.index(Label.UNCLEAR)

    # The level is that of an unusual week as it was reported, and in a dip that of the week before.
    to_week = unit / (1 if counts.measure.is_count else week)
    rated = np.where(seen.unusual, seen.reports.at_last(reported), seen.total)
    rated = np.where(silent, np.nan, _at_least(pick(rated, latest(~dip)), complete))
    past = np.where(seen.reports.age < 7, seen.total, np.nan)
    least_high = of_alerts.min_cases / per_unit
    shown = without_stand_ins(paper, dataset.counts, of_growth)
    return Monitor(
        dataset=dataset,
        paper=shown,
        peaks=peaks(shown, of_growth),
        rules={
            "alert": judged.alert,
            "early": judged.early,
            "paper": Rule(paper.streak >= of_alerts.streak_days, np.isnan(paper.k_now)),
        },
        rule_name=of_alerts.rule,
        obstacles=judged.obstacles,
        settled=settled,
        complete=complete,
        trend=trend,
        why=why,
        weekly=_at_least(completed.total, complete) * to_week,
        levels=levels(rated * to_week, past * to_week, least_high * to_week, dataset),
        unusual=seen.unusual & ~silent,
        dip=dip,
        peaked=judged.alert.on & (trend.p_growing <= TURNED) & ~dip,
        last_report=seen.reports.last,
        artefacts=artefacts(counts.cases, seen.reports),
        excess=excess(dataset),
    )


def _at_least(totals: Floats, complete: int) -> Floats:
    """A week that is known to be partial may show a rise, but no fall."""
    return np.vstack([totals[:complete], np.fmax(totals[complete:], totals[complete])])
