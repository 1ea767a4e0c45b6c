"""News besides starts and ends: a high level, a trend that turns, and a figure put right."""

from bisect import bisect_left
from collections.abc import Iterator
from datetime import timedelta

import numpy as np

from ksite.analysis.level import LEVELS, Level
from ksite.analysis.windows import run_length
from ksite.news.decide.history import History
from ksite.news.decide.today import HIGHER, SAME_ALERT, News, Today
from ksite.news.ledger.entry import Entry

LOW, HIGH = LEVELS.index(Level.LOW), LEVELS.index(Level.HIGH)
# A step is news again after so many days under it, or at a low or very low level.
UNDER_DAYS, LOW_DAYS = 56, 21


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
