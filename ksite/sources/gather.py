"""The one way from a request to datasets.

inputs.py says which datasets are meant, plan.py where their files are, load.py gets the files, and
reading.py makes datasets of them. Here they are corrected, and cut at a day.
"""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

from ksite.core.dataset import Dataset
from ksite.errors import ConfigError, InputError, StrictError
from ksite.sources.corrections import corrected, read_corrections
from ksite.sources.demo import demo
from ksite.sources.frame import frame_plans
from ksite.sources.inputs import specs_for
from ksite.sources.load import Failure, check_distinct, load
from ksite.sources.opener import Opener
from ksite.sources.plan import plans_for
from ksite.sources.request import Request

__all__ = ["Failure", "Gathered", "Request", "as_published", "gather"]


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
    found = as_published(request)
    _stop_at(found.failures, bool(found.datasets))

    rows = read_corrections(request.base / request.config.corrections)
    datasets = [corrected(dataset, rows) for dataset in found.datasets]
    warnings = [f"{each.name} is left out. {each.error}" for each in found.failures]
    known = {each.name for each in datasets} | {each.name for each in found.failures}
    for spec in request.config.dataset:
        known |= {plan.name for plan in plans_for(spec, request.base, request.today)}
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
    return Gathered(datasets, found.failures, warnings, found.files)


def as_published(request: Request) -> Gathered:
    """The datasets as their files have them, and every failure. Wrong settings are raised."""
    with Opener(request.config.download) as opener:
        if request.frame is None:
            specs = specs_for(request, opener)
            plans = [p for spec in specs for p in plans_for(spec, request.folder, request.today)]
        else:
            plans = frame_plans(request.frame, request.options)
        outcomes = load(plans, request, opener)
    datasets = [each for outcome in outcomes if isinstance(outcome, list) for each in outcome]
    failures = [outcome for outcome in outcomes if isinstance(outcome, Failure)]
    check_distinct([each.name for each in datasets] + [each.name for each in failures])
    return Gathered(datasets, failures, [], opener.paths)


def _stop_at(failures: list[Failure], any_read: bool) -> None:
    for failure in failures:
        if not failure.remote or (len(failures) == 1 and not any_read):
            raise failure.error
    if not any_read:
        kind = type(failures[0].error)
        raise kind("\n".join(f"{each.name}: {each.error}" for each in failures))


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
