"""The spellings of dates and weeks, and the calendars that number weeks."""

import calendar
import re
import unicodedata
from collections.abc import Container
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from functools import cache, lru_cache

_ENGLISH = "january february march april may june july august september october november december"
_MONTHS = {
    name[:letters]: number for number, name in enumerate(_ENGLISH.split(), 1) for letters in (3, 9)
} | {"sept": 9, "mrz": 3}
_MONTH = r"(?P<m>[^\s\d,./_:-]{3,15})"
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_TIME = re.compile(
    r"(?:t|,? +)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|[+-][\d:]+)?$"
)
_DAYS = [
    re.compile(pattern)
    for pattern in (
        r"(?P<y>\d{4})[-/._年년] ?(?P<m>\d\d?)[-/._月월] ?(?P<d>\d\d?)[日일.]?",
        r"(?P<y>(?:19|20)\d\d)(?P<m>0\d|1[0-2])(?P<d>[0-3]\d)",
        rf"(?P<d>\d\d?)(?:st|nd|rd|th|er)?[-/. ]*(?:de |of )?{_MONTH}[-/., ]*(?:del? )?"
        r"(?P<y>\d{4}|\d\d)(?: ?[грr]\.?)?",
        rf"{_MONTH}[-/. ]*(?P<d>\d\d?)(?:st|nd|rd|th)?[-/., ]+(?P<y>\d{{4}}|\d\d)",
        rf"(?P<y>\d{{4}})[-/. ]{_MONTH}[-/. ](?P<d>\d\d?)",
    )
]
_UNORDERED = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d?)\.?")
_WEEK = "w|wk|week|epi ?week|kw|ew|se|sem|semana|semaine|woche|uge|uke|vecka|viikko"
_WEEKS = [
    re.compile(rf"(?:vuosi )?(?P<y>\d{{4}})[-/_ 年]*(?:{_WEEK}|[suv第])[-_ ]?(?P<w>\d\d?)[週周]?"),
    re.compile(rf"(?:{_WEEK})[-_ ]?(?P<w>\d\d?)[-/, ]+(?P<y>\d{{4}})"),
]
_WEEK_NUMBER = re.compile(rf"(?:{_WEEK}|s|第)?[-_. ]*([0-5]?\d)(?:[週周주]|\.0)?")
_MONTHLY = [
    re.compile(pattern)
    for pattern in (
        rf"{_MONTH}\.?(?:[-/, ]*(?:\d{{4}}|\d\d))?",
        rf"\d{{4}}[-/ ]*{_MONTH}",
        r"(?:19|20)\d\d(?:(?:-?m|[-/.年])0?[1-9]|(?:-?m|[-/.年])?(?:0[1-9]|1[0-2]))月?",
        r"(?:0?[1-9]|1[0-2])[-/.](?:19|20)\d\d",
    )
]
_BARE_WEEKS = [
    re.compile(r"(?P<y>(?:19|20)\d\d)[-/_ .]?(?P<w>\d\d?)"),
    re.compile(r"(?P<w>\d\d?)[-/](?P<y>(?:19|20)\d\d)"),
]
_SERIAL = re.compile(r"([2-7]\d{4})(?:[.,]\d+)?")
_EPOCH = re.compile(r"(1[0-9]{7}00)(?:000)?")  # seconds or milliseconds, on the hour or half
_UTC = re.compile(r"([0-9-]{10})[T ]([0-9:]{5,8})(?:\.0+)?(?:Z|\+00:?(?:00)?| UTC)")
YEAR = re.compile(r"((?:19|20)[0-9][0-9])(?:\.0)?")
SEASON = re.compile(r"\D*((?:19|20)\d\d)\s*[-/–_]\s*(?:19|20)?\d\d")
YEAR_OR_SEASON = re.compile(rf"(?:19|20)\d\d(?:\.0)?|{SEASON.pattern}")


@dataclass(frozen=True)
class Spelling:
    """A date taken apart. `kind` is day, week, serial, or the separator of an unordered date."""

    kind: str
    parts: tuple[int, ...]
    month: str = ""  # its name, if that is not English
    ends: bool = False  # it is the second of two, as in `1/9/2024 - 7/9/2024`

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
def spelling(text: str, language: str = "") -> Spelling | None:
    """What is a date or a week wherever it stands."""
    if not 5 <= len(text) <= 45 or (text.isdigit() and len(text) != 8):
        return None
    text = unicodedata.normalize("NFKC", text).casefold().replace("–", "-")
    if len(both := re.split(" (?:-|to) ", text)) == 2 and all(map(spelling, both)):
        return (last := spelling(both[1], language)) and replace(last, ends=True)
    text = _TIME.sub("", _WEEKDAY.sub("", text))
    for pattern in _WEEKS:
        if found := pattern.fullmatch(text):
            return Spelling("week", (int(found["y"]), int(found["w"])))
    if found := _UNORDERED.fullmatch(text):
        return Spelling(found[2], (int(found[1]), int(found[3]), int(found[4])))
    for found in filter(None, (pattern.fullmatch(text) for pattern in _DAYS)):
        word, year, day = found["m"], int(found["y"]), int(found["d"])
        if word.isdecimal() or word in _MONTHS:
            return Spelling("day", (year, _MONTHS.get(word) or int(word), day))
        if (year > 99 or text[0].isdigit()) and (months := month_names().get(word)):
            return Spelling("day", (year, months.get(language) or min(months.values()), day), word)
    return None


@cache
def month_names() -> dict[str, dict[str, int]]:
    """For each name of a month, its number in each language that has it."""
    from babel import Locale, localedata  # slow, and seldom needed

    names: dict[str, dict[str, int]] = {}
    for language in sorted(code for code in localedata.locale_identifiers() if len(code) == 2):
        forms = Locale(language).months.values()
        for months in (form[width] for form in forms for width in ("wide", "abbreviated")):
            for number, name in months.items():
                word = unicodedata.normalize("NFKC", name).casefold().strip(".").split()[-1]
                plain = unicodedata.normalize("NFKD", word).encode("ascii", "ignore").decode()
                for each in (word, plain):
                    names.setdefault(each, {}).setdefault(language, number)
    return names


def utc_time(text: str) -> datetime | None:
    """A time that says it is in UTC, or a count of seconds since 1970."""
    if found := _EPOCH.fullmatch(text):
        return datetime.fromtimestamp(int(found[1]), UTC)
    with suppress(ValueError):
        if found := _UTC.fullmatch(text):
            return datetime.fromisoformat(f"{found[1]}T{found[2]}+00:00")
    return None


def bare_spelling(text: str, weekly: bool) -> Spelling | None:
    """What is a date only in a column of dates: 202503 for a week, or a spreadsheet's 45658."""
    if weekly and (found := _BARE_WEEKS[0].fullmatch(text) or _BARE_WEEKS[1].fullmatch(text)):
        return Spelling("week", (int(found["y"]), int(found["w"])))
    if found := _SERIAL.fullmatch(text):
        return Spelling("serial", (int(found[1]),))
    return None


def is_date(text: str) -> bool:
    return spelling(text) is not None


def is_month(text: str, names: Container[str] = _MONTHS) -> bool:
    """`Jan-22`, `2022-01` and `202201` are, although the last two may also be weeks."""
    found = (len(text) < 20 and pattern.fullmatch(text.casefold()) for pattern in _MONTHLY)
    return any(each and each.groupdict().get("m", "jan") in names for each in found)


def is_week_heading(text: str) -> bool:
    """`5`, `SE 05` and `202505` are, among others like them."""
    return bool(week_number(text) or _BARE_WEEKS[0].fullmatch(text))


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
