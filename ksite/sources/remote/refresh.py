"""Bringing a dataset's downloads up to date. New files are kept only after they have been read."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ksite.core.counts import Counts
from ksite.core.dataset import Dataset
from ksite.errors import FetchError, InputError, KsiteError
from ksite.sources import populations
from ksite.sources.locations import digest, shown
from ksite.sources.opener import Opener
from ksite.sources.remote.cache import Copies, Copy, Store
from ksite.sources.remote.download import Answer, Body, Failed
from ksite.sources.table.file import File

UNREADABLE = "the downloaded file could not be read"
_LEAST_KEPT = 0.9  # of the last good copy's reports

Read = Callable[[Mapping[str, bytes]], list[Dataset]]  # from the files' content, by key


def contents(copies: Copies) -> dict[str, bytes]:
    return {key: copy.content for key, copy in copies.items() if copy.content is not None}


def failure(url: str, answer: Failed) -> str:
    return f"{shown(url)} was not downloaded: {answer.reason}."


def warned(datasets: list[Dataset], warnings: list[str], stale: str = "") -> list[Dataset]:
    return [replace(each, warnings=(*warnings, *each.warnings), stale=stale) for each in datasets]


def from_cache(held: Copies, read: Read, name: str) -> list[Dataset]:
    if not contents(held):
        raise FetchError(f"{name} is not in the cache. Run `ksite fetch`, or drop --offline.")
    return read(contents(held))


def last_good(held: Copies, read: Read, reason: str, error: KsiteError) -> list[Dataset]:
    """The cached datasets marked as stale; or, where there is none, `error` is raised."""
    if contents(held):
        with suppress(InputError):
            return warned(read(contents(held)), [f"{error} The last good copy is used."], reason)
    raise FetchError(f"{error} There is no good copy to fall back on.")


def refresh(urls: Mapping[str, str], store: Store, opener: Opener, read: Read) -> list[Dataset]:
    """`urls` are by key. The files of counts change together or not at all."""
    held = store.read(urls)
    started = {key: opener.download(url, held.get(key)) for key, url in urls.items()}
    fresh, failed = dict(held), {}
    for key, future in started.items():
        answer = future.result()
        if isinstance(answer, Body) and key.endswith(f"/{populations.ROLE}"):
            answer = _checked_populations(answer, urls[key])
        if isinstance(answer, Body):
            fresh[key] = Copy(digest(urls[key]), answer.content, answer.validators)
        elif isinstance(answer, Failed):
            failed[key] = answer
    for key, answer in failed.items():
        # A source goes on without new populations, and without a side file that it never had.
        side_file = "/" in key and key != next(iter(urls)) and key not in held
        if not (side_file or key.endswith(f"/{populations.ROLE}")):
            return last_good(held, read, answer.reason, FetchError(failure(urls[key], answer)))
    try:
        datasets = read(contents(fresh))
    except InputError as error:
        return last_good(held, read, UNREADABLE, error)
    if loss := _loss(held, fresh, datasets[0].counts, read):
        remedy = f"If the publisher meant that, delete the folder {store.folder}."
        reason = "the downloaded file holds less than the one before"
        return last_good(held, read, reason, FetchError(f"The new download {loss}. {remedy}"))
    if fresh != held:
        store.write(fresh)
    return warned(datasets, [failure(urls[key], answer) for key, answer in failed.items()])


def _checked_populations(body: Body, url: str) -> Answer:
    try:
        populations.read_populations(File(shown(url), body.content))
    except InputError:
        return Failed("it is no table of populations")
    return body


def _loss(held: Copies, fresh: Copies, new: Counts, read: Read) -> str:
    """A file that was cut off between two rows still parses, but has less in it."""
    moved = any(copy.address != fresh[key].address for key, copy in held.items())
    if not held or moved or contents(held) == contents(fresh):
        return ""
    try:
        old = read(contents(held))[0].counts
    except InputError:
        return ""
    if new.last_day < old.last_day:
        return f"ends on {new.last_day}, and the one before on {old.last_day}"
    if set(new.names).isdisjoint(old.names):
        return "has none of the regions of the one before"
    for what, values, before in (
        ("counts", new.cases, old.cases),
        ("deaths", new.deaths, old.deaths),
    ):
        now, then = (
            0 if grid is None else int((~np.isnan(grid)).sum()) for grid in (values, before)
        )
        if now < _LEAST_KEPT * then:
            return f"has {now:,} reports of {what}, and the one before had {then:,}"
    return ""
