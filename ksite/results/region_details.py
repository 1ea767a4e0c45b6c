"""What a region's page and its charts show beyond the status and the downloads."""

from datetime import date
from typing import Any

import numpy as np

from ksite.analysis.monitor import EPISODES, TIERS
from ksite.analysis.status import State, Status
from ksite.analysis.windows import runs
from ksite.core.counts import Counts
from ksite.models.konishi.patterns import share_of_shorter_runs
from ksite.results.past_seasons import seasons
from ksite.results.result import Result
from ksite.results.small_counts import counted_weeks
from ksite.results.tables import series_columns


class RegionDetails:
    def __init__(self, result: Result, status: Status) -> None:
        monitor, counts, column = result.monitor, result.dataset.counts, status.column
        self._monitor, self._column = monitor, column
        self.series = series_columns(monitor, column)
        self.seasons = seasons(counts, monitor.reported, column)
        self.tested = _newest_tested(counts, column)
        self.shifts = [each for each in result.dataset.shifts if each.region == status.region.name]
        self.shorter_runs = share_of_shorter_runs(status.streak, result.patterns.run_days)
        week, people = status.week, status.region.population
        self.per_100k = week.value / people * 100_000 if week and people else None

        # Periods and episodes, the newest first.
        self.troughs = np.flatnonzero(~np.isnan(self.series["tau"]))[::-1].tolist()
        self.artefacts = np.flatnonzero(monitor.artefacts[:, column])[::-1].tolist()
        self.episodes = {rule: monitor.episodes(rule, column)[::-1] for rule in EPISODES}

        limits, mean = monitor.levels.limits(column, monitor.current), self.series["mean"]
        self.limits = limits if np.isfinite(limits).all() else limits[:0]  # of the levels
        hidden = limits[:0] if counts.hidden is None else counts.hidden[:, column]
        self.hidden = {str(monitor.days[at]): hidden[at] for at in np.flatnonzero(hidden > 0)}
        self.highest = int(np.nanargmax(mean)) if (mean > 0).any() else None  # a period
        self.reach = monitor.paper.window // 2  # of the mean, in periods to either side
        self.delay_days = monitor.paper.delay * result.step  # of K
        small = result.waveless[column] or (result.small[column] and not result.about.ended)
        self.has_bars = bool(small or status.status == State.ABOVE)
        self.has_band = bool((monitor.excess.high[:, column] > 0).any())

    def charts(self) -> dict[str, Any]:
        """What charts.json holds."""
        monitor, days = self._monitor, self._monitor.days
        alert, early = (monitor.rules[rule].on[:, self._column] for rule in TIERS)
        content: dict[str, Any] = {
            "episodes": [
                (rule, days[first], days[last])
                for rule, on in (("alert", alert), ("early", early & ~alert))
                for first, last in runs(on)
            ],
            "hidden": self.hidden,
            "limits": self.limits,
            "seasons": [
                {"name": each.name, "start": each.start, "first": each.first, "values": each.values}
                | ({"under": each.under} if self.hidden else {})
                for each in self.seasons
            ],
            "settled": days[monitor.settled],
        }
        if self.has_bars:
            weeks = counted_weeks(monitor, self._column)
            content["weeks"] = weeks | {"observed": weeks["observed"].tolist()}  # unrounded
        return content


def _newest_tested(counts: Counts, column: int) -> tuple[date, float] | None:
    """The day of the last report, and the denominator of the week up to it, unless it is hidden."""
    reported = np.flatnonzero(~np.isnan(counts.cases[:, column]))
    if counts.denominators is None or counts.measure.kind != "percent" or not len(reported):
        return None
    week = reported[reported > reported[-1] - 7 // counts.step]
    number = float(counts.denominators[week, column].sum())
    return (counts.dates[week[-1]].date(), number) if number > 0 else None
