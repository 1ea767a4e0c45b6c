"""The command line. Commands import what they need when they run, so that help is instant."""

import gc
import io
import os
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from ksite.cli import ledger, papers, publishing, reading
from ksite.cli.options import ReadsData
from ksite.errors import KsiteError

app = typer.Typer(
    help="Build a site that monitors epidemics: growth rates, halving times and alerts.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for reader in (reading.build, reading.check, reading.table, reading.backtest, reading.fetch):
    app.command(cls=ReadsData)(reader)
for command in (
    publishing.serve,
    publishing.sources,
    publishing.init,
    ledger.notify,
    ledger.retract,
    ledger.overdue,
    papers.reproduce,
):
    app.command()(command)
app.add_typer(papers.simulate, name="simulate")


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"ksite {version('ksite')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    # The matrices are tiny, and the cores are better spent on one region each.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)  # a run makes many small objects, and little garbage in cycles
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        app(prog_name="ksite")
    except KsiteError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(error.exit_code)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        remedy = "Check the path, its permissions and the free space."
        print(f"Error: {place}{error.strerror or error}. {remedy}", file=sys.stderr)
        sys.exit(KsiteError.exit_code)
    finally:
        gc.freeze()  # so that Python need not search all that was built for cycles as it exits
