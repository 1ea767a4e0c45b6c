"""Warnings about a table that can be read, but perhaps not as its owner means it."""

from collections.abc import Mapping

import numpy as np

from ksite.config.dataset import DatasetSettings, option
from ksite.core.counts import Counts, Flags, Floats
from ksite.sources.notes import ADVICE, DOUBT, FAULT, Notes, listed, quoted
from ksite.sources.own import vocabulary as words
from ksite.sources.own.columns import Columns
from ksite.sources.own.filters import chosen_columns
from ksite.sources.own.records import CASES, GAP, SLACK
from ksite.sources.table import headings as says
from ksite.sources.table.periods import repeated

_SMALL = 5
_STATUS = says.word_set("status classification class definition result classificacao confirmation")


def warn_of_listed_cases(columns: Columns) -> None:
    table = columns.table
    warn_of_discarded(columns)
    for column in columns.headed(says.names_identifier):
        rows = np.flatnonzero(table.cells[:, column])
        if twice := repeated(table.cells[rows, column].astype(np.int64)):
            table.notes.warn(
                f"{table.at(rows[twice[1]], column)} repeats row {table.rows[rows[twice[0]]]}, "
                "and every row is counted. Remove duplicate cases; or, if rows are not cases, "
                f"give {option('cases_column')}."
            )


def warn_of_discarded(columns: Columns) -> None:
    table = columns.table
    chosen = chosen_columns(table, columns.spec) | {columns.given("split_by")}
    for column in columns.headed(bool)[:300]:
        heading, texts = table.header[column], table.distinct(column)[0]
        if column in chosen or len(texts) > 20:
            continue
        found = [text for text in texts if words.NOT_A_CASE.match(text)]
        if not says.mentions(heading, _STATUS) or says.mentions(heading, frozenset({"hiv"})):
            found = [text for text in found if not text.casefold().startswith("negativ")]
        if found:
            count = sum(int(table.equals(column, text).sum()) for text in found)
            where = tuple(f"{heading}!={text}" for text in found)
            table.notes.warn(
                f"{table.label}: {count:,} rows have {listed(found)} in {quoted(heading)}, and are "
                f"counted. If they are no cases, give {option('where', repr(where[0]))}.",
                DOUBT,
                where=where,
            )


def warn_of_unwritten_zeros(
    cases: Floats, layers: Mapping[str, Floats], label: str, notes: Notes
) -> None:
    absent = np.isnan(cases) & ~(np.asarray(layers.get(CASES + GAP, 0)) > 0)
    if not absent.any():
        return
    least = 0 if CASES + SLACK in layers else np.nanmin(cases)
    share = f"{absent.sum():,} of {cases.size:,} dates × regions have no count"
    if 1 <= least <= 2 and _holes(cases, absent) >= max(3, 0.02 * cases.size):
        notes.warn(
            f"{label}: {share}, and none has 0. If the table leaves out its zeros, give "
            f"{option('absent', 'zero')}; else --absent missing.",
            FAULT,
            absent="zero",
        )
    else:
        notes.assume(f"{label}: {share}, and are missing; else give {option('absent', 'zero')}.")


def _holes(cases: Floats, absent: Flags) -> int:
    """Not the dates before or after a region that reports regularly, and starts or ends high."""
    seen = np.cumsum(~absent, axis=0)
    regular = ~(absent & (seen > 0) & (seen < seen[-1])).any(axis=0) & (seen[-1] > 6)
    edge = np.where(absent[0], seen <= 3, seen > seen[-1] - 3)
    high = np.nansum(np.where(edge, cases, 0), axis=0) > 7
    return int(absent[:, ~(regular & high)].sum())


def warn_of_no_counts(cases: Floats, heading: str, label: str, notes: Notes) -> None:
    """Rates that are taken for counts seem too small, or too exact, to raise an alert."""
    kind = words.measure_in(heading)
    fractions = cases[np.nan_to_num(cases) % 1 != 0]
    six_decimals = (fractions == fractions.round(6)).all() and (
        fractions != fractions.round(5)
    ).any()
    if heading == "cases" and six_decimals:  # as `ksite simulate` writes them
        notes.assume(f"{label}: the fractions are read as a model's expected cases.")
        return
    if len(fractions) > 0.02 * np.count_nonzero(np.nan_to_num(cases)):
        sign = f"numbers like {fractions[0]:g} are fractions, which counts are not"
    elif kind in ("rate", "percent"):
        sign = f"{quoted(heading)} sounds like a {kind}"
    else:
        return
    notes.warn(
        f"{label}: {sign}. Say what they are with {option('measure', 'rate|percent|count')}.",
        DOUBT,
        measure="percent" if kind == "percent" else "rate",
    )


def warn_of_line_list(counts: Counts, spec: DatasetSettings, label: str, notes: Notes) -> None:
    if spec.provisional is None and spec.completeness is None:
        notes.assume(
            f"{label}: the newest days, up to {counts.last_day}, are taken as complete. Late "
            "reports would make them look like a decline: if so, set `provisional` in ksite.toml."
        )
    small = int(((counts.events > 0) & (counts.events < _SMALL)).sum())
    if small and spec.hide_below is None:
        notes.warn(
            f"{label}: the site would publish {small:,} counts under {_SMALL}, which may point to "
            f"single people. Hide them with {option('hide_below', str(_SMALL))}, or give "
            "--hide-below 1 to publish all counts.",
            ADVICE,
            hide_below=_SMALL,
        )
