"""What the names of a user's regions reveal: places, sums, and one region under two names."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, islice

import numpy as np

from ksite.counts import Counts, Flags
from ksite.slugs import plain_slug
from ksite.sources.notes import Notes, listed, quoted
from ksite.sources.places import places_of
from ksite.sources.table.headings import is_sum

_MOST_PAIRS = 1000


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
    reported = counts.cases > 0 if line_list else ~np.isnan(counts.cases)
    found = dict(islice(_respelt(counts, reported, line_list), _MOST_PAIRS))
    if not line_list:
        found = dict(islice(_handed_over(counts, reported), _MOST_PAIRS)) | found
    notes.warn_each(
        (
            f"{label}: {sign}. If they are one region, add "
            f"aliases = {{ {_toml(other)} = {_toml(kept)} }} to its [[dataset]] in ksite.toml."
            for (kept, other), sign in found.items()
        ),
        len(found),
        label,
        "pairs of names may each be one region",
    )


def _toml(name: str) -> str:
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _handed_over(counts: Counts, reported: Flags) -> Iterator[tuple[tuple[str, str], str]]:
    """One name stops, and another begins in the same period or within a week."""
    names, periods = counts.names, len(reported)
    first, last = reported.argmax(axis=0), periods - 1 - reported[::-1].argmax(axis=0)
    late = np.flatnonzero(first > 0)
    for old in np.flatnonzero(last < periods - 1):
        gap = (first[late] - last[old]) * counts.step
        follows = (gap >= 0) & (gap <= 7) & (first[late] > first[old]) & (last[late] > last[old])
        for new in late[follows]:
            yield (
                (names[old], names[new]),
                f"{quoted(names[old])} stops on {counts.dates[last[old]]:%Y-%m-%d} and "
                f"{quoted(names[new])} begins on {counts.dates[first[new]]:%Y-%m-%d}",
            )


def _respelt(
    counts: Counts, reported: Flags, line_list: bool
) -> Iterator[tuple[tuple[str, str], str]]:
    """Two names differ only in case, accents or punctuation, and never report side by side."""
    names = counts.names
    alike = defaultdict(list)
    for column, name in enumerate(names):
        alike[plain_slug(name).replace("-", "") or name].append(column)
    for columns in alike.values():
        columns.sort(key=lambda column: -reported[:, column].sum())
        for one, other in combinations(columns[:20], 2):
            if line_list or not (reported[:, one] & reported[:, other]).any():
                pair = sorted((one, other), key=lambda column: reported[:, column].argmax())
                kept, again = (one, other) if reported[:, other].sum() < 3 else pair
                sign = f"{quoted(names[kept])} and {quoted(names[again])} are spelt nearly alike"
                yield (names[kept], names[again]), sign
