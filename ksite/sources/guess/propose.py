"""The steps that work out a table's Layout. Each leaves alone what the settings state."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ksite.config.dataset import option
from ksite.core.places import places_of
from ksite.errors import InputError
from ksite.sources.choices import Answer, with_answer
from ksite.sources.decode.cells import repeated
from ksite.sources.decode.headings import heading_key, names_identifier
from ksite.sources.guess import calendar, counts, dates, order, places, strata, totals, wide
from ksite.sources.guess import vocabulary as words
from ksite.sources.guess.column import names
from ksite.sources.guess.draft import Draft
from ksite.sources.layout import SHEET
from ksite.sources.notes import listed, quoted
from ksite.sources.tidy.columns import count_columns, wide_columns
from ksite.sources.tidy.dating import date_texts
from ksite.sources.tidy.filters import conditions, no_rows
from ksite.sources.tidy.numbers import PERCENT
from ksite.sources.tidy.rows import units_and_totals


def propose(drafts: Sequence[Draft]) -> list[Draft]:
    """Those that have rows left, each with all that must be known to lay its numbers out."""
    _check_conditions(drafts)
    for draft in drafts:
        draft.filter()
    if not (kept := [draft for draft in drafts if len(draft.table)]):
        raise no_rows(drafts[0].table.label, drafts[0].layout)
    cases = [_settle_table(draft) for draft in kept]
    if len(kept) > 1:
        _settle_sheets(kept, cases)
    return kept


def _settle_table(draft: Draft) -> list[int]:
    """Gives the columns of its cases."""
    dates.settle_dates(draft)
    draft.keep(draft.table.only(~units_and_totals(draft.table, draft.layout)))
    if draft.found.get("layout") in (None, "long", "linelist"):
        counts.settle_counts(draft)
    layout = draft.layout
    if layout.layout in ("across", "years") and (layout.cases_column or layout.deaths_column):
        remedy = f"Leave out {option('cases_column' if layout.cases_column else 'deaths_column')}"
        raise draft.table.fault("the dates run across, so the table holds one measure", remedy)
    if layout.layout == "wide":
        cases = wide.settle_wide(draft)
    else:
        places.settle_regions(draft, cases := count_columns(draft.table, layout))
    if layout.is_line_list:
        draft.settle(absent="zero")
        _check_ids(draft)
    else:
        counts.settle_other_numbers(draft)
    _settle_numbers(draft, cases)
    if not layout.is_line_list:
        strata.settle_weekly_rows(draft)
        strata.settle_repeats(draft, cases)
    if layout.is_line_list or not draft.layout.add_up:
        strata.settle_mixed(draft)
    if layout.is_line_list or draft.layout.add_up:
        strata.settle_discarded(draft)
    if draft.layout.add_up and not layout.is_line_list:
        totals.settle_totals(draft, cases)
    calendar.settle_calendar(draft, cases)
    if unused := [column for column in draft.free(cases) if layout.layout != "wide"]:
        draft.notes.assume(f"{draft.table.label}: not read: {names(unused)}.")
    elif skipped := draft.layout.skip_columns:
        draft.notes.assume(f"{draft.table.label}: not read: {listed(skipped)}.")
    return cases


def _check_conditions(drafts: Sequence[Draft]) -> None:
    """A value that no row has is most likely mistyped."""
    first, given = drafts[0], conditions(drafts[0].table, drafts[0].layout)
    for each in (c for c in given if not any(c.matches(draft.table).any() for draft in drafts)):
        column = first.columns[first.table.find(each.heading, "")]
        message = (
            f"{first.table.label}: no row has {quoted(each.value)} in {column}, which holds "
            f"{column.values(20)}. Check {option('where')}."
        )
        if each.equal and sum(other[:2] == each[:2] for other in given) == 1:
            raise InputError(message)
        if each.equal or first.spec.guess is not False:
            first.notes.warn(message)


def _settle_numbers(draft: Draft, cases: list[int]) -> None:
    layout = draft.layout
    if layout.layout == "wide":
        others = [n for each in wide_columns(draft.table, layout).values() for n in each.values()]
    else:
        others = [column.at for column in draft.named(*(f"{role}_column" for role in layout.roles))]
    order.settle_decimal(draft, sorted({*cases, *others}))
    percents = any(draft.columns[n].share(PERCENT.fullmatch) > 0.5 for n in cases[:1])
    if percents and layout.measure != "percent":
        draft.ask("the numbers are percentages", [{"measure": "percent"}], sure=True)
    if layout.denominator_column:
        said = words.measure_in(layout.cases_column) in ("rate", "percent")
        draft.settle(divide=not (said or (np.nan_to_num(draft.numbers(cases)) % 1).any()))


def _check_ids(draft: Draft) -> None:
    table = draft.table
    for column in (column.at for column in draft.columns if names_identifier(column.heading)):
        rows = np.flatnonzero(table.cells[:, column])
        if twice := repeated(table.groups([column])[rows]):
            draft.notes.warn(
                f"{table.at(rows[twice[1]], column)} repeats row {table.rows[rows[twice[0]]]}, "
                "and every row is counted. Remove duplicate cases; or, if rows are not cases, "
                f"give {option('cases_column')}."
            )


def _settle_sheets(drafts: Sequence[Draft], cases: list[list[int]]) -> None:
    """Sheets that name no region continue each other; but those of the same dates are regions."""
    first, sheets = drafts[0], [draft.table.sheet for draft in drafts]
    if len({(d.layout.is_line_list, heading_key(d.layout.cases_column)) for d in drafts}) > 1:
        raise InputError(
            f"{listed([draft.table.label for draft in drafts], 4)} do not hold the same kind of "
            "counts. Give them the same headings, or make a dataset of each."
        )
    layout, pairs = first.layout, list(zip(drafts, cases, strict=True))
    if len(set(sheets) - {""}) < len(sheets) or SHEET in (layout.split_by, *layout.region_column):
        return
    days = [set(date_texts(d.table, d.layout, columns)[0].texts) for d, columns in pairs]
    if not any(len(a & b) > min(len(a), len(b)) / 2 for a, b in combinations(days, 2)):
        return
    sums = {d.table.sheet: np.nansum(d.numbers(columns)) for d, columns in pairs}
    whole = [s for s in sheets if words.names_total(s) and sums[s] >= 0.47 * sum(sums.values())]
    people = words.are_people(sheets, not any((d.numbers(n) > 1).any() for d, n in pairs))
    settings = {"where": (f"{SHEET}!={whole[0]}",)} if whole and layout.add_up else {}
    if not any(draft.layout.region_column for draft in drafts) and not (people and layout.add_up):
        settings = {"region_column": (SHEET,)}
        if people:
            problem = "the sheets may be named after people, whose names are never published"
            first.ask(problem, [{"add_up": True}, settings])
        elif not any(places_of(sheets)) and first.lacks("split_by"):
            problem = f"the sheets share their dates, so each is a region: {listed(sheets, 5)}"
            ways = [Answer(settings), Answer({"split_by": SHEET}, "a dataset for each")]
            first.doubt(problem, ways)
    for draft in drafts:
        draft.found = with_answer(draft.found, settings)
