"""The steps of a build."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from ksite.news.update import Update, updating
from ksite.site import contents
from ksite.site.mkdocs import build_html, finish_html
from ksite.site.output import check_output, precious, swap, workshop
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
    update: Update


def build(
    request: Request,
    data: Gathered,
    out: Path,
    progress: Progress,
    backup: Path | None = None,
    preview: bool = False,
) -> Built:
    """`backup` is a second copy of the ledger, for CI to keep in case the commit fails."""
    config, base, out, now = request.config, request.base, out.resolve(), clock.now()
    check_output(out, precious(request, [*data.files, *filter(None, [backup])]))
    contents.check_names([each.name for each in data.datasets] + [f.name for f in data.failures])

    progress("Analysing", 0, 1)
    with workshop(out) as work, updating(request, data, out, now, backup, preview) as update:
        site = Site(config, now, request.as_of, update.results, data.failures, bool(update.preview))
        render = Renderer(base, config.language, compiled=work, site=site)
        writer = Writer(render, work / "docs", work / "site")

        first, rest = contents.jobs(writer, site, update, request.cache)
        with closing(run_jobs([*first, *rest])) as finished:
            for done in chain([0], finished):
                progress("Fitting models and writing pages", done, len(first) + len(rest))
                if done == len(first):
                    build_html(site, base, writer)
        progress("Making HTML", 0, 1)
        finish_html(writer)

        update.save()  # first: a run that is killed here must not lose what a site shows
        swap(writer.site, out, update.record.content())
    return Built(site, out, update)
