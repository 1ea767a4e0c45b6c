"""An unusual report, and more cases than expected. One outbreak is one entry."""

from collections.abc import Iterator
from datetime import timedelta

import numpy as np

from ksite.analysis.excess import ExcessWeek
from ksite.analysis.figures import rise
from ksite.analysis.monitor import Tier
from ksite.analysis.windows import runs
from ksite.news.decide.history import CLOSINGS, History
from ksite.news.decide.today import News, Today

SAME_OUTBREAK = timedelta(28)  # flagged weeks that are at most this far apart
WEEK = timedelta(7)


def unusual_report(today: Today, column: int, history: History) -> News | None:
    monitor = today.monitor
    if history.open("alert") or not monitor.unusual[-1, column]:
        return None
    day = monitor.days[monitor.last_report[runs(monitor.unusual[:, column])[-1][0], column]]
    told = (each.last_day for each in history.entries if each.facts and each.facts.unusual)
    if today.judged_before(day) or any(last_day >= day for last_day in told):
        return None
    return News(column, "early", "unusual", day, rise=rise(monitor, column))


def excesses(today: Today, column: int, history: History, rule: Tier) -> Iterator[News]:
    """A new outbreak, and each recent week that has reached the dataset's `excess_cases`."""
    days, found = today.monitor.days, today.monitor.excess
    current, least = found.current(column), today.monitor.dataset.about.excess_cases
    if current and _is_new_outbreak(today, column, history, rule, current):
        yield News(column, rule, "excess", current.day, days.index(current.day))
    # Late reports fill past weeks, but not those from before the site followed the dataset.
    oldest = max(today.last_day - SAME_OUTBREAK, today.state.basis_day or today.last_day)
    for period in np.flatnonzero(found.observed[:, column] >= (least or np.inf)).tolist():
        day = days[period]
        if day > oldest or (current and day == current.day):
            quoted = (e.facts.week.day for e in history.heard(rule) if e.facts and e.facts.week)
            if all(abs(day - other) >= WEEK for other in quoted):
                yield News(column, rule, "excess", day, period)


def _is_new_outbreak(
    today: Today, column: int, history: History, rule: Tier, week: ExcessWeek
) -> bool:
    if history.open("alert") or not week.surprising or not today.monitor.excess_now(column):
        return False
    first = week.day
    surprising = today.monitor.excess.observed[:, column] > today.monitor.excess.high[:, column]
    for period in np.flatnonzero(surprising)[::-1]:
        if first - today.monitor.days[period] > SAME_OUTBREAK:
            break
        first = min(first, today.monitor.days[period])
    return not any(
        entry.last_day >= first - (SAME_OUTBREAK if entry.kind == "excess" else WEEK)
        for entry in history.heard(rule)
        if entry.kind not in CLOSINGS or entry.last_day >= first
    )
