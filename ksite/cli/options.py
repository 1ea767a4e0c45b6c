"""The arguments that every command which reads data shares, declared once."""

import inspect
from collections.abc import Callable
from datetime import date
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ksite.config.dataset import TABLE_OPTIONS, DatasetSettings
from ksite.errors import ConfigError

if TYPE_CHECKING:
    from ksite.sources.gather import Request

ConfigFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="The settings. Default: ./ksite.toml.")
]
DATASET_FLAGS = ("name", "title", "noun", "provisional", "disease", *TABLE_OPTIONS)


def day(text: str, flag: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ConfigError(f"{flag} is {text!r}. Give a date like 2021-08-31.") from None


def _request(
    inputs: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="INPUT", help="Files, folders or URLs. Default: those in ksite.toml."
        ),
    ] = None,
    config: ConfigFile = None,
    source: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A built-in feed. May be repeated.")
    ] = None,
    demo: Annotated[bool, typer.Option("--demo", help="Use simulated data.")] = False,
    as_of: Annotated[
        str | None, typer.Option(metavar="DATE", help="Ignore all data after this day.")
    ] = None,
    offline: Annotated[bool, typer.Option("--offline", help="Use the cache alone.")] = False,
    strict: Annotated[bool, typer.Option("--strict", help="Fail on any warning.")] = False,
    **flags: object,
) -> "Request":
    from ksite.config.project import load_config, validated
    from ksite.sources.gather import Request

    given = {name: value for name, value in flags.items() if value is not None}
    return Request(
        *load_config(config),
        inputs=inputs or (),
        sources=source or (),
        options=validated(DatasetSettings, given, "The command line"),
        demo=demo,
        as_of=None if as_of is None else day(as_of, "--as-of"),
        offline=offline,
        strict=strict,
    )


def _dataset_flag(name: str) -> inspect.Parameter:
    field = DatasetSettings.model_fields[name]
    option = typer.Option(None, help=field.description, show_default=False)
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=option, annotation=field.annotation
    )


def reads_data(command: Callable[..., None]) -> Callable[..., None]:
    """Put the shared arguments in the place of a command's parameter `request`."""
    own = [p for p in inspect.signature(command).parameters.values() if p.name != "request"]
    *shared, _ = inspect.signature(_request).parameters.values()
    flags = [_dataset_flag(name) for name in DATASET_FLAGS]

    @wraps(command)
    def run(**values: Any) -> None:
        mine = {parameter.name: values.pop(parameter.name) for parameter in own}
        command(request=_request(**values), **mine)

    parameters = [p.replace(kind=inspect.Parameter.KEYWORD_ONLY) for p in (*own, *shared, *flags)]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return run
