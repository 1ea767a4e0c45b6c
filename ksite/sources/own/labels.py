"""Headings that hold both a measure and a region, such as `Cases_Guinea` and `Deaths_Guinea`."""

import re
from collections import Counter
from dataclasses import dataclass, replace

from ksite.config.dataset import option
from ksite.sources.notes import DOUBT, listed, quoted
from ksite.sources.own import vocabulary as words
from ksite.sources.own.columns import Columns
from ksite.sources.own.records import CASES, DEATHS, DENOMINATOR, POPULATION
from ksite.sources.table.headings import heading_key, heading_words

_WORD = re.compile(r"[^\W_]+")
_JOINT = " _-–:./,"


@dataclass(frozen=True)
class Heading:
    column: int
    text: str
    role: str = ""  # what it measures, if it says
    label: str = ""  # the words that say so
    place: str = ""  # the rest


@dataclass(frozen=True)
class Regions:
    columns: dict[str, dict[str, int]]  # by role, then by the name of the region
    labels: dict[str, str]  # by role


def split_heading(column: int, text: str) -> Heading:
    """The measure stands at the start or at the end."""
    spans = list(_WORD.finditer(text))
    said = [set(heading_words(span[0])) for span in spans]
    measures = [
        bool(each & words.MEASURES) and each <= words.MEASURES | words.FILLER for each in said
    ]
    if not any(measures):
        return Heading(column, text, place=text)
    known = [measure or each <= words.FILLER for measure, each in zip(measures, said, strict=True)]
    if all(known):
        label, place = text, ""
    elif any(measures[: (lead := known.index(False))]):
        cut = spans[max(n for n in range(lead) if measures[n])].end()
        label, place = text[:cut], text[cut:]
    elif any(measures[(tail := len(known) - known[::-1].index(False)) :]):
        label, place = text[spans[tail].start() :], text[: spans[tail].start()]
    else:
        return Heading(column, text, place=text)
    return Heading(
        column, text, words.measure_in(label) or CASES, label.strip("()"), _trimmed(place)
    )


def _key(label: str) -> str:
    """`Case_Senegal` stands beside `Cases_Guinea`."""
    return heading_key(label).removesuffix("s")


def _trimmed(place: str) -> str:
    place = place.strip(_JOINT).removesuffix("(").strip(_JOINT)
    return place[1:-1] if re.fullmatch(r"\([^()]*\)", place) else place


def find_regions(columns: Columns, headings: list[Heading]) -> Regions:
    """Each region's column of cases, and of the other measures that the table has for it."""
    named = {
        role: _labelled(columns, headings, role)
        for role in (CASES, DEATHS, POPULATION, DENOMINATOR)
        if getattr(columns.spec, f"{role}_column")
    }
    claimed = {each.column for found in named.values() for each in found}
    free = [each for each in headings if each.column not in claimed]
    others = [each for role, found in named.items() if role != CASES for each in found]
    cases = named.get(CASES) or _cases(columns, free, others)
    by_role = {CASES: _numbered(columns, cases)}
    labels = {CASES: Counter(each.label for each in cases).most_common(1)[0][0] if cases else ""}
    claimed |= {each.column for each in cases}
    for role in (DEATHS, POPULATION, DENOMINATOR):
        found = named.get(role) or [e for e in free if e.role == role and e.column not in claimed]
        if role not in named and len({_key(each.label) for each in found if each.place}) > 1:
            continue
        if matched := _matched(columns, found, list(by_role[CASES]), role if role in named else ""):
            by_role[role] = {name: each.column for name, each in matched.items()}
            labels[role] = next(iter(matched.values())).label
            claimed |= set(by_role[role].values())
    unused = [each for each in headings if each.column not in claimed]
    _report(columns, unused, CASES in named, set(by_role[CASES]))
    return Regions(by_role, labels)


def _labelled(columns: Columns, headings: list[Heading], role: str) -> list[Heading]:
    """The columns that an option names: by a whole heading, or by the words that several share."""
    label = getattr(columns.spec, f"{role}_column")
    typed = re.escape(label.strip(_JOINT).removesuffix("s")) + "s?"
    pattern = re.compile(rf"{typed}(?![^\W_])(.*)|(.*)(?<![^\W_]){typed}\)?", re.IGNORECASE)
    found = [
        replace(each, role=role, label=label, place=_trimmed(match[1] or match[2] or ""))
        for each in headings
        if (match := pattern.fullmatch(each.text))
    ]
    if not found:
        problem = f"no heading of numbers starts or ends with {quoted(label)}"
        raise columns.fault(problem, f"Check {option(f'{role}_column')}")
    return found


def _cases(columns: Columns, headings: list[Heading], others: list[Heading]) -> list[Heading]:
    """Headings keep their whole text, unless a region has several columns."""
    places = Counter(each.place for each in (*headings, *others) if each.place)
    shared = [each for each in headings if places[each.place] > 1]
    totals = [each for each in headings if words.names_total(each.text)]
    if not any(each.role for each in (*shared, *others) if each.place):
        kept = [each for each in headings if each.place or each in totals]
        kept = kept or [each for each in headings if each.role == CASES]
        if doubtful := [
            each.text for each in kept if each.role not in ("", CASES) and not each.text.istitle()
        ]:
            columns.table.notes.warn(
                f"{columns.table.label}: {listed(doubtful, 5)} is taken for a region. If it is "
                f"another measure, leave it out with {option('where', 'region!=NAME')}.",
                DOUBT,
            )
        return [replace(each, place=each.text, label="") for each in kept]
    labels = {_key(each.label): each.label for each in shared if each.role in ("", CASES)}
    ranked = sorted(labels.values(), key=words.likeness_to_cases, reverse=True)
    if len(ranked) != 1:
        raise columns.fault(
            "each region has several columns",
            f"Give {option('cases_column')} the words that the headings of the counts share",
            cases_column=next(filter(None, ranked), None),
            layout=None if columns.spec.layout else "wide",
        )
    return [
        replace(each, place=each.place or each.text)
        for each in headings
        if _key(each.label) in labels or each in totals
    ]


def _numbered(columns: Columns, cases: list[Heading]) -> dict[str, int]:
    """By name. A name that comes again gets a number."""
    found: dict[str, int] = {}
    times: Counter[str] = Counter()
    for each in cases:
        name = first = each.place or each.text
        while name in found:
            times[first] += 1
            name = f"{first} ({times[first] + 1})"
        found[name] = each.column
    if times:
        first = next(iter(times))
        columns.table.notes.warn(
            f"{columns.table.label}: several columns are called {listed(list(times), 5)}, so the "
            f"later ones are numbered, as in {quoted(f'{first} (2)')}. Give each its own heading."
        )
    return found


def _matched(
    columns: Columns, found: list[Heading], names: list[str], asked: str
) -> dict[str, Heading]:
    """A column that names no region belongs to the total, or to the only region."""
    whole = [name for name in names if words.names_total(name) or len(names) == 1]
    known = set(names)
    matched = {each.place: each for each in found if each.place in known}
    if whole and len(lone := [each for each in found if not each.place]) == 1:
        matched.setdefault(whole[0], lone[0])
    if asked and not matched:
        raise columns.fault(
            f"{quoted(found[0].text)} is of no one region, and the table has no total",
            f"Give each region its own column, headed like '{found[0].label} {names[0]}', or "
            f"leave out {option(f'{asked}_column')}",
        )
    return matched


def _report(columns: Columns, unused: list[Heading], chosen: bool, names: set[str]) -> None:
    table = columns.table
    # A short word such as `Per` or `Ill` may be a measure or a place.
    regions = [e.text for e in unused if not chosen and (not e.role or len(e.text) < 5)]
    # `Confirmed_Mali` is lost among `Cases_Guinea` and `Cases_Liberia`.
    lost = [e for e in unused if e.role == CASES and e.place and e.place not in names]
    regions += [each.text for each in lost if len(names) > 1 and each.text not in regions[:50]]
    if regions:
        table.notes.warn(
            f"{table.label}: {listed(regions, 5)} is left out, as it seems to be no region. If it "
            "is one, head it like the others, with its full name."
        )
    if others := [each.text for each in unused if each.text not in regions[:50]]:
        table.notes.assume(f"{table.label}: left out {listed(others, 5)}, as other measures.")
