"""A series with a declared break is analysed as separate series, which are then joined again."""

from bisect import bisect_left
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ksite.analysis.windows import Kind, latest
from ksite.core.counts import Flags, Floats, Ints
from ksite.core.dataset import Dataset


@dataclass(frozen=True)
class Pieces:
    """The first pieces are the regions from their start. Each break adds one more."""

    since: Ints  # periods × regions: the period of the latest break, or −1
    later: tuple[tuple[int, int], ...]  # the period and the column of each break, in order of time

    @classmethod
    def of(cls, dataset: Dataset) -> Self:
        counts = dataset.counts
        if not dataset.breaks:
            return cls(np.broadcast_to(np.int64(-1), counts.cases.shape), ())
        days, columns = list(counts.dates.date), {name: n for n, name in enumerate(counts.names)}
        marks = np.zeros(counts.cases.shape, dtype=bool)
        for each in dataset.breaks:
            if each.region in columns and days[0] <= each.day <= days[-1]:
                marks[bisect_left(days, each.day), columns[each.region]] = True
        return cls(latest(marks), tuple((int(t), int(n)) for t, n in np.argwhere(marks)))

    def within(self, periods: int) -> Flags:
        """Where the latest break is fewer than so many periods old."""
        return (self.since >= 0) & (np.arange(len(self.since))[:, None] - self.since < periods)

    def repeat(self, values: NDArray[Kind]) -> NDArray[Kind]:
        """Each piece gets its region's values."""
        columns = [column for _, column in self.later]
        return np.concatenate([values, values[..., columns]], axis=-1) if columns else values

    def split(self, values: Floats) -> Floats:
        """Each piece gets only its own periods. That of a break may hold a lump, so none has it."""
        if not self.later:
            return values
        begins = np.array([-1] * values.shape[1] + [period for period, _ in self.later])
        own = (self.repeat(self.since) == begins) & (np.arange(len(values))[:, None] != begins)
        return np.where(own, self.repeat(values), np.nan)

    def join(self, values: NDArray[Kind], first: int = 0) -> NDArray[Kind]:
        """`values` begin at the period `first`."""
        if not self.later:
            return values
        regions = self.since.shape[1]
        joined = values[:, :regions].copy()
        for piece, (period, column) in enumerate(self.later, regions):
            row = max(period - first, 0)
            joined[row:, column] = values[row:, piece]
        return joined
