"""Where each region stands on the last day."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from math import nan

import numpy as np

from ksite.analysis.alerts.rules import Obstacle
from ksite.analysis.evening.oddities import Artefact
from ksite.analysis.excess import ExcessWeek
from ksite.analysis.figures import Rise, Week, reported_week, rise, share_of_highest
from ksite.analysis.level import LEVELS, Level
from ksite.analysis.monitor import Monitor, Tier
from ksite.analysis.trend.label import LABELS, Label
from ksite.config.analysis import AlertSettings
from ksite.core.counts import Region

ARTEFACT_DAYS = 24  # how long one odd day stays inside the windows of K


class State(StrEnum):
    """What outranks a region's label. The values are those of the downloads, in any language."""

    ALERT = "alert"
    EARLY = "early warning"
    UNUSUAL = "unusual report"
    ABOVE = "above expected"
    TOO_FEW = "too few cases"
    TOO_SHORT = "too little data"
    NO_RECENT_DATA = "no recent data"
    ARCHIVE = "archive"


_TIERS: dict[State | Label, Tier] = {State.ALERT: "alert", State.EARLY: "early"}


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
    rough: bool  # the level rests on under two years of weeks
    peaked: bool  # it is in alert or under a warning, but its trend has turned
    unusual: bool  # the latest report may be a backlog or an outbreak; also set during an alert
    dip: bool  # the last week dropped suddenly, and may be a holiday
    rise: Rise | None  # what the open alert or warning started on
    week: Week | None  # the latest week as reported: the figure to show
    weekly: float  # the same with artefacts evened out: for ranking, and never to be shown
    of_highest: float  # the week as reported, as a share of the highest reported
    streak: int
    k_now: float
    tau: float
    last_report: date | None
    alert_since: date | None  # set also where the alert is open but the source silent or ended
    early_since: date | None
    withheld: Obstacle | None  # why there is no alert, where the streak is long enough
    artefact: Artefact  # the newest one that can still be moving K
    excess: ExcessWeek | None  # set also where another status outranks it


def statuses(monitor: Monitor, settings: AlertSettings) -> list[Status]:
    return [_status(monitor, column, settings) for column in range(len(monitor.counts.regions))]


def _status(monitor: Monitor, column: int, settings: AlertSettings) -> Status:
    counts, found = monitor.counts, monitor.trend
    now = (-1, column)
    reason, label = _reason(monitor, column), LABELS[found.label[now]]
    alert, early = monitor.opened("alert", column), monitor.opened("early", column)
    silent = reason == State.NO_RECENT_DATA
    excess = None if silent or monitor.dataset.about.ended else monitor.excess_now(column)
    status: State | Label
    if monitor.dataset.about.ended:
        status = State.ARCHIVE
    elif silent:
        status = State.NO_RECENT_DATA
    elif alert is not None:
        status = State.ALERT
    elif monitor.unusual[now]:
        status = State.UNUSUAL
    elif early is not None:
        status = State.EARLY
    else:
        status = State.ABOVE if excess else reason or label

    week = None if silent else reported_week(monitor, column)
    start = early if alert is None else alert
    streak = int(monitor.paper.streak[now])
    reported = int(monitor.last_report[now])
    recent = monitor.artefacts[-(ARTEFACT_DAYS // counts.step) :, column]
    is_withheld = streak >= settings.streak_days and alert is None
    return Status(
        column=column,
        region=counts.regions[column],
        status=status,
        label=label,
        reason=reason,
        k=float(found.k[now]),
        low=float(found.low[now]),
        high=float(found.high[now]),
        p_growing=float(found.p_growing[now]),
        level=LEVELS[monitor.levels.code[now]],
        rough=monitor.levels.rough(column),
        peaked=status in _TIERS and monitor.has_peaked(_TIERS[status], column),
        unusual=bool(monitor.unusual[now]),
        dip=bool(monitor.dip[now]),
        week=week,
        rise=None if start is None else rise(monitor, column, start),
        weekly=nan if silent else float(monitor.weekly[now]),
        of_highest=share_of_highest(monitor, column) if week else nan,
        streak=streak,
        k_now=float(monitor.paper.k_now[now]),
        tau=float(monitor.peaks.tau[column]),
        last_report=monitor.days[reported] if reported >= 0 else None,
        alert_since=None if alert is None else monitor.days[alert],
        early_since=None if early is None else monitor.days[early],
        withheld=_withheld(monitor, column, settings) if is_withheld else None,
        artefact=Artefact(recent[recent > 0][-1]) if recent.any() else Artefact.NONE,
        excess=excess,
    )


def _reason(monitor: Monitor, column: int) -> State | None:
    if not np.isnan(monitor.trend.k[-1, column]):
        return None
    if monitor.silent[-1, column] or monitor.last_report[-1, column] < 0:
        return State.NO_RECENT_DATA
    short = monitor.obstacles[Obstacle.SHORT][monitor.complete, column]
    return State.TOO_SHORT if short else State.TOO_FEW


def _withheld(monitor: Monitor, column: int, settings: AlertSettings) -> Obstacle:
    at = monitor.settled if monitor.rule_name == "thresholds" else -1
    for obstacle, holds in monitor.obstacles.items():
        if holds[at, column]:
            return obstacle
    long_enough = monitor.paper.streak[at, column] >= settings.streak_days
    return Obstacle.PAUSE if long_enough else Obstacle.PROVISIONAL
