"""Bringing a dataset's downloads up to date. New files are kept only after they have been read."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace

from ksite.core.dataset import Dataset
from ksite.core.text import N_
from ksite.errors import FetchError, InputError, KsiteError
from ksite.sources.adjust import populations
from ksite.sources.fetch.cache import Copies, Copy, Store
from ksite.sources.fetch.download import Answer, Body, Failed
from ksite.sources.fetch.loss import loss
from ksite.sources.fetch.opener import Opener
from ksite.sources.locate.locations import digest, shown
from ksite.sources.notes import Doubt

UNREADABLE = N_("The downloaded file could not be read.")

Read = Callable[[Mapping[str, bytes]], list[Dataset]]  # from the files' content, by key


def contents(copies: Copies) -> dict[str, bytes]:
    return {key: copy.content for key, copy in copies.items() if copy.content is not None}


def failure(url: str, answer: Failed) -> str:
    return f"{shown(url)} was not downloaded. {answer.reason} {answer.detail}".rstrip()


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
    if isinstance(error, Doubt) and error.proposal:
        raise error  # options would mend it, and `ksite check` tries them
    raise FetchError(f"{error} There is no good copy to fall back on.")


def refresh(
    urls: Mapping[str, str], store: Store, opener: Opener, read: Read, may_lack_populations: bool
) -> list[Dataset]:
    """`urls` are by key. The files of counts change together or not at all."""
    held = store.read(urls)
    started = {key: opener.download(url, held.get(key)) for key, url in urls.items()}
    fresh, failed = dict(held), {}
    for key, future in started.items():
        answer = future.result()
        if isinstance(answer, Body) and _is_populations(key):
            answer = _checked_populations(answer, urls[key], opener)
        if isinstance(answer, Body):
            fresh[key] = Copy(digest(urls[key]), answer.content, answer.validators)
        elif isinstance(answer, Failed):
            failed[key] = answer
    for key, answer in failed.items():
        # A source goes on without new populations, and without a side file that it never had.
        side_file = "/" in key and key != next(iter(urls)) and key not in held
        if not (side_file or _is_populations(key)):
            return last_good(held, read, answer.reason, FetchError(failure(urls[key], answer)))
    if may_lack_populations:
        failed = {
            key: answer
            for key, answer in failed.items()
            if not (answer.absent and _is_populations(key) and key not in held)
        }
    warnings = [failure(urls[key], answer) for key, answer in failed.items()]
    return kept_if_good(held, fresh, store, read, warnings)


def kept_if_good(
    held: Copies, fresh: Copies, store: Store, read: Read, warnings: list[str], stale: str = ""
) -> list[Dataset]:
    """The fresh files' datasets, which replace those held; or else the last good copy."""
    try:
        datasets = read(contents(fresh))
    except InputError as error:
        return last_good(held, read, UNREADABLE, error)
    if lack := _loss(held, fresh, datasets, read):
        remedy = f"If the publisher meant that, delete the folder {store.folder}."
        reason = N_("The downloaded file holds less than the one before.")
        return last_good(held, read, reason, FetchError(f"The new download {lack}. {remedy}"))
    if fresh != held:
        store.write(fresh)
    return warned(datasets, warnings, stale)


def _is_populations(key: str) -> bool:
    return key.endswith(f"/{populations.ROLE}")


def _checked_populations(body: Body, url: str, opener: Opener) -> Answer:
    try:
        with opener.parsing:
            populations.read_populations(opener.file(shown(url), body.content))
    except InputError:
        return Failed("It is no table of populations.")
    return body


def _loss(held: Copies, fresh: Copies, new: list[Dataset], read: Read) -> str:
    """Of all files together, and of each alone, since one may be a small part of the whole.

    Files from another address are not compared.
    """
    old = {key: content for key, content in contents(held).items() if not _is_populations(key)}
    changed = [key for key in old if fresh[key].content != old[key]]
    if not changed or any(held[key].address != fresh[key].address for key in old):
        return ""
    with suppress(InputError):
        if lack := loss(read(contents(held)), new):
            return lack
    for key in changed if len(old) > 1 else ():
        with suppress(InputError):  # deaths cannot be read alone
            if lack := loss(read({key: old[key]}), read({key: contents(fresh)[key]})):
                return f"of {key} {lack}"
    return ""
