"""One dataset's counts from a user's tables."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from ksite.config.dataset import DatasetSettings
from ksite.core.counts import Counts
from ksite.core.slugs import unique_slug
from ksite.errors import InputError
from ksite.sources.assembly import aliases_in_use, differenced, merged
from ksite.sources.notes import Notes
from ksite.sources.own.layouts import Reading, read_layout
from ksite.sources.own.regions import warn_of_renames, with_places
from ksite.sources.own.totals import is_cumulative
from ksite.sources.table import headings as says
from ksite.sources.table.cells import Table


@dataclass(frozen=True)
class Part:
    """One dataset's counts: all that the tables hold, or the rows of one value of `split_by`."""

    value: str  # empty if the tables are not split
    counts: Counts
    notes: Notes  # about this part alone; what holds for a whole table is in that table's notes


def read_parts(tables: Sequence[Table], spec: DatasetSettings, today: date) -> list[Part]:
    """The counts in these tables, under every option of `spec` that describes a table."""
    return [Part("", read_own(tables, spec, today), Notes())]


def read_own(tables: Sequence[Table], spec: DatasetSettings, today: date) -> Counts:
    """Several tables are parts of one: other regions, or other dates. Notes go to the first."""
    notes = tables[0].notes
    label = tables[0].label + (f" and {len(tables) - 1} more" if len(tables) > 1 else "")
    readings = [read_layout(table, spec, today) for table in tables]
    first = readings[0]
    for table, reading in zip(tables, readings, strict=True):
        if _kind(reading) != _kind(first):
            raise InputError(
                f"{tables[0].label} and {table.label} do not hold the same kind of counts. "
                "Give them the same headings, or make a dataset of each."
            )
    parts = [reading.counts for reading in readings]
    counts = merged(parts, label, aliases_in_use(parts, spec, notes), unique_slug, first.line_list)
    if np.isnan(counts.cases).all():
        raise InputError(f"{label}: every count is empty. Fill them in, or check the column.")
    warn_of_renames(counts, label, notes, first.line_list)
    if first.line_list:
        counts = replace(counts, cases=np.nan_to_num(counts.cases))
        if spec.provisional is None and spec.completeness is None:
            notes.assume(
                f"{label}: the newest days, up to {counts.last_day}, are taken as complete. Late "
                "reports would make them look like a decline: if so, set `provisional` in "
                "ksite.toml."
            )
    else:
        counts = _as_new_counts(counts, first, spec, label, notes)
    return with_places(_finished(counts, today, label, notes), label, notes)


def _kind(reading: Reading) -> tuple[bool, str]:
    return reading.line_list, says.heading_key(reading.cases_heading)


def _as_new_counts(
    counts: Counts, reading: Reading, spec: DatasetSettings, label: str, notes: Notes
) -> Counts:
    heading = reading.cases_heading
    cases = is_cumulative(counts.cases, heading, spec.cumulative, f"{label}: the counts", notes)
    deaths = False
    if counts.deaths is not None:
        # Deaths are of the same kind as the cases, unless their own heading says otherwise.
        heading = reading.deaths_heading
        marks = says.NEW | says.CUMULATIVE | says.TOTAL
        same_words = marks.intersection(says.heading_words(heading)) == marks.intersection(
            says.heading_words(reading.cases_heading)
        )
        given = spec.cumulative if same_words or not says.mentions(heading, marks) else None
        if same_words and cases:
            given = True
        deaths = is_cumulative(counts.deaths, heading, given, f"{label}: the deaths", notes)
    return differenced(counts, cases, deaths)


def _finished(counts: Counts, today: date, label: str, notes: Notes) -> Counts:
    """Without a week that is still running, since part of a week looks like a decline."""
    if counts.step == 1 or counts.last_day <= today:
        return counts
    if counts.dates[0].date() > today:
        raise InputError(f"{label}: its first week is not over yet. Add the weeks before it.")
    notes.assume(f"{label}: the week that ends on {counts.last_day} is not over, and is left out.")
    return counts.until(today)
