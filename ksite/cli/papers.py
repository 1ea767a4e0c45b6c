"""The commands that work through the papers: simulate and reproduce."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from ksite.cli.options import day
from ksite.errors import ConfigError

simulate = typer.Typer(
    help="Write a simulated epidemic as a CSV that `ksite build` reads.", no_args_is_help=True
)

R0 = Annotated[float, typer.Option(help="The basic reproduction number, β·τ.")]
Tau = Annotated[float, typer.Option(help="Mean days infectious.")]
People = Annotated[float, typer.Option(help="People at risk.")]
Infected = Annotated[float, typer.Option(help="People infected at the start.")]
Days = Annotated[int, typer.Option(help="Days to simulate.")]
Start = Annotated[str, typer.Option(metavar="DATE", help="The first day.")]
Name = Annotated[str, typer.Option(help="The region's name.")]
Seed = Annotated[int | None, typer.Option(min=0, help="Add Poisson noise, from this seed.")]
Out = Annotated[Path | None, typer.Option(metavar="FILE", help="Default: standard output.")]
FIRST_DAY = "2025-01-01"


@simulate.command()
def sir(
    context: typer.Context,
    r0: R0 = 2.43,
    tau: Tau = 5.17,
    population: People = 100_000,
    infected: Infected = 1,
    days: Days = 150,
    start: Start = FIRST_DAY,
    region: Name = "SIR",
    seed: Seed = None,
    out: Out = None,
) -> None:
    """One SIR epidemic."""
    _simulate("sir", context)


@simulate.command()
def siqr(
    context: typer.Context,
    beta_n: Annotated[float, typer.Option(help="Infections a day by one person, βN.")] = 0.25,
    q: Annotated[float, typer.Option(help="Share of the infected quarantined a day.")] = 0.096,
    gamma: Annotated[float, typer.Option(help="Share who recover a day, γ.")] = 0.03,
    population: People = 1_000_000,
    infected: Infected = 10,
    days: Days = 240,
    start: Start = FIRST_DAY,
    region: Name = "SIQR",
    seed: Seed = None,
    out: Out = None,
) -> None:
    """An epidemic in which confirmed cases are quarantined."""
    _simulate("siqr", context)


@simulate.command()
def waves(
    context: typer.Context,
    starts: Annotated[str, typer.Option(help="The day on which each starts.")] = "0,40,90,150,220",
    r0: R0 = 2.43,
    tau: Tau = 5.17,
    population: People = 100_000,
    infected: Infected = 1,
    days: Days = 320,
    start: Start = FIRST_DAY,
    region: Name = "Waves",
    seed: Seed = None,
    out: Out = None,
) -> None:
    """Overlapping SIR epidemics, each among people of its own."""
    _simulate("waves", context)


def _simulate(model: str, context: typer.Context) -> None:
    from ksite.models import simulate as models
    from ksite.results.formats import csv_text
    from ksite.system.files import write_atomically

    values: dict[str, Any] = dict(context.params, start=day(context.params["start"], "--start"))
    out = values.pop("out")
    if "starts" in values:
        try:
            values["starts"] = [int(part) for part in values["starts"].split(",")]
        except ValueError:
            raise ConfigError("--starts takes whole days with commas, like 0,40,90.") from None
    text = csv_text(getattr(models, f"simulate_{model}")(**values))
    if out:
        write_atomically(Path(out), text.encode())
    else:
        sys.stdout.write(text)


def reproduce(
    data_dir: Annotated[Path, typer.Argument(help="A folder that holds jhu/ and mhlw/.")],
) -> None:
    """Print, as CSV, the papers' figures beside ksite's own."""
    from ksite.results.formats import csv_text
    from ksite.results.papers import reproduce as figures
    from ksite.sources.builtin.archives import read_archives

    sys.stdout.write(csv_text(figures(*read_archives(data_dir))))
