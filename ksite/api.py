"""The Python API. Only the names that `ksite` exports are public."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Unpack

import pandas as pd

from ksite.config.dataset import DatasetSettings
from ksite.config.keywords import Location, Options
from ksite.config.project import load_config, validated
from ksite.errors import ConfigError
from ksite.results.result import table
from ksite.sources.frame import as_frame
from ksite.sources.gather import Gathered, Request, gather

Data = pd.DataFrame | Location | Sequence[Location] | None
Day = date | str | None


def read(
    data: Data = None,
    *,
    as_of: Day = None,
    config: Location | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """The validated counts, a row for each region and date.

    The columns are date, region, cases, population, provisional and dataset, with deaths if there
    are any. A rate or percentage adds measure, unit, denominator and perhaps events. A hidden count
    is empty, and `under` (for deaths, `deaths_under`) gives its limit.
    The other functions take this frame back. They have the same arguments, and docs/formats.md
    lists their columns.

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
    return pd.concat([as_frame(dataset) for dataset in datasets], ignore_index=True)


def summary(
    data: Data = None,
    *,
    as_of: Day = None,
    config: Location | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Where each region stands on the last day: a row for each region.

    ksite.summary("cases.csv", as_of="2025-10-15")[["region", "status", "tau"]]
    """
    return _table("summary", *_gather(data, as_of, config, options))


def series(
    data: Data = None,
    *,
    as_of: Day = None,
    config: Location | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """The counts, their mean and K: a row for each region and date.

    ksite.series("cases.csv").pivot(index="date", columns="region", values="K")
    """
    return _table("series", *_gather(data, as_of, config, options))


def alerts(
    data: Data = None,
    *,
    as_of: Day = None,
    config: Location | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Every alert of every rule, past and present: a row for each.

    ksite.alerts("cases.csv").query("rule == 'alert' and end.isna()")
    """
    return _table("alerts", *_gather(data, as_of, config, options))


def backtest(
    data: Data = None,
    *,
    as_of: Day = None,
    config: Location | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """How each alert rule would have done on these data: a row for each rule.

    ksite.backtest("cases.csv")[["rule", "false", "caught", "lead"]]
    """
    return _table("backtest", *_gather(data, as_of, config, options))


def outlook(
    data: Data = None,
    *,
    as_of: Day = None,
    config: Location | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """The next four weeks: a row for each week of each region that still reports.

    ksite.outlook("cases.csv").query("weeks == 4")[["region", "low95", "median", "high95"]]
    """
    return _table("outlook", *_gather(data, as_of, config, options))


def build_site(
    data: Data = None,
    out: Location | None = None,
    *,
    as_of: Day = None,
    config: Location | None = None,
    preview: bool = False,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Do what `ksite build` does, ledger included, and return the summary.

    `out` is the folder to build in, by default that of ksite.toml. With `preview`, the ledger is
    left alone. The other arguments are those of `read`.

        ksite.build_site("cases.csv", "site", title="Cases in our county")
    """
    from ksite.build import build

    request, gathered = _gather(data, as_of, config, options)
    folder = Path(out) if out else request.base / request.config.out
    built = build(request, gathered, folder, lambda step, done, total: None, preview=preview)
    for warning in built.update.warnings:
        warnings.warn(warning, stacklevel=2)
    if built.update.preview and not (preview or as_of):
        warnings.warn(f"This is a preview, since {built.update.preview}.", stacklevel=2)
    return pd.concat([result.summary for result in built.site.results], ignore_index=True)


def _table(kind: str, request: Request, gathered: Gathered) -> pd.DataFrame:
    return table(kind, gathered.datasets, request.config)


def _gather(
    data: Data, as_of: Day, config: Location | None, options: Options
) -> tuple[Request, Gathered]:
    try:
        day = None if as_of is None else date.fromisoformat(str(as_of)[:10])
    except ValueError:
        raise ConfigError(f"as_of is {as_of!r}. Give a date, like '2021-08-31'.") from None
    spec = validated(DatasetSettings, dict(options), "The keyword arguments")
    request = Request(*load_config(Path(config) if config else None), options=spec, as_of=day)
    if isinstance(data, pd.DataFrame):
        request = replace(request, frame=data)
    else:
        locations = [data] if isinstance(data, str | os.PathLike) else data or spec.paths
        sources = [spec.source] if spec.source else []
        request = replace(request, inputs=[os.fspath(at) for at in locations], sources=sources)
    gathered = gather(request)
    for warning in gathered.warnings:
        warnings.warn(warning, stacklevel=3)
    return request, gathered
