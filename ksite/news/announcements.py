"""Alerts that subscribers must hear of: the difference between today's and those published."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from ksite.analysis.alerts.rules import Doubt
from ksite.analysis.monitor import TIERS, Episode, Monitor, Tier
from ksite.analysis.trend.label import LABELS, TURNED, Label
from ksite.news.facts import change
from ksite.news.ledger import Entry, Kind
from ksite.news.notes import Note
from ksite.news.stories import Story

SAME_ALERT = timedelta(14)  # a revision may move an alert, or split it, by this much
RETRACT_WITHIN = timedelta(60)  # an alert that ended longer ago is history
PREVIEW = timedelta(30)  # the past that a feed without a ledger shows
REVISED = 0.1  # a published figure counts as revised once it has moved by this share


@dataclass(frozen=True)
class Announcement:
    column: int
    rule: Tier
    kind: Kind
    since: date  # the first day of the alert
    period: int = -1  # its figures are those known in this period
    again: bool = False
    retracts: Entry | None = None  # a level or an unusual report that was revised away


@dataclass(frozen=True)
class Today:
    """One dataset in one build."""

    monitor: Monitor
    note: Note
    day: date  # of the build
    lapse: timedelta
    went_back: bool = False  # the data end earlier than those already published

    @property
    def last_day(self) -> date:
        return self.monitor.days[-1]

    def silent(self, column: int) -> bool:
        return bool(self.monitor.doubts[Doubt.SILENT][-1, column])

    def growing(self, column: int) -> bool:
        label = LABELS[self.monitor.trend.label[-1, column]]
        return label in (Label.GROWING, Label.LIKELY_GROWING)

    def peaked(self, column: int, rule: Tier, period: int = -1) -> bool:
        """As the page has it."""
        monitor, at = self.monitor, (period, column)
        if rule == "alert":
            return bool(monitor.peaked[at])
        return bool(monitor.trend.p_growing[at] <= TURNED and not monitor.dip[at])

    def outdated(self, last: Entry | None) -> bool:
        """Whether these data are too old to change what `last` said.

        A file that is a little shorter may still mend a bad upload: it can undo a retraction,
        which was about days that it holds, or anything that was said earlier on the same day.
        """
        behind = last.last_day - self.last_day if last else timedelta(0)
        if last is None or behind <= timedelta(0):
            return self.went_back
        if last.kind == "retraction":
            return behind > SAME_ALERT
        return behind.days >= 7 or last.recorded.date() != self.day

    def revised(self, entry: Entry, column: int) -> bool:
        """Whether the rise that an entry quoted now starts higher, ends lower, or is gone."""
        if not entry.facts:
            return False
        if any(week.day > self.last_day for week in entry.facts.weeks):
            return True
        low = entry.facts.rise and entry.facts.rise.before
        return any(
            (by if week == low else -by) > REVISED
            for week in entry.facts.weeks
            if (by := change(week, self.monitor, column)) is not None
        )


def alert_news(today: Today, column: int, rule: Tier, story: Story) -> Iterator[Announcement]:
    """Only what is news today, so a first build announces an open alert and no history."""
    monitor, last = today.monitor, story.last
    if monitor.dataset.about.ended:
        if story.open:
            yield Announcement(column, rule, "lapse", story.open.since)
        return
    if today.outdated(last):
        return
    episodes = monitor.episodes(rule, column)
    if story.open:
        ending = _ending(today, column, story.open, episodes)
        if ending is None:
            return
        yield Announcement(column, rule, ending, story.open.since)
    elif (
        last
        and story.start
        and _retractable(today, story.start, last)
        and not _same_alert(today, story.start, episodes)
        and _undone(today, column, story.start)
    ):
        yield Announcement(column, rule, "retraction", story.start.since)

    began = _on_since(today, column, rule)
    known = held_back(today, column, rule, story) or spent(today, column, rule, story)
    if began and not today.silent(column) and not known:
        again = last is not None and not story.open and began <= last.last_day
        yield Announcement(column, rule, "start", began, again=again)


def held_back(today: Today, column: int, rule: Tier, story: Story) -> bool:
    """Whether what `rule` has on today is the rise that the operator retracted in `story`."""
    last = story.last
    if not (last and last.reason and (began := _on_since(today, column, rule))):
        return False
    return began <= max(last.last_day, last.since + SAME_ALERT)


def spent(today: Today, column: int, rule: Tier, story: Story) -> bool:
    """Whether late reports prolong a rise whose end was announced, though its trend has turned."""
    last = story.last
    if not (last and last.kind == "end" and (began := _on_since(today, column, rule))):
        return False
    return began <= last.last_day < today.last_day and today.peaked(column, rule)


def past_announcements(monitor: Monitor) -> list[Announcement]:
    """For a preview: the alerts that have lately ended, each as it looked on its days."""
    days, found = monitor.days, []
    for column in range(0 if monitor.dataset.about.ended else len(monitor.counts.regions)):
        for rule in TIERS:
            for episode in monitor.episodes(rule, column):
                if episode.end is None or days[episode.end] < days[-1] - PREVIEW:
                    continue
                if rule == "alert" or not monitor.rules["alert"].on[episode.start, column]:
                    since = days[episode.start]
                    found.append(Announcement(column, rule, "start", since, episode.start))
                    found.append(Announcement(column, rule, episode.ending, since, episode.end + 1))
    return sorted(found, key=lambda item: item.period)


def _on_since(today: Today, column: int, rule: Tier) -> date | None:
    monitor = today.monitor
    on = monitor.rules[rule].on[-1, column]
    return monitor.days[monitor.episodes(rule, column)[-1].start] if on else None


def _ending(today: Today, column: int, start: Entry, episodes: Sequence[Episode]) -> Kind | None:
    """How an announced alert has come to its end; None while it lasts."""
    monitor = today.monitor
    known = today.note.regions[monitor.counts.regions[column].slug]
    if known.missing and known.last_day:
        return "lapse" if today.last_day - known.last_day >= today.lapse else None
    same_basis = start.basis == today.note.basis
    if told := _same_alert(today, start, episodes):
        if told[-1].end is None:
            return None
        since_then = monitor.days[told[-1].end] >= start.last_day
        return told[-1].ending if same_basis or since_then else "closed"
    if _undone(today, column, start):
        return "retraction" if same_basis else "closed"

    # The rule no longer finds its start, though nothing refutes it. The latest weeks must decide.
    reported = monitor.last_report[-1, column]
    if today.last_day - (monitor.days[reported] if reported >= 0 else start.seen) >= today.lapse:
        return "lapse"
    if monitor.rules[start.rule].on[-1, column] or today.silent(column) or today.growing(column):
        return None
    weeks = monitor.weekly[monitor.settled :: -(7 // monitor.counts.step), column][:3]
    return "end" if len(weeks) > 1 and (weeks[0] <= weeks[1:]).all() else None


def _same_alert(today: Today, start: Entry, episodes: Sequence[Episode]) -> list[Episode]:
    """Today's episodes that are the alert which `start` announced."""
    days, chain = today.monitor.days, []
    reach = max(start.since + SAME_ALERT, start.last_day)
    if start.basis != today.note.basis and today.note.basis_day:
        reach = max(reach, today.note.basis_day)  # what a new rule has on is the alert of the old
    for episode in episodes:
        end = days[-1] if episode.end is None else days[episode.end]
        if (end >= start.since or episode.end is None) and days[episode.start] <= reach:
            chain.append(episode)
            reach = max(reach, end + SAME_ALERT)
    return chain


def _retractable(today: Today, start: Entry, last: Entry) -> bool:
    recent = today.last_day <= last.seen + RETRACT_WITHIN
    return recent and last.kind in ("end", "lapse") and start.basis == today.note.basis


def _undone(today: Today, column: int, start: Entry) -> bool:
    """Whether an alert that no longer appears was revised away, and not merely left out."""
    monitor = today.monitor
    first_day = start.facts and start.facts.first_day
    cut_off = first_day and monitor.days[0] > first_day  # the past that it was judged against
    if (cut_off or start.basis == today.note.basis) and not today.revised(start, column):
        return False  # what subscribers were told is still true
    period = min(bisect_left(monitor.days, start.since), monitor.settled)
    blind = any(monitor.doubts[doubt][period, column] for doubt in (Doubt.SILENT, Doubt.SHORT))
    seen = monitor.last_report[period, column] >= 0
    return bool(period >= 28 // monitor.counts.step - 1 and seen and not blind)
