"""The Python API. Only the names that `ksite` exports are public."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ksite.config.dataset import DatasetSettings
from ksite.config.project import load_config, validated
from ksite.core.dataset import Dataset
from ksite.errors import ConfigError
from ksite.results.result import table
from ksite.sources.gather import Gathered, Request, gather

Location = str | os.PathLike[str]
Data = pd.DataFrame | Location | Sequence[Location] | None
Day = date | str | None


def read(
    data: Data = None, *, as_of: Day = None, config: Location | None = None, **options: Any
) -> pd.DataFrame:
    """The validated counts, a row for each region and date.

    Args:
        data: A DataFrame with the columns date, region and cases; or a file, folder or URL, or a
            list of them; or None, for the datasets of ksite.toml.
        as_of: Ignore all data after this day.
        config: The settings file. By default ./ksite.toml, if it exists.
        **options: Any setting of a [[dataset]], such as `date_order` or `source`.

    Raises:
        KsiteError: The data or the settings are wrong. Lesser faults go through `warnings`.

    Example:
        ksite.read("cases.csv", date_order="dmy")
    """
    datasets = _gather(data, as_of, config, options)[1].datasets
    return pd.concat([_long(dataset) for dataset in datasets], ignore_index=True)


def summary(
    data: Data = None, *, as_of: Day = None, config: Location | None = None, **options: Any
) -> pd.DataFrame:
    """Where each region stands on the last day: a row for each region.

    The arguments are those of `read`, and docs/formats.md lists the columns.

        ksite.summary("cases.csv", as_of="2025-10-15")[["region", "status", "tau"]]
    """
    request, gathered = _gather(data, as_of, config, options)
    return table("summary", gathered.datasets, request.config)


def series(
    data: Data = None, *, as_of: Day = None, config: Location | None = None, **options: Any
) -> pd.DataFrame:
    """The counts, their mean and K: a row for each region and date.

    The arguments are those of `read`, and docs/formats.md lists the columns.

        ksite.series("cases.csv").pivot(index="date", columns="region", values="K")
    """
    request, gathered = _gather(data, as_of, config, options)
    return table("series", gathered.datasets, request.config)


def alerts(
    data: Data = None, *, as_of: Day = None, config: Location | None = None, **options: Any
) -> pd.DataFrame:
    """Every alert of every rule, past and present: a row for each.

    The arguments are those of `read`, and docs/formats.md lists the columns.

        ksite.alerts("cases.csv").query("rule == 'alert' and end.isna()")
    """
    request, gathered = _gather(data, as_of, config, options)
    return table("alerts", gathered.datasets, request.config)


def backtest(
    data: Data = None, *, as_of: Day = None, config: Location | None = None, **options: Any
) -> pd.DataFrame:
    """How each alert rule would have done on these data: a row for each rule.

    The arguments are those of `read`, and docs/formats.md lists the columns.

        ksite.backtest("cases.csv")[["rule", "false", "caught", "lead"]]
    """
    request, gathered = _gather(data, as_of, config, options)
    return table("backtest", gathered.datasets, request.config)


def outlook(
    data: Data = None, *, as_of: Day = None, config: Location | None = None, **options: Any
) -> pd.DataFrame:
    """The next four weeks: a row for each week of each region that still reports.

    The arguments are those of `read`, and docs/formats.md lists the columns.

        ksite.outlook("cases.csv").query("weeks == 4")[["region", "low95", "median", "high95"]]
    """
    request, gathered = _gather(data, as_of, config, options)
    return table("outlook", gathered.datasets, request.config)


def build_site(
    data: Data = None,
    out: Location | None = None,
    *,
    as_of: Day = None,
    config: Location | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Do what `ksite build` does, ledger included, and return the summary.

    `out` is the folder to build in, by default that of ksite.toml. The other arguments are those
    of `read`.

        ksite.build_site("cases.csv", "site", title="Cases in our county")
    """
    from ksite.build import build

    request, gathered = _gather(data, as_of, config, options)
    folder = Path(out) if out else request.base / request.config.out
    built = build(request, gathered, folder, lambda step, done, total: None)
    return pd.concat([result.summary for result in built.site.results], ignore_index=True)


def _gather(
    data: Data, as_of: Day, config: Location | None, options: dict[str, Any]
) -> tuple[Request, Gathered]:
    try:
        day = None if as_of is None else date.fromisoformat(str(as_of)[:10])
    except ValueError:
        raise ConfigError(f"as_of is {as_of!r}. Give a date, like '2021-08-31'.") from None
    spec = validated(DatasetSettings, options, "The keyword arguments")
    request = Request(*load_config(Path(config) if config else None), options=spec, as_of=day)
    if isinstance(data, pd.DataFrame):
        request = replace(request, frame=data)
    else:
        locations = [data] if isinstance(data, str | os.PathLike) else data or []
        sources = [spec.source] if spec.source else []
        request = replace(request, inputs=[os.fspath(at) for at in locations], sources=sources)
    gathered = gather(request)
    for warning in gathered.warnings:
        warnings.warn(warning, stacklevel=3)
    return request, gathered


def _long(dataset: Dataset) -> pd.DataFrame:
    counts = dataset.counts
    periods, regions = counts.cases.shape
    optional = {"deaths": counts.deaths, "events": counts.numerator}
    population = np.array([region.population for region in counts.regions], dtype=float)
    return pd.DataFrame(
        {
            "date": np.tile(counts.dates, regions),
            "region": np.repeat(np.array(counts.names, dtype=object), periods),
            "cases": counts.cases.T.ravel(),
            **{name: values.T.ravel() for name, values in optional.items() if values is not None},
            "population": np.repeat(population, periods),
            "provisional": np.tile(np.arange(periods)[::-1] < dataset.about.provisional, regions),
            "dataset": dataset.name,
        }
    )
