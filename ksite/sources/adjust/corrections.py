"""An operator's corrections file: periods to exclude or to set, and breaks, each with a reason."""

from codecs import BOM_UTF8
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from math import isnan, nan
from pathlib import Path

import numpy as np

from ksite.core.dataset import Break, Correction, Dataset
from ksite.errors import InputError
from ksite.sources.decode.cells import Table
from ksite.sources.decode.file import File
from ksite.sources.guess.order import typed_days, typed_numbers

HEADINGS = ("dataset", "region", "date", "cases", "reason")
BREAK = "break"  # in place of a count: the series is counted differently from this day on
EVERY_REGION = "*"  # of a break


@dataclass(frozen=True)
class Row:
    place: str  # file and row, for messages
    dataset: str
    region: str
    day: date
    cases: float  # NaN excludes the period
    reason: str
    is_break: bool = False


def read_corrections(path: Path) -> list[Row]:
    """A file that is absent, or holds only its headings, corrects nothing."""
    if not path.exists() or path.stat().st_size <= len(BOM_UTF8):
        return []
    file = File.open(path, str(path))
    with _without_flags():
        rows = [row for row in file.top if any(row)]
    if rows and not any(cell.strip().casefold() in HEADINGS for row in rows for cell in row):
        raise InputError(f"{path} has no headings. Begin it with: {','.join(HEADINGS)}")
    return _rows(file.table) if len(rows) > 1 else []


@contextmanager
def _without_flags() -> Iterator[None]:
    """The readers of text, dates and numbers name flags as their remedy."""
    try:
        yield
    except InputError as error:
        remedy = "No flag applies to corrections: use UTF-8, ISO dates and plain numbers."
        raise InputError(f"{error} {remedy}") from None


def _rows(table: Table) -> list[Row]:
    path = table.label
    dataset, region, day, cases, reason = table.require(*HEADINGS)
    breaks = np.array([text.casefold() == BREAK for text in table.text(cases)], dtype=bool)
    values = np.full(len(table), nan)
    with _without_flags():
        days = typed_days(table, day)
        if not breaks.all():
            values[~breaks] = typed_numbers(table.only(~breaks), cases)
    rows: dict[tuple[str, str, date, bool], Row] = {}
    for n, value in enumerate(values.tolist()):
        name, where, why, typed = table.words[table.cells[n, [dataset, region, reason, cases]]]
        is_break, place = bool(breaks[n]), f"{path}, row {table.rows[n]}"
        if value < 0 or (typed and isnan(value) and not is_break):
            raise InputError(
                f"{table.at(n, cases)}: give a count, nothing to exclude the day, or `{BREAK}`."
            )
        if not (name and where and why):
            raise InputError(f"{place}: give a dataset, a region and a reason.")
        row = Row(place, name, where, days[n], value, why, is_break)
        if (first := rows.setdefault((name, where, row.day, is_break), row)) is not row:
            raise InputError(f"{row.place} corrects the same day as {first.place}. Remove one.")
    return list(rows.values())


def corrected(dataset: Dataset, rows: Sequence[Row]) -> Dataset:
    """A row that no longer fits the data is a warning: sources drop regions and days."""
    rows = [row for row in rows if row.dataset == dataset.name]
    if not rows:
        return dataset
    counts = dataset.counts
    cases = counts.cases.copy()
    events = None if counts.numerator is None else counts.numerator.copy()
    hidden = None if counts.hidden is None else counts.hidden.copy()
    periods = {day: period for period, day in enumerate(counts.dates.date)}
    done, warnings, breaks = [], [], list[Break]()
    for row in rows:
        everywhere = row.is_break and row.region == EVERY_REGION
        if row.region not in counts.names and not everywhere:
            warnings.append(f"{row.place}: there is no region {row.region!r}. Check its spelling.")
        elif row.is_break:
            # A break may be declared ahead of the data, and stays true once they have moved on.
            regions = counts.names if everywhere else [row.region]
            breaks += [Break(region, row.day, row.reason) for region in regions]
        elif row.day not in periods:
            warnings.append(
                f"{row.place}: no period ends on {row.day}. The data run from "
                f"{counts.dates[0]:%Y-%m-%d} to {counts.last_day}; a week goes by its last day."
            )
        else:
            at = (periods[row.day], counts.names.index(row.region))
            reported = float(cases[at])
            if hidden is not None and not isnan(hidden[at]):
                reported = hidden[at] = nan
            done.append(Correction(row.region, row.day, reported, row.cases, row.reason))
            if events is not None:
                events[at] = row.cases * events[at] / cases[at] if cases[at] > 0 else nan
            cases[at] = row.cases
    counts = replace(counts, cases=cases, numerator=events, hidden=hidden)
    changed = replace(dataset, counts=counts, corrections=tuple(done))
    return replace(changed, breaks=(*dataset.breaks, *breaks)).warned(*warnings)
