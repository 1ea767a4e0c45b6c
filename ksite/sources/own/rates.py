"""Rates and percentages, with or without the counts behind them."""

import re
from dataclasses import replace

import numpy as np

from ksite.config.dataset import DatasetSettings, option
from ksite.core.counts import Counts, Floats
from ksite.core.measure import Measure
from ksite.sources.notes import DOUBT, Notes, quoted
from ksite.sources.own import vocabulary as words
from ksite.sources.own.records import CASES, DENOMINATOR, SLACK, Records
from ksite.sources.table.headings import names_population

_PER = re.compile(
    r"(?<![\d.,])(1(?:[,. '’\u202f\xa0]?0)*)(?![\d])\s*(k\b)?|(million|thousand)", re.I
)


def measure_of(spec: DatasetSettings) -> Measure:
    denominator = spec.denominator_column or ""
    unit = spec.unit or ""
    if spec.measure == "rate" and not unit and names_population(denominator):
        unit = "per 100,000 people"
    return Measure(spec.measure or "count", unit, denominator)


def scale_of(measure: Measure) -> float:
    """What a share is multiplied by: the power of ten that the unit names, or else 1."""
    if measure.kind == "percent":
        return 100
    if not (found := _PER.search(measure.unit)):
        return 1
    power = 10.0 ** (found[1] or "").count("0") * (1000 if found[2] else 1)
    if found[3] or "million" in measure.unit:
        power *= 1000 if (found[3] or "").casefold() == "thousand" else 1e6
    return power


def as_events(records: Records) -> Records:
    """Where the table has the rate beside its denominator, with the counts in place of the rate."""
    if DENOMINATOR not in records.values:
        return records
    table, measure = records.columns.table, measure_of(records.columns.spec)
    cases, heading = records.values[CASES], records.headings.get(CASES, "")
    if (
        words.measure_in(heading) not in ("rate", "percent")
        and not (np.nan_to_num(cases) % 1).any()
    ):
        how = f"the counts are divided by {quoted(measure.denominator)}"
        table.notes.assume(f"{table.label}: {how}, and multiplied by {scale_of(measure):,.0f}.")
        return records
    table.notes.assume(
        f"{table.label}: the numbers are already per {scale_of(measure):,.0f} of "
        f"{quoted(measure.denominator)}, and the counts behind them follow from that."
    )
    factor = records.values[DENOMINATOR] / scale_of(measure)
    scaled = {n: records.values[n] * factor for n in (CASES, CASES + SLACK) if n in records.values}
    return replace(records, values={**records.values, **scaled})


def as_measured(
    counts: Counts, denominators: Floats | None, spec: DatasetSettings, label: str, notes: Notes
) -> Counts:
    measure = measure_of(spec)
    if denominators is None:
        counts = replace(counts, measure=measure)
    else:
        known = denominators > 0
        if lost := int((~known & (counts.cases > 0)).sum()):
            notes.warn(f"{label}: {lost:,} counts have no denominator, and are read as missing.")
        events = np.where(known, counts.cases, np.nan)
        rates = np.round(events * scale_of(measure) / np.where(known, denominators, 1), 12)
        hidden = None if counts.hidden is None else np.where(known, np.ceil(counts.hidden), np.nan)
        counts = replace(
            counts, cases=rates, numerator=events.round(), measure=measure, hidden=hidden
        )
    if measure.kind == "percent" and (top := np.nanmax(counts.cases, initial=0)) > 100:
        notes.warn(
            f"{label}: {top:g} is over 100%. Check it, or give {option('measure', 'rate')}.",
            DOUBT,
        )
    return counts
