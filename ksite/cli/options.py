"""The arguments that every command which reads data shares, declared once."""

from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal

import typer
from typer.core import TyperCommand

from ksite.config.dataset import DatasetSettings
from ksite.errors import ConfigError

FLAGS = DatasetSettings.model_fields.keys() - {"source"}  # `source` makes a dataset of each value
ConfigFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="The settings. Default: ./ksite.toml.")
]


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


def _setting(name: str, *flags: str, metavar: str | None = None, repeated: bool = False) -> Any:
    """The flag for a setting of [[dataset]]."""
    text = f"{DatasetSettings.model_fields[name].description}{' May be repeated.' * repeated}"
    return typer.Option(*flags, help=text, metavar=metavar, show_default=False)


def _request(
    inputs: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="INPUT", help="Files, folders or URLs. Default: those in ksite.toml."
        ),
    ] = None,
    config: ConfigFile = None,
    source: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A built-in source. May be repeated.")
    ] = None,
    demo: Annotated[bool, typer.Option("--demo", help="Use simulated data.")] = False,
    as_of: Annotated[
        str | None, typer.Option(metavar="DATE", help="Ignore all data after this day.")
    ] = None,
    offline: Annotated[bool, typer.Option("--offline", help="Use the cache alone.")] = False,
    strict: Annotated[bool, typer.Option("--strict", help="Fail on any warning.")] = False,
    name: Annotated[str | None, _setting("name")] = None,
    title: Annotated[str | None, _setting("title")] = None,
    noun: Annotated[str | None, _setting("noun")] = None,
    reported_cases: Annotated[bool | None, _setting("reported_cases")] = None,
    provisional: Annotated[int | None, _setting("provisional")] = None,
    disease: Annotated[list[str] | None, _setting("disease", repeated=True)] = None,
    hide_below: Annotated[int | None, _setting("hide_below")] = None,
    layout: Annotated[
        Literal["long", "wide", "across", "years", "linelist"] | None, _setting("layout")
    ] = None,
    date_column: Annotated[str | None, _setting("date_column")] = None,
    region_column: Annotated[list[str] | None, _setting("region_column", repeated=True)] = None,
    cases_column: Annotated[str | None, _setting("cases_column")] = None,
    deaths_column: Annotated[str | None, _setting("deaths_column")] = None,
    population_column: Annotated[str | None, _setting("population_column")] = None,
    period: Annotated[Literal["day", "week"] | None, _setting("period")] = None,
    language: Annotated[str | None, _setting("language")] = None,
    time_zone: Annotated[str | None, _setting("time_zone")] = None,
    date_order: Annotated[Literal["dmy", "mdy", "ymd"] | None, _setting("date_order")] = None,
    cumulative: Annotated[bool | None, _setting("cumulative")] = None,
    weeks: Annotated[Literal["iso", "mmwr"] | None, _setting("weeks")] = None,
    week_dates: Annotated[Literal["start", "end"] | None, _setting("week_dates")] = None,
    where: Annotated[
        list[str] | None, _setting("where", metavar="COLUMN=VALUE", repeated=True)
    ] = None,
    split_by: Annotated[str | None, _setting("split_by", metavar="COLUMN")] = None,
    add_up: Annotated[bool | None, _setting("add_up", "--add-up")] = None,
    absent: Annotated[Literal["missing", "zero"] | None, _setting("absent")] = None,
    year_column: Annotated[str | None, _setting("year_column")] = None,
    season_start: Annotated[int | None, _setting("season_start")] = None,
    year: Annotated[int | None, _setting("year")] = None,
    data_through: Annotated[str | None, _setting("data_through", metavar="DATE")] = None,
    measure: Annotated[Literal["count", "rate", "percent"] | None, _setting("measure")] = None,
    unit: Annotated[str | None, _setting("unit")] = None,
    denominator_column: Annotated[str | None, _setting("denominator_column")] = None,
    encoding: Annotated[str | None, _setting("encoding")] = None,
    decimal: Annotated[Literal[".", ","] | None, _setting("decimal")] = None,
    sheet: Annotated[str | None, _setting("sheet")] = None,
) -> Any:
    given = {key: value for key, value in locals().items() if key in FLAGS and value is not None}
    if data_through is not None:
        given["data_through"] = day(data_through, "--data-through")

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
