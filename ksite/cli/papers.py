"""The commands that work through the papers: simulate and reproduce."""

import sys
from collections.abc import Callable
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any

import typer

from ksite.cli.options import day
from ksite.errors import ConfigError
from ksite.models.simulate import simulate_siqr, simulate_sir, simulate_waves

simulate = typer.Typer(
    help="Write a simulated epidemic as a CSV that `ksite build` reads.", no_args_is_help=True
)

OPTIONS = {
    "starts": Annotated[str, typer.Option(help="The day on which each starts.")],
    "r0": Annotated[float, typer.Option(help="The basic reproduction number, β·τ.")],
    "tau": Annotated[float, typer.Option(help="Mean days infectious.")],
    "beta_n": Annotated[float, typer.Option(help="Infections a day by one person, βN.")],
    "q": Annotated[float, typer.Option(help="Share of the infected quarantined a day.")],
    "gamma": Annotated[float, typer.Option(help="Share who recover a day, γ.")],
    "population": Annotated[float, typer.Option(help="People at risk.")],
    "infected": Annotated[float, typer.Option(help="People infected at the start.")],
    "days": Annotated[int, typer.Option(help="Days to simulate.")],
    "start": Annotated[str, typer.Option(metavar="DATE", help="The first day.")],
    "region": Annotated[str, typer.Option(help="The region's name.")],
    "seed": Annotated[int | None, typer.Option(min=0, help="Add Poisson noise, from this seed.")],
    "out": Annotated[Path | None, typer.Option(metavar="FILE", help="Default: standard output.")],
}


def _add(name: str, model: Callable[..., Any], summary: str, **other: object) -> None:
    """A command whose options are the model's keywords, with its defaults or `other` ones."""

    def command(start: str, out: Path | None, **values: Any) -> None:
        from ksite.results.formats import csv_text
        from ksite.system.files import write_atomically

        if "starts" in values:
            try:
                values["starts"] = [int(part) for part in values["starts"].split(",")]
            except ValueError:
                raise ConfigError("--starts takes whole days with commas, like 0,40,90.") from None
        text = csv_text(model(start=day(start, "--start"), **values))
        if out:
            write_atomically(out, text.encode())
        else:
            sys.stdout.write(text)

    defaults = {key: each.default for key, each in signature(model).parameters.items()}
    options = [
        Parameter(key, Parameter.KEYWORD_ONLY, default=value, annotation=OPTIONS[key])
        for key, value in (defaults | {"start": "2025-01-01", "out": None} | other).items()
    ]
    vars(command)["__signature__"] = Signature(options)
    command.__annotations__ = OPTIONS
    simulate.command(name, help=summary)(command)


_add("sir", simulate_sir, "One SIR epidemic.")
_add("siqr", simulate_siqr, "An epidemic in which confirmed cases are quarantined.")
_WAVES = "Overlapping SIR epidemics, each among people of its own."
_add("waves", simulate_waves, _WAVES, starts="0,40,90,150,220", days=320)


def reproduce(
    data_dir: Annotated[Path, typer.Argument(help="A folder that holds jhu/ and mhlw/.")],
) -> None:
    """Print, as CSV, the papers' figures beside ksite's own."""
    from ksite.results.formats import csv_text
    from ksite.results.reproduction import reproduce as figures
    from ksite.sources.builtin.archives import read_archives

    sys.stdout.write(csv_text(figures(*read_archives(data_dir))))
