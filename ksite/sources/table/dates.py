"""The spellings of dates and weeks, and the calendars that number weeks."""

import calendar
import re
import unicodedata
from dataclasses import dataclass
from datetime import date, timedelta
from functools import lru_cache

_MONTH_NAMES = (
    "january januar janvier enero janeiro jan ene|"
    "february februar février febrero fevereiro feb fev|"
    "march märz mars marzo março mar mär mrz|april avril abril apr abr|may mai mayo maio|"
    "june juni juin junio junho jun|july juli juillet julio julho jul|august août agosto aug ago|"
    "september septembre septiembre setembro sept sep set|"
    "october oktober octobre octubre outubro oct okt out|november novembre noviembre novembro nov|"
    "december dezember décembre diciembre dezembro dec dez dic"
)
_MONTHS = {
    name: number
    for number, names in enumerate(_MONTH_NAMES.split("|"), 1)
    for name in names.split()
}
_MONTH = f"(?P<m>{'|'.join(_MONTHS)})"
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_TIME = re.compile(
    r"(?:t|,? +)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|[+-][\d:]+)?$"
)
_DAYS = [
    re.compile(pattern)
    for pattern in (
        r"(?P<y>\d{4})[-/.年] ?(?P<m>\d\d?)[-/.月] ?(?P<d>\d\d?)[日.]?",
        r"(?P<y>(?:19|20)\d\d)(?P<m>0\d|1[0-2])(?P<d>[0-3]\d)",
        rf"(?P<d>\d\d?)(?:st|nd|rd|th)?[-/. ]*{_MONTH}[-/., ]*(?P<y>\d{{4}}|\d\d)",
        rf"{_MONTH}[-/. ]*(?P<d>\d\d?)(?:st|nd|rd|th)?[-/., ]+(?P<y>\d{{4}}|\d\d)",
        rf"(?P<y>\d{{4}})[-/. ]{_MONTH}[-/. ](?P<d>\d\d?)",
    )
]
_UNORDERED = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d?)\.?")
_WEEK = "w|wk|week|epi ?week|kw|ew|se|sem|semana|semaine|woche"
_WEEKS = [
    re.compile(rf"(?P<y>\d{{4}})[-/_ 年]*(?:{_WEEK}|s|第)[-_ ]?(?P<w>\d\d?)週?"),
    re.compile(rf"(?:{_WEEK})[-_ ]?(?P<w>\d\d?)[-/, ]+(?P<y>\d{{4}})"),
]
_WEEK_NUMBER = re.compile(rf"(?:{_WEEK}|s|第)?[-_. ]*([0-5]?\d)週?")
_MONTHLY = [
    re.compile(pattern)
    for pattern in (
        rf"{_MONTH}\.?(?:[-/, ]*(?:\d{{4}}|\d\d))?",
        rf"\d{{4}}[-/ ]*{_MONTH}",
        r"(?:19|20)\d\d(?:(?:-?m|[-/.年])0?[1-9]|(?:-?m|[-/.年])?(?:0[1-9]|1[0-2]))月?",
        r"(?:0?[1-9]|1[0-2])[-/.](?:19|20)\d\d",
    )
]
_BARE_WEEK = re.compile(r"(?P<y>(?:19|20)\d\d)[-/_ ]?(?P<w>\d\d?)")
_SERIAL = re.compile(r"([2-7]\d{4})(?:[.,]\d+)?")


@dataclass(frozen=True)
class Spelling:
    """A date taken apart. `kind` is day, week, serial, or the separator of an unordered date."""

    kind: str
    parts: tuple[int, ...]

    @property
    def unordered(self) -> bool:
        return len(self.kind) == 1

    def day(self, order: str = "ymd", weeks: str = "iso") -> date | None:
        """The date, or a week's last day. None if the calendar has no such date."""
        if self.kind == "week":
            return week_end(self.parts[0], self.parts[1], weeks)
        if self.kind == "serial":
            return date(1899, 12, 30) + timedelta(self.parts[0])
        named = dict(zip(order if self.unordered else "ymd", self.parts, strict=True))
        year = named["y"] + (0 if named["y"] > 99 else 2000 if named["y"] < 70 else 1900)
        try:
            return date(year, named["m"], named["d"])
        except ValueError:
            return None


@lru_cache(maxsize=8192)
def spelling(text: str) -> Spelling | None:
    """What is a date or a week wherever it stands."""
    if not 5 <= len(text) <= 45 or (text.isdigit() and len(text) != 8):
        return None
    text = unicodedata.normalize("NFKC", text).casefold().replace("–", "-")
    text = _TIME.sub("", _WEEKDAY.sub("", text))
    for pattern in _DAYS:
        if found := pattern.fullmatch(text):
            month = _MONTHS.get(found["m"]) or int(found["m"])
            return Spelling("day", (int(found["y"]), month, int(found["d"])))
    if found := _UNORDERED.fullmatch(text):
        return Spelling(found[2], (int(found[1]), int(found[3]), int(found[4])))
    for pattern in _WEEKS:
        if found := pattern.fullmatch(text):
            return Spelling("week", (int(found["y"]), int(found["w"])))
    return None


def bare_spelling(text: str, weekly: bool) -> Spelling | None:
    """What is a date only in a column of dates: 202503 for a week, or a spreadsheet's 45658."""
    if weekly and (found := _BARE_WEEK.fullmatch(text)):
        return Spelling("week", (int(found["y"]), int(found["w"])))
    if found := _SERIAL.fullmatch(text):
        return Spelling("serial", (int(found[1]),))
    return None


def is_date(text: str) -> bool:
    return spelling(text) is not None


def is_month(text: str) -> bool:
    """`Jan-22`, `2022-01` and `202201` are, although the last two may also be weeks."""
    return len(text) < 20 and any(pattern.fullmatch(text.casefold()) for pattern in _MONTHLY)


def week_number(text: str) -> int | None:
    """The number in `5`, `W05` or `SE 05`."""
    found = _WEEK_NUMBER.fullmatch(text.casefold())
    return int(found[1]) if found and 1 <= int(found[1]) <= 53 else None


def week_end(year: int, week: int, system: str) -> date | None:
    """The last day of an ISO or MMWR week. In both, week 1 is the one that holds 4 January."""
    if not 1 < year < 9999:
        return None
    last_weekday = calendar.SUNDAY if system == "iso" else calendar.SATURDAY
    first, next_first = (
        day + timedelta((last_weekday - day.weekday()) % 7)
        for day in (date(year, 1, 4), date(year + 1, 1, 4))
    )
    end = first + timedelta(weeks=week - 1)
    return end if first <= end < next_first else None
