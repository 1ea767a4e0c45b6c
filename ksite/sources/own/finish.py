"""From the numbers as they stand to new counts or rates, on the calendar that the data reach."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from ksite.config.dataset import DatasetSettings, option
from ksite.core.counts import Counts, Floats, from_running_totals
from ksite.errors import InputError
from ksite.sources.assembly import differenced
from ksite.sources.limits import MAX_DAYS, check_shape
from ksite.sources.notes import Notes
from ksite.sources.own import advice
from ksite.sources.own.grids import Grids
from ksite.sources.own.rates import as_measured
from ksite.sources.own.records import CASES, DEATHS, DENOMINATOR, GAP, SLACK, Records
from ksite.sources.own.regions import warn_of_renames, with_places
from ksite.sources.own.totals import deaths_are_cumulative, is_cumulative, warn_of_running_regions
from ksite.sources.table.headings import names_population
from ksite.sources.table.periods import date_run


@dataclass(frozen=True)
class Span:
    """The first and last dates of all the tables, before they are split."""

    first: pd.Timestamp
    last: pd.Timestamp


def finished(grids: Grids, records: Records, span: Span, label: str, notes: Notes) -> Counts:
    spec, declared, line_list = records.columns.spec, records.columns.declared, records.line_list
    zeros = spec.absent == "zero" or (line_list and spec.absent is None)
    counts = grids.counts
    if not declared:
        warn_of_renames(counts, label, notes, sparse=zeros)
    running = (False, False) if line_list else _running(grids, records, label, notes)
    if not (declared or line_list):
        if spec.absent is None and not running[0] and spec.measure in (None, "count"):
            advice.warn_of_unwritten_zeros(counts.cases, grids.layers, label, notes)
        if spec.measure is None:
            advice.warn_of_no_counts(counts.cases, records.headings.get(CASES, ""), label, notes)
    grids = _reaching(grids, span if zeros else None, spec, records.columns.today, label, notes)
    counts = _new_counts(grids, running, zeros)
    counts = replace(counts, true_zeros=zeros and spec.data_through is not None)
    denominators = grids.layers.get(DENOMINATOR)
    if denominators is not None and (line_list or names_population(spec.denominator_column or "")):
        denominators = pd.DataFrame(denominators).ffill().bfill().to_numpy()
    elif denominators is not None and running[0] and _never_falls(denominators):
        denominators = from_running_totals(denominators)[0]
    counts = as_measured(counts, denominators, spec, label, notes)
    if line_list and not declared:
        advice.warn_of_line_list(counts, spec, label, notes)
    return with_places(
        _whole_weeks(counts, spec, records.columns.today, label, notes), label, notes
    )


def _never_falls(values: Floats) -> bool:
    changes = np.diff(values, axis=0)
    return bool((changes > 0).sum() > 10 * (changes < 0).sum())


def _running(grids: Grids, records: Records, label: str, notes: Notes) -> tuple[bool, bool]:
    """Whether the cases are running totals, and whether the deaths are."""
    spec, counts, headings = records.columns.spec, grids.counts, records.headings
    if records.columns.declared:
        return bool(spec.cumulative), bool(spec.cumulative)

    def exact(role: str, values: Floats) -> Floats:
        slack = grids.layers.get(role + SLACK)
        return values if slack is None else np.where(slack > 0, np.nan, values)

    whole = spec.measure in (None, "count") or bool(spec.denominator_column)
    values = exact(CASES, counts.cases)
    cases = is_cumulative(values, headings.get(CASES, ""), spec.cumulative, whole, label, notes)
    if not cases and whole and spec.cumulative is None:
        warn_of_running_regions(values, counts.names, label, notes)
    deaths = counts.deaths is not None and deaths_are_cumulative(
        exact(DEATHS, counts.deaths), headings, values, cases, label, notes
    )
    return cases, deaths


def _reaching(
    grids: Grids, span: Span | None, spec: DatasetSettings, today: date, label: str, notes: Notes
) -> Grids:
    """On a calendar that covers the span, and that ends where `data_through` says."""
    counts, through = grids.counts, spec.data_through
    step, first, last = counts.step, counts.dates[0].date(), counts.last_day
    if span:
        first, last = min(first, span.first.date()), max(last, span.last.date())
    if through:
        if not first <= through or (through - today).days > 1 or (through - first).days >= MAX_DAYS:
            raise InputError(
                f"{label}: {option('data_through')} is {through}, but must be between the first "
                f"date, {first}, and today."
            )
        if (counts.last_day - through).days >= step:
            notes.warn(
                f"{label} has dates up to {counts.last_day}. Those after {through} are left out: "
                f"check them, or {option('data_through')}."
            )
        last = through
    dates = date_run(first, last, step)
    if dates.equals(counts.dates):
        return grids
    check_shape(label, len(dates), len(counts.regions))

    def moved(values: Floats) -> Floats:
        return pd.DataFrame(values, counts.dates).reindex(dates).to_numpy()

    deaths = None if counts.deaths is None else moved(counts.deaths)
    layers = {name: moved(values) for name, values in grids.layers.items()}
    return Grids(replace(counts, dates=dates, cases=moved(counts.cases), deaths=deaths), layers)


def _new_counts(grids: Grids, running: tuple[bool, bool], zeros: bool) -> Counts:
    counts = grids.counts
    for role, limits, cumulative in zip((CASES, DEATHS), _LIMITS, running, strict=True):
        if (values := getattr(counts, role)) is None:
            continue
        slack = grids.layers.get(role + SLACK)
        hidden = None if slack is None else np.where(slack > 0, values + slack, np.nan)
        if zeros:
            # Where a running total has no row, it has not risen.
            filled = pd.DataFrame(values).ffill().to_numpy() if cumulative else values
            gaps = np.isnan(values) & (grids.layers.get(role + GAP, 0) > 0)
            values = np.where(gaps, np.nan, np.nan_to_num(filled))
        counts = replace(counts, **{role: values, limits: hidden})
    return differenced(counts, *running)


_LIMITS = ("hidden", "hidden_deaths")


def _whole_weeks(
    counts: Counts, spec: DatasetSettings, today: date, label: str, notes: Notes
) -> Counts:
    """Without a week that is still running, since part of a week looks like a decline."""
    if counts.step == 1 or counts.last_day <= today:
        return counts
    if counts.dates[0].date() > today:
        raise InputError(f"{label}: its first week is not over yet. Add the weeks before it.")
    notes.assume(f"{label}: the week that ends on {counts.last_day} is not over, and is left out.")
    return counts.until(today)
