"""The day or week of each count. A few faulty dates are left out, and many are an error."""

import calendar
import re
from collections import Counter
from datetime import date, timedelta

import numpy as np

from ksite.config.dataset import option
from ksite.core.counts import Flags, Ints
from ksite.sources.decode.cells import Table, repeated
from ksite.sources.layout import Layout
from ksite.sources.limits import MAX_DAYS
from ksite.sources.tidy.dating import date_texts
from ksite.sources.tidy.days import DateTexts, Days, read_days

REGULAR = 0.75  # of the gaps between weekly dates are whole weeks
_FEW = 0.05  # of the dates may be faulty; more suggest the wrong column, order or clock
_FEW_CASES = 0.2  # the same in a line list, whose dates are typed one by one
_STRAY = 10  # days after all other dates


def last_days(table: Table, layout: Layout, counts: list[int], blank: Flags, today: date) -> Ints:
    """The ordinal of the day on which each count's period ends, or 0 if it has no sound date."""
    dates, positions = date_texts(table, layout, counts)
    sizes = np.bincount(np.broadcast_to(positions, blank.shape)[~blank], minlength=len(dates.texts))
    days, numbered = read_days(dates, layout, set(np.flatnonzero(sizes == 0).tolist()))
    days = _possible(dates, days, today + timedelta(layout.step))
    if layout.step == 7 and not numbered:
        days = _on_one_weekday(dates, days, layout)
    _report_odd(dates, sizes, layout)
    ends = np.zeros(len(sizes), np.int64)
    ends[list(days)] = [day.toordinal() for day in days.values()]
    if layout.layout == "across" and (twice := repeated(ends[kept := sorted(days)])):
        first, second = (kept[n] for n in twice)
        raise dates.fault(second, f"is also in column {counts[first] + 1}. Correct one.")
    vouched = layout.exact or layout.absent == "zero" or layout.data_through
    if positions.shape[1] == 1 and not vouched:
        _drop_stray(dates, ends, positions[:, 0])
    return ends[positions]


def _possible(dates: DateTexts, days: Days, latest: date) -> Days:
    """In another time zone it may be tomorrow, and this week ends later: that is `latest`."""
    ordered = sorted({day for day in days.values() if day <= latest}) or [latest]
    reach = MAX_DAYS // 2 if (ordered[-1] - ordered[0]).days >= MAX_DAYS else MAX_DAYS
    far = f"is too far away: data may span {MAX_DAYS:,} days between the years 1800 and 2200"
    for position, day in days.items():
        if day > latest or day.year < 1800 or abs(day - ordered[len(ordered) // 2]).days >= reach:
            problem = "is in the future" if day > latest else far
            dates.odd[position] = f"{problem}. Correct the date, or remove it."
    positions = {day: n for n, day in days.items() if n not in dates.odd}
    if not (ordered := sorted(positions)):
        raise dates.fault(*min(dates.odd.items()))
    for edge, neighbour in (ordered[:2], ordered[:-3:-1]) if len(ordered) >= 10 else ():
        if (gap := abs(edge - neighbour).days) > 180:
            problem = f"is {gap:,} days from any other date. Check its year."
            dates.notes.warn(dates.say(positions[edge], problem))
    return {n: day for n, day in days.items() if day in positions}


def _on_one_weekday(dates: DateTexts, days: Days, layout: Layout) -> Days:
    """Weeks that moved to another weekday, or one that was reported a day late, join the newest."""
    ordered = sorted(set(days.values()))
    weekday = Counter(day.weekday() for day in ordered[-7:]).most_common(1)[0][0]
    shifts = {n: (weekday - day.weekday() + 3) % 7 - 3 for n, day in days.items()}
    if off := [position for position, shift in shifts.items() if shift]:
        last, name = max(off, key=days.__getitem__), calendar.day_name[weekday]
        problem = f"is a {days[last]:%A}, but the data are weekly, on {name}s."
        gaps = np.diff([day.toordinal() for day in ordered])
        near = np.mean(gaps % 7 == 0) >= REGULAR or max(map(abs, shifts.values())) == 1
        if layout.exact or len(gaps) < 4 or not near:
            remedy = f"if the counts are daily, give {option('period', 'day')}"
            raise dates.fault(last, f"{problem} Correct the date; or, {remedy}.")
        which = "It is" if len(off) == 1 else f"It and {len(off) - 1:,} earlier dates are"
        dates.notes.warn(dates.say(last, f"{problem} {which} moved to the nearest {name}."))
    to_end = 6 if layout.week_dates == "start" else 0
    return {position: day + timedelta(shifts[position] + to_end) for position, day in days.items()}


def _report_odd(dates: DateTexts, sizes: Ints, layout: Layout) -> None:
    """`sizes` are the counts of each text. One that has none only pads the table."""
    odd = [n for n in sorted(dates.odd) if sizes[n] or layout.exact]
    faulty = [n for n in odd if re.search(r"\d", dates.texts[n])]
    undated = sorted(set(odd) - set(faulty))
    if layout.is_line_list:
        many = sizes[faulty].sum() > max(1, _FEW_CASES * sizes.sum())
    else:
        many = len(faulty) > max(1, _FEW * len(sizes)) or sizes[undated].sum() > sizes.sum() / 2
        many |= bool(faulty) and len(sizes) - len(dates.odd) < 3
    if many or (odd and layout.exact):
        raise dates.fault(first := min(faulty or undated), dates.odd[first])
    for first, *others in filter(None, (undated, faulty)):
        problem, _, remedy = dates.odd[first].partition(". ")
        message = dates.say(first, f"{problem}, so it is left out. {remedy}")
        if first in undated:
            unit = "case" if layout.is_line_list else "row"
            message = f"{dates.locate(first)}: the {unit} has no date and is left out. Fill it in."
        more = sizes[[first, *others]].sum() - 1
        dates.notes.warn(message + f" The same goes for {more:,} more." * bool(more))


def _drop_stray(dates: DateTexts, ends: Ints, positions: Ints) -> None:
    """One row long after all others would make every other region look out of date."""
    used, rows = np.unique(ends[positions[ends[positions] > 0]], return_counts=True)
    gaps, lone = np.diff(used), len(used) >= 8 and rows[-1] == 1 < np.median(rows)
    if lone and gaps[-1] >= max(_STRAY, 2.5 * gaps[:-1].max()):
        problem = (
            f"is {gaps[-1]} days after every other date, and no other region reports then, so the "
            f"row is left out. Correct it, or confirm it with {option('data_through')}."
        )
        dates.notes.warn(dates.say(int(ends.argmax()), problem))
        ends[ends.argmax()] = 0
