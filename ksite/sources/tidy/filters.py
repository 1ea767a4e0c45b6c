"""The rows that `where` keeps."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ksite.config.dataset import option
from ksite.core.counts import Flags
from ksite.errors import InputError
from ksite.sources.decode.cells import Table, clean
from ksite.sources.decode.headings import heading_key
from ksite.sources.layout import REGION, SHEET, Layout
from ksite.sources.notes import listed


class Condition(NamedTuple):
    heading: str
    equal: bool
    value: str

    @classmethod
    def of(cls, table: Table, text: str) -> "Condition":
        """The heading or the value may itself hold a `=`."""
        signs = [n for n, letter in enumerate(text) if letter == "="]
        at = next((n for n in signs if text[:n].rstrip("!").strip() in table.header), signs[0])
        value = text[at + 1 :].removeprefix("=")
        return cls(clean(text[:at].removesuffix("!")), not text[:at].endswith("!"), clean(value))

    def matches(self, table: Table) -> Flags:
        column = table.find(self.heading, option("where"))
        return table.passes(column, lambda text: text.casefold() == self.value.casefold())


def no_rows(label: str, layout: Layout) -> InputError:
    remedy = f"Check {option('disease' if layout.exact else 'where')}, and the file"
    return InputError(f"{label}: no row meets all of {listed(layout.where)}. {remedy}.")


def with_sheet(table: Table, layout: Layout) -> Table:
    """With the sheet's name as a column, if the layout names that."""
    named = [layout.split_by, layout.year_column, *layout.region_column]
    named += [Condition.of(table, text).heading for text in layout.where]
    if table.sheet and SHEET in named and not table.has(SHEET):
        return table.with_column(SHEET, table.sheet)
    return table


def conditions(table: Table, layout: Layout, of_headings: bool = False) -> list[Condition]:
    """Those for rows; or those by which `region=NAME` chooses among a wide table's columns."""
    wide = layout.layout == "wide" and not table.has(REGION)
    found = [Condition.of(table, text) for text in layout.where]
    return [c for c in found if of_headings == (wide and heading_key(c.heading) == REGION)]


def kept_rows(table: Table, given: Sequence[Condition]) -> Flags:
    """A row must meet every condition; but of several values for one column, any will do."""
    rows = np.ones(len(table), dtype=bool)
    wanted: dict[int, list[Flags]] = defaultdict(list)
    for each in given:
        if each.equal:
            wanted[table.find(each.heading, option("where"))].append(each.matches(table))
        else:
            rows &= ~each.matches(table)
    for matches in wanted.values():
        rows &= np.any(matches, axis=0)
    return rows


def keeps_name(given: Sequence[Condition], name: str) -> bool:
    wanted, unwanted = ([c.value.casefold() for c in given if c.equal == e] for e in (True, False))
    return name.casefold() not in unwanted and (not wanted or name.casefold() in wanted)
