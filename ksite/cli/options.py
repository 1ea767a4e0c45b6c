"""The arguments that every command which reads data shares, declared once."""

from datetime import date
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from ksite.config.dataset import DatasetSettings
from ksite.errors import ConfigError

# The settings of a [[dataset]] that are also flags, with dashes.
_FLAGS = (
    "name title noun reported_cases provisional disease hide_below layout date_column "
    "region_column cases_column deaths_column population_column period language time_zone "
    "date_order cumulative cumulative_deaths weeks week_dates where split_by add_up absent "
    "year_column season_start year data_through measure unit denominator_column "
    "encoding decimal sheet"
)
_REPEATED = ("disease", "region_column", "where")
_METAVARS = {"where": "COLUMN=VALUE", "split_by": "COLUMN", "data_through": "DATE"}


def flag(text: str, metavar: str | None = None) -> Any:
    return typer.Option(metavar=metavar, help=text)


def switch(name: str, text: str) -> Any:
    """A flag with no opposite."""
    return typer.Option(name, help=text)


ConfigFile = Annotated[Path | None, flag("The settings. Default: ./ksite.toml.", "FILE")]
SiteFolder = Annotated[Path | None, flag("The site's folder. Default: site.", "DIR")]
SiteUrl = Annotated[str | None, flag("The site's public address, for links.", "URL")]
_INPUTS = typer.Argument(metavar="INPUT", help="Files, folders or URLs. Default: ksite.toml's.")


def day(text: str, flag: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ConfigError(f"{flag} is {text!r}. Give a date like 2021-08-31.") from None


class ReadsData(TyperCommand):
    """A command that also takes the arguments of `_request`, and finds its result in `ctx.obj`."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        shared = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
        shared.command()(_request)
        self.shared: Any = typer.main.get_command(shared)
        self.params += self.shared.params

    def invoke(self, ctx: Any) -> Any:
        values = {each.name: ctx.params.pop(each.name) for each in self.shared.params}
        ctx.obj = self.shared.callback(**values)
        return super().invoke(ctx)


def _of_setting(name: str) -> Parameter:
    """It has the type and the description of its setting. A date is typed as text."""
    field, repeated = DatasetSettings.model_fields[name], name in _REPEATED
    kind = str | None if name == "data_through" else field.annotation
    kind = list[str] | None if repeated else kind
    spelt = ["--add-up"] if name == "add_up" else []  # it has no opposite
    text = f"{field.description}{' May be repeated.' * repeated}"
    option = typer.Option(None, *spelt, help=text, metavar=_METAVARS.get(name), show_default=False)
    return Parameter(name, Parameter.KEYWORD_ONLY, default=option, annotation=kind)


def _request(
    inputs: Annotated[list[str] | None, _INPUTS] = None,
    config: ConfigFile = None,
    source: Annotated[list[str] | None, flag("A built-in source. May be repeated.", "NAME")] = None,
    demo: Annotated[bool, switch("--demo", "Use simulated data.")] = False,
    as_of: Annotated[str | None, flag("Ignore all data after this day.", "DATE")] = None,
    offline: Annotated[bool, switch("--offline", "Use the cache alone.")] = False,
    strict: Annotated[bool, switch("--strict", "Fail on any warning.")] = False,
    **settings: Any,
) -> Any:
    given = {key: value for key, value in settings.items() if value is not None}
    if "data_through" in given:
        given["data_through"] = day(given["data_through"], "--data-through")

    from ksite.config.project import FILE_NAME, load_config, validated
    from ksite.sources.request import Request

    return Request(
        *load_config(config),
        inputs=inputs or (),
        sources=source or (),
        options=validated(DatasetSettings, given, "The command line"),
        demo=demo,
        as_of=None if as_of is None else day(as_of, "--as-of"),
        offline=offline,
        strict=strict,
        config_file=config or Path(FILE_NAME),
    )


*_fixed, _ = signature(_request).parameters.values()
vars(_request)["__signature__"] = Signature([*_fixed, *map(_of_setting, _FLAGS.split())])
