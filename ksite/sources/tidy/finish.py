"""From the numbers as they stand to new counts or rates, on the calendar that the data reach."""

from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from ksite.config.dataset import option
from ksite.core.counts import Counts, Floats, date_run, from_running_totals
from ksite.errors import InputError
from ksite.sources.decode.headings import names_population
from ksite.sources.layout import CASES, DEATHS, DENOMINATOR, POPULATION, Layout
from ksite.sources.limits import MAX_DAYS
from ksite.sources.notes import Notes
from ksite.sources.tidy.grids import Grids
from ksite.sources.tidy.rates import as_measured
from ksite.sources.tidy.records import GAP, REPORTERS, SLACK


def finished(grids: Grids, layout: Layout, today: date, notes: Notes) -> Counts:
    counts, dates = grids.counts, _dates(grids, layout, today)
    frames = {role: pd.DataFrame(each, counts.dates) for role, each in grids.layers.items()}
    layers = {role: frame.reindex(dates).to_numpy() for role, frame in frames.items()}
    cases, hidden = _filled(layers, CASES, layout, layout.cumulative)
    counts = Counts(dates, counts.step, counts.regions, cases, hidden=hidden)
    counts = replace(counts, populations=layers.get(POPULATION), reporters=layers.get(REPORTERS))
    if DEATHS in layers:
        deaths, hidden = _filled(layers, DEATHS, layout, layout.cumulative_deaths)
        counts = replace(counts, deaths=deaths, hidden_deaths=hidden)
    counts = differenced(counts, layout.cumulative, layout.cumulative_deaths)
    if (divisors := layers.get(DENOMINATOR)) is not None:
        if layout.cumulative_denominator:
            divisors = from_running_totals(divisors)[0]
        elif layout.is_line_list or names_population(layout.denominator_column):
            divisors = pd.DataFrame(divisors).ffill().bfill().to_numpy()
    return as_measured(counts, divisors, layout, grids.label, notes)


def differenced(counts: Counts, cases: bool, deaths: bool) -> Counts:
    """With the cases, the deaths or both turned from running totals into new counts."""
    for wanted, grid, limits in ((cases, "cases", "hidden"), (deaths, "deaths", "hidden_deaths")):
        if wanted and (totals := getattr(counts, grid)) is not None:
            new, before = from_running_totals(totals)
            opening = zip(counts.regions, before.tolist(), strict=True)
            regions = tuple(replace(r, **{f"{grid}_before": n}) for r, n in opening)
            hidden: Any = _hidden_rises(totals, new, getattr(counts, limits))
            counts = replace(counts, regions=regions, **{grid: new, limits: hidden})
    return counts


def _hidden_rises(totals: Floats, new: Floats, limits: Floats | None) -> Floats | None:
    """A rise to or from a hidden total is hidden too, and is no more than the total."""
    if limits is None:
        return None
    hidden = pd.DataFrame(np.where(np.isnan(totals), np.nan, limits > 0))
    after = hidden.ffill().shift().to_numpy() > 0
    most = np.fmin(limits, np.where(after & ~(limits > 0), totals + 1, np.nan))
    return np.where(np.isnan(new), np.nan, most)


def _dates(grids: Grids, layout: Layout, today: date) -> pd.DatetimeIndex:
    """Where an absent row is 0, those of all the tables. They end where `data_through` says."""
    own, through = (grids.counts.dates[0].date(), grids.counts.last_day), layout.data_through
    first, last = grids.span if layout.absent == "zero" else own
    if through and ((through - today).days > 1 or (through - first).days >= MAX_DAYS):
        raise InputError(
            f"{grids.label}: {option('data_through')} is {through}, but must be between the first "
            f"date, {first}, and today."
        )
    dates = date_run(first, through or last, layout.step)
    return dates if layout.step == 1 else dates[dates.date <= today]


def _filled(
    layers: dict[str, Floats], role: str, layout: Layout, cumulative: bool
) -> tuple[Floats, Floats | None]:
    """A role's values, and the limits of those that are hidden."""
    values, slack = layers[role], layers.get(role + SLACK)
    hidden = None if slack is None else np.where(slack > 0, values + slack, np.nan)
    if layout.absent == "zero":
        # Where a running total has no row, it has not risen.
        filled = pd.DataFrame(values).ffill().to_numpy() if cumulative else values
        gaps = np.isnan(values) & (layers.get(role + GAP, 0) > 0)
        values = np.where(gaps, np.nan, np.nan_to_num(filled))
    return values, hidden
