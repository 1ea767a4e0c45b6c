"""Everything that a site says, gathered before any of it is rendered."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property

from ksite.config.project import Config
from ksite.results.by_place import Place
from ksite.results.excesses import Excesses
from ksite.results.overview import Overview
from ksite.results.result import Result
from ksite.sources.load import Failure


@dataclass(frozen=True)
class Site:
    config: Config
    built: datetime
    as_of: date | None
    results: Sequence[Result]
    failures: Sequence[Failure]  # datasets of which there is no copy at all
    preview: bool = False  # not the published site: the ledger was left alone

    @property
    def simulated(self) -> bool:
        return any(result.about.simulated for result in self.results)

    @property
    def live(self) -> list[Result]:
        return [result for result in self.results if not result.about.ended]

    @property
    def several(self) -> bool:
        return len(self.results) + len(self.failures) > 1

    @cached_property
    def overview(self) -> Overview:
        return Overview(self.results)

    @cached_property
    def excesses(self) -> Excesses:
        return Excesses(self.overview)

    @property
    def place_pages(self) -> list[Place]:
        """With one dataset, a region's own page says all that is known of its place."""
        return self.overview.places if self.several else []

    def address(self, place: Place) -> str:
        return place.folder if self.several else place.signals[0].path

    def paused(self, result: Result) -> bool:
        until = result.about.paused_until
        return until is not None and (self.as_of or self.built.date()) <= until

    def can_be_late(self, result: Result) -> bool:
        """An archive, the demo and a replay expect no new data."""
        return not (self.as_of or result.about.ended or result.about.simulated)

    @property
    def late(self) -> list[Result]:
        return [result for result in self.results if self.overdue(result)]

    def overdue(self, result: Result) -> bool:
        """Whether the data were late already at the time of the build."""
        late = (self.built.date() - result.last_day).days > result.overdue_days
        return late and self.can_be_late(result) and not self.paused(result)
