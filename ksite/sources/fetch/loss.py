"""Whether a download holds less than the last good copy, or than the server has.

A file that was cut off between two rows still parses, and so does an older release.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from urllib.parse import parse_qs, urlsplit

import numpy as np

from ksite.core.counts import Counts, Floats
from ksite.core.dataset import Dataset
from ksite.errors import InputError
from ksite.sources.decode.file import File

_LEAST_KEPT = 0.9  # of the last good copy's reports
_YEAR = 364
_USUAL_LIMIT = "1000"  # the rows that Socrata sends unless it is asked for more


def cut_at_limit(dataset: Dataset, url: str, file: File) -> Dataset:
    """If the file has exactly as many rows as its server may have been told to send, says so.

    That is only advice at the address of a plain file, which may have 1,000 rows by chance.
    """
    query = parse_qs(urlsplit(url).query)
    limit = (query.get("$limit") or query.get("limit") or [_USUAL_LIMIT])[0]
    with suppress(InputError):
        if str(rows := len(file.tables[0])) == limit:
            text = (
                f"{file.label} has exactly {rows:,} rows, so the server may have cut it off there. "
                f"Ask for more in the URL; on Socrata, with $limit={rows * 1000}."
            )
            plain = file.tables[0].delimiter and not re.search(r"[?]|/(resource|api)/", url)
            return dataset.warned(advice=[text]) if plain else dataset.warned(text)
    return dataset


def loss(before: Sequence[Dataset], after: Sequence[Dataset]) -> str:
    """What the new datasets lack, as the end of a sentence; empty if they are fit to keep."""
    new = {each.name: each.counts for each in after}
    reports = {each.name: _reports(each.counts.cases).sum() for each in before}
    gone = [name for name in reports if name not in new]
    if sum(reports[name] for name in gone) > (1 - _LEAST_KEPT) * sum(reports.values()):
        return f"has nothing for {', '.join(gone)}"
    losses = (_loss(each.counts, new[each.name]) for each in before if each.name in new)
    return next(filter(None, losses), "")


def _reports(grid: Floats, zeros: bool = True) -> Floats:
    """How many regions report in each period."""
    return np.asarray((~np.isnan(grid) & (zeros | (grid != 0))).sum(axis=1), dtype=float)


def _loss(old: Counts, new: Counts) -> str:
    if new.last_day < old.last_day:
        return f"ends on {new.last_day}, and the one before on {old.last_day}"
    if set(new.names).isdisjoint(old.names):
        return "has none of the regions of the one before"
    earlier = np.asarray(old.dates < new.dates[0])
    shared = np.asarray(new.dates <= old.dates[-1])
    if not shared.any():
        return ""
    # Where an absent row counts as 0, a cut shows only in the reports above 0.
    for what, before, after, zeros in (
        ("counts", old.cases, new.cases, True),
        ("counts above 0", old.cases, new.cases, False),
        ("deaths", old.deaths, new.deaths, True),
    ):
        then = 0 if before is None else _reports(before, zeros)[~earlier].sum()
        now = 0 if after is None else _reports(after, zeros)[shared].sum()
        if now < _LEAST_KEPT * then - (0 if zeros else 2):
            return f"has {now:,.0f} reports of {what} where the one before had {then:,.0f}"
    reports = _reports(old.cases)
    if reports[earlier].sum() > (1 - _LEAST_KEPT) * reports.sum() and _cut_at_start(old, new):
        return f"begins on {new.dates[0].date()}, and the one before on {old.dates[0].date()}"
    return ""


def _cut_at_start(old: Counts, new: Counts) -> bool:
    """A file whose newest rows come first loses its oldest periods when it is cut off.

    A publisher who drops old seasons leaves the first period whole, and a year or half of the rest.
    """
    now = _reports(new.cases)
    first = int(np.argmax(now > 0))  # a running total's first period has no count
    then = _reports(old.cases)[old.dates == new.dates[first]].sum()
    days, days_before = (len(each.dates) * each.step for each in (new, old))
    return bool(now[first] < then) or days < min(_YEAR, days_before / 2)
