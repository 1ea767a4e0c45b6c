"""The commands that read counts. `ReadsData` adds the arguments that they share."""

import sys
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ksite.cli import console

if TYPE_CHECKING:
    from ksite.sources.gather import Gathered, Request


def build(
    context: typer.Context,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to build. Default: site.")
    ] = None,
    site_url: Annotated[
        str | None, typer.Option(metavar="URL", help="The site's public address.")
    ] = None,
    ledger_backup: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Keep a copy of the ledger; restore what it lacks."),
    ] = None,
    preview: Annotated[
        bool, typer.Option("--preview", help="Only have a look: leave the ledger alone.")
    ] = False,
) -> None:
    """Read or fetch the data, and build the site."""
    from ksite.config.project import with_site_url
    from ksite.site.assets import kept_scripts
    from ksite.system.workers import head_start

    request = replace(context.obj, config=with_site_url(context.obj.config, site_url))
    with head_start(partial(kept_scripts, request.cache)):
        from ksite import build as steps
        from ksite.wording.render import Renderer

        console.say("Reading the data...")
        data = _gather(request)
        with console.progress() as progress:
            folder = out or request.base / request.config.out
            built = steps.build(request, data, folder, progress, ledger_backup, preview)
    for warning in built.update.warnings:
        console.say(f"Warning: {warning}")
    warnings = data.warnings + built.update.warnings
    render = Renderer(request.base, site=built.site, built=built, warnings=warnings)
    print(console.plain(render("built.txt", out=out)), end="")
    console.job_summary(lambda: render("job-summary.md"))


def table(
    context: typer.Context,
    kind: Annotated[
        Literal["summary", "series", "alerts", "labels", "outlook"],
        typer.Argument(help="Which table."),
    ],
) -> None:
    """Print a table as CSV, without building a site."""
    _print_table(kind, context.obj)


def backtest(context: typer.Context) -> None:
    """Print, as CSV, how each alert rule would have done."""
    _print_table("backtest", context.obj)


def fetch(context: typer.Context) -> None:
    """Download the data into the cache, and check them."""
    for dataset in _gather(context.obj).datasets:
        state = "last good copy" if dataset.stale else "ok"
        counts = dataset.counts
        regions = console.counted(len(counts.regions), "region")
        print(f"{dataset.name}: {state}, {regions} to {counts.last_day}")


def _gather(request: "Request") -> "Gathered":
    from ksite.sources.gather import gather

    data = gather(request)
    console.report_reading(data)
    return data


def _print_table(kind: str, request: "Request") -> None:
    from ksite.results import formats, result

    sys.stdout.write(
        formats.csv_text(result.table(kind, _gather(request).datasets, request.config))
    )
