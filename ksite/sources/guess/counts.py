"""Where the counts stand in a table with a column of dates: in one column, in many, or in none."""

import re
from collections.abc import Callable

from ksite.config.dataset import option
from ksite.sources.choices import Answer, Weight
from ksite.sources.decode import headings as says
from ksite.sources.decode.cells import again
from ksite.sources.decode.dates import is_date
from ksite.sources.guess import vocabulary as words
from ksite.sources.guess import wide
from ksite.sources.guess.column import Column, Kind, answers, names
from ksite.sources.guess.draft import Draft
from ksite.sources.guess.places import headed_places, may_be_people
from ksite.sources.tidy.numbers import is_mark

_PLAIN = says.CASES - {"reports"}  # clinics send those too
_LINE_LIST = Answer({"layout": "linelist"}, "each row is one case")


def settle_counts(draft: Draft) -> None:
    if draft.layout.is_line_list:
        _settle_weights(draft)
    elif draft.lacks("cases_column"):
        _settle_shape(draft)
    draft.settle(layout="long")


def _settle_shape(draft: Draft) -> None:
    places, free = headed_places(draft), draft.lacks("layout")
    repeats = bool(again(draft.keys(*places)).any())
    numbers = [c for c in draft.free() if c.heading and c.is_numeric and not c.is_detail]
    numbers = sorted((c for c in numbers if c not in places), key=_likeness, reverse=True)
    named = [c for c in _headed(draft, says.names_cases) if not c.is_detail]
    named = [column for column in named if column.sample or not numbers]
    may_be_wide = free and not places and draft.lacks("region_column")
    if may_be_wide and not repeats and wide.is_wide(draft, bool(named)):
        return
    regions = wide.as_answers(draft) if may_be_wide else []
    if named:
        _settle_named(draft, named, numbers, regions)
    elif free and repeats and not numbers and _describes_cases(draft, places):
        draft.settle(layout="linelist", cases_column="")
    else:
        # The likeliest comes first, since the choices that follow assume it.
        text = [c for c in draft.free()[:200] if not c.is_numeric and c.size < len(draft.table) / 4]
        kinds = {column.kind for column in text if column.size > 1}
        staged = not repeats or kinds & {Kind.MEASURE, Kind.CATEGORY}
        ways = draft.as_counts([c for c in numbers if c.size > 1] or numbers)
        ways = regions + ways if staged else ways + regions
        if free and (repeats or not ways):
            listed = again(draft.keys(*places, *text)).mean() > 0.05
            first = listed and all(column.measure in ("", "other") for column in numbers)
            first |= sum(column.holds_dates for column in draft.columns[:200]) > 2
            ways.insert(0 if first else len(ways), _LINE_LIST)
        if not ways:
            raise draft.table.fault("no column holds numbers", f"Check {option('cases_column')}")
        sure = len(ways) == 1 == len(numbers) and numbers[0].measure == "cases"
        sure = sure and not re.search(r"7|14|roll|last|active", numbers[0].key)  # of several days
        draft.ask("expected a column 'cases', and no heading says the same", ways, sure=sure)


def _settle_named(
    draft: Draft, named: list[Column], numbers: list[Column], regions: list[Answer]
) -> None:
    """`cases` says plainly what it holds. `n` and `value` do so only where nothing else could."""
    first, free, plain = named[0], draft.lacks("layout"), named[0].says(_PLAIN)
    rivals = [c for c in numbers if c is not first and c.measure in ("", "cases")]
    shared = draft.is_shared(first)
    rivals = [c for c in rivals if not c.numbers_rows and not draft.is_shared(c)]
    ones = first.texts == ["1"] and not draft.spec.cumulative
    beside = len(rivals) > 1 and regions and not any(column.has_fractions for column in rivals)
    if len(named) > 1:
        draft.ask(f"each of {names(named)} could hold the counts", draft.as_counts(named))
    elif free and first.numbers_rows and not plain and first.share(str.isdigit) == 1:
        draft.ask(f"{first} only numbers the rows", [_LINE_LIST, *draft.as_counts(numbers)])
    elif free and ones and any(map(may_be_people, draft.free())):
        draft.settle(layout="linelist")
    elif beside or (rivals and (shared or not plain)):
        wrong = shared or (beside and words.names_total(first.heading))
        problem = f"{first} is taken for the counts, and {names(rivals)} left out"
        ways = draft.as_counts(named) + regions + draft.as_counts(rivals)
        draft.doubt(problem, ways, warn=wrong)
    draft.settle(cases_column=first.name)


def _likeness(column: Column) -> float:
    """Counts take many values, and codes few."""
    variety = min(len(set(column.sample)), 30) / 60
    return words.likeness_to_cases(column.heading) + variety - words.names_place(column.heading) / 4


def _headed(draft: Draft, test: Callable[[str], bool]) -> list[Column]:
    """The columns whose headings pass this test. New counts come before running totals."""
    used = draft.named("cases_column", "region_column", "split_by", "denominator_column")
    named = [column for column in draft.columns if test(column.heading) and column not in used]
    named = sorted([c for c in named if c.is_numeric] or named, key=_likeness, reverse=True)
    new = [column for column in named if column.says(says.NEW)]
    plain = [column for column in named if not column.says(says.CUMULATIVE | says.TOTAL)]
    if draft.spec.cumulative:
        return [c for c in named if c not in plain] or [c for c in named if c not in new] or named
    return new or plain or named


def settle_other_numbers(draft: Draft) -> None:
    tests = {"deaths": says.names_deaths} if draft.layout.layout == "long" else {}
    for role, test in (tests | {"population": says.names_population}).items():
        if draft.lacks(f"{role}_column"):
            named = [c for c in _headed(draft, test) if c.at not in draft.chosen()]
            named = [column for column in named if not _is_flag(draft, column)]
            if role == "deaths" and not named:
                _doubt_deaths(draft)
            draft.pick(named, f"{role}_column", role)


def _doubt_deaths(draft: Draft) -> None:
    found = [c for c in draft.free()[:200] if c.measure == "deaths" or words.DYING.search(c.key)]
    found = [c for c in found if not c.seems and c.share(str.isdigit) > 0.5]
    if found := [column for column in found if not _is_flag(draft, column)]:
        ways = [*answers(found, "deaths_column"), Answer({"deaths_column": ""}, "no deaths")]
        draft.doubt(f"{names(found)} may hold the deaths, but is not read", ways)


def _is_flag(draft: Draft, column: Column) -> bool:
    """`death` may hold a date, or yes and no. Under `Fatalities`, 1 may mark a row of deaths."""
    texts = {text.casefold() for text in column.sample if not is_mark(text)}
    if texts <= {"0", "1"} and not column.says({"deaths"}):
        idle = column.texts == ["0"] and column.key == "fatalities"
        return idle or column.splits(keys := draft.keys()) > 1.2 * (keys.max() + 1)
    dated = all(is_date(text) and not text.isdigit() for text in texts)
    return bool(texts) and (dated or texts <= words.FLAGS)


def _settle_weights(draft: Draft) -> None:
    """In a line list, a row may stand for several cases."""
    if draft.spec.cumulative:
        remedy = f"Leave out {option('cumulative')}"
        raise draft.table.fault("a line list has no running totals", remedy)
    found = [c for c in draft.columns if says.names_cases(c.heading) and c.share(str.isdigit) > 0.8]
    found = [c for c in found if c.size < len(draft.table) or c.says(says.CASES | {"count"})]
    flags = [c for c in draft.columns if c.measure == "cases" or c.key.startswith("positi")]
    flags = [column for column in flags if set(column.sample) == {"0", "1"}]
    found = [column for column in found if column.texts != ["1"]]
    ways = [*answers(found or flags, "cases_column"), Answer({"cases_column": ""}, "each is one")]
    if draft.lacks("cases_column") and found:
        problem = f"each row is counted as often as {found[0]} says, not once"
        draft.record(problem, ways, Weight.STOP if len(found) > 1 else Weight.WARN)
        draft.settle(cases_column=found[0].name)
    elif draft.lacks("cases_column") and flags:
        draft.doubt(f"the rows with 0 in {names(flags)} are counted as cases too", ways)
    draft.settle(cases_column="")


def _describes_cases(draft: Draft, places: list[Column]) -> bool:
    """No column tells of counts, and some tell of a case."""
    columns = [column for column in draft.columns if column.heading]
    counted = [column for column in columns if column.says(says.CASES | says.OTHER_MEASURE)]
    if any(column.is_numeric or not column.sample for column in counted):
        return False
    details = any(says.names_detail(c.heading) or c.kind is Kind.PERSON for c in columns[:200])
    described = bool(places or details or draft.layout.region_column) or len(columns) == 1
    return described and not draft.spec.cumulative
