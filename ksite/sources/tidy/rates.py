"""Rates and percentages, with or without the counts behind them."""

import re
from dataclasses import replace
from typing import cast

import numpy as np

from ksite.core.counts import Counts, Floats
from ksite.core.measure import Measure, MeasureKind
from ksite.sources.decode.headings import names_population
from ksite.sources.layout import Layout
from ksite.sources.notes import Notes

_PER = re.compile(r"(?i)(?<![\d.,])(1(?:[,. '’\u202f\xa0]?0)*)(?!\d)\s*(k\b)?|(million|thousand)")


def measure_of(layout: Layout) -> Measure:
    per_head = layout.measure == "rate" and names_population(layout.denominator_column)
    unit = layout.unit or ("per 100,000 people" if per_head else "")
    return Measure(cast(MeasureKind, layout.measure), unit, layout.denominator_column)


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


def as_measured(
    counts: Counts, denominators: Floats | None, layout: Layout, label: str, notes: Notes
) -> Counts:
    measure = measure_of(layout)
    if denominators is None:
        return replace(counts, measure=measure)
    known = denominators > 0
    if lost := int((~known & (counts.cases > 0)).sum()):
        notes.warn(f"{label}: {lost:,} counts have no denominator, and are read as missing.")
    events = np.where(known, counts.cases, np.nan)
    return replace(
        counts,
        cases=np.round(events * scale_of(measure) / np.where(known, denominators, 1), 12),
        numerator=events.round(),
        denominators=np.where(known, denominators, np.nan),
        hidden=None if counts.hidden is None else np.where(known, np.ceil(counts.hidden), np.nan),
        measure=measure,
    )
