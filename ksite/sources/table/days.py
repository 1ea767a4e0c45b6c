"""A set of date texts read together, since the order of day and month shows only in the set."""

from collections.abc import Callable, Sequence, Sized
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from ksite.config.dataset import DatasetSettings, option
from ksite.errors import InputError
from ksite.sources.notes import Doubt, Notes, quoted
from ksite.sources.table.dates import Spelling, bare_spelling, is_month, spelling
from ksite.sources.table.headings import WEEK, heading_key, mentions

_ISO = frozenset({"iso", "isoweek", "isoyear", "woche", "meldewoche", "kalenderwoche", "kw"})
_AMERICAN = frozenset({"se", "semana", "season"})
_SYSTEMS = ("iso", "mmwr")
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
OTHER_WEEKS = ", though the other numbering has it"
MONTHLY = "so the data are monthly. ksite needs daily or weekly counts."

Days = dict[int, date]  # by position among the texts
Spellings = dict[int, Spelling]


@dataclass(frozen=True)
class DateTexts:
    """The distinct texts of a column of dates, or of a row of them."""

    texts: Sequence[str]
    locate: Callable[[int], str]  # where a text first stands, as the start of a message
    label: str
    notes: Notes
    heading: str = ""
    odd: dict[int, str] | None = None  # if given, it collects what is wrong with single texts
    week_numbers: Sequence[int | None] = ()  # those that stand beside the texts
    american: bool = False  # the table is about the US, so MMWR weeks are the likelier

    def fault(self, position: int, problem: str, **proposal: object) -> InputError:
        message = f"{self.locate(position)}: {quoted(self.texts[position])} {problem}"
        return Doubt(message, **proposal)

    def reject(self, position: int, problem: str) -> None:
        if self.odd is None:
            raise self.fault(position, problem)
        self.odd[position] = problem

    def check_any(self, left: Sized) -> None:
        if not left:
            raise self.fault(*min((self.odd or {}).items()))


def read_days(dates: DateTexts, spec: DatasetSettings) -> tuple[list[date], bool]:
    """Each text's day, and whether they are the last days of numbered weeks."""
    days, numbered = find_days(dates, spec)
    return list(days.values()), numbered


def find_days(dates: DateTexts, spec: DatasetSettings) -> tuple[Days, bool]:
    """The same, without the texts that are rejected."""
    spellings = _spellings(dates, spec)
    weekly = sum(each.kind == "week" for each in spellings.values()) > len(spellings) / 2
    for position, each in list(spellings.items()):
        if (each.kind == "week") != weekly:
            dates.reject(position, "mixes weeks with days. Use only one of the two.")
            del spellings[position]
    weeks = spec.weeks or (_week_system(dates, spellings) if weekly else "iso")
    order = spec.date_order or _order(dates, spellings)
    days = {}
    for position, each in spellings.items():
        if day := each.day(order, weeks):
            days[position] = day
        elif weekly:
            other = OTHER_WEEKS if any(each.day(weeks=name) for name in _SYSTEMS) else ""
            problem = f"is no {weeks.upper()} week{other}. Correct it, or check {option('weeks')}."
            dates.reject(position, problem)
        else:
            how = f" when read {_ORDERS[order]}" if each.unordered else ""
            dates.reject(position, f"is not in the calendar{how}. Correct the date.")
    dates.check_any(days)
    return days, weekly


def _spellings(dates: DateTexts, spec: DatasetSettings) -> Spellings:
    weekly = spec.weeks is not None or mentions(dates.heading, WEEK)
    found = [spelling(text) or bare_spelling(text, weekly) for text in dates.texts]
    _check_not_months(dates, found)
    for position, each in enumerate(found):
        if each is None:
            dates.reject(
                position,
                "is not a date. Write it like 2025-01-31 or 2025-W05, or name the right column "
                f"with {option('date_column')}.",
            )
    spellings = {position: each for position, each in enumerate(found) if each}
    dates.check_any(spellings)
    if any(each.kind == "serial" for each in spellings.values()):
        dates.notes.assume(
            f"{dates.label}: dates like 45658 are spreadsheet days (1 January 2025)."
        )
    _check_half_converted(dates, spellings)
    return spellings


def _check_not_months(dates: DateTexts, found: list[Spelling | None]) -> None:
    """202212 followed by 202301 is a month, whatever the settings say; 202213 is a week."""
    filled = [n for n, text in enumerate(dates.texts) if any(map(str.isdigit, text))]
    filled = filled or list(range(len(dates.texts)))
    if all(is_month(dates.texts[n]) for n in filled):
        weeks = {each.parts for each in found if each}
        if not weeks or any((year + 1, 1) in weeks for year, week in weeks if week == 12):
            raise dates.fault(filled[0], f"is a month, {MONTHLY}")
    elif not any(found) and all(bare_spelling(dates.texts[n], weekly=True) for n in filled):
        problem = (
            f"looks like a week. Say how weeks are numbered with {option('weeks', 'iso|mmwr')}."
        )
        raise dates.fault(filled[0], problem, weeks="iso")


def _check_half_converted(dates: DateTexts, spellings: Spellings) -> None:
    """A spreadsheet set to the other order swaps day and month where it can, and no further."""
    left = [each for each in spellings.values() if each.unordered]
    converted = {n: each.day() for n, each in spellings.items() if not each.unordered}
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


def _week_system(dates: DateTexts, spellings: Spellings) -> str:
    heading, texts = heading_key(dates.heading), [dates.texts[n].casefold() for n in spellings]
    if "mmwr" in heading:
        system = "mmwr"
    elif mentions(dates.heading, _ISO) or (
        "epi" not in heading and all("w" in text and "epi" not in text for text in texts)
    ):
        system = "iso"
    else:
        lacking = {
            name: sum(not s.day(weeks=name) for s in spellings.values()) for name in _SYSTEMS
        }
        american = dates.american or "epi" in heading or mentions(dates.heading, _AMERICAN)
        usual = "mmwr" if american else "iso"
        raise dates.fault(
            next(iter(spellings)),
            "can be an ISO week (Monday to Sunday) or an MMWR week (Sunday to Saturday). "
            f"Say which with {option('weeks', 'iso|mmwr')}.",
            weeks=min(_SYSTEMS, key=lambda name: (lacking[name], name != usual)),
        )
    dates.notes.assume(f"{dates.label}: {system.upper()} weeks; else give {option('weeks')}.")
    return system


def _order(dates: DateTexts, spellings: Spellings) -> str:
    spellings = {n: each for n, each in spellings.items() if any(map(each.day, _ORDERS))}
    unordered = {n: each for n, each in spellings.items() if each.unordered}
    if not unordered:
        return "ymd"
    readings = {order: {n: each.day(order) for n, each in spellings.items()} for order in _ORDERS}
    valid = {order: [day for day in days.values() if day] for order, days in readings.items()}
    most = max(map(len, valid.values()))
    orders = [order for order in _ORDERS if len(valid[order]) == most]
    if "ymd" in orders and any(_span(valid[order]) < _span(valid["ymd"]) for order in orders):
        orders.remove("ymd")  # 13/01/25, 14/01/25 are two days, not two years
    order = orders[0]
    rivals = [other for other in orders if readings[other] != readings[order]]
    doubtful = list(unordered) if rivals else _unproven(unordered, valid[order])
    for position in doubtful:
        days = {readings[other][position] for other in [order, *(rivals or ["dmy", "mdy"])]}
        if len(days - {None}) > 1:
            choices = " or ".join(sorted(f"{day:%d %B %Y}".lstrip("0") for day in days if day))
            raise dates.fault(
                position,
                f"can be {choices}. Say which with {option('date_order', 'dmy|mdy|ymd')}.",
                date_order=min(orders, key=lambda name: _span(valid[name])),
            )
    dates.notes.assume(f"{dates.label}: the dates are written {_ORDERS[order]}.")
    return order


def _unproven(unordered: Spellings, days: list[date]) -> list[int]:
    """Dates in a second spelling that could be in either order, unless all days fall in step."""
    if len({later - day for day, later in pairwise(sorted(set(days)))}) <= 1:
        return []
    proven = {each.kind for each in unordered.values() if max(each.parts[:2]) > 12}
    return [position for position, each in unordered.items() if each.kind not in proven]


def _span(days: list[date]) -> int:
    return (max(days) - min(days)).days if days else 0
