"""A source with a file for each week or season: only new and recent ones are asked for."""

from ksite.core.dataset import Dataset
from ksite.core.text import N_
from ksite.errors import FetchError, InputError
from ksite.sources.builtin.source import DatedFiles
from ksite.sources.decode.file import File
from ksite.sources.fetch.cache import Copies, Copy, Store
from ksite.sources.fetch.download import Body, Failed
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

_RECHECKED = 2  # the newest weeks held: they show a correction, and that the path still works
_AWAITED = 12  # so many of the newest weeks are asked for again, although they were not served
_BATCH = 8


def _wanted(urls: dict[str, str], held: Copies) -> list[str]:
    again = sorted(contents(held))[-_RECHECKED:]
    return [
        key
        for age, (key, url) in enumerate(urls.items())
        if key not in held
        or key in again
        or (held[key].content is None and (age < _AWAITED or held[key].address != digest(url)))
    ]


def _check(file: File, key: str, dated: DatedFiles) -> None:
    held = dated.period_of(file)
    if not key.endswith(held):
        raise InputError(
            f"{file.label} holds {held}, which is another {dated.period}. Check `urls`."
        )


def refresh_dated(
    urls: dict[str, str], dated: DatedFiles, store: Store, opener: Opener, read: Read
) -> list[Dataset]:
    """A period that is not served is missing. A fault in the newest makes the dataset stale."""
    held = store.read(urls)
    fresh, served, wanted = dict(held), False, _wanted(urls, held)
    faults: dict[str, tuple[str, str]] = {}  # by key: the reason to publish, and the message
    for start in range(0, len(wanted), _BATCH):
        batch = wanted[start : start + _BATCH]
        for key, future in [(key, opener.download(urls[key], held.get(key))) for key in batch]:
            answer = future.result()
            if isinstance(answer, Failed):
                if not answer.absent:
                    faults[key] = answer.reason, failure(urls[key], answer)
                elif key not in contents(held):
                    fresh[key] = Copy(digest(urls[key]), None)
                continue
            try:
                if isinstance(answer, Body):
                    with opener.parsing:
                        _check(opener.file(shown(urls[key]), answer.content), key, dated)
                    fresh[key] = Copy(digest(urls[key]), answer.content, answer.validators)
                served = True
            except InputError as error:
                faults[key] = UNREADABLE, str(error)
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
    warnings = [message for _, message in faults.values()][:_BATCH]
    return kept_if_good(held, fresh, store, read, warnings, stale)
