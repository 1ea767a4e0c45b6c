"""The whole analysis of one dataset, in order."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Literal, get_args

import numpy as np

from ksite.analysis.artefacts import artefacts
from ksite.analysis.k import KSeries, k_series
from ksite.analysis.level import Levels, levels
from ksite.analysis.peaks import Peaks, peaks
from ksite.analysis.reports import Reports, reports
from ksite.analysis.rules import Doubt, Rule, rules
from ksite.analysis.trend import Trend, trend
from ksite.analysis.weeks import weeks
from ksite.analysis.windows import latest, ratio, run_length, runs, trailing_total
from ksite.config.analysis import AlertSettings, GrowthSettings, RuleKind
from ksite.core.counts import Counts, Flags, Floats, Ints
from ksite.core.dataset import Dataset

RuleName = Literal["alert", "early", "paper"]
RULES: tuple[RuleName, ...] = get_args(RuleName)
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
    doubts: dict[Doubt, Flags]
    settled: int  # the last period that is not provisional: `alert` and `early` stop there
    current: int  # the last period that the estimate can use
    trend: Trend
    weekly: Floats  # the total of the last 7 days, with artefacts evened out
    levels: Levels
    unusual: Flags  # the latest report is a jump that may be a backlog or an outbreak
    peaked: Flags  # an alert is on, but its trend has turned
    last_report: Ints
    artefacts: Ints

    @property
    def counts(self) -> Counts:
        return self.dataset.counts

    @cached_property
    def days(self) -> list[date]:
        return list(self.counts.dates.date)

    def episodes(self, rule: RuleName, column: int) -> list[Episode]:
        on, lapsed = self.rules[rule].on[:, column], self.rules[rule].lapsed[:, column]
        return [
            Episode(first, None, False)
            if last == len(on) - 1
            else Episode(first, last, bool(lapsed[last + 1]))
            for first, last in runs(on)
        ]


def monitor(dataset: Dataset, of_growth: GrowthSettings, of_alerts: AlertSettings) -> Monitor:
    counts, about = dataset.counts, dataset.about
    last = len(counts.dates) - 1
    settled = max(last - about.provisional, 0)
    can_complete = len(about.completeness) >= about.provisional

    share = np.ones((last + 1, 1))
    if can_complete:
        share[:settled:-1, 0] = about.completeness[: last - settled]
    cases = counts.cases / share
    events = counts.events / share

    paper = k_series(counts.cases, counts.step, of_growth)
    evened = reports(cases, events, counts.step, of_alerts)
    totals = weeks(evened, _events_per_unit(cases, events))
    judged = rules(_streak(paper, evened, of_growth), evened, totals, of_alerts)
    paper_on = paper.streak >= of_alerts.streak_days
    weekly = (
        totals.totals[0] / totals.per_unit / (1 if counts.measure.is_count else 7 // counts.step)
    )
    estimate = trend(totals, counts.step, of_alerts.min_cases)
    return Monitor(
        dataset=dataset,
        paper=paper,
        peaks=peaks(paper, of_growth),
        rules={
            "alert": _held(judged.alert, settled),
            "early": _held(judged.early, settled),
            "paper": Rule(paper_on, np.isnan(paper.k_now)),
        },
        rule_name=of_alerts.rule,
        doubts=judged.doubts,
        settled=settled,
        current=last if can_complete else settled,
        trend=estimate,
        weekly=weekly,
        levels=levels(
            np.where(judged.doubts[Doubt.SILENT], np.nan, weekly),
            np.where(evened.age < 7, weekly, np.nan),
            counts.dates,
            counts.step,
            offset=float(counts.measure.is_count),
            least_peak=of_alerts.min_cases / totals.per_unit * counts.measure.has_events,
            since=np.zeros(cases.shape, dtype=np.int64),
        ),
        unusual=(evened.at_last(evened.spike * 1.0) > 0) & (counts.step == 7),
        peaked=_held(judged.alert, settled).on & (estimate.p_growing < 0.5),
        last_report=evened.last,
        artefacts=artefacts(cases, evened),
    )


def _events_per_unit(cases: Floats, events: Floats) -> Floats:
    """For a rate, its denominator as last seen; for counts, 1."""
    per_unit = ratio(events, cases)
    seen = latest(per_unit > 0)
    return np.where(seen >= 0, np.take_along_axis(per_unit, seen, axis=0), 1.0)


def _streak(paper: KSeries, evened: Reports, settings: GrowthSettings) -> Ints:
    """The paper's streak, except that where blanks leave K undefined, evened reports stand in."""
    blank = trailing_total(np.isnan(paper.cases), 2 * paper.delay + 2) > 0
    stand_in = evened.at_last(k_series(evened.even, paper.step, settings).k_now)
    return (
        run_length(np.where(blank & np.isnan(paper.k_now), stand_in, paper.k_now) > 0) * paper.step
    )


def _held(rule: Rule, settled: int) -> Rule:
    """Provisional periods neither start nor end an alert."""
    periods = np.minimum(np.arange(len(rule.on)), settled)
    return Rule(rule.on[periods], rule.lapsed[periods])
