"""What subscribers must be told: the difference between today's alerts and those published."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from ksite.analysis.monitor import TIERS, Episode, Monitor, Tier
from ksite.analysis.rules import Doubt
from ksite.news.ledger import Entry, Kind

SAME_ALERT = timedelta(14)  # a revision may move an alert, or split it, by this much
RETRACT_WITHIN = timedelta(60)  # an alert that ended longer ago is history
PREVIEW = timedelta(30)  # the past that a feed without a ledger shows


@dataclass(frozen=True)
class Announcement:
    column: int
    rule: Tier
    kind: Kind
    since: date  # the first day of the alert
    period: int  # the period whose figures describe it


def new_announcements(monitor: Monitor, published: Sequence[Entry]) -> list[Announcement]:
    """Only what is news today, so a first build announces the open alerts and no history."""
    history: defaultdict[tuple[str, Tier], list[Entry]] = defaultdict(list)
    for entry in published:
        if entry.dataset == monitor.dataset.name:
            history[entry.region, entry.rule].append(entry)
    found = []
    for column, region in enumerate(monitor.counts.regions):
        for rule in TIERS:
            past = history[region.slug, rule]
            for kind, since in _news(monitor, column, rule, past[-1] if past else None):
                # While the alert is on, its region's early warning is no news, starting or ending.
                outranked = rule == "early" and monitor.rules["alert"].on[-1, column]
                if not outranked or monitor.dataset.about.ended:
                    found.append(Announcement(column, rule, kind, since, monitor.settled))
    return found


def recent_announcements(monitor: Monitor) -> list[Announcement]:
    """For a site without a ledger: open and lately ended alerts, each as it looked on its day."""
    if monitor.dataset.about.ended:
        return []
    days = monitor.days
    found = []
    for column in range(len(monitor.counts.regions)):
        for rule in TIERS:
            for episode in monitor.episodes(rule, column):
                old = episode.end is not None and days[episode.end] < days[-1] - PREVIEW
                if old or (rule == "early" and monitor.rules["alert"].on[episode.start, column]):
                    continue
                since = days[episode.start]
                found.append(Announcement(column, rule, "start", since, episode.start))
                if episode.end is not None:
                    found.append(Announcement(column, rule, episode.ending, since, episode.end + 1))
    return sorted(found, key=lambda item: item.period)


def _news(
    monitor: Monitor, column: int, rule: Tier, last: Entry | None
) -> Iterator[tuple[Kind, date]]:
    days = monitor.days
    today = days[monitor.settled]
    episodes = monitor.episodes(rule, column)
    if monitor.dataset.about.ended:
        if last and last.kind == "start":
            yield "lapse", last.since
        return
    if last and today < last.seen:
        return  # older data than those already reported on

    told = _published_alert(episodes, days, last.since) if last else []
    if last and not told and _undone(monitor, column, last):
        yield "retraction", last.since
    elif last and last.kind == "start":
        if told and told[-1].end is None:
            return
        if not told and (monitor.rules[rule].on[-1, column] or today < last.seen + RETRACT_WITHIN):
            return  # the days that started it are no longer in the data
        yield told[-1].ending if told else "lapse", last.since

    if (
        episodes
        and episodes[-1].end is None
        and not monitor.doubts[Doubt.SILENT][monitor.settled, column]
    ):
        began = days[episodes[-1].start]
        if last is None or last.kind == "start" or began > last.seen:
            yield "start", began
        elif today >= last.seen + SAME_ALERT / 2:
            # A revision has reopened what was closed. It is news only once it has lasted.
            yield "start", today


def _published_alert(episodes: list[Episode], days: Sequence[date], since: date) -> list[Episode]:
    """Today's episodes that are the alert once published as starting on `since`."""
    chain: list[Episode] = []
    reach = since + SAME_ALERT
    for episode in episodes:
        end = days[-1] if episode.end is None else days[episode.end]
        if end >= since and days[episode.start] <= reach:
            chain.append(episode)
            reach = end + SAME_ALERT
    return chain


def _undone(monitor: Monitor, column: int, last: Entry) -> bool:
    """Whether an alert that no longer appears was revised away, and not merely left out."""
    days = monitor.days
    if last.kind == "retraction" or (
        last.kind != "start" and days[-1] > last.seen + RETRACT_WITHIN
    ):
        return False
    start = min(bisect_left(days, last.since), monitor.settled)
    four_weeks = 28 // monitor.counts.step
    blind = monitor.doubts[Doubt.SILENT][:, column] | monitor.doubts[Doubt.SHORT][:, column]
    return start >= four_weeks - 1 and not blind[start]
