"""What shows only in a whole column: the order of day and month, and the decimal mark."""

from dataclasses import replace
from datetime import date
from itertools import pairwise

import numpy as np

from ksite.config.dataset import DatasetSettings, option
from ksite.core.counts import Floats
from ksite.errors import InputError
from ksite.sources.choices import Answer
from ksite.sources.decode.cells import Table
from ksite.sources.guess.draft import Draft
from ksite.sources.notes import Notes, quoted
from ksite.sources.tidy import days as tidy
from ksite.sources.tidy.days import ORDERS, DateTexts, Spellings
from ksite.sources.tidy.numbers import parse_number, read_numbers, used_words


def settle_order(draft: Draft, dates: DateTexts, spellings: Spellings) -> None:
    _check_half_converted(dates, spellings)
    spellings = {n: each for n, each in spellings.items() if any(map(each.day, ORDERS))}
    unordered = {n: each for n, each in spellings.items() if each.unordered}
    if not unordered or not draft.lacks("date_order"):
        return
    readings = {order: {n: each.day(order) for n, each in spellings.items()} for order in ORDERS}
    valid = {order: [day for day in days.values() if day] for order, days in readings.items()}
    most = max(map(len, valid.values()))
    orders = [order for order in ORDERS if len(valid[order]) == most]
    if "ymd" in orders and any(_span(valid[order]) < _span(valid["ymd"]) for order in orders):
        orders.remove("ymd")  # 13/01/25, 14/01/25 are two days, not two years
    doubtful = list(unordered)
    if all(readings[other] == readings[orders[0]] for other in orders):
        # Dates in a second spelling could be in either order, unless all days fall in step.
        even = len({later - day for day, later in pairwise(sorted(set(valid[orders[0]])))}) <= 1
        proven = {each.kind for each in unordered.values() if max(each.parts[:2]) > 12}
        doubtful = [n for n, each in unordered.items() if not even and each.kind not in proven]
        orders = list(dict.fromkeys([orders[0], "dmy", "mdy"]))
    for position in doubtful:
        days = {order: day for order in orders if (day := readings[order][position])}
        if len(set(days.values())) > 1:
            ranked = sorted(days, key=lambda order: (-len(valid[order]), _span(valid[order])))
            answers = [Answer({"date_order": o}, f"{days[o].day} {days[o]:%B %Y}") for o in ranked]
            draft.ask(f"{quoted(dates.texts[position])} can be in more than one order", answers)
            break
    draft.settle(date_order=orders[0])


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


def _span(days: list[date]) -> int:
    return (max(days) - min(days)).days if days else 0


def settle_decimal(draft: Draft, columns: list[int]) -> None:
    if not draft.lacks("decimal"):
        return
    table, proof, doubtful, largest, others = draft.table, dict[str, str](), [], 0, 0
    for text in filter(None, used_words(table, table.cells[:, columns]).values()):
        if text.isdecimal():
            largest = max(largest, int(text[:16]))
            continue
        point, comma = (parse_number(text.rstrip(" %"), mark) for mark in ".,")
        if np.isnan(point) != np.isnan(comma):
            proof.setdefault("," if np.isnan(point) else ".", text)
        doubtful += [text] * bool(abs(point - comma) > 0)
        others += not abs(point - comma) > 0
    if len(proof) == 2:
        raise InputError(
            f"{table.label}: {quoted(proof[','])} has a decimal comma, but {quoted(proof['.'])} "
            f"has a decimal point. Write all numbers one way, or give {option('decimal')}."
        )
    used = {mark for text in doubtful for mark in ".," if mark in text}
    mark = next(iter(proof), "," if used == {"."} else ".")
    plain = (mark, table.delimiter) == (".", ",")
    if proof:  # one stray 12.5 must not turn every 1.234 among whole numbers into a fraction
        settled = plain or mark not in used or len(doubtful) <= others
    else:
        settled = len(used) == 1 and (plain or (table.delimiter != "," and 100 <= largest < 1000))
    if doubtful and not settled:
        marks = (mark, ".,".replace(mark, ""))
        answers = [Answer({"decimal": m}, f"{parse_number(doubtful[0], m):g}") for m in marks]
        draft.ask(f"the decimal mark of {quoted(doubtful[0])} is not clear", answers)
    draft.settle(decimal=mark)


def typed_days(table: Table, column: int) -> list[date]:
    """Each row's day in a table that an operator typed, and that has no settings."""
    draft = Draft(table, DatasetSettings(), [], Notes())
    dates, positions = tidy.column_texts(table, column)
    settle_order(draft, dates, tidy.spellings_of(dates.texts, draft.layout))
    if draft.choices:
        raise InputError(str(draft.choices[0]))
    days = tidy.read_days(dates, replace(draft.layout, weeks="iso", period="week"))[0]
    if dates.odd:
        raise dates.fault(*min(dates.odd.items()))
    return [days[position] for position in positions.tolist()]


def typed_numbers(table: Table, column: int) -> Floats:
    draft = Draft(table, DatasetSettings.model_validate({"decimal": table.decimal}), [], Notes())
    settle_decimal(draft, [column])
    if draft.choices:
        raise InputError(str(draft.choices[0]))
    return read_numbers(table, [column], draft.layout.decimal)[:, 0]
