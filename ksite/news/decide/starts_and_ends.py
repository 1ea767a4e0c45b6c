"""The alerts and early warnings that have started or ended since subscribers were last told.

An entry never goes against the reported weeks: a start waits until they show a rise, and an end
until the latest is no higher than the two before it.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from datetime import timedelta

from ksite.analysis.alerts.rules import Obstacle
from ksite.analysis.monitor import TIERS, Episode, Tier
from ksite.config.project import Kind
from ksite.news.decide.basis import same_release
from ksite.news.decide.history import History
from ksite.news.decide.today import SAME_ALERT, News, Today
from ksite.news.ledger.entry import Entry

RETRACT_WITHIN = timedelta(60)  # an alert that ended longer ago is left alone
PREVIEW = timedelta(30)  # the past that a feed without a ledger shows


def closing(today: Today, column: int, rule: Tier, history: History) -> News | None:
    start, last = history.start.get(rule), history.last.get(rule)
    if not (start and last):
        return None
    if today.monitor.dataset.about.ended:
        return News(column, rule, "lapse", start.since) if last is start else None
    if today.outdated(last):
        return None
    same = _same_alert(today, start, today.monitor.episodes(rule, column))
    if last is not start:
        recent = today.last_day <= last.seen + RETRACT_WITHIN and start.basis == today.state.basis
        wrong = recent and last.kind in ("end", "lapse") and not same
        undone = wrong and _undone(today, column, start)
        return News(column, rule, "retraction", start.since) if undone else None
    kind = _ending(today, column, start, same)
    period = _end_period(today, column, rule, same) if kind == "end" else -1
    return News(column, rule, kind, start.since, period) if kind and period is not None else None


def opening(today: Today, column: int, rule: Tier, history: History) -> News | None:
    """Only of what is on today, so a first build announces no past alerts."""
    began, last = today.on_since(column, rule), history.last.get(rule)
    if not began or history.open(rule) or today.silent(column) or today.outdated(last):
        return None
    if today.monitor.dataset.about.ended or retracted(today, column, rule, history):
        return None
    if rule == "early" and any(e.kind == "excess" and e.last_day >= began for e in history.entries):
        return None
    again = last is not None and began <= last.last_day
    if last and again and _stays_closed(today, column, rule, last):
        return None
    rise = today.standing_rise(column, began)
    again = again and last is not None and last.rule == rule
    return News(column, rule, "start", began, rise=rise, again=again) if rise else None


def retracted(today: Today, column: int, rule: Tier, history: History) -> str:
    """The operator's reason, if what `rule` has on today is a rise that they took back."""
    last = history.last.get(rule)
    if not (last and last.reason and (began := today.on_since(column, rule))):
        return ""
    return last.reason if began <= max(last.last_day, last.since + SAME_ALERT) else ""


def lately_ended(today: Today, column: int) -> Iterator[News]:
    """For a preview: the start and the end of each, as they looked on their days."""
    monitor, days = today.monitor, today.monitor.days
    for rule in TIERS:
        for episode in monitor.episodes(rule, column):
            if episode.end is None or days[episode.end] < days[-1] - PREVIEW:
                continue
            during = slice(episode.start, episode.end + 1), column
            if rule == "early" and monitor.rules["alert"].on[during].any():
                continue
            since, after = days[episode.start], range(episode.end + 1, len(days))
            rise = today.standing_rise(column, since, episode.start)
            end = next((at for at in after if today.stopped_rising(column, at)), None)
            if rise and end:
                yield News(column, rule, "start", since, episode.start, rise)
                yield News(column, rule, episode.ending, since, end)


def _stays_closed(today: Today, column: int, rule: Tier, last: Entry) -> bool:
    """Of a rise that is on, though it had begun when `last` closed it."""
    newer_data = last.last_day < today.last_day
    if last.rule != rule:  # the early warning under a closed alert
        return last.kind == "end" or not newer_data
    if last.basis != today.state.basis:
        return last.kind == "end" and not today.growing(column)
    return last.kind == "end" and newer_data and today.peaked(column, rule)


def _ending(today: Today, column: int, start: Entry, same: Sequence[Episode]) -> Kind | None:
    """How an announced alert has come to its end; None while it lasts."""
    monitor = today.monitor
    known = today.state.regions[monitor.counts.regions[column].slug]
    if known.missing and known.last_day:
        return "lapse" if today.last_day - known.last_day >= today.lapse else None
    # What an earlier release announced is neither closed nor retracted. It ends with its rise.
    upgraded = not same_release(start.basis, today.state.basis)
    same_basis = start.basis == today.state.basis
    if same:
        if same[-1].end is None:
            return None
        since_then = monitor.days[same[-1].end] >= start.last_day
        return same[-1].ending if same_basis or upgraded or since_then else "closed"
    if not upgraded and _undone(today, column, start):
        return "retraction" if same_basis else "closed"

    # The rule no longer finds its start, though nothing refutes it. The latest weeks must decide.
    reported = monitor.last_report[-1, column]
    if today.last_day - (monitor.days[reported] if reported >= 0 else start.seen) >= today.lapse:
        return "lapse"
    if monitor.rules[start.rule].on[-1, column] or today.silent(column) or today.growing(column):
        return None
    weeks = monitor.weekly[monitor.settled :: -(7 // monitor.counts.step), column][:3]
    return "end" if len(weeks) > 1 and (weeks[0] <= weeks[1:]).all() else None


def _end_period(today: Today, column: int, rule: Tier, same: Sequence[Episode]) -> int | None:
    """The one that an end quotes. While a new rise is on, the old one's end is no news.

    But if both came since the last build, the end is told as it was, and then the new start.
    """
    days, end = today.monitor.days, same[-1].end if same else None
    new = {r: days.index(day) for r in TIERS if (day := today.on_since(column, r))}
    periods: Sequence[int] = [-1]
    if end and max(new.values(), default=0) > end:
        periods = [at for at in range(end + 1, new.get(rule, 0)) if days[at] > today.last_built]
    return next((at for at in periods if today.stopped_rising(column, at)), None)


def _same_alert(today: Today, start: Entry, episodes: Sequence[Episode]) -> list[Episode]:
    """Today's episodes that are the alert which `start` announced."""
    days, chain = today.monitor.days, []
    reach = max(start.since + SAME_ALERT, start.last_day)
    if start.basis != today.state.basis and today.state.basis_day:
        reach = max(reach, today.state.basis_day)  # what a new rule has on is the alert of the old
    for episode in episodes:
        end = days[-1] if episode.end is None else days[episode.end]
        if (end >= start.since or episode.end is None) and days[episode.start] <= reach:
            chain.append(episode)
            reach = max(reach, end + SAME_ALERT)
    return chain


def _undone(today: Today, column: int, start: Entry) -> bool:
    """Whether an alert that no longer appears was revised away, and not merely left out."""
    monitor = today.monitor
    first_day = start.facts and start.facts.first_day
    cut_off = first_day and monitor.days[0] > first_day  # the past that it was judged against
    if (cut_off or start.basis == today.state.basis) and not today.revised(start, column):
        return False  # what subscribers were told is still true
    period = min(bisect_left(monitor.days, start.since), monitor.settled)
    blind = monitor.silent[period, column] or monitor.obstacles[Obstacle.SHORT][period, column]
    seen = monitor.last_report[period, column] >= 0
    return bool(period >= 28 // monitor.counts.step - 1 and seen and not blind)
