"""Every dataset of a site, each from its files or its feed. One that fails stops no other."""

from collections import Counter
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path

from ksite.config.dataset import DatasetSettings, DownloadSettings
from ksite.core.dataset import Dataset
from ksite.errors import ConfigError, KsiteError
from ksite.sources.locations import files_at, shown
from ksite.sources.plan import Plan, plan_for
from ksite.sources.reading import Given, read_dataset
from ksite.sources.remote.cache import open_store
from ksite.sources.remote.refresh import Downloader, from_cache, refresh
from ksite.sources.remote.weekly import refresh_weeks
from ksite.sources.table.file import File


@dataclass(frozen=True)
class Failure:
    name: str
    title: str
    error: KsiteError
    remote: bool  # it was to be downloaded


@dataclass(frozen=True)
class Loaded:
    datasets: list[Dataset]
    failures: list[Failure]


def load_datasets(
    specs: Sequence[DatasetSettings],
    *,
    base: Path,
    cache: Path,
    download: DownloadSettings,
    offline: bool,
    today: date,
) -> Loaded:
    """Raises ConfigError for wrong settings, before anything is read. `today` is the real date."""
    plans = [plan_for(spec, base, today) for spec in specs]
    for name, times in Counter(plan.name for plan in plans).items():
        if times > 1:
            raise ConfigError(f"{times} datasets are called {name!r}. Give each its own `name`.")
    downloads, readers = (ThreadPoolExecutor(download.concurrency) for _ in range(2))
    try:
        downloader = None if offline else Downloader(download, downloads)
        load = partial(_load, base=base, cache=base / cache, downloader=downloader, today=today)
        started = {plan.name: readers.submit(load, plan) for plan in plans if plan.urls}
        results = [started[plan.name].result() if plan.urls else load(plan) for plan in plans]
    finally:
        for pool in (downloads, readers):
            pool.shutdown(wait=False, cancel_futures=True)
    return Loaded(
        [result for result in results if isinstance(result, Dataset)],
        [result for result in results if isinstance(result, Failure)],
    )


def _load(
    plan: Plan, base: Path, cache: Path, downloader: Downloader | None, today: date
) -> Dataset | Failure:
    read = partial(_read, plan, base, today)
    try:
        if not plan.urls:
            return read({})
        with open_store(cache, plan.name) as store:
            if downloader is None:
                return from_cache(store.read(plan.urls), read, plan.name)
            if plan.weekly:
                return refresh_weeks(plan.urls, plan.weekly, store, downloader, read)
            return refresh(plan.urls, store, downloader, read)
    except KsiteError as error:
        return Failure(plan.name, plan.title, error, remote=bool(plan.urls))


def _read(plan: Plan, base: Path, today: date, downloaded: Mapping[str, bytes]) -> Dataset:
    spec = plan.spec
    given = [
        Given(File(shown(url), downloaded[key], spec), key.partition("/")[2])
        for key, url in plan.urls.items()
        if key in downloaded
    ]
    seen = set()
    for location, role in plan.local:
        for path, label in files_at(location, base):
            if role or path.resolve() not in seen:
                seen.add(path.resolve())
                given.append(Given(File.open(path, label, spec), role))
    return read_dataset(given, spec, plan.name, plan.title, today)
