"""The command that shows how a file is read, before a site is built from it."""

import sys
import tomllib
from typing import TYPE_CHECKING

import typer

from ksite.cli import console
from ksite.errors import ConfigError, InputError, StrictError

if TYPE_CHECKING:
    from pathlib import Path

    from ksite.sources.choices import Answer, Choice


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
        raise InputError(str(trial.error).partition("\n`ksite check ")[0])
    if at_terminal and trial.found and request.inputs and not trial.open:
        path = request.config_file
        if typer.confirm(f"\nAdd this to {path}?"):
            _append(path, blocks.blocks(trial, secrets=True))
            print("Added. `ksite build` now reads it.")
    elif not trial.readable:
        raise typer.Exit(InputError.exit_code)
    if request.strict and trial.found and trial.found.warnings:
        raise StrictError("--strict allows no warnings, and there are some.")


def _ask(choice: "Choice") -> "Answer | None":
    print(console.plain(f"\n{choice.problem}"))
    for number, answer in enumerate(choice.answers, 1):
        print(console.plain(f"  {number}. {answer.flags}  {answer.sample}".rstrip()))
    while True:
        number = typer.prompt("Which? 0 leaves it open", default=0, type=int)
        if 0 <= number <= len(choice.answers):
            return choice.answers[number - 1] if number else None


def _append(path: "Path", block: str) -> None:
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
