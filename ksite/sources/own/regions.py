"""What the names of a user's regions reveal: places, sums, and one region under two names."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, combinations, islice

import numpy as np

from ksite.core.counts import Counts, Flags
from ksite.core.places import places_of
from ksite.core.slugs import plain_slug
from ksite.sources.notes import Notes, listed, quoted
from ksite.sources.table.headings import is_sum

_MOST_PAIRS = 1000
_SLIP = 3  # a name with so few reports may be a slip of the keyboard

Pairs = Iterator[tuple[int, int, str]]  # two columns, and the sign that they are one region


def with_places(counts: Counts, label: str, notes: Notes) -> Counts:
    """A region named Total, or a country beside its own states, is the sum of the others."""
    parts = [name for name in counts.names if not is_sum(name)]
    if not parts:
        return counts
    places = dict(zip(parts, places_of(parts), strict=True))
    divided = {place[:2] for place in places.values() if place and "-" in place}
    regions = tuple(
        replace(
            r, place=places.get(r.name), aggregate=r.name not in places or places[r.name] in divided
        )
        for r in counts.regions
    )
    if sums := [region.name for region in regions if region.aggregate]:
        notes.assume(f"{label}: {listed(sums)} is taken as the sum of the other regions.")
    return replace(counts, regions=regions)


def warn_of_renames(counts: Counts, label: str, notes: Notes, line_list: bool) -> None:
    names = counts.names
    reported = counts.cases > 0 if line_list else ~np.isnan(counts.cases)
    searches = [_respelt(names, reported, line_list)]
    if not line_list:
        searches += [_handed_over(counts, reported), _stand_ins(names, reported)]
    found: dict[tuple[int, ...], str] = {}
    for one, other, sign in chain.from_iterable(islice(each, _MOST_PAIRS) for each in searches):
        # The name to keep is the earlier one, whose address is in use; but never a slip.
        rank = {
            n: (reported[:, n].sum() <= _SLIP, reported[:, n].argmax(), n) for n in (one, other)
        }
        found.setdefault(tuple(sorted(rank, key=rank.__getitem__)), sign)
    notes.warn_each(
        (
            f"{label}: {sign}. If they are one region, add aliases = "
            f"{{ {_toml(names[other])} = {_toml(names[kept])} }} to its [[dataset]] in ksite.toml."
            for (kept, other), sign in found.items()
        ),
        len(found),
        label,
        "pairs of names may each be one region",
    )


def _toml(name: str) -> str:
    return json.dumps(name, ensure_ascii=False)


def _handed_over(counts: Counts, reported: Flags) -> Pairs:
    """One name stops, and another begins in the same period or within a week."""
    names, periods = counts.names, len(reported)
    first, last = reported.argmax(axis=0), periods - 1 - reported[::-1].argmax(axis=0)
    late = np.flatnonzero(first > 0)
    for old in np.flatnonzero(last < periods - 1).tolist():
        gap = (first[late] - last[old]) * counts.step
        follows = (gap >= 0) & (gap <= 7) & (first[late] > first[old]) & (last[late] > last[old])
        for new in late[follows].tolist():
            sign = (
                f"{quoted(names[old])} stops on {counts.dates[last[old]]:%Y-%m-%d} and "
                f"{quoted(names[new])} begins on {counts.dates[first[new]]:%Y-%m-%d}"
            )
            yield old, new, sign


def _respelt(names: list[str], reported: Flags, line_list: bool) -> Pairs:
    """Two names differ only in case, accents or punctuation, and never report side by side."""
    alike = defaultdict(list)
    for column, name in enumerate(names):
        alike[plain_slug(name).replace("-", "") or name].append(column)
    for columns in alike.values():
        for one, other in combinations(columns[:20], 2):
            if line_list or not (reported[:, one] & reported[:, other]).any():
                yield one, other, f"{quoted(names[one])} and {quoted(names[other])} are spelt alike"


def _stand_ins(names: list[str], reported: Flags) -> Pairs:
    """A mistyped name: it comes only a few times, exactly where one other region has no report."""
    reports = reported.sum(axis=0)
    regular = reports > max(0.9 * len(reported), _SLIP)
    for rare in np.flatnonzero((reports > 0) & (reports <= _SLIP)).tolist():
        lacking = np.flatnonzero(regular & ~reported[reported[:, rare]].any(axis=0)).tolist()
        if len(lacking) == 1:
            usual = lacking[0]
            yield (
                usual,
                rare,
                f"{quoted(names[rare])} comes only where {quoted(names[usual])} is absent",
            )
