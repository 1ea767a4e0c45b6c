"""A source with a file for each week or season: only new and recent ones are asked for."""

from dataclasses import replace

from ksite.core.dataset import Dataset
from ksite.core.text import N_
from ksite.errors import FetchError, InputError
from ksite.sources.builtin.source import DatedFiles
from ksite.sources.fetch.cache import Copies, Copy, Store
from ksite.sources.fetch.download import Answer, Body, Failed
from ksite.sources.fetch.opener import Opener
from ksite.sources.fetch.refresh import (
    UNREADABLE,
    Read,
    contents,
    failure,
    kept_if_good,
    last_good,
)
from ksite.sources.locate.locations import digest, shown
from ksite.sources.notes import listed

_RECHECKED = 2  # the newest files held: they show a correction, and that the path still works
_AWAITED = 16  # so many of the newest files are asked for again, although they were not served
_BATCH = 8


def refresh_dated(
    urls: dict[str, str], dated: DatedFiles, store: Store, opener: Opener, read: Read
) -> list[Dataset]:
    """`urls` come newest first. A fault in the newest file makes the dataset stale."""
    held = store.read(urls)
    fresh, served, wanted = dict(held), False, _wanted(urls, held)
    faults: dict[str, tuple[str, str]] = {}  # by key: the reason to publish, and the message
    withdrawn = []
    for start in range(0, len(wanted), _BATCH):
        batch = wanted[start : start + _BATCH]
        for key, future in [(key, opener.download(urls[key], held.get(key))) for key in batch]:
            url = urls[key]
            answer = _checked(future.result(), url, key, dated, opener)
            if isinstance(answer, Body):
                fresh[key] = Copy(digest(url), answer.content, answer.validators)
            if not isinstance(answer, Failed):
                served = True
            elif not answer.absent:
                faults[key] = answer.reason, failure(url, answer)
            elif key in contents(held):
                withdrawn.append(f"{shown(url)} is no longer served, so only the cache has it.")
            else:
                fresh[key] = Copy(digest(url), None)
        if faults.keys() >= set(batch):
            break  # the server is down, and need not say so for every week
    if not served:
        reason = N_("The server no longer has the files.")
        example = shown(next(iter(urls.values()), "the source's address"))
        gone = reason, f"No {dated.period} was found at {example} or before it. Check `urls`."
        reason, message = next(iter(faults.values()), gone)
        return last_good(held, read, reason, FetchError(message))
    newest = max(contents(fresh))
    stale = next((reason for key, (reason, _) in faults.items() if key >= newest), "")
    lost, advice = _not_served(urls, fresh, dated)
    warnings = [message for _, message in faults.values()][:_BATCH] + withdrawn + lost
    datasets = kept_if_good(held, fresh, store, read, warnings, stale)
    return [replace(each, advice=(*each.advice, *advice)) for each in datasets]


def _wanted(urls: dict[str, str], held: Copies) -> list[str]:
    again = sorted(contents(held))[-_RECHECKED:]
    return [
        key
        for age, (key, url) in enumerate(urls.items())
        if key not in held
        or key in again
        or (held[key].content is None and (age < _AWAITED or held[key].address != digest(url)))
    ]


def _checked(answer: Answer, url: str, key: str, dated: DatedFiles, opener: Opener) -> Answer:
    """From the archive if it has moved there, and a failure unless it holds the right period."""
    if isinstance(answer, Failed) and answer.absent and dated.archived(url) != url:
        answer = opener.download(dated.archived(url)).result()
        answer = Body(answer.content, {}) if isinstance(answer, Body) else answer
    if not isinstance(answer, Body):
        return answer
    try:
        with opener.parsing:
            period = dated.period_of(opener.file(shown(url), answer.content))
    except InputError as error:
        return Failed(UNREADABLE, str(error))
    other = Failed(UNREADABLE, f"It holds {period}, which is another {dated.period}. Check `urls`.")
    return answer if key.endswith(period) else other


def _not_served(
    urls: dict[str, str], fresh: Copies, dated: DatedFiles
) -> tuple[list[str], list[str]]:
    """A warning of the files that are needed, and advice of the others. The newest may be late."""
    periods = {key: key.partition("/")[2] for key in urls}
    lacking = [key for key in list(urls)[1:] if key in fresh and fresh[key].content is None]
    first = min(periods[min(contents(fresh))], dated.needed_from)
    needed = [key for key in lacking if dated.needed_from and periods[key] >= first]
    others = [key for key in lacking if key not in needed and key < max(contents(fresh))]

    def said(keys: list[str]) -> list[str]:
        return [
            f"{shown(urls[key])} is not served. The data lack the {dated.period}s "
            f"{listed([periods[each] for each in keys], 4)}. Check `urls`."
            for key in keys[:1]
        ]

    return said(needed), said(others)
