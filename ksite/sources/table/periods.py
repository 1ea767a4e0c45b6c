"""From dates to an unbroken run of days or weeks."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from ksite.config.dataset import DatasetSettings
from ksite.core.counts import Ints
from ksite.errors import InputError
from ksite.sources.decode.cells import Table
from ksite.sources.limits import MAX_DAYS
from ksite.sources.notes import quoted
from ksite.sources.table.cadence import find_step, week_ends
from ksite.sources.table.dates import is_date
from ksite.sources.table.days import DateTexts, Days, find_days


@dataclass(frozen=True)
class Periods:
    dates: pd.DatetimeIndex
    step: int
    index: Ints  # for each row or column of the table, its position in `dates`


def date_run(first: date, last: date, step: int) -> pd.DatetimeIndex:
    return pd.date_range(first, last, freq=f"{step}D", unit="ns")


def column_texts(table: Table, column: int) -> tuple[DateTexts, Ints]:
    """A column's distinct dates, and each row's position among them."""
    texts, positions = table.distinct(column)

    def locate(position: int) -> str:
        return table.at(int(np.argmax(positions == position)), column)

    return DateTexts(texts, locate, table.label, table.notes, table.header[column]), positions


def column_periods(
    table: Table,
    column: int,
    spec: DatasetSettings,
    today: date | None = None,
    step: int | None = None,
) -> Periods:
    dates, positions = column_texts(table, column)
    periods = read_periods(dates, spec, today, step)
    return replace(periods, index=periods.index[positions])


def header_texts(table: Table, columns: list[int]) -> DateTexts:
    """The headings of these columns. One that stands among them and is left out is reported."""

    def locate(position: int) -> str:
        return f"{table.label}, row {table.header_row}, column {columns[position] + 1}"

    among = sorted(set(range(columns[0], columns[-1])) - set(columns))
    among = [column for column in among if table.cells[:, column].any()]
    table.notes.warn_each(
        (
            f"{table.label}, row {table.header_row}, column {column + 1}: "
            f"{quoted(table.header[column])} stands among the dates but is none, so its column "
            "is left out. Correct the heading, or remove the column."
            for column in among
        ),
        len(among),
        table.label,
        "such columns",
    )
    return DateTexts([table.header[n] for n in columns], locate, table.label, table.notes)


def header_periods(
    table: Table, spec: DatasetSettings, today: date | None = None, step: int | None = None
) -> tuple[list[int], Periods]:
    """The columns that are headed by a date, and their periods."""
    columns = [column for column, heading in enumerate(table.header) if is_date(heading)]
    if not columns:
        raise InputError(f"{table.label}, row {table.header_row}: expected dates as headings.")
    dates = header_texts(table, columns)
    periods = read_periods(dates, spec, today, step)
    check_headings_differ(dates, periods.index, columns)
    return columns, periods


def check_headings_differ(dates: DateTexts, index: Ints, columns: list[int]) -> None:
    kept = np.flatnonzero(index >= 0)
    if twice := repeated(index[kept]):
        first, second = kept[list(twice)].tolist()
        raise dates.fault(second, f"is also in column {columns[first] + 1}. Correct one.")


def repeated(keys: Ints) -> tuple[int, int] | None:
    """The positions of the first key that comes twice."""
    again = np.bincount(keys)[keys] > 1
    if not again.any():
        return None
    first, second = np.flatnonzero(keys == keys[np.argmax(again)])[:2]
    return int(first), int(second)


def read_periods(
    dates: DateTexts, spec: DatasetSettings, today: date | None = None, step: int | None = None
) -> Periods:
    """`step` is 1 or 7 where the caller knows it. A text that is rejected gets the index -1."""
    days, numbered = find_days(dates, spec)
    days = _near(dates, _past(dates, days, today, grace=7))
    step = 7 if numbered else step or find_step(dates, days, spec)
    days = _past(dates, days, today, grace=step)  # another time zone, or the end of this week
    if step == 7 and not numbered:
        days = week_ends(dates, days, spec)
    first = min(days.values())
    index = np.full(len(dates.texts), -1, dtype=np.int64)
    index[list(days)] = [(day - first).days // step for day in days.values()]
    return Periods(date_run(first, max(days.values()), step), step, index)


def _past(dates: DateTexts, days: Days, today: date | None, grace: int) -> Days:
    past = {n: day for n, day in days.items() if not today or (day - today).days <= grace}
    for position in sorted(days.keys() - past.keys()):
        dates.reject(position, "is in the future. Correct the date, or remove it.")
    dates.check_any(past)
    return past


def _near(dates: DateTexts, days: Days) -> Days:
    ordered = sorted(set(days.values()))
    middle = ordered[len(ordered) // 2]
    reach = MAX_DAYS // 2 if (ordered[-1] - ordered[0]).days >= MAX_DAYS else MAX_DAYS
    near = {
        n: d for n, d in days.items() if abs(d - middle).days < reach and 1800 <= d.year <= 2200
    }
    for position in sorted(days.keys() - near.keys()):
        dates.reject(
            position,
            f"is too far away: data may span {MAX_DAYS:,} days between the years 1800 and 2200. "
            "Correct the date, or remove it.",
        )
    dates.check_any(near)
    ordered, positions = sorted(set(near.values())), {day: n for n, day in near.items()}
    if len(ordered) >= 10:
        for edge, neighbour in ((ordered[0], ordered[1]), (ordered[-1], ordered[-2])):
            if (gap := abs(edge - neighbour).days) > 180:
                problem = f"is {gap:,} days from any other date. Check its year."
                dates.notes.warn(str(dates.fault(positions[edge], problem)))
    return near
