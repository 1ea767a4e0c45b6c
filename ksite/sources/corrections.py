"""An operator's corrections file: periods to exclude or to set, each with a reason."""

from codecs import BOM_UTF8
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from math import isnan, nan
from pathlib import Path

from ksite.config.dataset import DatasetSettings
from ksite.core.dataset import Correction, Dataset
from ksite.errors import InputError
from ksite.sources.table.cells import Table
from ksite.sources.table.days import read_days
from ksite.sources.table.file import File
from ksite.sources.table.numbers import read_numbers
from ksite.sources.table.periods import column_texts


@dataclass(frozen=True)
class Row:
    place: str  # file and row, for messages
    dataset: str
    region: str
    day: date
    cases: float  # NaN excludes the period
    reason: str


def read_corrections(path: Path) -> list[Row]:
    """A file that is absent, or holds only its headings, corrects nothing."""
    if not path.exists() or path.stat().st_size <= len(BOM_UTF8):
        return []
    try:
        file = File.open(path, str(path))
        return _rows(file.table) if sum(map(any, file.top)) > 1 else []
    except InputError as error:
        if "--" not in str(error):
            raise
        remedy = "No flag applies to corrections: use UTF-8, ISO dates and plain numbers."
        raise InputError(f"{error} {remedy}") from None


def _rows(table: Table) -> list[Row]:
    path = table.label
    dataset, region, day, cases, reason = table.require(
        "dataset", "region", "date", "cases", "reason"
    )
    texts, positions = column_texts(table, day)
    days, _ = read_days(texts, DatasetSettings())
    values = read_numbers(table, [cases], None)[:, 0].tolist()
    rows: dict[tuple[str, str, date], Row] = {}
    cells = zip(*(table.text(column) for column in (dataset, region, reason, cases)), strict=True)
    for n, (value, (name, where, why, typed)) in enumerate(zip(values, cells, strict=True)):
        if value < 0 or (typed and isnan(value)):
            raise InputError(f"{table.at(n, cases)}: give a count, or nothing to exclude the day.")
        if not (name and where and why):
            raise InputError(f"{path}, row {table.rows[n]}: give a dataset, a region and a reason.")
        row = Row(f"{path}, row {table.rows[n]}", name, where, days[positions[n]], value, why)
        if (first := rows.setdefault((name, where, row.day), row)) is not row:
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
    periods = {day: period for period, day in enumerate(counts.dates.date)}
    done, warnings = [], list(dataset.warnings)
    for row in rows:
        if row.region not in counts.names:
            warnings.append(f"{row.place}: there is no region {row.region!r}. Check its spelling.")
        elif row.day not in periods:
            warnings.append(
                f"{row.place}: no period ends on {row.day}. The data run from "
                f"{counts.dates[0]:%Y-%m-%d} to {counts.last_day}; a week goes by its last day."
            )
        else:
            at = (periods[row.day], counts.names.index(row.region))
            done.append(Correction(row.region, row.day, float(cases[at]), row.cases, row.reason))
            if events is not None:
                events[at] = row.cases * events[at] / cases[at] if cases[at] > 0 else nan
            cases[at] = row.cases
    counts = replace(counts, cases=cases, numerator=events)
    return replace(dataset, counts=counts, corrections=tuple(done), warnings=tuple(warnings))
