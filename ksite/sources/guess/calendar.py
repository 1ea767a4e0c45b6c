"""How a table's dates are to be read: their order, language and zone, and days or weeks."""

import calendar
from collections import Counter
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise

import numpy as np

from ksite.config.dataset import option
from ksite.sources.choices import Answer
from ksite.sources.decode import dates as spelt
from ksite.sources.decode import headings as says
from ksite.sources.decode.dates import is_month, week_number
from ksite.sources.decode.headings import heading_key, mentions
from ksite.sources.guess.column import Column, answers
from ksite.sources.guess.dates import MONTHLY
from ksite.sources.guess.draft import Draft
from ksite.sources.guess.order import settle_order
from ksite.sources.guess.vocabulary import names_calendar
from ksite.sources.notes import quoted
from ksite.sources.tidy.dating import date_texts, dates_beside_years, forwards
from ksite.sources.tidy.days import DateTexts, Days, Spellings, are_weeks, read_days, spellings_of
from ksite.sources.tidy.periods import REGULAR

_ISO = frozenset({"iso", "isoweek", "isoyear", "woche", "meldewoche", "kalenderwoche", "kw"})
_SYSTEMS = {"iso": "Monday to Sunday", "mmwr": "Sunday to Saturday, as in the Americas"}
_SUMMER = range(21, 40)  # the weeks in which publishers start their seasons, with week 40


def settle_calendar(draft: Draft, counts: list[int]) -> None:
    table, layout = draft.table, draft.layout
    columns = draft.named("year_column", "date_column")
    heading = " ".join(column.heading for column in columns)
    weeks, years, _ = dates_beside_years(table, layout, counts)
    seasons = not layout.month_column and any(map(spelt.SEASON.fullmatch, years))
    numbers = [week_number(text) or 0 for text in weeks.texts]
    if seasons and draft.lacks("season_start"):
        _settle_season(draft, years, numbers)
    elif layout.year_column and not (seasons or draft.spec.year_column):
        _check_new_year(draft, years, numbers)
    dates, positions = date_texts(table, draft.layout, counts)
    spellings = spellings_of(dates.texts, replace(layout, weeks="iso"))
    said = years or layout.year or layout.weeks or not columns or mentions(heading, says.WEEK)
    _refuse_months(draft, dates, spellings if said else {})
    _settle_language(draft, spellings)
    _settle_zone(draft, dates)
    if are_weeks(spellings):
        heading += f" {weeks.texts[0]}" * (not layout.date_column)
        _settle_weeks(draft, dates, spellings, heading)
    else:
        settle_order(draft, dates, spellings)
        days = read_days(dates, draft.layout)[0]
        draft.settle(**{"week_dates": "end"} if any(s.ends for s in spellings.values()) else {})
        if _settle_period(draft, dates, days, heading):
            rows = np.unique(positions, return_index=True)[1].tolist() * bool(layout.date_column)
            by_row = {row: days[n] for n, row in enumerate(rows) if n in days}
            _settle_week_dates(draft, heading, by_row, max(days.values()).weekday())
    draft.settle(date_order="ymd", period="week")


def _settle_season(draft: Draft, seasons: list[str], numbers: list[int]) -> None:
    """The first week of a season. Weeks before it are of the season's second year."""
    by_season: dict[str, list[int]] = {}
    for season, number in zip(seasons, numbers, strict=True):
        by_season.setdefault(season, []).extend([number] if number else [])
    firsts = [forwards(weeks)[0] for weeks in by_season.values() if weeks]
    starts = [week for week in firsts if week >= _SUMMER.start]
    if not set(_SUMMER) & set(numbers) or (not starts and max(numbers) < 27):
        starts = [40]
    elif not starts and not set(range(27, 35)) & set(numbers):
        starts = [30]
    elif not starts:
        ways = [{"season_start": week} for week in (40, 27, 35, 36)]
        draft.ask("the rows do not show in which week a season starts", ways)
    # Rows may begin in the middle of a season, but it does not start in a week that ends it.
    rows = [text for c in draft.named("date_column") for text in draft.table.text(c.at)[-53:]]
    weeks = [week_number(text) or 0 for text in rows] or numbers
    last = weeks[-1] * (weeks[-1] in _SUMMER and weeks[-weeks[-1] :] == [*range(1, weeks[-1] + 1)])
    draft.settle(season_start=min([week for week in starts if week > last] or [last + 1]))


def _check_new_year(draft: Draft, years: list[str], numbers: list[int]) -> None:
    for n, year in enumerate(years):
        if numbers[n : n + 3] in ([52, 1, 2], [53, 1, 2]) and year == years[n + 2]:
            problem = f"the year stays {year} after its last week, as if it were a season's first"
            season = Answer({"year": int(year[:4]), "year_column": ""}, "it is one season")
            draft.doubt(problem, [season, {"year_column": draft.layout.year_column}])
            break


def _refuse_months(draft: Draft, dates: DateTexts, weeks: Spellings) -> None:
    """202212 followed by 202301 is a month, whatever the settings say; so is 202201 by `Jan-22`."""
    filled = [n for n, text in enumerate(dates.texts) if any(map(str.isdigit, text))]
    if all(is_month(dates.texts[n]) for n in filled or range(len(dates.texts))):
        known = {each.parts[:2] for each in weeks.values()}
        turns = any((year + 1, 1) in known for year, week in known if week == 12)
        named = [c for c in draft.columns[:40] if c.share(is_month) == 1 > c.share(str.isdigit)]
        named = [column for column in named if column.sample[0][0].isalpha()]
        if not known or turns or any(c.size == len(dates.texts) > 2 for c in named):
            raise dates.fault(min(filled, default=0), f"is a month, {MONTHLY}")


def _settle_language(draft: Draft, spellings: Spellings) -> None:
    """`listopad` is November in Polish, and October in Croatian."""
    words = {each.month for each in spellings.values()}
    used = [spelt.month_names()[word] for word in words if word]
    if draft.lacks("language") and any(len(set(months.values())) > 1 for months in used):
        known = Counter(language for months in used for language in months)
        best = [language for language in sorted(known) if known[language] == max(known.values())]
        readings = {tuple(months.get(each) for months in used): each for each in best}
        if len(readings) > 1:
            answers = [{"language": language} for language in readings.values()]
            draft.ask("the names of the months differ in meaning by language", answers)
        draft.settle(language=best[0])


def _settle_zone(draft: Draft, dates: DateTexts) -> None:
    """Midnight east of Greenwich is still the day before in UTC."""
    times = [time for text in dates.texts if (time := spelt.utc_time(text))]
    hours = {time.hour + time.minute / 60 for time in times}
    if draft.lacks("time_zone") and 0 < len(hours) <= 2 and min(hours) >= 13 and max(hours) <= 23:
        zone = "Europe/Berlin" if max(hours) == 23 else f"Etc/GMT-{24 - int(max(hours))}"
        problem = f"times like {times[0]:%H:%M} UTC may be the next day's local midnights"
        ways = [Answer({"time_zone": zone}, "or your own zone"), Answer({"time_zone": "UTC"})]
        draft.doubt(problem, ways, warn=min(hours) >= 21)


def _settle_weeks(draft: Draft, dates: DateTexts, spellings: Spellings, heading: str) -> None:
    key, texts = heading_key(heading), [dates.texts[n].casefold() for n in spellings]
    lettered = "epi" not in key and all("w" in text and "epi" not in text for text in texts)
    if "mmwr" in key or mentions(heading, _ISO) or lettered:
        draft.settle(weeks="mmwr" if "mmwr" in key else "iso")
    elif draft.lacks("weeks"):
        lacks = {name: not all(s.day(weeks=name) for s in spellings.values()) for name in _SYSTEMS}
        ways = [
            Answer({"weeks": name}, _SYSTEMS[name] + "; it lacks one of these weeks" * lacks[name])
            for name in sorted(_SYSTEMS, key=lacks.__getitem__)
        ]
        draft.ask(f"{quoted(dates.texts[min(spellings)])} can be an ISO week or an MMWR week", ways)


def _settle_period(draft: Draft, dates: DateTexts, days: Days, heading: str) -> bool:
    """Whether the dates are a week apart."""
    layout, positions = draft.layout, {day: position for position, day in days.items()}
    ordered, stated = sorted(positions), not draft.lacks("week_dates")
    gaps = np.diff([day.toordinal() for day in ordered])
    monthly = [_month_apart(*pair) for pair in pairwise(ordered)]
    said = stated or mentions(heading, says.WEEK)
    if not len(gaps) or (layout.is_line_list and not (said or layout.weeks)):
        weekly = said  # cases that happen to fall a week apart do not make a line list weekly
    elif len(gaps) > 1 and np.mean(monthly) > 0.75:
        first = positions[ordered[monthly.index(True) + 1]]
        raise dates.fault(first, f"is a month after the date before it, {MONTHLY}")
    elif layout.absent == "zero" and not stated and gaps.min() < 300:
        weekly = bool(np.mean(gaps % 7 == 0) >= REGULAR)  # rows may be far apart
    elif gaps.min() > 7 and not stated and draft.lacks("period"):
        problem = f"is {gaps[0]} days after the date before it, and none is within a week"
        raise dates.fault(positions[ordered[1]], f"{problem}. Give daily or weekly counts.")
    else:
        weekly = stated or bool(np.mean(gaps < 5) < 0.1)
    if weekly and (mixed := [n for n, pair in enumerate(pairwise(monthly)) if all(pair)]):
        problem = "is one of several dates a month apart, so monthly rows are among the weeks"
        remedy = f"Keep the weeks with {option('where', 'COLUMN=VALUE')}."
        raise dates.fault(positions[ordered[mixed[0] + 1]], f"{problem}. {remedy}")
    if weekly and draft.spec.period == "day" and len(gaps) > 3:
        draft.misfit("the dates are a week apart, but `period` is 'day'", {"period": "week"})
    draft.settle(period="week" if weekly else "day")
    return draft.layout.step == 7


def _month_apart(day: date, later: date) -> bool:
    ends = all((each + timedelta(1)).day == 1 for each in (day, later))
    return 28 <= (later - day).days <= 31 and (day.day == later.day or ends)


def _settle_week_dates(draft: Draft, heading: str, by_row: Days, weekday: int) -> None:
    key, weekly = heading_key(heading), mentions(heading, says.WEEK)
    numbered = {column: _numberings(column, by_row) for column in draft.columns[:40] if by_row}
    systems, ends = set[str]().union(*numbered.values()), mentions(heading, says.ENDS)
    weeks = [c for c in numbered if c.says(says.WEEK) and names_calendar(c.heading)]
    weeks = [column for column in weeks if column.share(spelt.is_week_heading) > 0.9]
    if weeks and not (systems or weekly or draft.spec.date_column):
        columns = draft.named("date_column") + weeks
        problem = f"{columns[0]} is taken for the dates, but is not in the weeks of {weeks[0]}"
        draft.doubt(problem, answers(columns, "date_column"))
    starts = mentions(heading, says.STARTS) or key.startswith("weekof")
    if weekday == calendar.MONDAY:
        starts |= weekly or "iso" in systems
    elif weekday == calendar.SUNDAY:  # the first day of an MMWR week, and the last of an ISO week
        starts |= systems == {"mmwr"} or "mmwr" in key or (key[:3] == "epi" and "week" in key)
    unclear = weekday == calendar.MONDAY or (weekday == calendar.SUNDAY and weekly and not systems)
    if ends or starts or not unclear:
        draft.settle(week_dates="start" if starts and not ends else "end")
    elif draft.lacks("week_dates"):
        days = calendar.day_name[weekday]
        problem = f"the dates are {days}s, and each is read as the last day of its week"
        draft.doubt(problem, [{"week_dates": "start"}, {"week_dates": "end"}])


def _numberings(column: Column, by_row: Days) -> set[str]:
    """Those by which this column gives the numbers of the dates' weeks."""
    said, texts = column.says(says.WEEK | {"se", "ew"}), column.table.text(column.at)[[*by_row]]
    found = [week_number(t[4:].lstrip("-/_ ") if len(t) > 5 else t * said) for t in texts]
    if not any(found):
        return set()
    # In both, a week belongs to the year of its fourth day.
    fourths = {
        name: [day + timedelta(3 - (day.weekday() + lead) % 7) for day in by_row.values()]
        for name, lead in (("iso", 0), ("mmwr", 1))
    }
    right = {n: [(d.timetuple().tm_yday + 6) // 7 for d in days] for n, days in fourths.items()}
    return {name for name, weeks in right.items() if np.mean(np.array(found) == weeks) >= 0.9}
