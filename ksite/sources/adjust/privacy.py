"""Hiding small counts at the source, so that nothing after it can depend on them.

Every count under the limit becomes the same stand-in before any analysis. A total of regions
would give those counts away by subtraction, so it is rebuilt from what is published.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import groupby
from math import nan

import numpy as np
import pandas as pd

from ksite.config.dataset import DatasetSettings, option
from ksite.core.counts import Counts, Flags, Floats, stand_in
from ksite.core.dataset import Correction, Dataset
from ksite.errors import ConfigError
from ksite.sources.adjust.sums import Sum, sum_among_datasets, sums_among_regions

_MARGIN = 0.1  # a total may exceed its regions by this share, for cases of no known region


@dataclass
class _Grid:
    """One kind of count while it is being hidden."""

    values: Floats
    limits: Floats  # NaN where the value is shown
    before: Floats  # each region's opening total


def made_public(
    datasets: list[Dataset], settings: Mapping[str, DatasetSettings], warnings: list[str]
) -> list[Dataset]:
    """With small counts hidden, and without a dataset that adds up others of its table."""
    left_out = set()
    for spec, group in groupby(datasets, lambda each: settings[each.name]):
        split = [each for each in group if each.counts.measure.has_events]
        if not (spec.split_by and split and (limit := spec.hide_below or 1) > 1):
            continue
        if total := sum_among_datasets(split, limit):
            left_out.add(total.name)
            warnings.append(
                f"{total.name} adds up the other datasets, and would reveal their hidden counts, "
                f"so it is left out. To publish it alone, give {option('where')}."
            )
    return [hide_small(d, settings[d.name].hide_below) for d in datasets if d.name not in left_out]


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
    sums = sums_among_regions(counts, limit)
    corrected = np.zeros(counts.cases.shape, dtype=bool)
    for each in dataset.corrections:
        corrected[_cell(counts, each)] = True
    before = np.array([(r.cases_before, r.deaths_before) for r in counts.regions], dtype=float).T
    cases = _hidden(counts.events, counts.hidden, before[0], sums, limit, corrected)
    public, before[0] = replace(counts, cases=cases.values, hidden=cases.limits), cases.before
    if counts.numerator is not None:
        public = replace(public, cases=_rates(counts, cases, limit), numerator=cases.values)
    if counts.denominators is not None:
        public = replace(public, denominators=np.where(cases.limits > 0, nan, counts.denominators))
    if counts.deaths is not None:
        corrected[:] = False  # only cases are
        deaths = _hidden(counts.deaths, counts.hidden_deaths, before[1], sums, limit, corrected)
        public = replace(public, deaths=deaths.values, hidden_deaths=deaths.limits)
        before[1] = deaths.before
    rows = zip(counts.regions, *before.tolist(), strict=True)
    public = public.with_regions([replace(r, cases_before=c, deaths_before=d) for r, c, d in rows])
    corrections = _corrections(dataset.corrections, public, {each.column for each in sums}, limit)
    return replace(dataset, counts=public, corrections=tuple(corrections))


def _hidden(
    values: Floats,
    limits: Floats | None,
    before: Floats,
    sums: list[Sum],
    limit: int,
    corrected: Flags,
) -> _Grid:
    limits = np.full(values.shape, np.nan) if limits is None else limits
    true = _Grid(values.copy(), limits, before.copy())
    for column in np.flatnonzero((true.before > 0) & (true.before < limit)).tolist():
        _open_with_a_count(true, column)
    small = np.abs(true.values) < limit  # a correction of -1 is one person too
    grid = _Grid(
        np.where(small, stand_in(limit), true.values),
        np.where(small, np.fmax(limits, limit), limits),
        true.before.copy(),
    )
    for each in sums:
        _rebuild(grid, true, each, limit, corrected)
    return grid


def _open_with_a_count(grid: _Grid, column: int) -> None:
    """A running total that opens at 2 must look like one that opens at 0, which is a count."""
    reported = ~np.isnan(grid.values[:, column])
    if first := int(np.argmax(reported)):
        grid.values[first - 1, column] = grid.before[column]
    grid.before[column] = 0


def _rebuild(grid: _Grid, true: _Grid, found: Sum, limit: int, corrected: Flags) -> None:
    """Where a part is hidden, the total becomes the sum of the parts as they are published.

    What the total has beyond its parts, such as a region that was left out, is one more part.
    """
    total, parts = found.column, found.parts
    if true.before[total] and not grid.before[parts].any():
        _open_with_a_count(true, total)
        grid.before[total] = 0
    elif true.before[total] <= (1 + _MARGIN) * grid.before[parts].sum() + limit * len(parts):
        grid.before[total] = grid.before[parts].sum() if true.before[total] else 0
    published = true.values[:, total]
    changed = corrected[:, parts].any(axis=1)  # the total still holds what was reported
    rest = np.abs(published - np.nansum(true.values[:, parts], axis=1))
    exact = ~changed & ~(true.limits[:, [total, *parts]] > 0).any(axis=1)
    small_rest = (rest < limit) & (rest[exact] >= 0.5).any()
    hidden = grid.limits[:, parts] > 0
    least = np.nansum(np.where(hidden, 0, grid.values[:, parts]), axis=1)
    most = least + np.nansum(grid.limits[:, parts] - 1, axis=1) + small_rest * (limit - 1)
    near = published <= (1 + _MARGIN) * most + limit if found.certain else rest < limit
    telling = ~np.isnan(published) & (changed | (near & (hidden.any(axis=1) | small_rest)))
    is_sum = changed | (published >= (1 - _MARGIN) * least - limit * len(parts))
    rebuilt = telling & is_sum
    grid.values[rebuilt, total] = np.nansum(grid.values[:, parts], axis=1)[rebuilt]
    grid.limits[rebuilt, total] = np.where(most > least, most + 1, np.nan)[rebuilt]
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
    corrections: tuple[Correction, ...], counts: Counts, totals: set[int], limit: int
) -> list[Correction]:
    """Those of a hidden count are not listed, and a small count that was reported is not given."""
    kept = []
    for each in corrections:
        cell = _cell(counts, each)
        if counts.hidden is None or not counts.hidden[cell] > 0:
            safe = counts.measure.is_count and abs(each.reported) >= limit and cell[1] not in totals
            kept.append(each if safe else replace(each, reported=nan))
    return kept
