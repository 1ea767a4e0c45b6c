"""A user's tables: what the settings leave open is worked out, and the Layout is applied."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from ksite.config.dataset import DatasetSettings, option
from ksite.core.counts import Counts
from ksite.errors import InputError
from ksite.sources.assembly import Part
from ksite.sources.choices import Choice, Settings, Weight
from ksite.sources.decode.cells import Table
from ksite.sources.guess.draft import SETTINGS, Draft
from ksite.sources.guess.propose import propose
from ksite.sources.guess.regions import warn_of_renames, with_places
from ksite.sources.guess.values import settle_values
from ksite.sources.layout import Layout
from ksite.sources.notes import DOUBT, Doubt, Notes, check_hint, listed, quoted
from ksite.sources.tidy.account import Account
from ksite.sources.tidy.days import ORDERS
from ksite.sources.tidy.finish import finished
from ksite.sources.tidy.grids import read_grids

_SMALL = 5


def read_parts(tables: Sequence[Table], spec: DatasetSettings, today: date) -> list[Part]:
    notes, choices = Notes(), list[Choice]()
    drafts = [Draft(replace(table, notes=Notes()), spec, choices, notes) for table in tables]
    try:
        parts, problem = _parts(drafts, tables, notes, today), ""
    except InputError as error:
        parts, problem = [], str(error)
    stops = [c for c in choices if c.weight is Weight.STOP or (spec.guess is False and not c.sure)]
    if stops or problem:
        hint = check_hint(tables[0].file) if tables[0].header_row else ""  # a DataFrame has no file
        doubt = Doubt(("\n".join(map(str, stops)) or problem) + hint)
        if stops:
            doubt.choices, doubt.settled = choices, _common(drafts)
        raise doubt
    for choice in choices:
        if choice.weight is Weight.WARN:
            notes.warn(str(choice), DOUBT, choice)
        else:
            notes.advise(str(choice), choice)
    for part in parts:
        part.notes.assumptions[:0] = notes.assumptions
        part.notes.add(notes)
    return parts


def _parts(given: list[Draft], whole: Sequence[Table], notes: Notes, today: date) -> list[Part]:
    drafts, account = propose(given), Account()
    first, spec = drafts[0], drafts[0].spec
    tables = [
        (replace(t, notes=notes), d.layout)
        for d, t in zip(given, whole, strict=True)
        if len(d.table)
    ]
    for table, _ in tables:
        notes.warn_each(table.faults, len(table.faults), table.label, "odd rows")
    grids = read_grids(tables, spec.aliases, today, account)
    before = set(first.found)
    settle_values(first, grids)
    for draft in drafts:
        draft.settle(**{name: first.found[name] for name in first.found.keys() - before})
    layout, parts = first.layout, []
    notes.assume(f"{first.table.label}: {_described(layout)}.")
    for each in grids:
        own = Notes()
        warn_of_renames(each.counts, each.label, own, sparse=layout.absent == "zero")
        counts = finished(each, layout, today, own)
        if layout.is_line_list:
            _advise_on_line_list(counts, spec, each.label, own)
        heading = " ".join(layout.region_column)
        parts.append(Part(each.value, with_places(counts, heading, each.label, own), own))
    adds_up = layout.measure == "count" and not layout.cumulative
    lines = account.lines(float(sum(np.nansum(p.counts.cases) for p in parts)) if adds_up else None)
    return [replace(part, layout=_common(drafts), account=lines) for part in parts]


def _common(drafts: Sequence[Draft]) -> Settings:
    """The settings on which all the tables agree."""
    first, *others = [draft.found for draft in drafts if len(draft.table)] or [{}]
    same = [
        n for n in SETTINGS if n in first and all(o.get(n, first[n]) == first[n] for o in others)
    ]
    fits = all(draft.fits for draft in drafts)
    return {name: first[name] for name in same} | ({"guess": False} if fits else {})


def _described(layout: Layout) -> str:
    shape = {"linelist": "a line list", "long": "a long table"}.get(layout.layout, "a wide table")
    regions = "the headings" if layout.layout == "wide" else listed(layout.region_column)
    order = f", {ORDERS[layout.date_order]}" * (layout.date_order != "ymd")
    weeks = (
        f"{layout.weeks.upper()} weeks" if layout.weeks else f"weeks by their {layout.week_dates}"
    )
    found = [
        shape,
        f"dates in {quoted(layout.date_column) if layout.date_column else 'the headings'}{order}",
        weeks if layout.step == 7 else "daily",
        f"regions in {regions}" if layout.region_column else "one region",
        *(f"{role} in {quoted(name)}" for role, name in layout.roles.items()),
        "running totals"
        if layout.cumulative
        else "new counts"
        if layout.measure == "count"
        else f"a {layout.measure}",
        *(f"{text} is a total, and stands in for its parts" for text in layout.totals),
        *["the deaths are running totals"] * layout.cumulative_deaths,
        f"an absent count is {'0' if layout.absent == 'zero' else 'missing'}",
    ]
    return "; ".join(found)


def _advise_on_line_list(counts: Counts, spec: DatasetSettings, label: str, notes: Notes) -> None:
    if spec.provisional is None and spec.completeness is None:
        notes.assume(
            f"{label}: the newest days, up to {counts.last_day}, are taken as complete. Late "
            "reports would make them look like a decline: if so, set `provisional` in ksite.toml."
        )
    small = int(((counts.events > 0) & (counts.events < _SMALL)).sum())
    if small and spec.hide_below is None:
        notes.advise(
            f"{label}: the site would publish {small:,} counts under {_SMALL}, which may point to "
            f"single people. Hide them with {option('hide_below', str(_SMALL))}, or give "
            "--hide-below 1 to publish all counts."
        )
