"""The steps of a build."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from ksite.news.entries import new_entries
from ksite.news.ledger import Entry, LedgerFile
from ksite.results.result import Result
from ksite.site import contents
from ksite.site.mkdocs import build_html
from ksite.site.output import check_output, swap, workshop
from ksite.site.site import Site
from ksite.site.writer import Writer
from ksite.sources.gather import Gathered, Request
from ksite.system import clock
from ksite.system.workers import run_jobs
from ksite.wording.render import Renderer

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
    out, ledger = out.resolve(), base / config.ledger
    own = [base / config.corrections, base / "templates", base / "site_src"]
    check_output(out, [Path.cwd(), base, ledger, request.cache, *own, *data.files])
    contents.check_names([each.name for each in data.datasets] + [f.name for f in data.failures])
    preview = request.demo or request.as_of
    opened = nullcontext() if preview else LedgerFile.opened(ledger, request.cache, backup)

    with workshop(out) as work, opened as file:
        progress("Analysing", 0, 1)
        results = [Result(dataset, config).complete() for dataset in data.datasets]
        site = Site(config, clock.now(), request.as_of, results, data.failures)
        writer = Writer(Renderer(base, config.language, site=site), work / "docs", work / "site")

        new = new_entries(results, site.built, file.ledger if file else None, writer.render)
        if file:
            file.extend(new)

        jobs = contents.jobs(writer, site, file.ledger.entries if file else new, request.cache)
        for done in chain([0], run_jobs(jobs)):
            progress("Fitting models and writing pages", done, len(jobs))
        progress("Making HTML", 0, 1)
        build_html(site, base, writer)

        swap(writer.site, out)
        if file:
            file.save()
    return Built(site, out, new if file else [])
