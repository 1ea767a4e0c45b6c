"""Step 3: the files of each plan, from disk, the network or the cache, handed on to be read."""

from collections import Counter
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

from ksite.core.dataset import Dataset
from ksite.errors import ConfigError, KsiteError
from ksite.sources.builtin.read import identified
from ksite.sources.datasets import read_datasets
from ksite.sources.fetch.cache import open_store
from ksite.sources.fetch.dated import DatedRefresh
from ksite.sources.fetch.loss import cut_at_limit
from ksite.sources.fetch.opener import Opener
from ksite.sources.fetch.refresh import Refresh
from ksite.sources.locate.locations import files_at, shown
from ksite.sources.locate.plan import Plan
from ksite.sources.request import Request


@dataclass(frozen=True)
class Failure:
    name: str
    title: str
    error: KsiteError
    remote: bool  # it was to be downloaded


Outcome = list[Dataset] | Failure


def load(plans: Sequence[Plan], request: Request, opener: Opener) -> list[Outcome]:
    """An outcome for each plan. One that fails stops no other."""
    check_distinct([plan.name for plan in plans])
    readers = ThreadPoolExecutor(request.config.download.concurrency)
    try:
        one = partial(_load, request=request, opener=opener)
        started = {plan.name: readers.submit(one, plan) for plan in plans if plan.urls}
        return [started[plan.name].result() if plan.urls else one(plan) for plan in plans]
    finally:
        readers.shutdown(wait=False, cancel_futures=True)


def check_distinct(names: Sequence[str]) -> None:
    for name, times in Counter(names).items():
        if times > 1:
            raise ConfigError(f"{times} datasets are called {name!r}. Give each its own `name`.")


def _load(plan: Plan, request: Request, opener: Opener) -> Outcome:
    read = partial(_read, plan, request, opener)
    try:
        if not plan.urls:
            return read({})
        with open_store(request.cache, plan.name) as store:
            given = (plan.urls, store, opener, read, plan.may_lack_populations)
            refresh = DatedRefresh(*given, plan.dated) if plan.dated else Refresh(*given)
            return refresh.offline(plan.name) if request.offline else refresh.online()
    except KsiteError as error:
        return Failure(plan.name, plan.title, error, remote=bool(plan.urls))


def _read(
    plan: Plan, request: Request, opener: Opener, downloaded: Mapping[str, bytes]
) -> list[Dataset]:
    with opener.parsing:
        given = [
            (opener.file(shown(url), downloaded[key], plan.spec), key.partition("/")[2])
            for key, url in plan.urls.items()
            if key in downloaded
        ]
        seen = set()
        for location, role in plan.local:
            for path, label in files_at(location, request.folder):
                if role or path.resolve() not in seen:
                    seen.add(path.resolve())
                    given.append((opener.local(path, label, plan.spec), role))
        found = [identified(*each, plan.spec) for each in given]
        datasets = read_datasets(plan, found, request.today)
        own = () if datasets[0].about.source else plan.urls.values()
        for url, each in zip(own, found, strict=False):
            datasets = [cut_at_limit(dataset, url, each.file) for dataset in datasets]
        return datasets
