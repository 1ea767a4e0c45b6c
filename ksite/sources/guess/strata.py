"""The columns that tell apart the rows of one date and region, and what is to be done with each."""

import numpy as np

from ksite.core.counts import Flags, Ints
from ksite.sources.choices import Answer, Weight
from ksite.sources.decode.cells import again
from ksite.sources.decode.headings import word_set
from ksite.sources.guess import vocabulary as words
from ksite.sources.guess.column import Column, Kind
from ksite.sources.guess.draft import Draft
from ksite.sources.limits import MAX_TABLES
from ksite.sources.notes import listed
from ksite.sources.tidy.repeats import are_slips
from ksite.sources.tidy.rows import long_periods

_NEVER_ADDED = {Kind.MEASURE: "different measures", Kind.RELEASE: "editions of the same counts"}
_STATUS = word_set("status classification class definition result classificacao confirmation")
_FEW = 12  # values of a column are offered one by one


def telling_columns(draft: Draft, keys: Ints, counts: list[int]) -> list[Column]:
    """Those of text that differ within a key; and those of codes, where the text is not enough."""
    table, largest = draft.table, np.bincount(keys).max()
    differ = [column for column in draft.free(counts)[:200] if column.splits(keys) > keys.max() + 1]
    found = [column for column in differ if not column.is_numeric]
    groups = table.groups([column.at for column in found], keys)
    for column in sorted((c for c in differ if c.is_numeric), key=lambda c: c.size):
        left, after = len(table) - groups.max() - 1, len(table) - column.splits(groups)
        coded = column.size <= 2 * largest or column.is_detail
        if column.measure:
            coded = not after and column.kind is Kind.MEASURE and left > 3
        if left and coded and after < 0.8 * left:
            found, groups = [*found, column], table.groups([column.at], groups)
    return found


def settle_repeats(draft: Draft, counts: list[int]) -> None:
    """Asks about one column after another, as if each first answer were taken."""
    adding, added, plain = draft.layout.add_up, list[int](), True
    while again(keys := draft.table.groups(added, draft.keys())).any():
        table, ones = draft.table, (draft.numbers(counts) == 1).all()
        copies = again(table.groups(range(len(table.header))))
        if not adding and are_slips(again(keys) & (ones | ~copies)):
            return
        telling = telling_columns(draft, keys, counts)
        if adding:
            telling = [c for c in telling if c.kind in _NEVER_ADDED and c.at not in draft.chosen()]
        problem = f"{table.first_pair(keys)} have the same date and region"
        rates = draft.layout.measure != "count" or any(draft.columns[n].seems for n in counts[:9])
        addable = draft.layout.denominator_column or not rates
        add = [Answer({"add_up": True}, "their sum")] * bool(addable)
        if not telling:
            if add and not draft.layout.add_up:
                draft.ask(f"{problem}, and no column tells them apart", add)
            return
        finest = (Kind.PLACE,) if draft.layout.region_column else (Kind.PLACE, Kind.UNKNOWN)
        # Of places the finest comes first, and of the rest the coarsest.
        telling.sort(key=lambda column: (column.size, -column.wordiness))
        column = min(telling, key=lambda c: (c.kind, -c.splits(keys) * (c.kind in finest)))
        problem += f", and differ in {column} ({column.values()})"
        if column.kind in _NEVER_ADDED:
            problem += f". They are {_NEVER_ADDED[column.kind]}, and cannot be added"
        if not (ways := _answers(draft, column, add)):
            return
        first = tuple(ways[0].settings)
        sure = (column.kind, *first) in ((Kind.DISEASE, "split_by"), (Kind.GROUP, "add_up") * plain)
        draft.ask(problem, ways, sure=sure)
        plain &= sure or column.kind in _NEVER_ADDED
        added += [column.at] * ("add_up" in first)
        draft.filter()


def _answers(draft: Draft, column: Column, add: list[Answer]) -> list[Answer]:
    """Those that keep every row come first, unless the rows cannot be put together."""
    table, kind = draft.table, column.kind
    if kind is Kind.PERSON or (kind is Kind.NAME and column.size > len(table) / 2 and add):
        return add
    rows = dict(zip(column.texts, np.bincount(table.distinct(column.at)[1]).tolist(), strict=True))
    rank = words.likeness_to_cases if kind is Kind.MEASURE else words.is_whole
    texts = sorted(rows, key=rank, reverse=True)
    if kind is Kind.RELEASE:
        texts = sorted(rows, reverse=True)[:3]
    elif len(texts) > _FEW and kind not in (Kind.MEASURE, Kind.DISEASE):
        texts = list(filter(words.is_whole, texts))
    if kind not in (*_NEVER_ADDED, Kind.DISEASE):  # no value that a dataset or most regions lack
        split_by = table.groups([each.at for each in draft.named("split_by")])
        series = table.groups([each.at for each in draft.named("region_column")], split_by)
        texts = [t for t in texts if _covers(table.equals(column.at, t), split_by, series)]
    shares = {f"{column.name}={t}": f"{rows[t]:,} of {len(table):,} rows" for t in texts[:60]}
    keep = [Answer({"where": (condition,)}, share) for condition, share in shares.items()]
    split = [Answer({"split_by": column.name}, "a dataset for each")]
    split *= draft.lacks("split_by") and column.size <= MAX_TABLES and kind is not Kind.RELEASE
    if kind in _NEVER_ADDED:
        return keep + split
    if kind is Kind.DISEASE:
        return split + keep + add
    fixed = draft.spec.region_column is not None or draft.layout.layout == "wide"
    if fixed or kind not in (Kind.PLACE, Kind.UNKNOWN, Kind.NAME):
        return add + (keep + split if texts and words.is_whole(texts[0]) else split + keep)
    old = draft.named("region_column")
    nested = column.splits(table.groups([each.at for each in old])) == column.size
    named = tuple(each.name for each in [column, *old * (not nested)])
    region = [Answer({"region_column": named}, "a region for each")]
    return (add + region if any(each.size > 1 for each in old) else region + add) + split + keep


def _covers(rows: Flags, datasets: Ints, series: Ints) -> bool:
    return bool(np.bincount(datasets, rows).all() and np.mean(np.bincount(series, rows) > 0) > 0.5)


def settle_weekly_rows(draft: Draft) -> None:
    """Rows of months or years may stand among the weeks, with a column that tells which."""
    long = long_periods(draft.table, draft.layout)
    for column in draft.free()[:200] if long.sum() > 2 else ():
        positions = draft.table.distinct(column.at)[1]
        usual = positions == (value := np.bincount(positions[~long]).argmax())
        if column.size < 6 and usual[~long].mean() > 0.9 and not usual[long].any():
            problem = f"{long.sum():,} rows cover more than a week, as monthly counts do"
            draft.ask(problem, [{"where": (f"{column.name}={column.texts[value]}",)}], sure=True)
            long = ~usual
            break
    draft.keep(draft.table.only(~long))


def settle_mixed(draft: Draft) -> None:
    """Where no two rows clash, nothing else shows that they are of several diseases or measures."""
    kinds = (Kind.DISEASE,) if draft.layout.is_line_list else (Kind.DISEASE, Kind.MEASURE)
    found = [c for c in draft.free()[:300] if c.kind in kinds and 1 < c.size <= MAX_TABLES]
    found = [c for c in found if c.at not in draft.chosen() and not c.is_numeric]
    if found and draft.lacks("split_by"):
        ways = [found[0].answer("split_by"), Answer({"split_by": ""}, "keep them together")]
        draft.doubt(f"the rows of all the values of {found[0]} make one dataset", ways)


def settle_discarded(draft: Draft) -> None:
    """Where rows are counted or added, some may be no cases."""
    for column in (c for c in draft.free()[:300] if c.size <= 20 and c.at not in draft.chosen()):
        void, status = list(filter(words.NOT_A_CASE.match, column.texts)), column.says(_STATUS)
        negative = [] if column.says({"hiv"}) else list(filter(words.NEGATIVE.match, column.texts))
        if found := void + negative:
            count = sum(int(draft.table.equals(column.at, text).sum()) for text in found)
            problem = f"{count:,} rows have {listed(found)} in {column}, but are counted as cases"
            without = {"where": tuple(f"{column.name}!={text}" for text in found)}
            every = {"where": tuple(f"{column.name}={text}" for text in column.texts)}
            weight = Weight.WARN if void or status else Weight.ADVISE  # a case may test negative
            draft.record(problem, [without, Answer(every, "count all")], weight, status)
