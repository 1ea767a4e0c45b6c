"""One dataset in one build, and the questions that every decision asks of it."""

from bisect import bisect_left
from dataclasses import dataclass
from datetime import date, timedelta
from math import inf, isnan

from ksite.analysis.figures import Rise, Week, reported_week, rise
from ksite.analysis.monitor import Monitor, Tier
from ksite.analysis.trend.label import LABELS, Label
from ksite.config.project import Kind
from ksite.news.ledger.dataset_state import DatasetState
from ksite.news.ledger.entry import Entry

SAME_ALERT = timedelta(14)  # a revision may move an alert, or split it, by this much
REVISED = 0.1  # a published figure counts as revised once it has moved by this share
GROWING = (Label.GROWING, Label.LIKELY_GROWING)
HIGHER = 1.05  # to a reader, a week is higher than another from this many times on


@dataclass(frozen=True)
class News:
    """An entry to be made."""

    column: int
    rule: Tier
    kind: Kind
    since: date
    period: int = -1  # its figures are those known in this period
    rise: Rise | None = None  # the one that it quotes
    again: bool = False
    no_alert: bool = False
    retracts: Entry | None = None  # one that is no start, and whose figure was revised away


@dataclass(frozen=True)
class Today:
    monitor: Monitor
    state: DatasetState
    day: date  # of the build
    last_built: date  # where the data of the build before it ended
    lapse: timedelta
    went_back: bool = False  # the data end earlier than those already published

    @property
    def last_day(self) -> date:
        return self.monitor.days[-1]

    def silent(self, column: int) -> bool:
        return bool(self.monitor.silent[-1, column])

    def growing(self, column: int) -> bool:
        return LABELS[self.monitor.trend.label[-1, column]] in GROWING

    def on_since(self, column: int, rule: Tier) -> date | None:
        start = self.monitor.opened(rule, column)
        return None if start is None else self.monitor.days[start]

    def change_over(self, weeks: int, column: int, period: int = -1) -> float:
        """The latest reported week over the one so many weeks before. 1 where that is not known."""
        earlier = self.monitor.last_report[period, column] - weeks * 7 // self.monitor.counts.step
        now = reported_week(self.monitor, column, period)
        before = reported_week(self.monitor, column, earlier) if earlier >= 0 else None
        if not (now and before) or isnan(now.value) or now.value == before.most:
            return 1.0
        return now.value / before.most if before.most else inf

    def stopped_rising(self, column: int, period: int = -1) -> bool:
        last, two = (self.change_over(weeks, column, period) for weeks in (1, 2))
        return last <= 1 and two <= HIGHER

    def peaked(self, column: int, rule: Tier, period: int = -1) -> bool:
        turned = self.monitor.has_peaked(rule, column, period)
        return turned and self.change_over(1, column, period) <= 1

    def standing_rise(self, column: int, since: date, period: int = -1) -> Rise | None:
        """The rise up to `since`, or else up to `period`, if the latest week bears it out."""
        monitor, week = self.monitor, reported_week(self.monitor, column, period)
        found = rise(monitor, column, monitor.days.index(since)) or rise(monitor, column, period)
        stands = week and found and min(week.value, found.now.value) > HIGHER * found.before.most
        return found if stands else None

    def judged_before(self, day: date) -> bool:
        """Whether `day` was published under an earlier rule, whose verdict on it stands."""
        return self.state.old_basis_day is not None and day <= self.state.old_basis_day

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
            (by if week is low else -by) > REVISED
            for week in entry.facts.weeks
            if (by := change(week, self.monitor, column)) is not None
        )


def change(told: Week, monitor: Monitor, column: int) -> float | None:
    """By what share a quoted week is now reported as higher. None if the two cannot be compared."""
    if isnan(told.value) or not monitor.days[0] + timedelta(6) <= told.day <= monitor.days[-1]:
        return None
    now = reported_week(monitor, column, bisect_left(monitor.days, told.day))
    value = now.most if now and now.day == told.day else 0.0
    return (value - told.value) / told.value if told.value else float(value > 0)
