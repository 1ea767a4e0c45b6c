"""Steps from raw grids to finished counts, shared by the built-in sources and users' tables."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ksite.core.counts import GRIDS, Counts, Floats, Region, from_running_totals
from ksite.core.slugs import unique_slug
from ksite.core.text import one_line
from ksite.errors import InputError
from ksite.sources.choices import Settings
from ksite.sources.decode.cells import clean
from ksite.sources.limits import MAX_DAYS, check_shape
from ksite.sources.notes import Notes, listed, quoted
from ksite.sources.tidy.periods import date_run


@dataclass(frozen=True)
class Part:
    """One dataset's counts: all that some files hold, or those of one disease or value."""

    value: str  # empty if the files are not split
    counts: Counts
    notes: Notes
    layout: Settings = field(default_factory=dict)  # the settings that state how it was read
    account: tuple[tuple[str, float], ...] = ()


def differenced(counts: Counts, cases: bool, deaths: bool) -> Counts:
    """With the cases, the deaths or both turned from running totals into new counts."""
    for wanted, grid, limits in ((cases, "cases", "hidden"), (deaths, "deaths", "hidden_deaths")):
        if wanted and (totals := getattr(counts, grid)) is not None:
            new, before = from_running_totals(totals)
            opening = zip(counts.regions, before.tolist(), strict=True)
            regions = tuple(replace(r, **{f"{grid}_before": n}) for r, n in opening)
            grids: dict[str, Any] = {
                grid: new,
                limits: _hidden_rises(totals, new, getattr(counts, limits)),
            }
            counts = replace(counts, regions=regions, **grids)
    return counts


def _hidden_rises(totals: Floats, new: Floats, limits: Floats | None) -> Floats | None:
    """A rise to or from a hidden total is hidden too, and is no more than the total."""
    if limits is None:
        return None
    hidden = pd.DataFrame(np.where(np.isnan(totals), np.nan, limits > 0))
    after = hidden.ffill().shift().to_numpy() > 0
    return np.where(
        np.isnan(new), np.nan, np.fmin(limits, np.where(after & ~(limits > 0), totals + 1, np.nan))
    )


def aliases_in_use(
    parts: Sequence[Counts], given: Mapping[str, str], notes: Notes
) -> dict[str, str]:
    aliases = {one_line(clean(other)): one_line(clean(kept)) for other, kept in given.items()}
    names = {name for part in parts for name in part.names}
    if idle := [other for other in aliases if other not in names]:
        notes.assume(f"No region is called {listed(idle)}, so that alias changes nothing.")
    return aliases


def merged(
    parts: Sequence[Counts],
    label: str,
    aliases: Mapping[str, str],
    slug: Callable[[str], str] = unique_slug,
    add: bool = False,
) -> Counts:
    """The parts on one calendar, with one series for each name after `aliases`.

    Two reports for one region and period are added if `add`. Otherwise they must agree.
    """
    if len(parts) == 1 and aliases.keys().isdisjoint(parts[0].names):
        return parts[0]
    step, first = parts[0].step, min(part.dates[0] for part in parts)
    last = max(part.dates[-1] for part in parts)
    if any(part.step != step or (part.dates[0] - first).days % step for part in parts):
        raise InputError(
            f"{label}: the files mix days with weeks, or weeks that end on different weekdays. "
            "Make a dataset of each."
        )
    if (last - first).days >= MAX_DAYS:
        raise InputError(f"{label}: the files span more than {MAX_DAYS:,} days. Check their dates.")
    dates = date_run(first, last, step)
    regions = _merged_regions(parts, aliases, slug)
    check_shape(label, len(dates), len(regions))
    position = {name: column for column, name in enumerate(regions)}
    grids: dict[str, Any] = {}
    for part in parts:
        start = (part.dates[0] - first).days // step
        for grid in GRIDS:
            if (values := getattr(part, grid)) is None:
                continue
            if grid not in grids:
                grids[grid] = np.full((len(dates), len(regions)), np.nan)
            for name, series in zip(part.names, values.T, strict=True):
                kept = aliases.get(name, name)
                held = grids[grid][start : start + len(series), position[kept]]
                if (clash := _overlay(held, series, add)) is not None:
                    raise InputError(
                        f"{label}: {quoted(kept)} has both {held[clash]:g} and {series[clash]:g} "
                        f"{grid} on {part.dates[clash]:%Y-%m-%d}, in two files or under two "
                        "names. Remove one, or check the aliases."
                    )
    return Counts(dates, step, tuple(regions.values()), measure=parts[0].measure, **grids)


def _merged_regions(
    parts: Sequence[Counts], aliases: Mapping[str, str], slug: Callable[[str], str]
) -> dict[str, Region]:
    regions: dict[str, Region] = {}
    for region in (region for part in parts for region in part.regions):
        name = aliases.get(region.name, region.name)
        earlier = regions.get(name)
        address = region.slug if name == region.name else slug(name)
        regions[name] = replace(
            earlier or region,
            name=name,
            slug=earlier.slug if earlier and name != region.name else address,
            population=region.population or (earlier.population if earlier else None),
        )
    return regions


def _overlay(held: Floats, series: Floats, add: bool) -> int | None:
    """Write `series` over `held`, unless they clash: then the first position at which they do.

    A 0 yields to a count, because a name that is out of use is often filled with zeros.
    """
    if add:
        held[:] = np.where(np.isnan(held), series, held + np.nan_to_num(series))
        return None
    reported = np.nan_to_num(series) != 0
    clashes = reported & (np.nan_to_num(held) != 0) & (held != series)
    if clashes.any():
        return int(np.argmax(clashes))
    np.copyto(held, series, where=reported | np.isnan(held))
    return None
