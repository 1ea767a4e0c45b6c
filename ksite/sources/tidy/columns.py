"""The columns that a Layout's names stand for."""

import re
from collections import Counter

from ksite.config.dataset import option
from ksite.sources.decode.cells import Table
from ksite.sources.decode.dates import YEAR_OR_SEASON, is_date, is_week_heading
from ksite.sources.decode.headings import is_sum
from ksite.sources.layout import CASES, REGION, Layout
from ksite.sources.notes import listed, quoted

JOINT = " _-–:./,"


def named(table: Table, layout: Layout, *settings: str) -> list[int]:
    """The columns of those settings that name any."""
    found = []
    for setting in settings:
        value = getattr(layout, setting)
        if setting == "date_column":  # R leaves the first heading empty
            value = () if layout.layout == "across" else (value,)
        names = value if isinstance(value, tuple) else filter(None, [value])
        found += [table.find(name, option(setting)) for name in names]
    return found


def key_columns(table: Table, layout: Layout) -> list[int]:
    """Those that say which dataset, date and region a row is about."""
    dates = named(table, layout, "split_by", "year_column", "month_column", "date_column")
    return dates + region_columns(table, layout)


def region_columns(table: Table, layout: Layout) -> list[int]:
    of_headings = layout.layout == "wide" and layout.region_column == (REGION,)
    return [] if of_headings else named(table, layout, "region_column")


def count_columns(table: Table, layout: Layout) -> list[int]:
    """Those that hold cases. A line list may have none."""
    if layout.layout == "wide":
        return list(wide_columns(table, layout)[CASES].values())
    if layout.layout not in ("across", "years"):
        return named(table, layout, "cases_column")
    tests = (YEAR_OR_SEASON.fullmatch,) if layout.layout == "years" else (is_date, is_week_heading)
    found = max(([n for n, h in enumerate(table.header) if test(h)] for test in tests), key=len)
    if not found:
        what = "years" if layout.layout == "years" else "dates"
        raise table.fault(f"expected {what} as headings", f"Check {option('layout')}")
    return found


def wide_columns(table: Table, layout: Layout) -> dict[str, dict[str, int]]:
    """By role, and then by the name of the region."""
    taken, skipped = set(key_columns(table, layout)), set(layout.skip_columns)
    free = [
        n
        for n, heading in enumerate(table.header)
        if heading and n not in taken and table.name(n) not in skipped
    ]
    places = {role: _labelled(table, free, role, words) for role, words in layout.roles.items()}
    claimed = {column for found in places.values() for column in found}
    cases = places.pop(CASES, None) or {n: "" for n in free if n not in claimed}
    cases |= dict.fromkeys(named(table, layout, "total_column"), "")
    found = {CASES: _numbered(table, {n: cases[n] or table.header[n] for n in sorted(cases)})}
    names = list(found[CASES])
    whole = [n for n in names if is_sum(n) or n == layout.total_column or len(names) == 1]
    for role, each in places.items():
        found[role] = {place: n for n, place in each.items() if place in found[CASES]}
        if whole and len(lone := [n for n, p in each.items() if not p or is_sum(p)]) == 1:
            found[role].setdefault(whole[0], lone[0])
        if not found[role]:
            heading = quoted(table.header[min(each)])
            raise table.fault(
                f"{heading} is of no one region, and the table has no total",
                f"Give each region its own column, or leave out {option(f'{role}_column')}",
            )
    if lost := [table.header[n] for n in free if n not in claimed and n not in cases]:
        table.notes.warn(
            f"{table.label}: {listed(lost, 5)} is left out. If it is a region, head it like the "
            "others; else add it to `skip_columns` in ksite.toml."
        )
    return found


def _labelled(table: Table, columns: list[int], role: str, words: str) -> dict[int, str]:
    """The headings that start or end with these words, and what else each says."""
    typed = re.escape(words.strip(JOINT).removesuffix("s")) + "s?"
    pattern = re.compile(rf"{typed}(?![^\W_])(.*)|(.*)(?<![^\W_]){typed}\)?", re.IGNORECASE)
    matches = {n: pattern.fullmatch(table.header[n]) for n in columns}
    if not any(matches.values()):
        problem = f"no heading of numbers starts or ends with {quoted(words)}"
        raise table.fault(problem, f"Check {option(f'{role}_column')}")
    return {n: trimmed(match[1] or match[2] or "") for n, match in matches.items() if match}


def trimmed(place: str) -> str:
    place = place.strip(JOINT).removesuffix("(").strip(JOINT)
    return place[1:-1] if re.fullmatch(r"\([^()]*\)", place) else place


def _numbered(table: Table, names: dict[int, str]) -> dict[str, int]:
    """By name. A name that comes again gets a number."""
    found, times = dict[str, int](), Counter[str]()
    for column, first in names.items():
        name = first
        while name in found:
            times[first] += 1
            name = f"{first} ({times[first] + 1})"
        found[name] = column
    if times:
        table.notes.warn(
            f"{table.label}: several columns are called {listed(list(times), 5)}, so the later "
            f"ones are numbered, as in {quoted(f'{min(times)} (2)')}. Give each its own heading."
        )
    return found
