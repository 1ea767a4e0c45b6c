"""The files of one run. Each is read or downloaded once, however many datasets need it."""

import threading
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Self

from ksite.config.dataset import TABLE_OPTIONS, DatasetSettings, DownloadSettings
from ksite.sources.decode.file import File
from ksite.sources.fetch.cache import Copy
from ksite.sources.fetch.download import Answer, fetch
from ksite.sources.locate.locations import digest

_PLAIN = DatasetSettings()


class Opener:
    def __init__(self, settings: DownloadSettings) -> None:
        self.parsing = threading.Lock()  # datasets share files, so they parse them in turn
        self._settings = settings
        self._pool = ThreadPoolExecutor(settings.concurrency)
        self._asking = threading.Lock()
        self._answers: dict[tuple[str, ...], Future[Answer]] = {}
        self._contents: dict[Path, bytes] = {}
        self._files: dict[tuple[str, bytes, str], File] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)

    @property
    def paths(self) -> list[Path]:
        """The local files that have been read."""
        return list(self._contents)

    def local(self, path: Path, label: str, spec: DatasetSettings = _PLAIN) -> File:
        path = path.absolute()
        if path not in self._contents:
            self._contents[path] = File.open(path, label).content
        return self.file(label, self._contents[path], spec)

    def file(self, label: str, content: bytes, spec: DatasetSettings = _PLAIN) -> File:
        """The same object for the same bytes and options, so that they are parsed once."""
        options = spec.model_dump_json(include=set(TABLE_OPTIONS))
        return self._files.setdefault((label, content, options), File(label, content, spec))

    def download(self, url: str, held: Copy | None = None) -> Future[Answer]:
        """Starts it, unless it has been started. `held` makes the request conditional."""
        known = held.validators if held and held.address == digest(url) else {}
        with self._asking:
            key = (url,) if (url,) in self._answers else (url, *sorted(known.values()))
            if key not in self._answers:
                self._answers[key] = self._pool.submit(fetch, url, known, self._settings)
            return self._answers[key]
