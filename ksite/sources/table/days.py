"""A set of date texts read together, since the order of day and month shows only in the set."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from ksite.config.dataset import DatasetSettings, option
from ksite.errors import InputError
from ksite.sources.notes import Notes, quoted
from ksite.sources.table.dates import Spelling, bare_spelling, spelling
from ksite.sources.table.headings import WEEK, heading_key, mentions

_ISO = frozenset({"iso", "isoweek", "isoyear", "woche", "meldewoche", "kalenderwoche", "kw"})
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass(frozen=True)
class DateTexts:
    """The distinct texts of a column of dates, or of a row of them."""

    texts: Sequence[str]
    locate: Callable[[int], str]  # where a text first stands, as the start of a message
    label: str
    notes: Notes
    heading: str = ""

    def fault(self, position: int, problem: str) -> InputError:
        return InputError(f"{self.locate(position)}: {quoted(self.texts[position])} {problem}")


def read_days(dates: DateTexts, spec: DatasetSettings) -> tuple[list[date], bool]:
    """Each text's day, and whether they are the last days of numbered weeks."""
    spellings = _spellings(dates, spec)
    weekly = spellings[0].kind == "week"
    for position, each in enumerate(spellings):
        if (each.kind == "week") != weekly:
            raise dates.fault(position, "mixes weeks with days. Use only one of the two.")
    weeks = spec.weeks or (_week_system(dates) if weekly else "iso")
    order = spec.date_order or _order(dates, spellings)
    days = []
    for position, each in enumerate(spellings):
        day = each.day(order, weeks)
        if day is None and weekly:
            problem = f"is no {weeks.upper()} week. Correct it, or check {option('weeks')}."
            raise dates.fault(position, problem)
        if day is None:
            how = f" when read {_ORDERS[order]}" if each.unordered else ""
            raise dates.fault(position, f"is not in the calendar{how}. Correct the date.")
        days.append(day)
    return days, weekly


def _spellings(dates: DateTexts, spec: DatasetSettings) -> list[Spelling]:
    weekly = spec.weeks is not None or mentions(dates.heading, WEEK)
    spellings = []
    for position, text in enumerate(dates.texts):
        found = spelling(text) or bare_spelling(text, weekly)
        if found is None:
            raise dates.fault(
                position,
                "is not a date. Write it like 2025-01-31 or 2025-W05, or name the right column "
                f"with {option('date_column')}.",
            )
        spellings.append(found)
    if any(each.kind == "serial" for each in spellings):
        dates.notes.assume(
            f"{dates.label}: dates like 45658 are spreadsheet days (1 January 2025)."
        )
    _check_half_converted(dates, spellings)
    return spellings


def _check_half_converted(dates: DateTexts, spellings: list[Spelling]) -> None:
    """A spreadsheet set to the other order swaps day and month where it can, and no further."""
    left = [each for each in spellings if each.unordered]
    converted = {n: each.day() for n, each in enumerate(spellings) if not each.unordered}
    days = [day for day in converted.values() if day]
    if not (left and days) or any(day.day > 12 for day in days):
        return
    rest = [day for each in left if (day := each.day("dmy") or each.day("mdy"))]
    swapped = [day.replace(month=day.day, day=day.month) for day in days]
    if _span(rest + swapped) < _span(rest + days):
        raise dates.fault(
            next(n for n, day in converted.items() if day and day.day != day.month),
            "seems to have had its day and month swapped by a spreadsheet, which left the dates "
            "after the 12th as text. Import the original again with the right date order.",
        )


def _week_system(dates: DateTexts) -> str:
    heading = heading_key(dates.heading)
    if "mmwr" in heading:
        system = "mmwr"
    elif mentions(dates.heading, _ISO) or (
        "epi" not in heading and all("w" in text.casefold() for text in dates.texts)
    ):
        system = "iso"
    else:
        raise dates.fault(
            0,
            "can be an ISO week (Monday to Sunday) or an MMWR week (Sunday to Saturday). "
            f"Say which with {option('weeks', 'iso|mmwr')}.",
        )
    dates.notes.assume(f"{dates.label}: {system.upper()} weeks; else give {option('weeks')}.")
    return system


def _order(dates: DateTexts, spellings: list[Spelling]) -> str:
    unordered = {n: each for n, each in enumerate(spellings) if each.unordered}
    if not unordered:
        return "ymd"
    readings = {order: [each.day(order) for each in spellings] for order in _ORDERS}
    faults = {order: days.count(None) for order, days in readings.items()}
    valid = {order: [day for day in days if day] for order, days in readings.items()}
    orders = [order for order in _ORDERS if faults[order] == min(faults.values())]
    if "ymd" in orders and any(_span(valid[order]) < _span(valid["ymd"]) for order in orders):
        orders.remove("ymd")  # 13/01/25, 14/01/25 are two days, not two years
    order = orders[0]
    if faults[order]:
        return order  # the caller names the date that does not exist
    rivals = [other for other in orders if readings[other] != readings[order]]
    doubtful = list(unordered) if rivals else _unproven(unordered, valid[order])
    for position in doubtful:
        days = {readings[other][position] for other in [order, *(rivals or ["dmy", "mdy"])]}
        if len(days) > 1:
            choices = " or ".join(sorted(f"{day:%d %B %Y}".lstrip("0") for day in days if day))
            remedy = option("date_order", "dmy|mdy|ymd")
            raise dates.fault(position, f"can be {choices}. Say which with {remedy}.")
    dates.notes.assume(f"{dates.label}: the dates are written {_ORDERS[order]}.")
    return order


def _unproven(unordered: dict[int, Spelling], days: list[date]) -> list[int]:
    """Dates in a second spelling that could be in either order, unless all days fall in step."""
    if len({later - day for day, later in pairwise(sorted(set(days)))}) <= 1:
        return []
    proven = {each.kind for each in unordered.values() if max(each.parts[:2]) > 12}
    return [position for position, each in unordered.items() if each.kind not in proven]


def _span(days: list[date]) -> int:
    return (max(days) - min(days)).days if days else 0
