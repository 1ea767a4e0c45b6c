"""Which columns name the regions. Those of people never do."""

import numpy as np

from ksite.config.dataset import option
from ksite.errors import InputError
from ksite.sources.choices import Answer, Weight
from ksite.sources.decode import headings as says
from ksite.sources.decode.cells import again
from ksite.sources.guess import vocabulary as words
from ksite.sources.guess.column import Column, Kind, answers, names
from ksite.sources.guess.draft import Draft
from ksite.sources.tidy.numbers import is_mark

_ONE = Answer({"region_column": ()}, "all are one region")
_VAGUE = ("area", "location", "place")  # of a case, these may be "rural" or "at home"


def headed_places(draft: Draft) -> list[Column]:
    """The columns whose headings plainly name places, from the smallest kind to the largest."""
    used = draft.named("date_column", "year_column", "cases_column", "split_by")
    found = [c for c in draft.columns if says.place_rank(c.heading) is not None and c not in used]
    filled = [column for column in found if column.sample]
    if not draft.lacks("region_column") or (draft.spec.add_up and not filled):
        return found[:1] * draft.lacks("region_column")  # no row has a place
    filled = [c for c in filled if not (_only_a_mark(c, len(found) == 1) or _names_measures(c))]
    return sorted(filled, key=lambda column: says.place_rank(column.heading) or 0)


def _names_measures(column: Column) -> bool:
    """R's `pivot_longer` puts them under `name`."""
    said = {word for text in column.sample for word in says.heading_words(text)}
    return said <= words.MEASURES | words.FILLER and column.kind is Kind.MEASURE


def _only_a_mark(column: Column, alone: bool) -> bool:
    """Every cell holds the sign that other columns use for no value. `NA` may be Namibia."""
    table, text = column.table, column.sample[0]
    if not is_mark(text) or (alone and text == "NA") or column.size > 1:
        return False
    elsewhere = (table.cells == table.cells[0, column.at]).sum() > len(table)
    return bool(table.has(f"{column.heading} type") or not text.isalpha() or elsewhere)


def may_be_people(column: Column) -> bool:
    """Where each row is a case or two."""
    named = column.key == "name" and column.kind is not Kind.PLACE
    return named or column.kind in (Kind.PERSON, Kind.NAME)


def settle_regions(draft: Draft, counts: list[int]) -> None:
    layout, rows, values = draft.layout, len(draft.table), draft.numbers(counts)
    single, across = layout.is_line_list or not (values > 1).any(), layout.layout == "across"
    # A column that the operator names is trusted, unless its heading says that it holds people.
    for setting in ("region_column", "split_by"):
        for c in draft.named(setting):
            bare = c.key in words.NAME or says.names_identifier(c.heading)
            one_each = single and not across and c.size > rows / 2 and c.kind is not Kind.PLACE
            if words.names_people(c.heading) or (bare and one_each):
                raise InputError(
                    f"{c.table.label}: {c} seems to hold people's names or ids, which are never "
                    f"published. Give {option(setting)} another column; or, if it does hold "
                    "places, head it 'region'."
                )
    if not draft.lacks("region_column"):
        return

    def are_people(column: Column) -> bool:
        """A clinic's name comes back, or has many cases."""
        few = not across and column.size > rows / 2 and not (values > 5).any()
        return column.kind is Kind.PERSON or (may_be_people(column) and (single or few))

    headed = headed_places(draft)
    places = [column for column in headed if not are_people(column)]
    people = [column for column in headed if column not in places]
    summed = layout.is_line_list or layout.add_up
    if people and not summed:
        ways = [Answer({"add_up": True}, "leave it out"), *answers(people, "region_column")]
        draft.ask(f"{names(people)} may hold people's names, which are never published", ways)
    free = [column for column in draft.free(counts)[:200] if column not in headed]
    others = [column for column in free if not are_people(column)]
    others = [c for c in others if not c.is_numeric or (c.kind is Kind.PLACE and not c.seems)]
    if layout.is_line_list:
        plain = any(column.key not in _VAGUE for column in places)
        kinds = (Kind.PLACE,) if plain else (Kind.PLACE, Kind.UNKNOWN)
        people += [c for c in free if c.kind is Kind.NAME and not (plain or c.is_numeric)]
        clinics = [c for c in people if c.kind is not Kind.PERSON and c.size <= rows / 4]
        _of_line_list(draft, places, [c for c in others if c.kind in kinds] + clinics)
    elif not places:
        _without_heading(draft, others)
    elif not again(draft.keys(*(text := [c for c in places if not c.is_numeric]))).any():
        # Numbers under `hospital` may be counts. A place's code stays with its name.
        named = draft.table.groups([column.at for column in text])
        places = [c for c in places if c.splits(named) == named.max() + 1]
    if summed and places and draft.lacks("region_column") and all(map(_is_gappy, places)):
        filled = [c for c in others if c.kind is Kind.PLACE and not _is_gappy(c)]
        problem = f"{names(places)} is taken for the regions, but is mostly empty"
        ways = [*answers(filled + places, "region_column"), _ONE]
        draft.doubt(problem, ways, warn=filled and layout.is_line_list)
    joined = {"region_column": tuple(column.name for column in places)}
    if len(places) > 1 and min(column.wordiness for column in places) < 1:
        best = max(places, key=lambda column: (column.size, column.wordiness))
        if best.wordiness > 1 and best.size == draft.table.groups([c.at for c in places]).max() + 1:
            problem = f"the regions' names are joined with their codes, from {names(places)}"
            ways = [best.answer("region_column"), Answer(joined)]
            draft.doubt(problem, ways)
    draft.settle(**joined)


def _is_gappy(column: Column) -> bool:
    return bool(np.mean(column.table.cells[:, column.at] == 0) > 0.5)


def _of_line_list(draft: Draft, places: list[Column], others: list[Column]) -> None:
    """A line list is published by one kind of place. The coarsest reveals the least."""
    ranked = sorted(places + others, key=lambda c: (c.kind, c.is_numeric, c.size))
    ranked.sort(key=lambda column: (column.size == 1, _is_gappy(column), column not in places))
    ways = [*answers(ranked, "region_column"), _ONE]
    taken = draft.table.groups([column.at for column in places])
    if len(places) > 1:
        draft.ask(f"each of {names(ranked)} could hold the regions", ways)
    elif any(c.splits(taken) > taken.max() + 1 for c in others) and not any(map(_is_gappy, places)):
        said = f"{places[0]} is taken for the regions" if places else "all cases are one region"
        draft.doubt(f"{said}, but {names(others)} could name them", ways)


def _without_heading(draft: Draft, columns: list[Column]) -> None:
    """With no plain heading: the column that tells the rows of one date apart."""
    keys, rows = draft.keys(), len(draft.table)
    told = {c: n for c in columns if (n := c.splits(keys)) > keys.max() + 1 or rows == 1}
    # A number that tells rows apart is a code only if it comes back as the names do.
    most = 2 * np.bincount(keys).max()
    places = [c for c in told if c.kind is Kind.PLACE and not (c.is_numeric and c.size > most)]
    others = [c for c in told if c.kind in (Kind.UNKNOWN, Kind.NAME) and not c.is_detail]
    if list(told.values()) == [rows] and next(iter(told)).kind in (Kind.DISEASE, Kind.CATEGORY):
        others = list(told)
    if places := sorted(places, key=lambda column: (-told[column], -column.wordiness)):
        best, worded = places[:1], [column for column in places if column.wordiness > 3][:2]
        if worded and best[0] not in worded and draft.keys(*worded).max() + 1 == told[best[0]]:
            best = worded  # two names say as much as the code, as in "Kent, Ohio"
        settings = {"region_column": tuple(column.name for column in best)}
        if draft.layout.add_up and (rivals := [c for c in places if told[c] < told[places[0]]]):
            ways = [Answer(settings, best[0].values()), *answers(rivals, "region_column")]
            draft.doubt(f"{names(best)} is taken for the regions", ways)
        draft.settle(**settings)
    elif len(others) == 1 and not others[0].heading:
        draft.settle(region_column=(others[0].name,))
    elif len(others) == 1 and not draft.layout.add_up:
        region, split = others[0].answer("region_column"), answers(others, "split_by")
        sure = others[0].kind is Kind.DISEASE and draft.lacks("split_by")
        ways = [*split, region] if sure else [region, *split * draft.lacks("split_by")]
        problem = f"{others[0]} is taken to name the regions"
        draft.record(problem, ways, Weight.ADVISE, sure)
        draft.settle(**region.settings)
    elif others and draft.layout.add_up:
        ways = [*answers(others, "region_column"), _ONE]
        draft.doubt(f"the rows are added up over {names(others)}", ways)
    elif not told and not draft.layout.add_up:  # places that never report on the same date
        found = [c for c in columns if c.kind in (Kind.PLACE, Kind.NAME) and not c.is_numeric]
        if found := [c for c in found if 1 < len(set(c.sample)) <= rows / 2]:
            problem = f"all rows are read as one region, but {names(found)} has several"
            draft.doubt(problem, [*answers(found, "region_column"), _ONE])
