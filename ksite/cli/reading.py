"""The commands that read counts. `ReadsData` adds the arguments that they share."""

import sys
import tomllib
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ksite.cli import console
from ksite.cli.options import SiteFolder, SiteUrl, flag, switch
from ksite.errors import ConfigError, InputError, StrictError

if TYPE_CHECKING:
    from ksite.sources.choices import Answer, Choice
    from ksite.sources.gather import Gathered, Request

Table = Literal["summary", "series", "alerts", "labels", "outlook"]
_BACKUP = "Keep a copy of the ledger; restore what it lacks."


def build(
    context: typer.Context,
    out: SiteFolder = None,
    site_url: SiteUrl = None,
    ledger_backup: Annotated[Path | None, flag(_BACKUP, "FILE")] = None,
    preview: Annotated[bool, switch("--preview", "Only look: leave the ledger alone.")] = False,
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


def check(context: typer.Context) -> None:
    """Show how a file is read, and write its whole layout as a [[dataset]]."""
    from ksite.sources import blocks
    from ksite.sources.check import newest, tried
    from ksite.wording.render import Renderer

    request, at_terminal = context.obj, sys.stdin.isatty() and sys.stdout.isatty()
    trial = tried(request, _ask) if at_terminal else tried(request)
    block = blocks.blocks(trial) if not request.demo and (trial.found or request.inputs) else ""
    render = Renderer(request.base, trial=trial, newest=newest, command=blocks.command(trial))
    print(console.plain(render("check.txt", block=block)), end="")
    if trial.error and not (trial.open and request.inputs):
        raise InputError(getattr(trial.error, "problem", trial.error))  # with no hint at `check`
    if at_terminal and trial.found and request.inputs and not trial.open:
        path = request.config_file
        if typer.confirm(f"\nAdd this to {path}?"):
            _append(path, blocks.blocks(trial, secrets=True))
            print("Added. `ksite build` now reads it.")
    elif not trial.readable:
        raise typer.Exit(InputError.exit_code)
    if request.strict and trial.found and trial.found.warnings:
        raise StrictError(*trial.found.warnings)


def table(context: typer.Context, kind: Annotated[Table, typer.Argument(help="Which.")]) -> None:
    """Print a table as CSV, without building a site."""
    _print_table(kind, context.obj)


def backtest(context: typer.Context) -> None:
    """Print, as CSV, how each alert rule would have done."""
    _print_table("backtest", context.obj)


def fetch(context: typer.Context) -> None:
    """Download the data into the cache, and check them."""
    for dataset in _gather(context.obj).datasets:
        state, counts = "last good copy" if dataset.stale else "ok", dataset.counts
        regions = console.counted(len(counts.regions), "region")
        print(f"{dataset.name}: {state}, {regions} to {counts.last_day}")


def _gather(request: "Request") -> "Gathered":
    from ksite.sources.gather import gather

    data = gather(request)
    console.report_reading(data)
    return data


def _print_table(kind: str, request: "Request") -> None:
    from ksite.results import formats, result

    rows = result.table(kind, _gather(request).datasets, request.config)
    sys.stdout.write(formats.csv_text(rows))


def _ask(choice: "Choice") -> "Answer | None":
    print(console.plain(f"\n{choice.problem}"))
    for number, answer in enumerate(choice.answers, 1):
        print(console.plain(f"  {number}. {answer.flags}  {answer.sample}".rstrip()))
    while True:
        number = typer.prompt("Which? 0 leaves it open", default=0, type=int)
        if 0 <= number <= len(choice.answers):
            return choice.answers[number - 1] if number else None


def _append(path: Path, block: str) -> None:
    """The file keeps its comments, and is left alone unless the result is sound."""
    from ksite.system.files import write_atomically

    old = path.read_bytes() if path.exists() else b""
    new = (old.rstrip(b"\r\n") + b"\n\n" if old else b"") + block.encode() + b"\n"
    try:
        tables = tomllib.loads(new.decode("utf-8-sig"))["dataset"]
    except tomllib.TOMLDecodeError:
        raise ConfigError(f"{path} lists its datasets in another form. Add this by hand.") from None
    before = tables[: -block.count("[[dataset]]\n")]
    for added in tables[len(before) :]:
        if any(each.get(k) == added.get(k, "") for each in before for k in ("name", "path")):
            raise ConfigError(f"{path} has this dataset already. Replace its [[dataset]] by hand.")
    write_atomically(path.resolve(), new)
