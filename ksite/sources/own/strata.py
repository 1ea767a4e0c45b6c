"""The columns that tell apart the rows of one date and region, and the totals among them."""

import numpy as np
import pandas as pd

from ksite.core.counts import Flags, Floats, Ints
from ksite.sources.decode.cells import Table
from ksite.sources.own import vocabulary as words
from ksite.sources.own.kinds import Kind, kind_of, wordiness
from ksite.sources.own.records import DEATHS, Records
from ksite.sources.own.regions import is_sum_of
from ksite.sources.table.numbers import is_numeric

_MOST_GROUPS = 200
_MOST_COLUMNS = 200


def telling_columns(records: Records) -> list[int]:
    """Those of text that differ within a key; and those of codes, where the text is not enough."""
    repeats = np.bincount(records.keys)[records.keys] > 1
    if not repeats.any():
        return []
    table, keys = records.columns.table.only(repeats), records.keys[repeats]
    free = [column for column in range(len(table.header)) if column not in records.used]
    free += _flags_of_deaths(records)
    count = len(np.unique(keys))
    differ = [n for n in free[:_MOST_COLUMNS] if table.groups([n], keys).max() + 1 > count]
    sizes = {column: len(pd.unique(table.cells[:, column])) for column in differ}
    found = [column for column in differ if not _holds_numbers(table, column)]
    groups = table.groups(found, keys)
    largest = np.bincount(keys).max()
    for column in sorted(set(differ) - set(found), key=sizes.__getitem__):
        finer = table.groups([column], groups)
        left, after = (len(table) - each.max() - 1 for each in (groups, finer))
        heading = table.header[column]
        coded = sizes[column] <= 2 * largest or records.columns.is_detail(column)
        if words.measure_in(heading):
            coded = not after and kind_of(table, column) is Kind.MEASURE and left > 3
        if left and coded and after < 0.8 * left:
            found, groups = [*found, column], finer
    return sorted(found)


def _flags_of_deaths(records: Records) -> list[int]:
    """Under `Fatalities`, 1 may say that the row's count is one of deaths."""
    heading = records.headings.get(DEATHS)
    if heading is None or records.columns.spec.deaths_column or records.line_list:
        return []
    flags = np.isin(records.values[DEATHS], (0, 1)).all()
    return records.columns.headed(heading.__eq__) if flags else []


def _holds_numbers(table: Table, column: int) -> bool:
    """Age groups like 5-14 pass for ranges of counts."""
    ages = sum(bool(words.AGES.fullmatch(text)) for text in table.distinct(column)[0][:20])
    return ages < 2 and is_numeric(table, column)


def total_value(table: Table, column: int, keys: Ints, sizes: Floats) -> str | None:
    """The value that stands for all the others: by its name, or because its counts add theirs."""
    texts, positions = table.distinct(column)
    if not 1 < len(texts) <= _MOST_GROUPS:
        return None
    sizes = np.nan_to_num(sizes)
    largest: list[int] = np.argsort(-np.bincount(positions, sizes), kind="stable").tolist()
    if named := [texts[n] for n in largest if words.is_whole(texts[n])]:
        return named[0]
    own = positions == largest[0]
    total, rest = (np.bincount(keys, sizes * each).astype(float) for each in (own, ~own))
    both = (np.bincount(keys, own) > 0) & (np.bincount(keys, ~own) > 0)
    tolerance = 0.03 if len(texts) > 4 else 0  # men and women are often within 3% of each other
    adds = len(texts) > 2 and is_sum_of(total[both], rest[both], tolerance, least=3)
    return texts[largest[0]] if adds else None


def under_totals(records: Records, column: int, total: str, others: list[int]) -> Flags:
    """The rows that a total in this column already counts.

    A total of influenza's subtypes covers no row of RSV. So the other columns are tried as its
    context, and the one in which the totals fit their parts best is taken.
    """
    table, sizes = records.columns.table, records.sizes
    whole = table.equals(column, total)
    known = whole & ~np.isnan(sizes)
    sizes = np.nan_to_num(sizes)
    contexts = [
        [],
        others,
        *([n] for n in others),
        *([m for m in others if m != n] for n in others),
    ]
    best, covered = -1, np.zeros(len(table), dtype=bool)
    for context in dict.fromkeys(map(tuple, contexts[:20])):
        groups = table.groups(context, records.keys)
        totals, parts = (np.bincount(groups, sizes * each) for each in (known, ~whole))
        rows = ~whole & (np.bincount(groups, known) > 0)[groups]
        fit = int((rows & (np.abs(totals - parts) <= 0.05 * totals)[groups] & (sizes > 0)).sum())
        if fit > best:
            best, covered = fit, rows
    return covered


def proposal(records: Records) -> dict[str, object]:
    """Options that would leave one row for each date and region."""
    spec = records.columns.spec
    has_regions = len(records.names) > 1
    where: list[str] = []
    found: dict[str, object] = {}
    can_add = spec.measure in (None, "count") or bool(spec.denominator_column)
    while telling := telling_columns(records):
        table, sizes = records.columns.table, records.sizes
        can_add &= bool((np.nan_to_num(sizes) % 1 == 0).all())
        kinds = {column: kind_of(table, column) for column in telling}
        column = min(
            telling,
            key=lambda n: (kinds[n].value, len(table.distinct(n)[0]), -wordiness(table, n)),
        )
        kind, heading = kinds[column], table.header[column]
        texts, positions = table.distinct(column)
        total = total_value(table, column, records.keys, sizes)
        apart = None
        # Sampling sites come again and again with large numbers, as patients do not.
        sites = kind is Kind.NAME and len(table) >= 8 * len(texts) and np.mean(sizes > 1) > 0.5
        free = not (spec.region_column or "region_column" in found)
        if kind is Kind.RELEASE:
            value = max(texts)
        elif kind is Kind.MEASURE:
            value = max(sorted(texts), key=words.likeness_to_cases)
        elif free and (
            (kind is Kind.UNKNOWN and not has_regions)
            or ((kind is Kind.PLACE or sites) and not (has_regions and can_add))
        ):
            apart, has_regions = "region_column", True
        elif kind is Kind.DISEASE and not (spec.split_by or "split_by" in found):
            apart = "split_by"
        elif total is not None and (not can_add or _everywhere(records, column, total)):
            value = total
        elif (can_add and kind not in (Kind.DISEASE, Kind.UNKNOWN, Kind.CATEGORY)) or (
            kind is not Kind.DISEASE and can_add and (total is not None or _nested(records, kinds))
        ):
            break
        elif kind in (Kind.NAME, Kind.PERSON):
            return {}
        elif not (spec.split_by or "split_by" in found) and len(texts) <= 12:
            apart = "split_by"
        elif can_add and kind is not Kind.DISEASE:
            break
        else:
            value = texts[int(np.bincount(positions).argmax())]
        if apart:
            found[apart] = heading
            records = records.keyed(column)
        else:
            where.append(f"{heading}={value}")
            records = records.only(table.equals(column, value))
    if len(np.unique(records.keys)) < len(records.keys) and can_add and not spec.add_up:
        twice = records.columns.table.groups(range(len(records.columns.table.header)))
        if len(np.unique(records.keys)) <= twice.max() or (records.sizes == 1).all():
            found["add_up"] = True
    return ({"where": tuple(where)} if where else {}) | found


def _everywhere(records: Records, column: int, total: str) -> bool:
    whole = records.columns.table.equals(column, total)
    return len(np.unique(records.keys[whole])) >= 0.98 * len(np.unique(records.keys))


def _nested(records: Records, kinds: dict[int, Kind]) -> bool:
    """Types and subtypes of what has been split already."""
    return sum(kind is Kind.CATEGORY for kind in kinds.values()) > 1 and bool(
        records.columns.spec.split_by
    )
