"""Nakano and Ikeda 2020: slopes of the K value, the damping law and the four-source fits."""

from datetime import date, timedelta

import numpy as np

from ksite.core.counts import Counts
from ksite.models.fit import Figures
from ksite.models.nakano.k_value import band_slope, damping_coefficient, k_value
from ksite.models.nakano.several_sources import fit_sources
from ksite.models.reproduce.lookup import between, period, running_total

# Region, reference day, and the first and last day fitted, all in 2020. The paper names the
# reference days but few of its windows; these follow its text.
SLOPES = (
    ("China", None, "01-26", "03-10"),
    ("US", None, "03-24", "04-28"),
    ("Italy", None, "03-01", "03-23"),
    ("Italy", None, "03-24", "04-28"),
    ("Germany", None, "03-20", "04-28"),
    ("Sweden", "03-14", "03-21", "04-28"),
    ("Russia", None, "04-20", "04-30"),
    ("Japan", "03-25", "04-01", "04-30"),
    ("Taiwan*", "03-12", "03-19", "04-30"),
    ("Korea, South", "02-25", "03-01", "03-17"),
    ("Korea, South", "03-18", "03-25", "04-30"),
)
SOURCES = (("US", "03-15", "04-28"), ("Japan", "02-23", "04-20"))
HUBEI_FACTOR = 1.27  # the paper's allowance for the wider case definition of 13 February


def figures(jhu: Counts) -> Figures:
    found: Figures = {"Fig. 3: c in k = 1 + c·slope": damping_coefficient()}
    for name, reference, first, last in SLOPES:
        label = f"Fig. 1: {name.rstrip('*')}, slope from {first} to {last}"
        found[label] = _slope(jhu, name, reference, first, last)
    for name, first, last in SOURCES:
        found |= _sources(jhu, name, first, last)
    return found


def _slope(jhu: Counts, name: str, reference: str | None, first: str, last: str) -> float:
    totals = running_total(jhu, name)
    if name == "China":
        totals[: period(jhu, "2020-02-13")] *= HUBEI_FACTOR
    if reference:
        totals = np.maximum(totals - totals[period(jhu, f"2020-{reference}") - 1], 0)
    return band_slope(k_value(totals, 7)[between(jhu, f"2020-{first}", f"2020-{last}")])


def _sources(jhu: Counts, name: str, first: str, last: str) -> Figures:
    totals = np.maximum(running_total(jhu, name)[between(jhu, f"2020-{first}", f"2020-{last}")], 1)
    fit = fit_sources(np.arange(len(totals), dtype=float), totals, 4, steps=2000)
    found: Figures = {f"Fig. 2: {name}, a": fit.rate}
    for number, (peak, size) in enumerate(zip(fit.peaks, fit.sizes, strict=True), 1):
        day = date.fromisoformat(f"2020-{first}") + timedelta(round(peak))
        found[f"Fig. 2: {name}, peak of source {number}"] = day
        found[f"Fig. 2: {name}, size of source {number}"] = float(size)
    return found
