"""Which regions and datasets add up others, and so would give hidden counts away by subtraction."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ksite.core.counts import Counts, Floats
from ksite.core.dataset import Dataset
from ksite.sources.decode.headings import is_sum


@dataclass(frozen=True)
class Sum:
    column: int
    parts: list[int]
    certain: bool = True  # else only its numbers suggest it


def totals_of(counts: Counts) -> list[tuple[int, list[int]]]:
    """Each region that is known to add up others, innermost first. `Ohio` adds up `Kent, Ohio`."""
    position = {name: column for column, name in enumerate(counts.names)}
    within = defaultdict(list)
    for column, name in enumerate(counts.names):
        if (larger := name.partition(", ")[2]) in position:
            within[position[larger]].append(column)
    known = [n for n, region in enumerate(counts.regions) if region.aggregate and n not in within]
    outer = sorted(set(position.values()).difference(known, *within.values()))
    nested = sorted(within.items(), key=lambda item: -counts.names[item[0]].count(", "))
    return [*nested, *((column, outer) for column in known if outer)]


def sums_among_regions(counts: Counts, limit: int) -> list[Sum]:
    """The known totals, and one more if the remaining regions have one."""
    sums = [Sum(*each) for each in totals_of(counts)]
    outer = sorted(set(range(len(counts.regions))).difference(*(each.parts for each in sums)))
    names = [counts.regions[column].name for column in outer]
    topped = any(counts.regions[column].aggregate for column in outer)
    if not topped and (found := _near_sum(counts.events[:, outer], names, limit)) is not None:
        sums.append(Sum(outer[found], outer[:found] + outer[found + 1 :], is_sum(names[found])))
    return sums


def sum_among_datasets(datasets: Sequence[Dataset], limit: int) -> Dataset | None:
    """Of those that one table was split into."""
    grids = (pd.DataFrame(d.counts.events, d.counts.dates, d.counts.names) for d in datasets)
    values = pd.concat([grid.unstack() for grid in grids], axis=1).to_numpy()
    found = _near_sum(values, [d.about.title.rpartition(": ")[2] for d in datasets], limit)
    return None if found is None else datasets[found]


def _near_sum(values: Floats, names: list[str], limit: int) -> int | None:
    """The largest column, if it is the sum of the others and of a rest that can be small.

    The rest may be a region that was left out. Unless its name says that it is a total, the rest
    must mostly be small, and move far less than it does.
    """
    if len(names) < 2:
        return None
    column = max(range(len(names)), key=lambda n: (np.nansum(values[:, n]), is_sum(names[n])))
    values = values[~np.isnan(values[:, column])]
    total = values[:, column]
    rest = 2 * total - np.nansum(values, axis=1)
    small = np.abs(rest) < limit
    if not small.any() or np.mean(rest > -limit - 0.02 * total) < 0.9:
        return None
    if is_sum(names[column]):
        return column
    if (total >= limit).sum() < 3 or small[total >= limit].mean() < 0.5:
        return None
    return column if 3 * np.diff(rest).var() < np.diff(total).var() else None
