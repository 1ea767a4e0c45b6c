"""Whether dates are days, weeks or months, and which day of its week each one is."""

import calendar
from collections import Counter
from datetime import date, timedelta
from itertools import pairwise

import numpy as np

from ksite.config.dataset import DatasetSettings, option
from ksite.sources.table.dates import week_end
from ksite.sources.table.days import MONTHLY, DateTexts, Days
from ksite.sources.table.headings import ENDS, STARTS, WEEK, heading_key, mentions

MIXED = "is one of several dates a month apart, so monthly rows are mixed with weekly ones."
_REGULAR = 0.75  # of the gaps between weekly dates are whole weeks


def find_step(dates: DateTexts, days: Days, spec: DatasetSettings) -> int:
    ordered = sorted(set(days.values()))
    positions = {day: position for position, day in days.items()}
    gaps = np.diff([day.toordinal() for day in ordered])
    if len(gaps) == 0:
        return 7 if spec.week_dates or mentions(dates.heading, WEEK) else 1
    monthly = [_month_apart(*pair) for pair in pairwise(ordered)]
    if len(gaps) > 1 and np.mean(monthly) > 0.75:
        first = positions[ordered[monthly.index(True) + 1]]
        raise dates.fault(first, f"is a month after the date before it, {MONTHLY}")
    if spec.absent == "zero" and not spec.week_dates and gaps.min() < 300:
        return 7 if np.mean(gaps % 7 == 0) >= _REGULAR else 1  # rows may be far apart
    if gaps.min() > 7 and not spec.week_dates:
        name = "monthly" if 27 < np.median(gaps) < 36 else "yearly" if gaps.min() > 360 else ""
        raise dates.fault(
            positions[ordered[1]],
            f"is {gaps[0]} days after the date before it, and no two are closer than {gaps.min()}"
            f"{name and f', so the data are {name}'}. Give daily or weekly counts.",
        )
    if not spec.week_dates and np.mean(gaps < 5) >= 0.1:
        return 1
    for n in range(len(gaps) - 1):
        if monthly[n] and monthly[n + 1]:
            remedy = f"Keep the weeks with {option('where', 'COLUMN=VALUE')}."
            raise dates.fault(positions[ordered[n + 1]], f"{MIXED} {remedy}")
    return 7


def _month_apart(day: date, later: date) -> bool:
    ends = all((each + timedelta(1)).day == 1 for each in (day, later))
    return 28 <= (later - day).days <= 31 and (day.day == later.day or ends)


def week_ends(dates: DateTexts, days: Days, spec: DatasetSettings) -> Days:
    days = _on_one_weekday(dates, days)
    if spec.week_dates:
        starts = spec.week_dates == "start"
    else:
        starts = _start_their_weeks(dates, days)
        dates.notes.assume(
            f"{dates.label}: the data are weekly, and each date is the "
            f"{'first' if starts else 'last'} day of its week; else give "
            f"{option('week_dates', 'end' if starts else 'start')}."
        )
    return {position: day + timedelta(6 * starts) for position, day in days.items()}


def _on_one_weekday(dates: DateTexts, days: Days) -> Days:
    """Weeks that moved to another weekday, or one that was reported a day late, join the newest."""
    ordered = sorted(set(days.values()))
    weekday = Counter(day.weekday() for day in ordered[-7:]).most_common(1)[0][0]
    shifts = {n: (weekday - day.weekday() + 3) % 7 - 3 for n, day in days.items()}
    if not (off := [position for position, shift in shifts.items() if shift]):
        return days
    last = max(off, key=days.__getitem__)
    problem = f"is a {days[last]:%A}, but the data are weekly, on {calendar.day_name[weekday]}s."
    gaps = np.diff([day.toordinal() for day in ordered])
    if dates.odd is None or len(gaps) < 4 or np.mean(gaps % 7 == 0) < _REGULAR:
        raise dates.fault(
            last,
            f"{problem} Correct the date; or, if these are the days that had cases, give "
            f"{option('absent', 'zero')}.",
        )
    which = "It is" if len(off) == 1 else f"It and {len(off) - 1:,} earlier dates are"
    moved = f"{which} moved to the nearest {calendar.day_name[weekday]}."
    dates.notes.warn(str(dates.fault(last, f"{problem} {moved}")))
    return {position: day + timedelta(shifts[position]) for position, day in days.items()}


def _start_their_weeks(dates: DateTexts, days: Days) -> bool:
    heading, weekday = dates.heading, next(iter(days.values())).weekday()
    if mentions(heading, ENDS):
        return False
    if mentions(heading, STARTS) or heading_key(heading).startswith("weekof"):
        return True
    if weekday == calendar.MONDAY:
        return mentions(heading, WEEK) or _numbered_as(dates, days, "iso")
    if weekday == calendar.SUNDAY:  # the first day of an MMWR week, and the last of an ISO week
        key = heading_key(heading)
        by_number = _numbered_as(dates, days, "mmwr") and not _numbered_as(dates, days, "iso")
        return by_number or "mmwr" in key or (key.startswith("epi") and "week" in key)
    return False


def _numbered_as(dates: DateTexts, days: Days, system: str) -> bool:
    """Whether the week numbers beside the dates are those of the weeks that hold them."""
    fits = [
        any(
            end and 0 <= (end - day).days < 7
            for end in (week_end(day.year + more, number, system) for more in (0, -1, 1))
        )
        for position, day in days.items()
        if dates.week_numbers and (number := dates.week_numbers[position])
    ]
    return bool(fits) and sum(fits) >= 0.9 * len(fits)
