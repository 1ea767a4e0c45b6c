"""One region's news in order, and what the pages must say to agree with the feeds."""

from collections.abc import Iterator, Mapping
from datetime import date

from ksite.analysis.monitor import TIERS, Tier
from ksite.news.decide.history import History
from ksite.news.decide.milestones import excesses, higher_level, revised_away, turn, unusual_report
from ksite.news.decide.starts_and_ends import closing, opening, retracted
from ksite.news.decide.today import News, Today
from ksite.results.announced import Announced


def region_news(today: Today, column: int, history: History) -> Iterator[News | None]:
    """Add each one's entry to `history` before asking for the next, so that none repeats it."""
    about = today.monitor.dataset.about
    doubted = retracted(today, column, "alert", history)
    stale = today.went_back or today.outdated(history.last.get("alert"))
    current = not (about.ended or stale or doubted or today.silent(column))

    yield closing(today, column, "alert", history)
    yield opening(today, column, "alert", history)
    if not about.ended:
        yield from list(revised_away(today, column, history))
    if current:
        yield higher_level(today, column, history)
        yield turn(today, column, history)
    if current and about.excess == "main":
        yield from excesses(today, column, history, "alert")
    if not (history.open("alert") or doubted):
        yield closing(today, column, "early", history)
        yield opening(today, column, "early", history)
    if current:
        yield unusual_report(today, column, history)
    if current and about.excess != "main":
        yield from excesses(today, column, history, "early")


def announced(
    today: Today, histories: Mapping[str, History], absent: dict[str, date], newer: date | None
) -> Announced:
    """`histories` include today's entries."""
    if today.monitor.dataset.about.ended:
        return Announced(absent=absent)
    since: dict[tuple[str, Tier], date | None] = {}
    peaked: dict[str, bool] = {}
    reasons: dict[str, str] = {}
    for column, region in enumerate(today.monitor.counts.regions):
        history = histories[region.slug]
        alert = history.open("alert")
        for rule in TIERS:
            # No news is made of a warning under an alert, or of a rise that only old reports show.
            unheard = rule not in history.last and today.silent(column) and not today.went_back
            if start := history.open(rule):
                since[region.slug, rule] = start.since
            elif not (unheard or alert):
                since[region.slug, rule] = None
            if not alert and (reason := retracted(today, column, rule, history)):
                reasons.setdefault(region.slug, reason)
        if alert:
            peaked[region.slug] = history.peaked
    return Announced(since, peaked, reasons, absent, newer)
