"""Hiding small counts at the source, so that nothing after it can depend on them.

Every count under the limit becomes the same stand-in before any analysis. A total of regions
would give those counts away by subtraction, so it is rebuilt from what is published.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from math import nan

import numpy as np
import pandas as pd

from ksite.config.dataset import option
from ksite.core.counts import Counts, Flags, Floats, stand_in
from ksite.core.dataset import Correction, Dataset
from ksite.errors import ConfigError

_MARGIN = 0.1  # a total may exceed its regions by this share, for cases of no known region


@dataclass
class _Grid:
    """One kind of count while it is being hidden."""

    values: Floats
    limits: Floats  # NaN where the value is shown
    before: Floats  # each region's opening total


def hide_small(dataset: Dataset, limit: int | None) -> Dataset:
    """With no count under `limit`, and nothing from which one follows."""
    if limit is None or limit == 1:
        return dataset
    counts = dataset.counts
    if not counts.measure.has_events:
        raise ConfigError(
            f"{dataset.name}: {option('hide_below')} hides counts, and these rates have none "
            f"behind them. Give {option('denominator_column')}, or leave the setting out."
        )
    corrected = np.zeros(counts.cases.shape, dtype=bool)
    for each in dataset.corrections:
        corrected[_cell(counts, each)] = True
    before = [region.cases_before for region in counts.regions]
    cases = _hidden(counts, counts.events, counts.hidden, before, limit, corrected)
    regions = [
        replace(r, cases_before=n)
        for r, n in zip(counts.regions, cases.before.tolist(), strict=True)
    ]
    public = replace(counts, cases=cases.values, hidden=cases.limits)
    if counts.numerator is not None:
        public = replace(public, cases=_rates(counts, cases, limit), numerator=cases.values)
    if counts.deaths is not None:
        before = [region.deaths_before for region in counts.regions]
        deaths = _hidden(
            counts, counts.deaths, counts.hidden_deaths, before, limit, corrected & False
        )
        regions = [
            replace(r, deaths_before=n)
            for r, n in zip(regions, deaths.before.tolist(), strict=True)
        ]
        public = replace(public, deaths=deaths.values, hidden_deaths=deaths.limits)
    public = replace(public, regions=tuple(regions))
    corrections = tuple(_corrections(dataset.corrections, public, limit))
    return replace(dataset, counts=public, corrections=corrections)


def _hidden(
    counts: Counts,
    values: Floats,
    limits: Floats | None,
    before: list[float],
    limit: int,
    corrected: Flags,
) -> _Grid:
    limits = np.full(values.shape, np.nan) if limits is None else limits.copy()
    true = _Grid(values.copy(), limits, np.array(before, dtype=float))
    for column in np.flatnonzero((true.before > 0) & (true.before < limit)).tolist():
        _open_with_a_count(true, column)
    small = np.abs(true.values) < limit  # a correction of -1 is one person too
    grid = _Grid(
        np.where(small, stand_in(limit), true.values),
        np.where(small, np.fmax(limits, limit), limits),
        true.before.copy(),
    )
    for total, parts in totals_of(counts):
        _rebuild(grid, true, total, parts, limit, corrected)
    return grid


def _open_with_a_count(grid: _Grid, column: int) -> None:
    """A running total that opens at 2 must look like one that opens at 0, which is a count."""
    reported = ~np.isnan(grid.values[:, column])
    if first := int(np.argmax(reported)):
        grid.values[first - 1, column] = grid.before[column]
    grid.before[column] = 0


def totals_of(counts: Counts) -> list[tuple[int, list[int]]]:
    """Each region that may add up others, with those others. `Ohio` adds up `Kent, Ohio`."""
    position = {name: column for column, name in enumerate(counts.names)}
    within = defaultdict(list)
    for column, name in enumerate(counts.names):
        if (larger := name.partition(", ")[2]) in position:
            within[position[larger]].append(column)
    sums = [column for column, region in enumerate(counts.regions) if region.aggregate]
    inner = {column for parts in within.values() for column in parts}
    outer = sorted(set(position.values()) - inner - {n for n in sums if n not in within})
    nested = sorted(within.items(), key=lambda item: -counts.names[item[0]].count(", "))
    return [*nested, *((column, outer) for column in sums if column not in within and outer)]


def _rebuild(
    grid: _Grid, true: _Grid, total: int, parts: list[int], limit: int, corrected: Flags
) -> None:
    """Where a part is hidden, the total becomes the sum of the parts as they are published."""
    hidden = grid.limits[:, parts] > 0
    if true.before[total] and not grid.before[parts].any():
        _open_with_a_count(true, total)
        grid.before[total] = 0
    elif true.before[total] <= (1 + _MARGIN) * grid.before[parts].sum() + limit * len(parts):
        grid.before[total] = grid.before[parts].sum() if true.before[total] else 0
    least = np.nansum(np.where(hidden, 0, grid.values[:, parts]), axis=1)
    most = least + np.nansum(grid.limits[:, parts] - 1, axis=1)
    published = true.values[:, total]
    changed = corrected[:, parts].any(axis=1)  # the total still holds what was reported
    telling = ~np.isnan(published) & (hidden.any(axis=1) | changed)
    telling &= changed | (published <= (1 + _MARGIN) * most + limit)  # else it is more than a sum
    is_sum = changed | (published >= (1 - _MARGIN) * least - limit * len(parts))
    rebuilt = telling & is_sum
    added = np.nansum(grid.values[:, parts], axis=1)
    grid.values[rebuilt, total] = added[rebuilt]
    grid.limits[rebuilt, total] = np.where(hidden.any(axis=1), most + 1, np.nan)[rebuilt]
    unknown = telling & ~is_sum  # the sum of some of the regions
    grid.values[unknown, total] = grid.limits[unknown, total] = np.nan


def _rates(counts: Counts, events: _Grid, limit: int) -> Floats:
    """A stand-in's rate takes its denominator from the nearest period that is shown."""
    changed = (events.limits > 0) | (events.values != counts.events)
    with np.errstate(divide="ignore", invalid="ignore"):
        each = np.where(counts.events >= limit, counts.cases / counts.events, np.nan)
    shown = np.where(changed, np.nan, each)
    usual = np.median(shown[~np.isnan(shown)]) if (~np.isnan(shown)).any() else 1.0
    scale = pd.DataFrame(shown).ffill().bfill().fillna(usual).to_numpy()
    # A total may be rebuilt in every period. Its denominator, rounded, tells nothing.
    sums = (events.limits > 3 * limit) & (each > 0)
    scale = scale.copy()
    scale[sums] = [float(f"{value:.2g}") for value in each[sums].tolist()]
    return np.where(changed, events.values * scale, counts.cases)


def _cell(counts: Counts, correction: Correction) -> tuple[int, int]:
    period = int(counts.dates.searchsorted(pd.Timestamp(correction.day)))
    return period, counts.names.index(correction.region)


def _corrections(
    corrections: tuple[Correction, ...], counts: Counts, limit: int
) -> list[Correction]:
    """Those of a hidden count are not listed, and a small count that was reported is not given."""
    totals = {total for total, _ in totals_of(counts)}
    kept = []
    for each in corrections:
        cell = _cell(counts, each)
        if counts.hidden is None or not counts.hidden[cell] > 0:
            safe = counts.measure.is_count and abs(each.reported) >= limit and cell[1] not in totals
            kept.append(each if safe else replace(each, reported=nan))
    return kept
