"""A build's dealings with the ledger: it is opened, extended by an edition, and saved."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import Self
from uuid import UUID, uuid5

from ksite.errors import ConfigError, InputError, StrictError
from ksite.news import project
from ksite.news.edition import Edition
from ksite.news.entries import Author
from ksite.news.ledger import FIRST_SITES, Ledger, LedgerFile, read_ledger
from ksite.news.published import Published, last_site, read_record
from ksite.sources.gather import Gathered, Request
from ksite.system.files import write_atomically
from ksite.wording.render import Renderer


class Desk:
    """Without a file, the build is a preview, and `preview` says why."""

    def __init__(
        self, request: Request, data: Gathered, out: Path, file: LedgerFile | None, preview: str
    ) -> None:
        self._request, self._data, self._out, self._file = request, data, out, file
        self.preview = preview

    @classmethod
    @contextmanager
    def opened(
        cls, request: Request, data: Gathered, out: Path, backup: Path | None, preview: bool
    ) -> Iterator[Self]:
        asked = {"--demo": request.demo, "--as-of": request.as_of, "--preview": preview}
        why = next((f"{flag} was given" for flag, given in asked.items() if given), "")
        if not why:
            path = request.base / request.config.ledger
            with LedgerFile.opened(path, request.cache, backup) as file:
                known = {each.dataset for each in file.ledger.records} if file.ledger else set()
                if not (why := project.why_preview(request, data, out, known)):
                    yield cls(request, data, out, file, "")
                    return
        if backup:
            raise ConfigError(
                f"--ledger-backup cannot be used: this is a preview, since {why}. Drop one of them."
            )
        yield cls(request, data, out, None, why)

    def edition(self, now: datetime) -> Edition:
        request, file = self._request, self._file
        last = self._last()
        held = file.ledger if file else None
        ledger = held or Ledger.begun(last.site if last else self._new_site(now))
        if last and last.site != ledger.site:
            last = None  # another project's site, in the same folder
        author = Author.of(ledger, now, Renderer(request.base, request.config.language))
        edition = Edition(request, ledger, last, author, preview=file is None)
        if file and last and last.entries > len(ledger.entries):
            state = f"has only {len(ledger.entries):,}" if held else "is gone"
            edition.warnings.append(
                f"The last site had entries ({last.entries:,}), and the ledger {file.path} "
                f"{state}. Restore it from version control and build again, or subscribers may "
                "hear of an alert twice, or never hear of its end."
            )
        for dataset in self._data.datasets:
            edition.add(dataset)
        for failure in self._data.failures:
            edition.add_failed(failure)
        if request.strict and edition.warnings:
            heading = "--strict allows no warnings, and there are these:"
            raise StrictError("\n".join([heading, *edition.warnings]))
        return edition

    def save(self, edition: Edition) -> None:
        if self._file:
            self._file.save(edition.ledger)
            if self._file.backup:
                write_atomically(_record_beside(self._file.backup), edition.record.content())

    def _last(self) -> Published | None:
        """CI keeps no site between runs, so the last one's record lies beside the backup."""
        if self._file is None:
            return None
        backup = self._file.backup
        return last_site(self._out) or (read_record(_record_beside(backup)) if backup else None)

    def _new_site(self, now: datetime) -> UUID:
        """From the input alone, so that the same input gives the same bytes."""
        config, datasets = self._request.config, self._data.datasets
        parts = [config.site_url, config.title]
        if self._file is None:
            with suppress(InputError):
                if ledger := read_ledger(self._request.base / config.ledger):
                    return ledger.site
            parts += ["preview", *(each.name for each in datasets)]
        elif not config.site_url:  # nothing else tells it from other sites
            parts += [now.isoformat(), *map(project.counts_digest, datasets)]
        return uuid5(FIRST_SITES, repr(parts))


def _record_beside(backup: Path) -> Path:
    return backup.with_name(f"{backup.stem}-site.json")
