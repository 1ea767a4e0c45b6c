"""A user's tables: what the settings leave open is worked out, and the Layout is applied."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from ksite.config.dataset import DatasetSettings, option
from ksite.core.counts import Counts
from ksite.errors import InputError
from ksite.sources.choices import Choice, Settings, Weight, as_toml
from ksite.sources.decode.cells import Table
from ksite.sources.guess.draft import SETTINGS, Draft
from ksite.sources.guess.propose import propose
from ksite.sources.guess.regions import warn_of_renames, with_places
from ksite.sources.guess.values import settle_values
from ksite.sources.layout import Layout
from ksite.sources.notes import Doubt, Note, Notes, Part
from ksite.sources.tidy.account import Account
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
        doubt = Doubt("\n".join(map(str, stops)) or problem, choices if stops else ())
        doubt.settled = _common(drafts) if stops else {}
        doubt.file = tables[0].file if tables[0].header_row else ""  # a DataFrame has no file
        raise doubt
    warned = [Note.of(each) for each in choices if each.weight is Weight.WARN]
    advised = [Note.of(each) for each in choices if each.weight is Weight.ADVISE]
    for part in parts:  # a doubt about the whole table comes first
        part.notes.assumptions[:0] = notes.assumptions
        part.notes.warnings[:0], part.notes.advice[:0] = warned, advised
        part.notes.add(notes)
    return parts


def _parts(given: list[Draft], whole: Sequence[Table], notes: Notes, today: date) -> list[Part]:
    drafts, account = propose(given), Account()
    first, spec = drafts[0], drafts[0].spec
    pairs = zip(given, whole, strict=True)
    tables = [(replace(table, notes=notes), d.layout) for d, table in pairs if d in drafts]
    for table, _ in tables:
        notes.warn_each(table.faults, len(table.faults), table.label, "odd rows")
    grids = read_grids(tables, spec.aliases, today, account)
    before = set(first.found)
    settle_values(first, grids)
    for draft in drafts:
        draft.settle(**{name: first.found[name] for name in first.found.keys() - before})
    layout, parts = first.layout, []
    said = [(n, v) for n in SETTINGS if (v := getattr(layout, n)) != getattr(Layout(), n)]
    notes.assume(f"{first.table.label}: {'; '.join(f'{n} = {as_toml(v, n)}' for n, v in said)}.")
    for each in grids:
        own = Notes()
        warn_of_renames(each.counts, each.label, own, sparse=layout.absent == "zero")
        counts = finished(each, layout, today, own)
        if layout.is_line_list:
            _advise_on_line_list(counts, spec, each.label, own)
        heading = " ".join(layout.region_column)
        parts.append(Part(each.value, with_places(counts, heading, each.label, own), own))
    adds_up = layout.measure == "count" and not layout.cumulative
    cases = np.concatenate([np.nansum(part.counts.cases, axis=0) for part in parts])
    in_sums = cases @ [region.aggregate for part in parts for region in part.counts.regions]
    lines = account.lines(float(cases.sum()), float(in_sums)) if adds_up else account.lines()
    return [replace(part, layout=_common(drafts), account=lines) for part in parts]


def _common(drafts: Sequence[Draft]) -> Settings:
    """The settings on which all the tables agree."""
    first, *others = [draft.found for draft in drafts if len(draft.table)] or [{}]
    same = [n for n, value in first.items() if all(o.get(n, value) == value for o in others)]
    fits = all(draft.fits for draft in drafts)
    return {name: first[name] for name in same} | ({"guess": False} if fits else {})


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
