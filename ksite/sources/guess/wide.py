"""Whether the columns beside the dates are regions, and which measure each holds."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ksite.errors import InputError
from ksite.sources.choices import Answer, Weight
from ksite.sources.decode import headings as says
from ksite.sources.decode.dates import is_date, is_week_heading
from ksite.sources.guess import vocabulary as words
from ksite.sources.guess.column import Column, names
from ksite.sources.guess.draft import Draft
from ksite.sources.guess.regions import is_sum_of
from ksite.sources.layout import CASES, DEATHS, POPULATION, REGION
from ksite.sources.notes import Notes, listed
from ksite.sources.tidy.columns import trimmed, wide_columns
from ksite.sources.tidy.filters import conditions, keeps_name
from ksite.sources.tidy.numbers import is_mark, is_number

_NEVER_PLACES = says.CASES | says.DEATHS | says.POPULATION | says.OTHER_MEASURE
_SELDOM = words.GROUP | words.SEXES | words.DISEASES | words.STATISTIC | words.INDICATOR
_KNOWN = words.MEASURES | words.FILLER


class Series(Column):
    """A heading like `Cases_Guinea` has a label, at its start or its end, and a place."""

    def __post_init__(self) -> None:
        super().__post_init__()
        spans = list(re.finditer(r"[^\W_]+", text := self.heading))
        said = [set(says.heading_words(span[0])) for span in spans]
        known = [each <= _KNOWN for each in said]
        measures = [n for n, each in enumerate(said) if known[n] and each & words.MEASURES]
        label, place = (text, "") if measures and all(known) else ("", text)
        if place and (lead := [n for n in measures if all(known[:n])]):
            label, place = text[: spans[lead[-1]].end()], text[spans[lead[-1]].end() :]
        elif place and measures and all(known[measures[-1] :]):
            cut = spans[len(known) - known[::-1].index(False)].start()
            label, place = text[cut:], text[:cut]
        self.label, self.place = label.strip("()"), trimmed(place) if label else place
        self.role = label and (words.measure_in(label) or CASES)
        self.is_total = words.names_total(text) and self.role in ("", CASES)
        titled = self.place and " " in text and text.istitle()  # Fall River
        self.is_measure = "%" in text or self.says(_NEVER_PLACES) or bool(label and not titled)

    @property
    def is_counter(self) -> bool:
        """A row number, or part of the date."""
        calendar = words.names_calendar(self.heading) or self.key in ("weekday", "unnamed0")
        counts = says.names_identifier(self.heading) or self.key in ("#", "x", "n", "number", "se")
        if calendar or counts:
            code = len(self.key) == 2 and np.sum(abs(self.steps) == 1) < 0.9 * len(self.steps)
            return (calendar and len(self.key) > 2) or (self.counts_up and not code)
        dated = self.share(lambda t: is_week_heading(t) if len(t) == 6 else is_date(t)) == 1
        return (dated and self.size > 2) or (says.names_dates(self.heading) and self.holds_dates)


def _series(draft: Draft) -> list[Series]:
    """The columns of numbers, or of signs for none."""
    used = draft.named("date_column", "year_column", "month_column", "split_by")
    found = [Series(c.table, c.at) for c in draft.columns if c.heading and c not in used]
    found = [c for c in found if c.is_numeric or not c.sample or c.share(is_mark) > 0.2]
    return [each for each in found if not each.is_counter]


def _paired(series: list[Series]) -> list[Series]:
    places = Counter(each.place for each in series if each.place)
    shared = [each for each in series if places[each.place] > 1]
    return shared if any(each.role for each in shared) else []


def as_answers(draft: Draft) -> list[Answer]:
    """The table as a wide one, for each label that several names of places have."""
    places: dict[str, list[str]] = {}
    for each in _series(draft):
        named = each.place and (each.label or not each.place[0].islower())
        if named and each.sample and not each.is_detail:
            places.setdefault(each.label, []).append(each.place)
    ranked = sorted(places, key=lambda label: -len(places[label]) - words.likeness_to_cases(label))
    return [
        Answer(settings, f"the regions are {listed(places[label], 4)}")
        for label in ranked
        for settings in [{"layout": "wide"} | ({"cases_column": label} if label else {})]
        if len(places[label]) > 1 and words.measure_in(label) in ("", CASES)
    ][:3]


def is_wide(draft: Draft, has_cases: bool) -> bool:
    """For a table with a row for each date and no column of regions. If so, that is settled."""
    series = _series(draft)
    filled = [each for each in series if each.share(is_number)]
    parts = [each for each in series if not each.is_total]
    plain = [each for each in parts if not each.label and not each.is_detail]
    values = draft.numbers([each.at for each in plain])
    totals = (draft.numbers([each.at])[:, 0] for each in filled if each.is_total)
    adds_up = len(plain) > 1 and any(is_sum_of(t, np.nansum(values, axis=1), 0, 1) for t in totals)
    pairs = _paired(filled)
    paired = len({each.place for each in pairs}) > 1
    lone = len(series) == 1 and series[0].key != "case" and not series[0].says(_NEVER_PLACES)
    named = bool(plain) and not any(each.is_measure for each in parts)
    if not (adds_up or ((paired or lone or named) and not has_cases)):
        return False
    odd = [c for c in plain if re.search(r"^[\W\da-z]|_", c.heading) or c.says(_SELDOM)]
    seldom = _SELDOM - words.DISEASES
    odd += [c for c in pairs if re.search(r"^\d|^[a-z]$", c.place) or c.says(seldom)]
    paired &= any(each.role in (CASES, DEATHS) for each in pairs) and set(odd).isdisjoint(pairs)
    if _are_people(draft, {each.heading: each.at for each in plain}):
        plain, paired = [], True  # that is asked about later, without their names
    mixed = len({each.has_fractions for each in plain if each.sample}) > 1
    sure = paired or (adds_up and not (odd or mixed))
    if not (sure or words.are_places([each.heading for each in plain])):
        wide = Answer({"layout": "wide"}, f"the regions are {names(plain or series)}")
        long = draft.as_counts([each for each in filled if not each.is_detail])
        problem = f"{names(odd or plain or series)} is taken to name regions, but may name measures"
        ways = [*long, wide] if len(odd) == len(plain) or lone else [wide, *long]
        draft.doubt(problem, ways, mixed or any(c.is_detail and c.heading.islower() for c in parts))
    draft.settle(layout="wide")
    return True


def settle_wide(draft: Draft) -> list[int]:
    """Headings keep their whole text, unless a region has several columns. Gives the counts'."""
    if draft.lacks("skip_columns"):
        series = _series(draft)
        if draft.lacks("cases_column"):
            _settle_label(draft, series)
        _settle_skipped(draft, series)
    draft.settle(cases_column="", deaths_column="", population_column="")
    found = _columns(draft)[CASES]
    if draft.lacks("region_column") and _are_people(draft, found):
        if not draft.spec.add_up:
            confirm = Answer({"layout": "wide", "region_column": (REGION,)}, "they are places")
            problem = "the headings may be people's names, which are never published"
            draft.ask(problem, [Answer({"add_up": True}, "their sum"), confirm])
        draft.settle(region_column=())
        draft.found["skip_columns"] += tuple(filter(words.names_total, found))
    draft.settle(region_column=(REGION,))
    given = conditions(draft.table, draft.layout, of_headings=True)
    others = [Series(draft.table, n) for name, n in found.items() if keeps_name(given, name)]
    odd = [c for c in others if c.role not in ("", CASES) and not (c.place and c.heading.istitle())]
    if odd and len(others) > 1 and not draft.layout.cases_column:
        without = {"where": tuple(f"{REGION}!={each.heading}" for each in odd)}
        problem = f"{names(odd)} is taken for a region, but names a measure"
        draft.misfit(problem, without, Weight.WARN)
    return list(_columns(draft)[CASES].values())


def _are_people(draft: Draft, columns: dict[str, int]) -> bool:
    return words.are_people(list(columns), not (draft.numbers(list(columns.values())) > 1).any())


def _columns(draft: Draft, **changes: Any) -> dict[str, dict[str, int]]:
    layout = replace(draft.layout, region_column=(REGION,), **changes)
    return wide_columns(replace(draft.table, notes=Notes()), layout)


def _settle_label(draft: Draft, series: list[Series]) -> None:
    paired = _paired(series)
    labels = {_key(each): each.label for each in paired if each.role in ("", CASES)}
    ranked = sorted(labels.values(), key=words.likeness_to_cases, reverse=True)
    if paired and len(ranked) != 1:
        ranked = list(filter(None, ranked)) or list(dict.fromkeys(each.label for each in paired))
        ways = [{"layout": "wide", "cases_column": label} for label in ranked]
        draft.ask("each region has several columns, whose headings share these words", ways)
    draft.settle(cases_column=ranked[0] if paired else "")
    if totals := [each for each in series if each.is_total]:
        draft.settle(total_column=totals[0].name)


def _key(each: Series) -> str:
    """`Case_Senegal` stands beside `Cases_Guinea`."""
    return says.heading_key(each.label).removesuffix("s")


def _settle_skipped(draft: Draft, series: list[Series]) -> None:
    """Text, and other measures. `Confirmed_Mali` among `Cases_Guinea` is left to be reported."""
    kept = {c.at for c in (*series, *draft.named("date_column", "year_column", "split_by"))}
    text = [column for column in draft.columns if column.heading and column.at not in kept]
    if mixed := [c for c in text if c.share(is_number) and not c.is_numeric and not c.is_detail]:
        problem = f"{names(mixed)} holds mostly text, and is left out"
        draft.warn(problem, "If it is a region, write its counts as numbers")
    draft.settle(skip_columns=tuple(column.name for column in text))
    labelled = bool(draft.layout.cases_column or _paired(series))
    for role in (DEATHS, POPULATION):
        own = [each for each in series if each.role == role and (labelled or not each.place)]
        own = [each for each in own if each.place] or own
        if draft.lacks(f"{role}_column") and len(set(map(_key, own))) == 1:
            with suppress(InputError):  # it may belong to no one region
                _columns(draft, **{f"{role}_column": own[0].label})
                draft.settle(**{f"{role}_column": own[0].label})
    found = _columns(draft)
    used, regions = {n for each in found.values() for n in each.values()}, found[CASES]
    if draft.layout.cases_column:
        lost = [c for c in series if c.role == CASES and c.place not in (*regions, "")]
        skipped = [c for c in series if c.at not in used and not (c in lost and len(regions) > 1)]
    else:
        taken = set(regions.values())
        cases = [each for each in series if each.at in taken]
        skipped = [c for c in cases if c.label and (labelled or not c.place) and not c.is_total]
        skipped = [c for c in cases[1:] if c.role != CASES] if skipped == cases else skipped
    draft.found["skip_columns"] += tuple(each.name for each in skipped)
