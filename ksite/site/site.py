"""Everything that a site says, gathered before any of it is rendered."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property

from ksite.analysis.status import State
from ksite.config.project import Config
from ksite.core.counts import Region
from ksite.results.result import Placed, Result, longest_first
from ksite.sources.load import Failure


@dataclass(frozen=True)
class Site:
    config: Config
    built: datetime
    as_of: date | None
    results: Sequence[Result]
    failures: Sequence[Failure]  # datasets of which there is no copy at all

    @property
    def simulated(self) -> bool:
        return any(result.about.simulated for result in self.results)

    @property
    def live(self) -> list[Result]:
        return [result for result in self.results if not result.about.ended]

    @cached_property
    def alerts(self) -> list[Placed]:
        return longest_first(self.results, State.ALERT)

    @cached_property
    def early(self) -> list[Placed]:
        return longest_first(self.results, State.EARLY)

    def overdue(self, result: Result) -> bool:
        """Whether the data were late already at the time of the build."""
        return (self.built.date() - result.last_day).days > result.overdue_days

    def elsewhere(self, result: Result, region: Region) -> list[Placed]:
        """The same place in the other datasets."""
        return [pair for pair in self._places[region.place or region.name] if pair[0] is not result]

    @cached_property
    def _places(self) -> dict[str, list[Placed]]:
        places = defaultdict(list)
        for result in self.results:
            for status in result.statuses:
                places[status.region.place or status.region.name].append((result, status))
        return places
