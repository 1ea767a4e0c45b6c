"""From days to an unbroken run of days or weeks."""

import calendar
from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from ksite.config.dataset import option
from ksite.core.counts import Ints
from ksite.sources.layout import Layout
from ksite.sources.limits import MAX_DAYS
from ksite.sources.tidy.days import DateTexts, Days, read_days

REGULAR = 0.75  # of the gaps between weekly dates are whole weeks


@dataclass(frozen=True)
class Periods:
    dates: pd.DatetimeIndex
    index: Ints  # for each row or column of the table, its position in `dates`


def date_run(first: date, last: date, step: int) -> pd.DatetimeIndex:
    return pd.date_range(first, last, freq=f"{step}D", unit="ns")


def repeated(keys: Ints) -> tuple[int, int] | None:
    """The positions of the first key that comes twice."""
    again = np.bincount(keys)[keys] > 1
    if not again.any():
        return None
    first, second = np.flatnonzero(keys == keys[np.argmax(again)])[:2]
    return int(first), int(second)


def read_periods(dates: DateTexts, layout: Layout, today: date | None = None) -> Periods:
    """A text that is rejected gets the index -1."""
    (days, numbered), step = read_days(dates, layout), layout.step
    if today:  # in another time zone it may be tomorrow, and this week ends later
        future = {n for n, day in days.items() if (day - today).days > step}
        days = _without(dates, days, future, "is in the future")
    days = _near(dates, days)
    if step == 7 and not numbered:
        later = timedelta(6 * (layout.week_dates == "start"))
        days = {n: day + later for n, day in _on_one_weekday(dates, days).items()}
    first = min(days.values())
    index = np.full(len(dates.texts), -1, dtype=np.int64)
    index[list(days)] = [(day - first).days // step for day in days.values()]
    return Periods(date_run(first, max(days.values()), step), index)


def _without(dates: DateTexts, days: Days, odd: set[int], problem: str) -> Days:
    for position in sorted(odd):
        dates.reject(position, f"{problem}. Correct the date, or remove it.")
    days = {n: day for n, day in days.items() if n not in odd}
    dates.check_any(days)
    return days


def _near(dates: DateTexts, days: Days) -> Days:
    ordered = sorted(set(days.values()))
    middle = ordered[len(ordered) // 2]
    reach = MAX_DAYS // 2 if (ordered[-1] - ordered[0]).days >= MAX_DAYS else MAX_DAYS
    far = {
        n for n, d in days.items() if abs(d - middle).days >= reach or not 1800 <= d.year <= 2200
    }
    problem = f"is too far away: data may span {MAX_DAYS:,} days between the years 1800 and 2200"
    days = _without(dates, days, far, problem)
    ordered, positions = sorted(set(days.values())), {day: n for n, day in days.items()}
    if len(ordered) >= 10:
        for edge, neighbour in ((ordered[0], ordered[1]), (ordered[-1], ordered[-2])):
            if (gap := abs(edge - neighbour).days) > 180:
                problem = f"is {gap:,} days from any other date. Check its year."
                dates.notes.warn(dates.say(positions[edge], problem))
    return days


def _on_one_weekday(dates: DateTexts, days: Days) -> Days:
    """Weeks that moved to another weekday, or one that was reported a day late, join the newest."""
    ordered = sorted(set(days.values()))
    weekday = Counter(day.weekday() for day in ordered[-7:]).most_common(1)[0][0]
    shifts = {n: (weekday - day.weekday() + 3) % 7 - 3 for n, day in days.items()}
    if not (off := [position for position, shift in shifts.items() if shift]):
        return days
    last, name = max(off, key=days.__getitem__), calendar.day_name[weekday]
    problem = f"is a {days[last]:%A}, but the data are weekly, on {name}s."
    gaps = np.diff([day.toordinal() for day in ordered])
    if dates.odd is None or len(gaps) < 4 or np.mean(gaps % 7 == 0) < REGULAR:
        remedy = f"Correct the date; or, if the counts are daily, give {option('period', 'day')}."
        raise dates.fault(last, f"{problem} {remedy}")
    which = "It is" if len(off) == 1 else f"It and {len(off) - 1:,} earlier dates are"
    dates.notes.warn(dates.say(last, f"{problem} {which} moved to the nearest {name}."))
    return {position: day + timedelta(shifts[position]) for position, day in days.items()}
