"""Bringing a dataset's downloads up to date. New files are kept only after they have been read."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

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


def contents(copies: Copies) -> dict[str, bytes]:
    return {key: copy.content for key, copy in copies.items() if copy.content is not None}


def _warned(datasets: list[Dataset], warnings: list[str], stale: str = "") -> list[Dataset]:
    return [replace(each, warnings=(*warnings, *each.warnings), stale=stale) for each in datasets]


def _is_populations(key: str) -> bool:
    return key.endswith(f"/{populations.ROLE}")


@dataclass
class Refresh:
    """One dataset's files, by key: those `held` in the cache, and the `fresh` ones after asking."""

    urls: Mapping[str, str]
    store: Store
    opener: Opener
    read: Callable[[Mapping[str, bytes]], list[Dataset]]
    may_lack_populations: bool

    def __post_init__(self) -> None:
        self.held = self.store.read(self.urls)
        self.fresh = dict(self.held)

    def offline(self, name: str) -> list[Dataset]:
        if not contents(self.held):
            raise FetchError(f"{name} is not in the cache. Run `ksite fetch`, or drop --offline.")
        return self.read(contents(self.held))

    def online(self) -> list[Dataset]:
        """The files of counts change together or not at all."""
        warnings = []
        for key, answer in self.ask(self.urls).items():
            new, of_populations = key not in self.held, _is_populations(key)
            # A source goes on without new populations, and without a side file that it never had.
            if not (of_populations or (new and "/" in key and key != next(iter(self.urls)))):
                return self.last_good(answer.reason, FetchError(self.failure(key, answer)))
            if not (self.may_lack_populations and of_populations and answer.absent and new):
                warnings.append(self.failure(key, answer))
        return self.kept_if_good(warnings)

    def ask(self, keys: Iterable[str]) -> dict[str, Failed]:
        """Downloads these files at once, and gives those that failed."""
        started = {key: self.opener.download(self.urls[key], self.held.get(key)) for key in keys}
        failed = {}
        for key, future in started.items():
            answer = self.checked(key, future.result())
            if isinstance(answer, Body):
                self.fresh[key] = Copy(digest(self.urls[key]), answer.content, answer.validators)
            elif answer:
                failed[key] = answer
        return failed

    def checked(self, key: str, answer: Answer) -> Answer:
        if isinstance(answer, Body) and _is_populations(key):
            try:
                with self.opener.parsing:
                    file = self.opener.file(shown(self.urls[key]), answer.content)
                    populations.read_populations(file)
            except InputError:
                return Failed("It is no table of populations.")
        return answer

    def failure(self, key: str, why: Failed) -> str:
        return f"{shown(self.urls[key])} was not downloaded. {why.reason} {why.detail}".rstrip()

    def last_good(self, reason: str, error: KsiteError) -> list[Dataset]:
        """The cached datasets marked as stale; or, where there is none, `error` is raised."""
        if held := contents(self.held):
            with suppress(InputError):
                return _warned(self.read(held), [f"{error} The last good copy is used."], reason)
        if isinstance(error, Doubt) and error.choices:
            raise error  # options would mend it, and `ksite check` tries them
        raise FetchError(f"{error} There is no good copy to fall back on.")

    def kept_if_good(self, warnings: list[str], stale: str = "") -> list[Dataset]:
        """The fresh files' datasets, which replace those held; or else the last good copy."""
        try:
            datasets = self.read(contents(self.fresh))
        except InputError as error:
            return self.last_good(UNREADABLE, error)
        if lack := self._loss(datasets):
            remedy = f"If the publisher meant that, delete the folder {self.store.folder}."
            reason = N_("The downloaded file holds less than the one before.")
            return self.last_good(reason, FetchError(f"The new download {lack}. {remedy}"))
        if self.fresh != self.held:
            self.store.write(self.fresh)
        return _warned(datasets, warnings, stale)

    def _loss(self, datasets: list[Dataset]) -> str:
        """Of all files together, and of each alone, since one may be a small part of the whole.

        Files from another address are not compared.
        """
        old, new = contents(self.held), contents(self.fresh)
        keys = [key for key in old if not _is_populations(key)]
        changed = [key for key in keys if new[key] != old[key]]
        if not changed or any(self.held[key].address != self.fresh[key].address for key in keys):
            return ""
        with suppress(InputError):
            if lack := loss(self.read(old), datasets):
                return lack
        for key in changed if len(keys) > 1 else ():
            with suppress(InputError):  # deaths cannot be read alone
                if lack := loss(self.read({key: old[key]}), self.read({key: new[key]})):
                    return f"of {key} {lack}"
        return ""
