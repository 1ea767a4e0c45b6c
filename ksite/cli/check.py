"""The command that shows how a file is read, before a site is built from it."""

import typer

from ksite.cli import console
from ksite.errors import InputError, StrictError


def check(context: typer.Context) -> None:
    """Show how a file is read, and propose options and a [[dataset]] for it."""
    from ksite.sources import check as trials
    from ksite.wording.render import Renderer

    trial = trials.tried(context.obj)
    render = Renderer(context.obj.base, trial=trial, newest=trials.newest)
    print(console.plain(render("check.txt")), end="")
    if trial.error:
        raise InputError(trials.without_hint(str(trial.error)))
    if not trial.readable:
        raise typer.Exit(InputError.exit_code)
    if context.obj.strict and (trial.warnings or trial.steps):
        raise StrictError("--strict allows no warnings, and there are some.")
