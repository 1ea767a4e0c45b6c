"""From the texts of dates to days."""

from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from ksite.config.dataset import option
from ksite.core.counts import Floats, Ints
from ksite.errors import InputError
from ksite.sources.decode.cells import Table
from ksite.sources.decode.dates import Spelling, bare_spelling, spelling, utc_time, week_end
from ksite.sources.layout import Layout
from ksite.sources.notes import Notes, quoted

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}

Days = dict[int, date]  # by position among the texts
Spellings = dict[int, Spelling]


@dataclass(frozen=True)
class DateTexts:
    """The distinct texts of a table's dates."""

    texts: Sequence[str]
    locate: Callable[[int], str]  # where a text first stands, as the start of a message
    notes: Notes
    odd: dict[int, str] = field(default_factory=dict)  # what is wrong with single texts

    def say(self, position: int, problem: str) -> str:
        return f"{self.locate(position)}: {quoted(self.texts[position])} {problem}"

    def fault(self, position: int, problem: str) -> InputError:
        return InputError(self.say(position, problem))


def column_texts(table: Table, column: int) -> tuple[DateTexts, Ints]:
    """A column's distinct dates, and each row's position among them."""
    texts, positions = table.distinct(column)
    dates = DateTexts(
        texts, lambda n: table.at(int((positions == n).argmax()), column), table.notes
    )
    return dates, positions


def spellings_of(texts: Sequence[str], layout: Layout) -> Spellings:
    zone, found = ZoneInfo(layout.time_zone) if layout.time_zone not in ("", "UTC") else None, {}
    for position, text in enumerate(texts):
        if time := utc_time(text):
            text = f"{time.astimezone(zone) if zone else time:%Y-%m-%d}"
        if each := spelling(text, layout.language) or bare_spelling(text, bool(layout.weeks)):
            found[position] = each
    return found


def ordinals(table: Table, column: int, layout: Layout) -> Floats:
    """Each row's date as a number of days, or NaN."""
    texts, positions = table.distinct(column)
    days = np.full(len(texts), np.nan)
    for position, each in spellings_of(texts, layout).items():
        if day := each.day(layout.date_order, layout.weeks or "iso"):
            days[position] = day.toordinal()
    return days[positions]


def are_weeks(spellings: Spellings) -> bool:
    return sum(each.kind == "week" for each in spellings.values()) > len(spellings) / 2


def read_days(dates: DateTexts, layout: Layout, padding: Container[int] = ()) -> tuple[Days, bool]:
    """Each sound text's day, and whether they are numbered weeks. `padding` has no counts."""
    spellings, days = spellings_of(dates.texts, layout), {}
    order = layout.date_order
    if layout.exact:  # a spreadsheet may have saved a source's file, in the one order that fits
        fits = [o for o in ORDERS if all(s.day(o) for s in spellings.values() if s.unordered)]
        order = fits[0] if len(fits) == 1 else order
    if numbered := are_weeks(spellings):
        if not layout.weeks or layout.step != 7:
            raise dates.fault(min(spellings), f"is a week. Give {option('weeks', 'iso|mmwr')}.")
        days = _of_long_years(dates, spellings, layout.weeks, padding)
    for position in range(len(dates.texts)):
        if (each := spellings.get(position)) is None:
            remedy = f"Write it like 2025-01-31 or 2025-W05, or check {option('date_column')}."
            dates.odd[position] = f"is not a date. {remedy}"
        elif (each.kind == "week") != numbered:
            dates.odd[position] = "mixes weeks with days. Use only one of the two."
        elif day := each.day(order, layout.weeks):
            days.setdefault(position, day)
        elif numbered and position not in days:
            remedy = f"Correct it, or check {option('weeks')}."
            dates.odd[position] = f"is no {layout.weeks.upper()} week. {remedy}"
        elif not numbered:
            how = f" when read {ORDERS[order]}" if each.unordered else ""
            dates.odd[position] = f"is not in the calendar{how}. Correct the date."
    if not days:
        raise dates.fault(*min(dates.odd.items()))
    return days, numbered


def _of_long_years(
    dates: DateTexts, spellings: Spellings, system: str, padding: Container[int]
) -> Days:
    """A national calendar may have the weeks 53 of both numberings: such a year starts early."""
    other = "iso" if system == "mmwr" else "mmwr"
    weeks = {each.parts[:2]: n for n, each in spellings.items() if n not in padding}
    has = {
        name: [year for year, week in weeks if week == 53 and week_end(year, 53, name)]
        for name in (system, other)
    }
    years = sorted(set(has[other]) - set(has[system]))
    if not years:
        return {}
    if set(has[system]) <= set(has[other]):
        problem = f"is no {system.upper()} week, though the other numbering has it"
        raise dates.fault(weeks[years[0], 53], f"{problem}. Check {option('weeks', other)}.")
    days: Days = {}
    for year in years:
        first = week_end(year, 1, system)
        before = (year - 1, 53 if week_end(year - 1, 53, system) else 52)
        if first and not (before in weeks and (year, 1) in weeks):
            own = {n: each.parts[1] for n, each in spellings.items() if each.parts[0] == year}
            days |= {n: first + timedelta(weeks=w - 2) for n, w in own.items() if 1 <= w <= 53}
            moved = f"so the weeks of {year} are read a week earlier."
            dates.notes.warn(dates.say(weeks[year, 53], f"is no {system.upper()} week, {moved}"))
    return days
