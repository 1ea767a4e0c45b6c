"""Where each region stands on the last day."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from math import isnan, nan

import numpy as np

from ksite.analysis.artefacts import Artefact
from ksite.analysis.figures import Week, reported_week
from ksite.analysis.level import LEVELS, ROUGH_SEASONS, Level
from ksite.analysis.monitor import Monitor, RuleName
from ksite.analysis.rules import Doubt
from ksite.analysis.trend import Label, label
from ksite.config.analysis import AlertSettings
from ksite.core.counts import Region

ARTEFACT_DAYS = 24  # how long one odd day stays inside the windows of K


class State(StrEnum):
    """What outranks a region's label. The values are those of the downloads, in any language."""

    ALERT = "alert"
    EARLY = "early warning"
    UNUSUAL = "unusual report"
    TOO_FEW = "too few cases"
    TOO_SHORT = "too little data"
    NO_RECENT_DATA = "no recent data"
    ARCHIVE = "archive"


@dataclass(frozen=True)
class Status:
    column: int
    region: Region
    status: State | Label
    label: Label
    reason: State | None  # why there is no estimate
    k: float  # the estimate and its 95% interval, in doublings per day
    low: float
    high: float
    p_growing: float
    level: Level | None
    rough: bool  # the level rests on few seasons
    peaked: bool  # it is in alert, but its trend has turned
    unusual: bool  # the latest report may be a backlog or an outbreak; also set during an alert
    week: Week | None  # the latest week as reported: the figure to show
    weekly: float  # the same with artefacts evened out: for ranking, and never to be shown
    of_highest: float  # that, as a share of the region's highest week
    rank: float  # the share of its past weeks that were lower
    streak: int
    k_now: float
    tau: float
    last_report: date | None
    alert_since: date | None  # set also where the alert is open but the source silent or ended
    early_since: date | None
    withheld: Doubt | None  # why there is no alert, where the streak is long enough
    artefact: Artefact  # the newest one that can still be moving K


def statuses(monitor: Monitor, settings: AlertSettings) -> list[Status]:
    return [_status(monitor, column, settings) for column in range(len(monitor.counts.regions))]


def _status(monitor: Monitor, column: int, settings: AlertSettings) -> Status:
    counts, found = monitor.counts, monitor.trend
    now = (monitor.current, column)
    reason = _reason(monitor, column)
    k, low, high, p_growing = (
        nan if reason else float(values[now])
        for values in (found.k, found.low, found.high, found.p_growing)
    )
    alert_since, early_since = _since(monitor, "alert", column), _since(monitor, "early", column)
    status: State | Label
    if monitor.dataset.about.ended:
        status = State.ARCHIVE
    elif reason != State.NO_RECENT_DATA and (alert_since or early_since):
        status = State.ALERT if alert_since else State.EARLY
    elif reason != State.NO_RECENT_DATA and monitor.unusual[-1, column]:
        status = State.UNUSUAL
    else:
        status = reason or label(p_growing)

    past = monitor.weekly[: monitor.current + 1, column]
    weekly = nan if reason == State.NO_RECENT_DATA else float(past[-1])
    past = past[~np.isnan(past)]
    comparable = not isnan(weekly) and past.max() > 0
    streak = int(monitor.paper.streak[-1, column])
    reported = int(monitor.last_report[-1, column])
    recent = monitor.artefacts[-(ARTEFACT_DAYS // counts.step) :, column]
    is_withheld = streak >= settings.streak_days and not alert_since
    return Status(
        column=column,
        region=counts.regions[column],
        status=status,
        label=label(p_growing),
        reason=reason,
        k=k,
        low=low,
        high=high,
        p_growing=p_growing,
        level=LEVELS[monitor.levels.code[now]],
        rough=monitor.levels.seasons(column) <= ROUGH_SEASONS,
        peaked=status == State.ALERT and bool(monitor.peaked[-1, column]),
        unusual=reason != State.NO_RECENT_DATA and bool(monitor.unusual[-1, column]),
        week=None if reason == State.NO_RECENT_DATA else reported_week(monitor, column),
        weekly=weekly,
        of_highest=weekly / float(past.max()) if comparable else nan,
        rank=float((past < weekly).mean()) if comparable else nan,
        streak=streak,
        k_now=float(monitor.paper.k_now[-1, column]),
        tau=float(monitor.peaks.tau[column]),
        last_report=monitor.days[reported] if reported >= 0 else None,
        alert_since=alert_since,
        early_since=early_since,
        withheld=_withheld(monitor, column, settings) if is_withheld else None,
        artefact=Artefact(recent[recent > 0][-1]) if recent.any() else Artefact.NONE,
    )


def _reason(monitor: Monitor, column: int) -> State | None:
    now = (monitor.current, column)
    if monitor.doubts[Doubt.SILENT][now] or monitor.last_report[now] < 0:
        return State.NO_RECENT_DATA
    if monitor.doubts[Doubt.SHORT][now]:
        return State.TOO_SHORT
    return State.TOO_FEW if np.isnan(monitor.trend.k[now]) else None


def _since(monitor: Monitor, rule: RuleName, column: int) -> date | None:
    if not monitor.rules[rule].on[-1, column]:
        return None
    return monitor.days[monitor.episodes(rule, column)[-1].start]


def _withheld(monitor: Monitor, column: int, settings: AlertSettings) -> Doubt:
    for doubt, holds in monitor.doubts.items():
        if holds[monitor.settled, column]:
            return doubt
    long_enough = monitor.paper.streak[monitor.settled, column] >= settings.streak_days
    return Doubt.PAUSE if long_enough else Doubt.PROVISIONAL
