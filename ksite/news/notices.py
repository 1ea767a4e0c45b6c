"""News besides starts and ends: a higher level, a trend that turns, and an unusual report."""

from bisect import bisect_left
from collections.abc import Iterator

from ksite.analysis.level import LEVELS, Level
from ksite.analysis.windows import runs
from ksite.news.announcements import SAME_ALERT, Announcement, Today
from ksite.news.stories import Story, rank

HIGH = LEVELS.index(Level.HIGH)


def during_alert(today: Today, column: int, story: Story) -> Iterator[Announcement]:
    monitor = today.monitor
    if not story.open or today.silent(column) or monitor.unusual[-1, column]:
        return
    since = story.open.since
    if monitor.levels.code[-1, column] > max(story.level, HIGH - 1):
        yield Announcement(column, "alert", "level", since)
    if monitor.peaked[-1, column] and not story.peaked:
        yield Announcement(column, "alert", "peak", since)
    elif story.peaked and not monitor.peaked[-1, column] and today.growing(column):
        yield Announcement(column, "alert", "rising", since)


def unusual_report(today: Today, column: int, story: Story) -> Iterator[Announcement]:
    """`story` is that of the early warning, whose feed it goes to."""
    monitor = today.monitor
    if monitor.unusual[-1, column] and not today.silent(column):
        first = runs(monitor.unusual[:, column])[-1][0]
        day = monitor.days[monitor.last_report[first, column]]
        if not any(each.last_day >= day for each in story.notices):
            yield Announcement(column, "early", "unusual", day)


def revised_away(today: Today, column: int, story: Story) -> Iterator[Announcement]:
    """Takes back a recent level or unusual report whose figure has been put right."""
    monitor = today.monitor
    for entry in story.notices:
        recent = today.last_day <= entry.last_day + SAME_ALERT
        if entry.kind == "start" or not recent or entry.id in story.taken_back:
            continue
        week = entry.facts and entry.facts.week
        if not (entry.facts and week and entry.basis == today.note.basis):
            continue
        period = min(bisect_left(monitor.days, week.day), len(monitor.days) - 1)
        if entry.kind == "level":
            holds = monitor.levels.code[period:, column].max() >= rank(entry)
        else:
            holds = monitor.unusual[period:, column].any()
        if not holds and today.revised(entry, column):
            yield Announcement(column, entry.rule, "retraction", entry.since, retracts=entry)
