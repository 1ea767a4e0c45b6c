"""A source with a file for each week or season: only new and recent ones are asked for."""

from dataclasses import dataclass

from ksite.core.dataset import Dataset
from ksite.core.text import N_
from ksite.errors import FetchError, InputError
from ksite.sources.builtin.source import DatedFiles
from ksite.sources.fetch.cache import Copy
from ksite.sources.fetch.download import Answer, Body, Failed
from ksite.sources.fetch.refresh import UNREADABLE, Refresh, contents
from ksite.sources.locate.locations import digest, shown
from ksite.sources.notes import listed

_RECHECKED = 2  # the newest files held: they show a correction, and that the path still works
_AWAITED = 16  # so many of the newest files are asked for again, although they were not served
_BATCH = 8


@dataclass
class DatedRefresh(Refresh):
    """Its `urls` come newest first."""

    dated: DatedFiles

    def online(self) -> list[Dataset]:
        """A fault in the newest file makes the dataset stale."""
        wanted, served, withdrawn = self._wanted(), False, []
        faults: dict[str, tuple[str, str]] = {}  # by key: the reason to publish, and the message
        for batch in (wanted[n : n + _BATCH] for n in range(0, len(wanted), _BATCH)):
            failed = self.ask(batch)
            served |= len(failed) < len(batch)
            for key, answer in failed.items():
                url = self.urls[key]
                if not answer.absent:
                    faults[key] = answer.reason, self.failure(key, answer)
                elif key in contents(self.held):
                    withdrawn.append(f"{shown(url)} is no longer served, so only the cache has it.")
                else:
                    self.fresh[key] = Copy(digest(url), None)
            if faults.keys() >= set(batch):
                break  # the server is down, and need not say so for every week
        if not served:
            example = shown(next(iter(self.urls.values())))
            none = f"No {self.dated.period} was found at {example} or before it. Check `urls`."
            gone = N_("The server no longer has the files."), none
            reason, message = next(iter(faults.values()), gone)
            return self.last_good(reason, FetchError(message))
        newest = max(contents(self.fresh))
        stale = next((reason for key, (reason, _) in faults.items() if key >= newest), "")
        lost, advice = map(self._lack, self._not_served())
        warnings = [message for _, message in faults.values()][:_BATCH] + withdrawn + lost
        datasets = self.kept_if_good(warnings, stale)
        return [each.warned(advice=advice) for each in datasets]

    def _wanted(self) -> list[str]:
        held, again = self.held, sorted(contents(self.held))[-_RECHECKED:]
        return [
            key
            for age, (key, url) in enumerate(self.urls.items())
            if key not in held
            or key in again
            or (held[key].content is None and (age < _AWAITED or held[key].address != digest(url)))
        ]

    def checked(self, key: str, answer: Answer) -> Answer:
        """From the archive if it has moved there, and a failure unless it holds its period."""
        url, dated = self.urls[key], self.dated
        if isinstance(answer, Failed) and answer.absent and dated.archived(url) != url:
            answer = self.opener.download(dated.archived(url)).result()
            answer = Body(answer.content, {}) if isinstance(answer, Body) else answer
        if not isinstance(answer, Body):
            return answer
        try:
            with self.opener.parsing:
                period = dated.period_of(self.opener.file(shown(url), answer.content))
        except InputError as error:
            return Failed(UNREADABLE, str(error))
        other = f"It holds {period}, which is another {dated.period}. Check `urls`."
        return answer if key.endswith(period) else Failed(UNREADABLE, other)

    def _not_served(self) -> tuple[list[str], list[str]]:
        """The files that are needed, and the others. The newest may be late."""
        there, needed_from = contents(self.fresh), self.dated.needed_from
        lacking = [key for key in list(self.urls)[1:] if key in self.fresh and key not in there]
        first = min(min(there).partition("/")[2], needed_from)
        needed = [key for key in lacking if needed_from and key.partition("/")[2] >= first]
        return needed, [key for key in lacking if key not in needed and key < max(there)]

    def _lack(self, keys: list[str]) -> list[str]:
        periods = listed([key.partition("/")[2] for key in keys], 4)
        lack = f"The data lack the {self.dated.period}s {periods}. Check `urls`."
        return [f"{shown(self.urls[key])} is not served. {lack}" for key in keys[:1]]
