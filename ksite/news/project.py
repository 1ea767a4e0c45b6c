"""How a build stands to its project: which settings it follows, and whether it is a preview."""

import hashlib
from collections.abc import Collection, Sequence
from functools import cache
from pathlib import Path

import ksite.analysis
from ksite.config.dataset import DatasetSettings
from ksite.config.project import FILE_NAME, Config
from ksite.core.dataset import Dataset
from ksite.news.ledger import Ledger
from ksite.news.published import last_site, named_site
from ksite.sources.gather import Gathered, Request
from ksite.sources.locate.locations import is_url
from ksite.sources.locate.plan import Plan, plans_for
from ksite.system import clock

# Settings of a dataset that cannot move an alert, or that only say where its data are.
_WORDS = {"name", "title", "noun", "credit", "unit", "boundaries", "wave_start"}
_UPKEEP = {"path", "urls", "aliases", "overdue_days", "paused_until", "ended"}


def listed(config: Config, base: Path) -> list[Plan]:
    """The datasets of ksite.toml."""
    return [plan for spec in config.dataset for plan in plans_for(spec, base, clock.today())]


def listed_as(name: str, plans: Sequence[Plan]) -> Plan | None:
    """One [[dataset]] may be split into several, whose names begin with its own."""
    parents = [plan for plan in plans if plan.may_give(name)]
    return max(parents, key=lambda plan: len(plan.name), default=None)


def why_preview(request: Request, data: Gathered, out: Path, known: Collection[str]) -> str:
    """Empty for a build that may publish. `known` are the names of the ledger's datasets."""
    if request.configured:
        return ""
    project = listed(request.config, request.base)
    usual = (request.base / request.config.out).resolve()
    published = last_site(usual) if out != usual else None
    for dataset in data.datasets:
        name = dataset.name
        there = published.datasets.get(name) if published else None
        if plan := listed_as(name, project):
            if not _same_data(request, plan.spec):
                return f"{FILE_NAME} has other data or settings under the name {plan.name!r}"
        elif project and out != usual and name not in known:
            return f"{name!r} is not among the datasets of {FILE_NAME}"
        elif there and there.digest != counts_digest(dataset):
            return (
                f"the site in {usual} has other data under the name {name!r} (if the site has "
                f"moved, delete that folder, or set `out` in {FILE_NAME})"
            )
    return ""


def _same_data(request: Request, spec: DatasetSettings) -> bool:
    """Whether the command line spells out what `spec` says."""

    def places(paths: Collection[str], base: Path) -> set[str | Path]:
        return {at if is_url(at) else (base / Path(at).expanduser()).resolve() for at in paths}

    ignored = _WORDS | {"path", "source", "disease", "overdue_days", "paused_until"}
    return (
        places(request.inputs, Path()) == places(spec.paths, request.base)
        and (spec.source in request.sources if spec.source else bool(request.inputs))
        and request.options.model_dump(exclude=ignored) == spec.model_dump(exclude=ignored)
    )


def carried(ledger: Ledger, config: Config, base: Path, out: Path | None) -> set[str]:
    """The ids of the entries that the published site has.

    Where that site is not at hand, as in the first release's workflow, it is taken to hold the
    datasets of ksite.toml, or else those of the first release and of the first build after it.
    """
    site = named_site(out) if out else last_site(base / config.out)
    if site and site.datasets and site.site == ledger.site:
        return {each.id for each in ledger.entries[: site.entries] if each.dataset in site.datasets}
    if project := {plan.name for plan in listed(config, base)}:
        project |= {name for name, note in ledger.notes.items() if note.listed_as in project}
        return {each.id for each in ledger.entries if each.dataset in project}
    first = min((note.recorded for note in ledger.notes.values()), default=None)
    names = {name for name, note in ledger.notes.items() if note.recorded == first}
    names |= {each.dataset for each in ledger.entries if not each.facts}
    return {each.id for each in ledger.entries if each.dataset in names}


def basis(dataset: Dataset, spec: DatasetSettings, config: Config) -> str:
    """A digest of all but the data that decides an alert: the code, the settings and the breaks."""
    parts = (
        _rule_digest(),
        config.growth.model_dump_json(),
        config.alerts.model_dump_json(exclude={"scored_peak"}),
        spec.model_dump_json(exclude=_WORDS | _UPKEEP | {"source"}, exclude_defaults=True),
        *(f"{each.region} {each.day}" for each in dataset.breaks),
    )
    return _digest("\n".join(parts).encode())


def counts_digest(dataset: Dataset) -> str:
    counts = dataset.counts
    return _digest(repr((counts.names, counts.last_day)).encode() + counts.cases.tobytes())


@cache
def _rule_digest() -> str:
    files = sorted(path for path in Path(ksite.analysis.__path__[0]).iterdir() if path.is_file())
    return _digest(b"".join(line for path in files for line in path.read_bytes().splitlines()))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]
