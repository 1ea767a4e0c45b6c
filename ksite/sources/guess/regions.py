"""What the names of a user's regions reveal: places, sums, and one region under two names."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import chain, combinations, compress, islice

import numpy as np

from ksite.core.counts import Counts, Flags, Floats
from ksite.core.places import places_of
from ksite.core.slugs import plain_slug
from ksite.sources.choices import as_alias
from ksite.sources.guess.vocabulary import names_total
from ksite.sources.notes import Notes, listed, quoted

_MOST_PAIRS = 1000
_FEW = 3
_SLIP = 3  # a name with so few reports may be a slip of the keyboard

Pairs = Iterator[tuple[int, int, str]]  # two columns, and the sign that they are one region


def is_sum_of(total: Floats, rest: Floats, tolerance: float, least: int) -> bool:
    """Whether the two agree nearly everywhere, on at least `least` different numbers."""
    known = (total > 0) | (~np.isnan(total) & (rest > 0))
    agree = np.abs(total - rest)[known] <= tolerance * total[known] + 1e-6
    return len(np.unique(total[known][agree])) >= least and bool(agree.mean() >= 0.8)


def with_places(counts: Counts, heading: str, label: str, notes: Notes) -> Counts:
    """A region is the others' sum if its numbers say so. Its name only says where to look."""
    pieces = [name.split(", ") for name in counts.names]
    marks = np.array([sum(map(names_total, each)) for each in pieces])  # as in `All, Ohio`
    parts = list(compress(counts.names, marks == marks.min()))
    places = dict(zip(parts, places_of(parts, heading), strict=True))
    divided = {place[:2] for place in places.values() if place and "-" in place}
    said = np.array([name not in places or places[name] in divided for name in counts.names])
    sums = []
    for n in np.flatnonzero(said).tolist():
        within = {piece for piece in pieces[n] if not names_total(piece) and len(pieces[n]) > 1}
        if _covers(counts, n, ~said & [within.issubset(each) for each in pieces]):
            sums.append(counts.names[n])
    sums = sums or _unnamed_sum(counts)
    if sums:
        notes.assume(f"{label}: {listed(sums)} is taken as the sum of the other regions.")
    known = [replace(r, place=places.get(r.name), aggregate=r.name in sums) for r in counts.regions]
    return counts.with_regions(known)


def _covers(counts: Counts, column: int, others: Flags) -> bool:
    """A total is never smaller than its parts. The rate of a whole is merely among theirs."""
    total, parts = counts.events[:, column], np.nan_to_num(counts.events[:, others])
    largest = parts[~np.isnan(total)].max(axis=1, initial=0)
    return not counts.measure.has_events or bool(np.nansum(total) >= 0.95 * largest.sum())


def _unnamed_sum(counts: Counts) -> list[str]:
    if len(counts.regions) < 3 or not counts.measure.has_events:
        return []
    events = counts.events
    if counts.hidden is not None:
        events = events[np.isnan(counts.hidden).all(axis=1)]
    largest, second = np.argsort(-np.nansum(events, axis=0), kind="stable")[:2].tolist()
    total = events[:, largest]
    rest = np.nansum(events, axis=1) - np.nan_to_num(total)
    shares = events[total > 0, second] / total[total > 0]
    if len(np.unique(shares.round(6))) < 3:
        return []  # copies of one curve, whose scales happen to add up
    found = is_sum_of(total, rest, 0.02 * (len(counts.regions) > 5 and shares.mean() < 0.9), 5)
    return [counts.names[largest]] if found else []


def warn_of_renames(counts: Counts, label: str, notes: Notes, sparse: bool) -> None:
    """In a `sparse` table, which has rows only where there are cases, names come and go."""
    names, reported = counts.names, ~np.isnan(counts.cases)
    searches = [_respelt(names, reported, sparse)]
    searches += [] if sparse else [_handed_over(counts, reported), _stand_ins(names, reported)]
    # The name to keep is the earlier one, whose address is in use; but never a slip.
    rank = (reported.sum(axis=0) <= _SLIP) * len(reported) + reported.argmax(axis=0)
    found: dict[str, str] = {}
    for *pair, sign in chain.from_iterable(islice(each, _MOST_PAIRS) for each in searches):
        kept, dropped = (names[n] for n in sorted(sorted(pair), key=rank.item))
        remedy = f"add {as_alias(dropped, kept)} to its [[dataset]] in ksite.toml"
        found.setdefault(remedy, f"{label}: {sign}. If they are one region, {remedy}.")
    notes.warn_each(found.values(), len(found), label, "such pairs", shown=3)


def _handed_over(counts: Counts, reported: Flags) -> Pairs:
    """One regular name stops, and another begins in the same period or within a week.

    Where many come and go, that happens by chance, so their spellings must be close as well.
    """
    names, periods = counts.names, len(reported)
    first, last = reported.argmax(axis=0), periods - 1 - reported[::-1].argmax(axis=0)
    dated = np.cumsum(reported.any(axis=1))
    regular = reported.sum(axis=0) >= 0.8 * (dated[last] - dated[first] + 1)
    stop, start = (reported.any(axis=0) & each for each in (last < periods - 1, first > 0))
    rare = min(stop.sum(), start.sum()) <= _FEW and max(stop.sum(), start.sum()) <= 3 * _FEW
    late = np.flatnonzero(start & regular)
    for old in np.flatnonzero(stop & regular)[:_MOST_PAIRS].tolist():
        gap = (first[late] - last[old]) * counts.step
        follows = (gap >= 0) & (gap <= 7) & (first[late] > first[old]) & (last[late] > last[old])
        for new in late[follows][:50].tolist():
            before = counts.cases[reported[:, old], old][-7:].mean() + 3
            after = counts.cases[reported[:, new], new][:7].mean() + 3
            alike = rare and reported[:, old].sum() > _SLIP and before / 4 < after < before * 4
            if alike or _close(names[old], names[new]):
                stops = f"{quoted(names[old])} stops on {counts.dates[last[old]]:%Y-%m-%d}"
                begins = f"{quoted(names[new])} begins on {counts.dates[first[new]]:%Y-%m-%d}"
                yield old, new, f"{stops} and {begins}"


def _close(one: str, other: str) -> bool:
    """Their spellings, apart from a last part that they share, such as a state."""
    if one.partition(", ")[2] == other.partition(", ")[2]:
        one, other = one.partition(", ")[0], other.partition(", ")[0]
    one, other = sorted((plain_slug(one), plain_slug(other)), key=len)
    if re.findall(r"\d+", one) != re.findall(r"\d+", other):
        return False  # Ward 12 and Ward 13
    within = len(one) > 3 and f"-{one}-" in f"-{other}-"
    return within or SequenceMatcher(None, one, other).ratio() >= 0.85


def _respelt(names: list[str], reported: Flags, sparse: bool) -> Pairs:
    """Two names differ only in case, accents or punctuation, and never report side by side."""
    alike = defaultdict(list)
    for column, name in enumerate(names):
        alike[plain_slug(name).replace("-", "") or name].append(column)
    for columns in alike.values():
        for one, other in combinations(columns[:20], 2):
            if sparse or not (reported[:, one] & reported[:, other]).any():
                yield one, other, f"{quoted(names[one])} and {quoted(names[other])} are spelt alike"


def _stand_ins(names: list[str], reported: Flags) -> Pairs:
    """A mistyped name: it comes only a few times, exactly where one other region has no report."""
    reports = reported.sum(axis=0)
    regular = reports > max(0.9 * len(reported), _SLIP)
    seldom = np.flatnonzero((reports > 0) & (reports <= _SLIP)).tolist()
    for rare in seldom[:_MOST_PAIRS]:
        lacking = np.flatnonzero(regular & ~reported[reported[:, rare]].any(axis=0)).tolist()
        if len(lacking) == 1 and (len(seldom) <= _FEW or _close(names[lacking[0]], names[rare])):
            absent = f"{quoted(names[lacking[0]])} is absent"
            yield lacking[0], rare, f"{quoted(names[rare])} comes only where {absent}"
