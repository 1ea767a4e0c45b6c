"""Which builds publish, and which are previews that leave the ledger alone."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ksite.config.dataset import DatasetSettings
from ksite.config.project import FILE_NAME, Config
from ksite.errors import ConfigError
from ksite.news.decide.basis import WORDS, counts_digest
from ksite.news.ledger.site_record import last_site
from ksite.news.ledger.storage import LedgerFile
from ksite.sources.gather import Gathered, Request
from ksite.sources.locate.locations import is_url
from ksite.sources.locate.plan import Plan, plans_for
from ksite.system import clock


@contextmanager
def ledger_for(
    request: Request, data: Gathered, out: Path, backup: Path | None, preview: bool
) -> Iterator[tuple[LedgerFile | None, str]]:
    """The ledger's file, locked; or for a preview none, and the reason."""
    asked = {"--demo": request.demo, "--as-of": request.as_of, "--preview": preview}
    why = next((f"{flag} was given" for flag, given in asked.items() if given), "")
    if not why:
        with LedgerFile.opened(request.base / request.config.ledger, request.cache, backup) as file:
            ledger = file.ledger
            known = {*ledger.states, *(each.dataset for each in ledger.entries)} if ledger else ()
            if not (why := why_preview(request, data, out, known)):
                yield file, ""
                return
    if backup:
        raise ConfigError(
            f"--ledger-backup cannot be used: this is a preview, since {why}. Drop one of them."
        )
    yield None, why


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

    ignored = WORDS | {"path", "source", "disease", "overdue_days", "paused_until"}
    return (
        places(request.inputs, Path()) == places(spec.paths, request.base)
        and (spec.source in request.sources if spec.source else bool(request.inputs))
        and request.options.model_dump(exclude=ignored) == spec.model_dump(exclude=ignored)
    )
