"""From what was asked for to datasets: read or fetched, corrected, and cut at a day."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from ksite.config.dataset import DatasetSettings
from ksite.config.project import FILE_NAME, Config
from ksite.core.dataset import Dataset
from ksite.errors import ConfigError, InputError, StrictError
from ksite.sources.corrections import corrected, read_corrections
from ksite.sources.demo import demo
from ksite.sources.inputs import specs_for_inputs
from ksite.sources.load import Failure, load_datasets
from ksite.sources.locations import is_url
from ksite.sources.plan import dataset_name
from ksite.system import clock


@dataclass(frozen=True)
class Request:
    config: Config
    base: Path  # the folder of ksite.toml, or the current one
    inputs: Sequence[str] = ()
    sources: Sequence[str] = ()  # names of built-in feeds
    options: DatasetSettings = field(default_factory=DatasetSettings)  # for both of those
    ready: Sequence[Dataset] = ()  # from the Python API
    demo: bool = False
    as_of: date | None = None
    offline: bool = False
    strict: bool = False

    @property
    def cache(self) -> Path:
        return self.base / self.config.cache


@dataclass(frozen=True)
class Gathered:
    datasets: list[Dataset]
    failures: list[Failure]  # downloads that failed and have no earlier copy
    warnings: list[str]
    files: list[Path]  # the local inputs


def gather(request: Request) -> Gathered:
    """A fault in a local file stops the run. A failed download is a warning, unless all fail."""
    if request.demo:
        if request.inputs or request.sources:
            raise ConfigError("--demo makes its own data. Give it without INPUT or --source.")
        return Gathered(_until([demo()], request.as_of, []), [], [], [])
    specs, base = _specs(request)
    loaded = load_datasets(
        specs,
        base=base,
        cache=request.cache,
        download=request.config.download,
        offline=request.offline,
        today=clock.today(),
    )
    for failure in loaded.failures:
        if not failure.remote:
            raise failure.error
    if not (loaded.datasets or request.ready):
        first = loaded.failures[0].error
        if len(loaded.failures) == 1:
            raise first
        raise type(first)("\n".join(f"{each.name}: {each.error}" for each in loaded.failures))

    rows = read_corrections(request.base / request.config.corrections)
    datasets = [corrected(dataset, rows) for dataset in (*loaded.datasets, *request.ready)]
    warnings = [f"{each.name} is left out. {each.error}" for each in loaded.failures]
    known = {each.name for each in datasets} | {each.name for each in loaded.failures}
    known |= {dataset_name(spec, request.base) for spec in request.config.dataset}
    warnings += [
        f"{row.place}: there is no dataset {row.dataset!r}. Use one of {', '.join(sorted(known))}."
        for row in rows
        if row.dataset not in known
    ]
    warnings += [warning for dataset in datasets for warning in dataset.warnings]
    datasets = _until(datasets, request.as_of, warnings)
    if request.strict and warnings:
        raise StrictError(
            "\n".join(["--strict allows no warnings, and there are these:", *warnings])
        )
    files = [base / at for spec in specs for at in spec.paths if not is_url(at)]
    return Gathered(datasets, loaded.failures, warnings, files)


def _specs(request: Request) -> tuple[list[DatasetSettings], Path]:
    """The datasets to load, and the folder that their paths are relative to."""
    options, config = request.options, request.config
    if request.inputs:
        if len(request.sources) > 1:
            raise ConfigError("With INPUT, --source says which feed it holds. Give it once.")
        options = options.model_copy(update={"source": next(iter(request.sources), None)})
        specs = specs_for_inputs(
            request.inputs,
            options,
            cache=request.cache,
            download=config.download,
            offline=request.offline,
        )
        return specs, Path()
    if request.sources:
        return [options.model_copy(update={"source": name}) for name in request.sources], Path()
    if request.ready:
        return [], Path()
    if not config.dataset:
        raise ConfigError(
            "There is nothing to read. Give a file or folder (`ksite build cases.csv`), name a "
            f"built-in feed with --source (see `ksite sources`), or list datasets in {FILE_NAME} "
            "(`ksite init` writes one). To look around first, run `ksite build --demo`."
        )
    if options.model_fields_set:
        raise ConfigError(
            f"Flags that describe a file need an INPUT. For a dataset in {FILE_NAME}, set "
            f"`{min(options.model_fields_set)}` in its [[dataset]]."
        )
    return list(config.dataset), request.base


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
