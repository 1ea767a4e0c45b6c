"""The whole analysis of one dataset, in order."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray
from scipy.special import logit

from ksite.analysis.alerts.rules import OWN_Z, Doubt, Rule, rules
from ksite.analysis.alerts.thresholds import thresholds
from ksite.analysis.alerts.variance import weeks
from ksite.analysis.evening.artefacts import artefacts
from ksite.analysis.evening.breaks import Pieces
from ksite.analysis.evening.events import events_per_unit, scale_free
from ksite.analysis.evening.reports import Reports, reports
from ksite.analysis.fitted import FITTED
from ksite.analysis.k import KSeries, k_series, without_stand_ins
from ksite.analysis.level import Levels, levels
from ksite.analysis.network import Network
from ksite.analysis.peaks import Peaks, peaks
from ksite.analysis.reading import Reading, joined, prepare, read
from ksite.analysis.trend.label import LABELS, SURE, TURNED, Label, Trend, trend
from ksite.analysis.windows import latest, pick, run_length, runs, trailing_total
from ksite.config.analysis import AlertSettings, GrowthSettings, RuleKind
from ksite.core.counts import Counts, Flags, Floats, Ints
from ksite.core.dataset import Break, Dataset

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
    settled: int  # the last period that is not provisional: no alert ends after it
    complete: int  # the last period whose total is known, or can be scaled up to completeness
    trend: Trend
    weekly: Floats  # the total of the last 7 days (of a rate, the mean), with artefacts evened out
    levels: Levels
    unusual: Flags  # the latest report is a jump that may be a backlog or an outbreak
    dip: Flags  # the latest week dropped so suddenly that it gives no direction yet
    peaked: Flags  # an alert is on, but its trend has turned
    last_report: Ints
    artefacts: NDArray[np.int8]

    @property
    def counts(self) -> Counts:
        return self.dataset.counts

    @property
    def current(self) -> int:
        """The period that the present label and level belong to."""
        return len(self.days) - 1

    @cached_property
    def days(self) -> list[date]:
        return list(self.counts.dates.date)

    def breaks(self, column: int) -> list[Break]:
        """Those that the data have reached, oldest first."""
        name, last_day = self.counts.regions[column].name, self.days[-1]
        own = (each for each in self.dataset.breaks if each.region == name and each.day <= last_day)
        return sorted(own, key=lambda each: each.day)

    def episodes(self, rule: RuleName, column: int) -> list[Episode]:
        on, lapsed = self.rules[rule].on[:, column], self.rules[rule].lapsed[:, column]
        return [
            Episode(first, None, False)
            if last == len(on) - 1
            else Episode(first, last, bool(lapsed[last + 1]))
            for first, last in runs(on)
        ]


def monitor(
    dataset: Dataset,
    of_growth: GrowthSettings,
    of_alerts: AlertSettings,
    network: Network = FITTED.network,
) -> Monitor:
    counts, about = dataset.counts, dataset.about
    last = len(counts.dates) - 1
    settled = max(last - about.provisional, 0)
    can_complete = len(about.completeness) >= about.provisional
    share = np.ones((last + 1, 1))
    if can_complete:
        share[:settled:-1, 0] = about.completeness[: last - settled]

    counts, unit = scale_free(counts)
    pieces, per_unit = Pieces.of(dataset), events_per_unit(counts)
    seen = completed = read(prepare(counts, 1.0, per_unit, pieces, of_alerts), pieces, network)
    if (share != 1).any():
        completed = read(prepare(counts, share, per_unit, pieces, of_alerts), pieces, network)
    complete = last if can_complete else settled

    paper = k_series(dataset.counts.cases, counts.step, of_growth)
    if of_alerts.rule == "chance":
        # Never against a K that the page shows. A blank week is much of the evidence, so in
        # weekly data the rest must be sure.
        bridged = np.isnan(paper.k_now) & ((seen.wave >= logit(SURE)) | (counts.step == 1))
        streak = np.where(bridged, _streak(paper, seen.reports, of_growth), paper.streak)
        judged = rules(streak, seen, settled, of_alerts)
    else:
        cases = pieces.split(counts.cases / share)
        events = counts.events / share if counts.measure.has_events else counts.cases * per_unit
        evened = reports(cases, pieces.split(events), counts.step, of_alerts, counts.true_zeros)
        streak = _streak(paper, joined(evened, pieces), of_growth)
        totals = weeks(evened, pieces.repeat(per_unit))
        judged = thresholds(streak, evened, totals, pieces, settled, of_alerts)

    silent = judged.doubts[Doubt.SILENT]
    estimate = _trend(seen, completed, settled, complete, silent)
    in_a_week = 1 if counts.measure.is_count else 7 // counts.step
    doubted = completed.doubted[np.minimum(np.arange(last + 1), complete)]
    dip = doubted & (estimate.label == LABELS.index(Label.UNCLEAR))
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
        doubts=judged.doubts,
        settled=settled,
        complete=complete,
        trend=estimate,
        weekly=_at_least(completed.total, complete) * (unit / in_a_week),
        levels=levels(
            np.where(silent, np.nan, _at_least(_rated(seen, counts.cases, dip), complete))
            / in_a_week,
            np.where(seen.reports.age < 7, seen.total / in_a_week, np.nan),
            counts.dates,
            counts.step,
            offset=float(counts.measure.is_count),
            least_peak=of_alerts.min_cases / per_unit / in_a_week,
            since=pieces.since,
        ).times(unit),
        unusual=seen.unusual & ~silent,
        dip=dip,
        peaked=judged.alert.on & (estimate.p_growing <= TURNED) & ~dip,
        last_report=seen.reports.last,
        artefacts=artefacts(counts.cases, seen.reports),
    )


def _trend(seen: Reading, completed: Reading, settled: int, complete: int, silent: Flags) -> Trend:
    """A provisional period that cannot be completed counts only where it already shows growth."""
    periods = np.minimum(np.arange(len(silent)), complete)
    odds, scale = completed.odds[periods], completed.scale[periods]
    late = slice(settled + 1, None)
    enough = (seen.odds[late] > np.fmax(odds[late], 0)) & (seen.rise_z[late] >= OWN_Z)
    odds[late] = np.where(enough, seen.odds[late], odds[late])
    scale[late] = np.where(enough, seen.scale[late], scale[late])
    odds[silent] = np.nan
    return trend(odds, scale)


def _rated(seen: Reading, cases: Floats, dip: Flags) -> Floats:
    """The week that gets the level: an unusual one as reported, and in a dip the one before."""
    reported = trailing_total(np.fmax(cases, 0.0), 7 // seen.reports.step)
    totals = np.where(seen.unusual, seen.reports.at_last(reported), seen.total)
    return pick(totals, latest(~dip))


def _at_least(totals: Floats, complete: int) -> Floats:
    """A week that is known to be partial may show a rise, but no fall."""
    return np.vstack([totals[:complete], np.fmax(totals[complete:], totals[complete])])


def _streak(paper: KSeries, evened: Reports, settings: GrowthSettings) -> Ints:
    """The paper's streak, except that where blanks leave K undefined, evened reports stand in."""
    blank = np.isnan(paper.cases)
    if not blank.any():
        return paper.streak
    blank = trailing_total(blank, 2 * paper.delay + 2) > 0
    stand_in = evened.at_last(k_series(evened.even, paper.step, settings).k_now)
    return (
        run_length(np.where(blank & np.isnan(paper.k_now), stand_in, paper.k_now) > 0) * paper.step
    )
