"""News besides starts and ends: a level, a turn, an outbreak, and a figure put right."""

from bisect import bisect_left
from collections.abc import Iterator
from datetime import timedelta

import numpy as np

from ksite.analysis.excess import ExcessWeek
from ksite.analysis.figures import rise
from ksite.analysis.level import LEVELS, Level
from ksite.analysis.monitor import Tier
from ksite.analysis.windows import run_length, runs
from ksite.news.decide.history import CLOSINGS, History
from ksite.news.decide.today import HIGHER, SAME_ALERT, News, Today
from ksite.news.ledger.entry import Entry

LOW, HIGH = LEVELS.index(Level.LOW), LEVELS.index(Level.HIGH)
# A step is news again after so many days under it, or at a low or very low level.
UNDER_DAYS, LOW_DAYS = 56, 21
SAME_OUTBREAK = timedelta(28)  # flagged weeks that are at most this far apart
WEEK = timedelta(7)


def higher_level(today: Today, column: int, history: History) -> News | None:
    """Each of high and very high is told once in a wave, by this or any entry of feed.xml."""
    monitor = today.monitor
    codes, days, step = monitor.levels.code[:, column], monitor.days, monitor.counts.step
    if codes[-1] < HIGH or monitor.unusual[-1, column]:
        return None
    reached = codes >= codes[-1]
    over = run_length(~reached) * step >= UNDER_DAYS
    over |= run_length((codes >= 0) & (codes <= LOW)) * step >= LOW_DAYS
    wave = int(np.flatnonzero(over)[-1]) if over.any() else 0
    first = days[wave + int(reached[wave:].argmax())]
    # Revisions may have taken a level that was told out of the data, and so out of the wave.
    told_since = min(days[wave], first - timedelta(LOW_DAYS))
    told = [each for each in history.heard("alert") if each.last_day >= told_since]
    if today.judged_before(first) or any(_code(each) >= codes[-1] for each in told):
        return None
    # While the newest week is incomplete or in a dip, the level is that of an earlier one.
    limit = monitor.levels.limits(column)[codes[-1] - 1]
    quotable = (codes == codes[-1]) & (monitor.reported.value[:, column] >= limit)
    quotable &= ~monitor.unusual[:, column]
    period = max((at for at in np.flatnonzero(quotable).tolist() if days[at] >= first), default=-1)
    period, alert = -1 if quotable[-1] else period, history.open("alert")
    since = alert.since if alert else first
    return News(column, "alert", "level", since, period, no_alert=not alert)


def turn(today: Today, column: int, history: History) -> News | None:
    """An alert may have peaked, or is rising again."""
    monitor, alert = today.monitor, history.open("alert")
    if not alert or monitor.unusual[-1, column]:
        return None
    if today.peaked(column, "alert"):
        return None if history.peaked else News(column, "alert", "peak", alert.since)
    if history.peaked and today.growing(column) and today.change_over(1, column) > HIGHER:
        found = today.standing_rise(column, today.last_day)
        return News(column, "alert", "rising", alert.since, rise=found) if found else None
    return None


def revised_away(today: Today, column: int, history: History) -> Iterator[News]:
    """Takes back a recent level, unusual report or excess whose figure has been put right."""
    monitor = today.monitor
    for entry in history.entries:
        week = entry.facts and entry.facts.week
        recent = today.last_day <= entry.last_day + SAME_ALERT
        if not (week and recent and entry.basis == today.state.basis):
            continue
        since = slice(min(bisect_left(monitor.days, week.day), len(monitor.days) - 1), None), column
        holds = {
            "level": monitor.levels.code[since].max() >= _code(entry),
            "unusual": monitor.unusual[since].any(),
            "excess": today.monitor.excess.on[since].any(),
        }
        if holds.get(entry.kind, True) or entry.id in history.withdrawn:
            continue
        if today.revised(entry, column) and not today.outdated(history.entries[-1]):
            yield News(column, entry.rule, "retraction", entry.since, retracts=entry)


def _code(entry: Entry) -> int:
    """Of the level that an entry gave, or −1."""
    level = entry.facts and entry.facts.level
    return LEVELS.index(level) if level else -1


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
