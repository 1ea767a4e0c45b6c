"""What the ledger says about a dataset, laid over its analysis so that pages agree with feeds."""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from ksite.analysis.monitor import TIERS, Monitor, Tier
from ksite.analysis.status import Status
from ksite.core.counts import Flags


@dataclass(frozen=True)
class Announced:
    """Keys are regions' slugs. Of a region or a rule that is left out, the analysis stands."""

    since: Mapping[tuple[str, Tier], date | None] = field(default_factory=dict)  # None: it is off
    peaked: Mapping[str, bool] = field(default_factory=dict)
    retracted: Mapping[str, str] = field(default_factory=dict)  # the operator's reason
    absent: Mapping[str, date] = field(default_factory=dict)  # missing from the source since then
    newer: date | None = None  # the data went back, and alerts stay as they were on this day


def as_announced(monitor: Monitor, announced: Announced) -> Monitor:
    """With each region's open alert as it was announced. Alerts that are over stay as they are."""
    rules, peaked = dict(monitor.rules), monitor.peaked.copy()
    for tier in TIERS:
        on = rules[tier].on.copy()
        for column, region in enumerate(monitor.counts.regions):
            if (region.slug, tier) in announced.since:
                since = announced.since[region.slug, tier]
                start = bisect_left(monitor.days, since) if since else None
                _set_open(on[:, column], None if start is None else min(start, len(on) - 1))
        rules[tier] = replace(rules[tier], on=on)
    for column, region in enumerate(monitor.counts.regions):
        peaked[-1, column] = announced.peaked.get(region.slug, peaked[-1, column])
    return replace(monitor, rules=rules, peaked=peaked & (rules["alert"].on | rules["early"].on))


def announced_statuses(statuses: list[Status], announced: Announced) -> list[Status]:
    """With the announced first days, which may lie outside the dates of today's data."""
    return [
        replace(
            status,
            alert_since=announced.since.get((status.region.slug, "alert"), status.alert_since),
            early_since=announced.since.get((status.region.slug, "early"), status.early_since),
        )
        for status in statuses
    ]


def _set_open(on: Flags, start: int | None) -> None:
    """Makes the last run of `on` begin at `start`; with None, removes it if it is still open."""
    inside = len(on) if start is None else start
    off = np.flatnonzero(~on[:inside])
    on[off[-1] + 1 if len(off) else 0 :] = False
    if start is not None:
        on[start:] = True
