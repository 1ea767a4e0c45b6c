"""The steps of a build."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from ksite.errors import ConfigError
from ksite.news.ledger import Entry, Ledger, read_ledger, restored
from ksite.site import contents as pages
from ksite.site import mkdocs as html
from ksite.site.atom import new_entries
from ksite.site.output import check_output, ledger_locked, swap, workshop
from ksite.site.render import Renderer
from ksite.site.site import Site, report_on
from ksite.site.writer import Writer
from ksite.sources.gather import Gathered, Request
from ksite.system import clock
from ksite.system.files import write_atomically
from ksite.system.workers import run_jobs

Progress = Callable[[str, int, int], None]  # the step, and how many of how many parts are done


@dataclass(frozen=True)
class Built:
    site: Site
    out: Path
    new: list[Entry]  # added to the ledger


def build(
    request: Request, data: Gathered, out: Path, progress: Progress, backup: Path | None = None
) -> Built:
    """`backup` is a second copy of the ledger, for CI to keep in case the commit fails."""
    config, base = request.config, request.base
    out, ledger_path = out.resolve(), base / config.ledger
    own = [base / config.corrections, base / "templates", base / "site_src"]
    check_output(out, [Path.cwd(), base, ledger_path, request.cache, *own, *data.files])
    _check_names(data)

    with ExitStack() as stack:
        work = stack.enter_context(workshop(out))
        ledger = None
        if not (request.demo or request.as_of):
            stack.enter_context(ledger_locked(ledger_path, request.cache))
            on_file = read_ledger(ledger_path)
            ledger = restored(on_file, read_ledger(backup)) if backup else on_file

        progress("Analysing", 0, 1)
        reports = [report_on(dataset, config) for dataset in data.datasets]
        site = Site(config, clock.now(), request.as_of, reports, data.failures)
        writer = Writer(Renderer(base, site=site), work / "docs", work / "site")
        new = new_entries(site, ledger, writer.render)
        published = (ledger or Ledger()).extended(new)

        jobs = pages.jobs(writer, site, published.entries, request.cache)
        for done in chain([0], run_jobs(jobs)):
            progress("Fitting models and writing pages", done, len(jobs))
        progress("Making HTML", 0, 1)
        html.build_html(site, base, writer)

        swap(writer.site, out)
        if ledger is None:
            return Built(site, out, [])
        if published != on_file:
            write_atomically(ledger_path, published.content)
        if backup:
            write_atomically(backup, published.content)
        return Built(site, out, new)


def _check_names(data: Gathered) -> None:
    for name in [each.name for each in data.datasets] + [each.name for each in data.failures]:
        if name in pages.TOP_FOLDERS:
            raise ConfigError(
                f"A dataset cannot be called {name!r}: the site has a page there. "
                "Give it another with --name (name in ksite.toml)."
            )
