"""Among rows that are added up, those that are totals of the others. Their numbers show it."""

import re
from itertools import combinations, compress, pairwise
from typing import NamedTuple

import numpy as np

from ksite.core.counts import Flags, Floats, Ints
from ksite.sources.choices import Answer, Weight
from ksite.sources.guess import vocabulary as words
from ksite.sources.guess.column import Column, names
from ksite.sources.guess.draft import Draft
from ksite.sources.guess.regions import is_sum_of
from ksite.sources.guess.strata import telling_columns
from ksite.sources.notes import listed, quoted
from ksite.sources.tidy.filters import Condition
from ksite.sources.tidy.repeats import covered_rows

_GROUPS = 40  # the most values among which overlaps are sought


class _Fit(NamedTuple):
    """How some rows compare with the others of their groups. The better fit is the greater."""

    parts: int = 0  # the number of rows of which they are the sum; 0 if they are not
    largest: bool = False  # they are no smaller than any of the others
    over: bool = False  # nor than their sum


def settle_totals(draft: Draft, counts: list[int]) -> None:
    table, keys, found = draft.table, draft.keys(), dict(draft.layout.totals)
    values = draft.numbers(counts)
    sizes, live = np.nansum(values, axis=1), np.count_nonzero(~np.isnan(values), axis=1) > 0
    for text, within in found.items():
        live &= ~covered_rows(table, keys, Condition.of(table, text).matches(table), live, within)
    telling = telling_columns(draft, keys, counts)
    if telling:
        draft.notes.assume(f"{table.label}: the rows are added up over {names(telling)}.")
    for column in (c for c in telling if c.size <= 200 and not c.holds_dates):
        others = [each for each in telling if each is not column][:5]
        # A total of influenza's subtypes covers no row of RSV, so other columns are its context.
        lengths = dict.fromkeys(max(n, 0) for n in (len(others), len(others) - 1, 1, 0))
        contexts = [each for n in lengths for each in combinations(others, n)]
        for value, said in _suspects(draft, column, sizes * live).items():
            whole, text = table.equals(column.at, value), f"{column.name}={value}"
            if text in found:
                continue
            groups = (table.groups([c.at for c in each], keys)[live] for each in contexts)
            fits = [_fit(each, sizes[live], whole[live], value, said) for each in groups]
            loose = words.is_whole(value, loosely=True)
            rest = np.bincount(table.distinct(column.at)[1], sizes * (live & ~whole))
            own = sizes[live & whole].sum()
            near = max(own / 1.25, rest.max() / 0.8) < rest.sum() <= own * 1.25
            if (fit := max(fits)).parts or (fit.largest and words.is_whole(value)):
                found[text] = tuple(each.name for each in contexts[fits.index(fit)])
                live &= ~covered_rows(table, keys, whole, live, found[text])
            elif fit.over and (loose or near) and draft.lacks("totals"):
                problem = f"{quoted(value)} may be a total, but is not the others' sum, so is added"
                ways = [Answer({"totals": {}}, "add it"), Answer({"where": (text,)}, "it alone")]
                draft.doubt(problem, ways, warn=loose)
        _check_overlap(draft, column, keys, sizes * live)
    if not draft.lacks("totals") and (new := sorted(found.keys() - draft.layout.totals.keys())):
        problem = f"{quoted(new[0])} is a total, and would be counted twice"
        draft.misfit(problem, {"totals": found}, Weight.STOP)
    draft.settle(totals=found)


def _suspects(draft: Draft, column: Column, sizes: Floats) -> dict[str, bool]:
    """Each dataset's largest value, and whether it reads like a total, as Beta by Beta does."""
    table, positions = draft.table, draft.table.distinct(column.at)[1]
    split = table.groups([each.at for each in draft.named("split_by")])
    sums = np.bincount(split * column.size + positions, sizes, (split.max() + 1) * column.size)
    sums = sums.reshape(-1, column.size)
    echoes = (table.cells[:, :40] == table.cells[:, [column.at]]).sum(axis=1) > 1
    found = {}
    for n in np.argsort(-sums.sum(axis=0), kind="stable").tolist():
        text = column.texts[n]
        said = words.is_whole(text, loosely=True) or bool(text and echoes[positions == n].all())
        if said or n in sums.argmax(axis=1):
            found[text] = said
    return found


def _fit(groups: Ints, sizes: Floats, whole: Flags, value: str, said: bool) -> _Fit:
    parts = np.bincount(groups, ~whole)
    if not (both := (np.bincount(groups, whole) > 0) & (parts > 0)).any():
        return _Fit()
    total, rest = (np.bincount(groups, sizes * at)[both].astype(float) for at in (whole, ~whole))
    top = np.zeros(len(both))
    np.maximum.at(top, groups[~whole], sizes[~whole])
    # Men and women are often within 3% of each other, and may be equal.
    tolerance = 0.05 if said else 0.03 * bool(np.median(parts[both]) > 3)
    adds = is_sum_of(total, rest, tolerance, 1 if words.is_whole(value) else 3)
    number = int(parts[both].sum()) if adds and (said or parts[both].max() > 1) else 0
    return _Fit(number, *(bool(np.mean(total >= each) >= 0.9) for each in (top[both], rest)))


def _check_overlap(draft: Draft, column: Column, keys: Ints, sizes: Floats) -> None:
    """`sizes` is 0 in the rows that are not added."""
    if column.size > _GROUPS:
        return
    table = np.zeros((keys.max() + 1, column.size))
    np.add.at(table, (keys, draft.table.distinct(column.at)[1]), sizes)
    sides = _same_sums(table) or _same_ages(column.texts, table)
    if texts := [[column.texts[n] for n in side] for side in sides]:
        problem = f"{listed(texts[0])} and {listed(texts[1])} overlap, so some cases count twice"
        ways = [{"where": tuple(f"{column.name}!={text}" for text in side)} for side in texts]
        draft.doubt(problem, ways, warn=True)


def _same_sums(table: Floats) -> list[list[int]]:
    """The columns that count again what others do, as `Adults` does, or sexes beside ages; and
    those others."""
    basis, again, parts = list[int](), set[int](), set[int]()
    for n in np.argsort(table.sum(axis=0), kind="stable").tolist():
        weights, _, rank, _ = np.linalg.lstsq(table[:, basis], table[:, n])
        signs = weights.round().clip(-1, 1)
        rest, sure = table[:, basis] @ signs, len(table) > rank + 5 and abs(signs).sum() > 1
        if sure and is_sum_of(table[:, n], rest, 0, least=8):
            again |= {n, *compress(basis, signs < 0)}
            parts |= {*compress(basis, signs > 0)}
        elif not np.allclose(table[:, basis] @ weights, table[:, n]):
            basis.append(n)
    return [sorted(again), sorted(parts - again)] if parts - again else []


def _same_ages(texts: list[str], table: Floats) -> list[list[int]]:
    ranges = []
    for n, text in enumerate(texts):
        if words.AGES.fullmatch(text):
            ends = [0] * bool(re.search("[<≤]", text)) + list(map(int, re.findall(r"\d+", text)))
            ranges.append((ends[0], [*ends, 200][1], n))
    for (_, end, one), (start, _, other) in pairwise(sorted(ranges)):
        if start < end and (table[:, one] * table[:, other]).any():
            return [[one], [other]]
    return []
