"""Where a table's dates stand: in which columns, or in its headings."""

import numpy as np

from ksite.config.dataset import option
from ksite.errors import InputError
from ksite.sources.decode import dates, headings
from ksite.sources.decode.dates import YEAR_OR_SEASON, is_date, is_month, week_number
from ksite.sources.guess import vocabulary as words
from ksite.sources.guess.column import Column, answers
from ksite.sources.guess.draft import Draft
from ksite.sources.layout import SHEET, Layout
from ksite.sources.tidy.days import ORDERS, ordinals

MONTHLY = "so the data are monthly. ksite needs daily or weekly counts."
_NOT_OF_THE_CASE = ("birth", "dob", "born", "updated", "exported", "extracted", "asof")


def settle_dates(draft: Draft) -> None:
    table, stated = draft.table, draft.spec.layout
    if stated == "across" or (draft.lacks("date_column") and _has_date_headings(draft)):
        if stated not in (None, "wide", "across"):
            raise table.fault("the dates run across", f"Leave out {option('layout')}")
        draft.found["layout"] = "across"
        if sum(map(is_date, table.header)) < sum(bool(week_number(h)) for h in table.header):
            _settle_years(draft, "")
        return
    if draft.lacks("date_column"):
        _settle_column(draft)
    (day,) = draft.named("date_column")
    if day.share(week_number) <= 0.5:
        return
    months = [column for column in draft.columns if column.holds_months]
    if sum(bool(YEAR_OR_SEASON.fullmatch(h)) for h in table.header) > 1:
        draft.settle(**{} if draft.spec.cases_column else {"layout": "years"})
    if day in months:
        raise InputError(f"{table.label}: {day} holds months, {MONTHLY}")
    if months and not (draft.spec.weeks or day.says(headings.WEEK)) and _largest(day) <= 31:
        draft.settle(month_column=months[0].name)
    if draft.found.get("layout") != "years":
        _settle_years(draft, day.heading)


def _largest(column: Column) -> int:
    return max(week_number(text) or 0 for text in column.texts)


def _has_date_headings(draft: Draft) -> bool:
    header = draft.table.header
    if sum(map(is_date, header)) > 1:
        return True
    if any(column.holds_dates for column in draft.columns[:20]):
        return False
    headed = filter(dates.is_week_heading, header)
    weeks = [week_number(text) or int(text[4:].strip("-/_ .")) for text in headed]
    steps = np.abs(np.diff(weeks))
    # Beside a heading for dates, the numbers are those of districts.
    beside = any(headings.names_dates(h) and not week_number(h) for h in header)
    if (beside and not draft.spec.layout) or sum((steps == 1) | (steps > 50)) < 0.75 * len(steps):
        weeks = []
    months = [] if draft.spec.weeks else list(filter(is_month, header))
    if len(months) > max(2, len(weeks) - 1):
        raise InputError(f"{draft.table.label}: {months[0]!r} is a month, {MONTHLY}")
    return len(weeks) > 2


def _settle_column(draft: Draft) -> None:
    columns = draft.free()[:200]
    named = [c for c in columns if headings.names_dates(c.heading)]
    dated = [c for c in columns if c.holds_dates and not c.says(_NOT_OF_THE_CASE)]
    if any(c.says(headings.ENDS) for c in dated):
        dated = [c for c in dated if not c.says(headings.STARTS)]
    dated.sort(key=lambda c: (c.says(words.RELEASE), np.mean(draft.table.cells[:, c.at] == 0)))
    calendar = [c for c in named if words.names_calendar(c.heading)]
    weeks = [c for c in named if c.says(headings.WEEK) and c.share(dates.is_week_heading) > 0.9]
    ranks = (
        [c for c in named if c.key == "date"],
        [c for c in dated if not (c in named and c.says(headings.WEEK))],
        dated,
        [c for c in weeks if c in calendar] or weeks,
    )
    # One date in every row, beside others that vary, is that of the edition.
    varied = ([c for c in each if c.size > 1] for each in ranks)
    if found := next(filter(None, (*varied, *ranks, calendar)), []):
        draft.pick(_one_period(draft, found) or found, "date_column", "dates")
    elif found := _by_numbers(draft, columns):
        problem = "no heading says where the dates are, but there are numbers like those of weeks"
        sure = len(found) == 1 and found[0].size > 31
        draft.ask(problem, answers(found, "date_column"), sure=sure)
    else:
        remedy = f"Name the column with {option('date_column')}"
        raise draft.table.fault("expected a column 'date', or dates as headings", remedy)


def _one_period(draft: Draft, columns: list[Column]) -> list[Column]:
    """Where all spell the same dates, or a week's first and last day, the column of the last."""
    for order in ORDERS if len(columns) > 1 else ():
        days = np.array([ordinals(draft.table, c.at, Layout(date_order=order)) for c in columns])
        lags = days.max(axis=0) - days
        weekly = np.isin(lags, (0, 6)).all() and not (np.diff(np.unique(days[0])) % 7).any()
        if (lags == lags[:, :1]).all() and (weekly or not lags.any()):
            draft.settle(**{"week_dates": "end"} if lags.any() else {})
            return [columns[int(lags[:, 0].argmin())]]
    return []


def _by_numbers(draft: Draft, columns: list[Column]) -> list[Column]:
    """Numbers like 202505, or like 1 to 53 beside a column of years, in any language."""
    years = [c for c in columns if c.share(YEAR_OR_SEASON.fullmatch) == 1]
    found = [c for c in columns if c.share(lambda text: dates.bare_spelling(text, True)) == 1]
    found = [c for c in found if c not in years and np.median(abs(c.steps).tolist() or 0) < 9]
    for column in columns if years or draft.spec.year or draft.spec.year_column else ():
        numbers = sorted({week_number(text) or 0 for text in column.texts})
        if column.share(week_number) == 1 and sum(np.diff(numbers) == 1) >= 0.7 * column.size - 1:
            found += [column] * (column.size > 1 and not column.holds_months)
    found.sort(key=lambda column: -np.mean(abs(column.steps) <= 1) if len(column.steps) else 0)
    for column in columns if all(c.size <= 12 or c.share(is_month) == 1 for c in found) else ():
        named = column.share(lambda text: is_month(text, dates.month_names())) == 1
        if named or column.says(headings.MONTH):
            raise InputError(f"{draft.table.label}: {column} holds months, {MONTHLY}")
    return found


def _settle_years(draft: Draft, weeks: str) -> None:
    table = draft.table
    if not (draft.lacks("year") and draft.lacks("year_column")):
        return
    years = [c for c in draft.free()[:200] if c.share(YEAR_OR_SEASON.fullmatch) > 0.9]
    for said in (headings.YEAR, headings.SEASON):
        if named := [c for c in years if c.says(said)]:  # ISO_YEAR goes with ISO_WEEK
            years = [c for c in named if c.says(headings.heading_words(weeks))] or named
            break
    if years:
        draft.pick(years, "year_column", "years")
    elif YEAR_OR_SEASON.fullmatch(table.sheet):
        draft.ask("the weeks have no year, but the sheet has", [{"year_column": SHEET}], sure=True)
        draft.keep(table)
    elif year := dates.YEAR.search(table.label.rpartition("/")[2]):
        draft.ask("the weeks have no year, but the file's name has", [{"year": int(year[1])}])
    else:
        remedy = f"Name the column of years with {option('year_column')}, or give {option('year')}"
        raise table.fault(
            "each week has no year", f"{remedy}; and give {option('weeks', 'iso|mmwr')}"
        )
