"""The one way from a request to datasets.

locate/ says which datasets are meant and where their files are, load.py gets the files, and
datasets.py makes datasets of them. Here the operator's own files and limits are applied.
"""

from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

from ksite.config.dataset import DatasetSettings
from ksite.config.project import FILE_NAME, Config
from ksite.core.boundaries import check_boundaries
from ksite.core.dataset import Dataset
from ksite.errors import ConfigError, InputError, StrictError
from ksite.sources.adjust.corrections import corrected, read_corrections
from ksite.sources.adjust.percentages import without_impossible
from ksite.sources.adjust.privacy import made_public
from ksite.sources.adjust.shifts import warned_of_shifts
from ksite.sources.decode.file import File
from ksite.sources.demo import demo_datasets
from ksite.sources.fetch.opener import Opener
from ksite.sources.frame import frame_plans
from ksite.sources.load import Failure, check_distinct, load
from ksite.sources.locate.inputs import idle_options, specs_for
from ksite.sources.locate.locations import is_url, resolved
from ksite.sources.locate.plan import plans_for
from ksite.sources.request import Request

__all__ = ["Failure", "Gathered", "Request", "as_published", "gather"]


@dataclass(frozen=True)
class Gathered:
    datasets: list[Dataset]
    failures: list[Failure]  # downloads that failed and have no earlier copy
    warnings: list[str]
    files: list[Path]  # every local input of this run and of ksite.toml, which no build may delete
    settings: dict[str, DatasetSettings] = field(default_factory=dict)  # by dataset

    @property
    def advice(self) -> list[str]:
        """What could be better. Unlike a warning, it does not fail `--strict`."""
        return list(dict.fromkeys(text for each in self.datasets for text in each.advice))


def gather(request: Request) -> Gathered:
    """A fault in a local file stops the run. A failed download is a warning, unless all fail."""
    found = as_published(request)
    _stop_at(found.failures, bool(found.datasets))
    warnings = idle_options(request)
    warnings += [f"{each.name} is left out. {each.error}" for each in found.failures]
    datasets = found.datasets if request.demo else _corrected(found, request, warnings)
    datasets = [_with_boundaries(each, found.settings[each.name], request) for each in datasets]
    datasets = made_public(list(map(without_impossible, datasets)), found.settings, warnings)
    warnings += [warning for dataset in datasets for warning in dataset.warnings]
    datasets = [warned_of_shifts(each) for each in _until(datasets, request.as_of, warnings)]
    warnings += [warning for dataset in datasets for warning in dataset.warnings]
    warnings = list(dict.fromkeys(warnings))
    if request.strict and warnings:
        raise StrictError(*warnings)
    return replace(found, datasets=datasets, warnings=warnings)


def as_published(request: Request) -> Gathered:
    """The datasets as their files have them, and every failure. Wrong settings are raised."""
    files = [resolved(request.config.corrections, request.base)]
    files += [at for spec in request.config.dataset for at in _named_files(spec, request.base)]
    if request.demo:
        if request.inputs or request.sources:
            raise ConfigError("--demo makes its own data. Give it without INPUT or --source.")
        made, limit = demo_datasets(), request.options.hide_below
        limits = {each.name: limit if each.counts.measure.has_events else None for each in made}
        settings = {name: DatasetSettings(hide_below=each) for name, each in limits.items()}
        return Gathered(made, [], [], files, settings)
    with Opener(request.config.download) as opener:
        if request.frame is None:
            specs = specs_for(request, opener)
            plans = [p for spec in specs for p in plans_for(spec, request.folder, request.today)]
        else:
            plans = frame_plans(request.frame, request.options)
        outcomes = load(plans, request, opener)
    files += [at for plan in plans for at in _named_files(plan.spec, request.folder)]
    read = [
        (dataset, plan.spec)
        for plan, outcome in zip(plans, outcomes, strict=True)
        if not isinstance(outcome, Failure)
        for dataset in outcome
    ]
    datasets = [dataset for dataset, _ in read]
    failures = [outcome for outcome in outcomes if isinstance(outcome, Failure)]
    check_distinct([each.name for each in datasets] + [each.name for each in failures])
    settings = {dataset.name: spec for dataset, spec in read}
    return Gathered(datasets, failures, [], list(dict.fromkeys(files + opener.paths)), settings)


def _named_files(spec: DatasetSettings, folder: Path) -> list[Path]:
    named = filter(None, (*spec.paths, *spec.urls.values(), spec.boundaries))
    return [resolved(at, folder).absolute() for at in named if not is_url(at)]


def _stop_at(failures: list[Failure], any_read: bool) -> None:
    for failure in failures:
        if not failure.remote or (len(failures) == 1 and not any_read):
            raise failure.error
    if not any_read:
        kind = type(failures[0].error)
        raise kind("\n".join(f"{each.name}: {each.error}" for each in failures))


def _corrected(found: Gathered, request: Request, warnings: list[str]) -> list[Dataset]:
    setting = request.config.corrections
    path = resolved(setting, request.base)
    if setting != Config().corrections and not path.exists():
        warnings.append(
            f"`corrections` in {FILE_NAME} names {path}, which does not exist, so nothing is "
            "corrected. Check the path."
        )
    rows = read_corrections(path)
    read = {each.name for each in found.datasets}
    unread = {each.name for each in found.failures}
    plans = [
        plan
        for spec in (request.config.dataset if rows else ())
        for plan in plans_for(spec, request.base, request.today)
        if plan.name in unread or not request.configured
    ]
    known = sorted(read | unread | {plan.name for plan in plans})
    warnings += [
        f"{row.place}: there is no dataset {row.dataset!r}. Use one of {', '.join(known)}."
        for row in rows
        if row.dataset not in known and not any(plan.may_give(row.dataset) for plan in plans)
    ]
    return [corrected(dataset, rows) for dataset in found.datasets]


def _with_boundaries(dataset: Dataset, spec: DatasetSettings, request: Request) -> Dataset:
    if not spec.boundaries:
        return dataset
    if is_url(spec.boundaries):
        raise ConfigError(f"{dataset.name}: `boundaries` is a URL. Give a saved copy.")
    content = File.open(resolved(spec.boundaries, request.folder), spec.boundaries).content
    warnings = check_boundaries(content, dataset.counts.regions, spec.boundaries)
    return replace(dataset, boundaries=content).warned(*warnings)


def _until(datasets: list[Dataset], day: date | None, warnings: list[str]) -> list[Dataset]:
    if day is None:
        return datasets
    kept = []
    for dataset in datasets:
        try:
            kept.append(dataset.until(day))
        except InputError as error:
            if len(datasets) == 1:
                raise
            warnings.append(f"{dataset.name} is left out. {error}")
    if not kept:
        raise InputError(f"No dataset has begun by {day}. Give a later --as-of.")
    return kept
