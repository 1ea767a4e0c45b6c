"""Entries as messages: one for each, or a digest of all, cut to the length that a service takes."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from urllib.parse import quote

from ksite.config.project import Config
from ksite.core.slugs import region_folder
from ksite.news.ledger.entry import Entry
from ksite.wording.render import Renderer

IN_FULL = 10  # a digest of more entries has only their titles


@dataclass(frozen=True)
class Message:
    title: str
    texts: Sequence[str]  # the whole text, then ever shorter ones
    link: str

    def fitted(self, title_room: int, room: int) -> tuple[str, str]:
        """The title and the body. The title matters most, then the link, then the text.

        A service with no titles, such as SMS, gets the title as the body's first line.
        """
        head = [] if len(self.title) <= title_room else [_cut(self.title, room)]
        tail = [self.link] if len("\n".join([*head, self.link])) <= room else []
        bodies = ("\n".join(filter(None, [*head, text, *tail])) for text in (*self.texts, ""))
        body = next((each for each in bodies if 0 < len(each) <= room), _cut(self.texts[0], room))
        return _cut(self.title, title_room) if title_room > 0 else "", body


@dataclass(frozen=True)
class Messages:
    config: Config
    render: Renderer

    def batches(self, due: Sequence[Entry]) -> Iterable[Sequence[Entry]]:
        """The entries of each message."""
        return [due] if due and self.config.notify.digest else ([entry] for entry in due)

    def of(self, entries: Sequence[Entry]) -> Message:
        if len(entries) > 1:
            title = self.render("digest.txt", entries=entries, title=self.config.title, left=0)
            return Message(title.strip(), list(self._digests(entries)), self._link("alerts/"))
        (entry,) = entries
        sentences = re.findall(r".+?(?:[.!?] (?=\D)|。|$)", entry.text)
        texts = ["".join(sentences[:kept]).strip() for kept in range(len(sentences), 0, -1)]
        return Message(entry.title, texts, self._page(entry))

    def _digests(self, entries: Sequence[Entry]) -> Iterator[str]:
        """Those of feed.xml come first. Within a feed, a region's entries keep their order."""
        entries = sorted(entries, key=lambda entry: entry.rule != "alert")
        if len(entries) <= IN_FULL:
            yield "\n".join(f"{e.title}\n{e.text}\n{self._page(e)}".strip() + "\n" for e in entries)
        titles = [entry.title for entry in entries]
        yield "\n".join(titles)
        kept = len(titles)
        while kept := kept * 9 // 10:
            rest = self.render("digest.txt", left=len(titles) - kept).strip()
            yield "\n".join([*titles[:kept], rest])

    def _page(self, entry: Entry) -> str:
        whole = f"{entry.dataset}/"
        return self._link(region_folder(entry.dataset, entry.region) if entry.region else whole)

    def _link(self, page: str) -> str:
        return self.config.site_url and self.config.site_url + quote(page)


def _cut(text: str, room: int) -> str:
    return text if len(text) <= room else text[: room - 3].rstrip() + "..."
