"""From dates to an unbroken run of days or weeks."""

import calendar
from collections import Counter
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from ksite.config.dataset import DatasetSettings, option
from ksite.core.counts import Ints
from ksite.errors import InputError
from ksite.sources.limits import MAX_DAYS
from ksite.sources.notes import quoted
from ksite.sources.table.cells import Table
from ksite.sources.table.dates import is_date
from ksite.sources.table.days import DateTexts, read_days
from ksite.sources.table.headings import ENDS, STARTS, WEEK, heading_key, mentions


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


def header_periods(
    table: Table, spec: DatasetSettings, today: date | None = None, step: int | None = None
) -> tuple[list[int], Periods]:
    """The columns that are headed by a date, and their periods."""
    columns = [column for column, heading in enumerate(table.header) if is_date(heading)]
    if not columns:
        raise InputError(f"{table.label}, row {table.header_row}: expected dates as headings.")

    def locate(position: int) -> str:
        return f"{table.label}, row {table.header_row}, column {columns[position] + 1}"

    dates = DateTexts(
        [table.header[column] for column in columns], locate, table.label, table.notes
    )
    periods = read_periods(dates, spec, today, step)
    if twice := repeated(periods.index):
        raise dates.fault(twice[1], f"is also in column {columns[twice[0]] + 1}. Correct one.")
    for column in range(columns[0], columns[-1]):
        if not is_date(table.header[column]) and table.cells[:, column].any():
            table.notes.warn(
                f"{table.label}, row {table.header_row}, column {column + 1}: "
                f"{quoted(table.header[column])} stands among the dates but is none, so its column "
                "is left out. Correct the heading, or remove the column."
            )
    return columns, periods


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
    """`step` is 1 or 7 where the caller knows it."""
    days, numbered = read_days(dates, spec)
    _check_past(dates, days, today, grace=7)
    _check_near(dates, days)
    step = 7 if numbered else step or _step(dates, days, spec)
    _check_past(dates, days, today, grace=step)  # another time zone, or the end of this week
    if step == 7 and not numbered:
        _check_same_weekday(dates, days)
        if _dates_start_weeks(dates, days[0], spec):
            days = [day + timedelta(6) for day in days]
    first = min(days)
    index = np.array([(day - first).days // step for day in days], dtype=np.int64)
    return Periods(date_run(first, max(days), step), step, index)


def _check_past(dates: DateTexts, days: list[date], today: date | None, grace: int) -> None:
    for position, day in enumerate(days):
        if today and (day - today).days > grace:
            raise dates.fault(position, "is in the future. Correct the date, or remove it.")


def _check_near(dates: DateTexts, days: list[date]) -> None:
    ordered = sorted(set(days))
    middle = ordered[len(ordered) // 2]
    farthest = max(ordered[0], ordered[-1], key=lambda day: abs(day - middle))
    if (ordered[-1] - ordered[0]).days >= MAX_DAYS or not 1800 <= farthest.year <= 2200:
        raise dates.fault(
            days.index(farthest),
            f"is too far away: data may span {MAX_DAYS:,} days between the years 1800 and 2200. "
            "Correct the date, or remove it.",
        )
    if len(ordered) >= 10:
        for edge, neighbour in ((ordered[0], ordered[1]), (ordered[-1], ordered[-2])):
            if (gap := abs(edge - neighbour).days) > 180:
                problem = f"is {gap:,} days from any other date. Check its year."
                dates.notes.warn(str(dates.fault(days.index(edge), problem)))


def _step(dates: DateTexts, days: list[date], spec: DatasetSettings) -> int:
    ordered = sorted(set(days))
    gaps = np.diff([day.toordinal() for day in ordered])
    if spec.week_dates or (len(gaps) == 0 and mentions(dates.heading, WEEK)):
        return 7
    if len(gaps) and gaps.min() > 7:
        raise dates.fault(
            days.index(ordered[1]),
            f"is {gaps[0]} days after the date before it, and no two are closer than {gaps.min()}. "
            "Give daily or weekly counts.",
        )
    return 7 if len(gaps) and (gaps < 5).mean() < 0.1 else 1


def _check_same_weekday(dates: DateTexts, days: list[date]) -> None:
    usual = Counter(f"{day:%A}" for day in days).most_common(1)[0][0]
    for position, day in enumerate(days):
        if f"{day:%A}" != usual:
            problem = f"is a {day:%A}, but the data are weekly, on {usual}s. Correct the date."
            raise dates.fault(position, problem)


def _dates_start_weeks(dates: DateTexts, day: date, spec: DatasetSettings) -> bool:
    if spec.week_dates:
        return spec.week_dates == "start"
    starts = not mentions(dates.heading, ENDS) and (
        mentions(dates.heading, STARTS)
        or heading_key(dates.heading).startswith("weekof")
        or (mentions(dates.heading, WEEK) and day.weekday() == calendar.MONDAY)
    )
    dates.notes.assume(
        f"{dates.label}: the data are weekly, and each date is the {'first' if starts else 'last'} "
        f"day of its week; else give {option('week_dates', 'end' if starts else 'start')}."
    )
    return starts
