"""The Python API. Only the names that `ksite` exports are public."""

import os
import warnings
from collections.abc import Callable, Sequence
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
from ksite.results.tables import table
from ksite.sources.frame import dataset_from_frame
from ksite.sources.gather import Gathered, Request, gather

Location = str | os.PathLike[str]
Data = pd.DataFrame | Location | Sequence[Location] | None
Day = date | str | None


def read(
    data: Data = None, *, as_of: Day = None, config: Location | None = None, **options: Any
) -> pd.DataFrame:
    """The validated counts, a row for each region and date.

    `data` is a DataFrame, a file, folder or URL, or a list of those; None means the datasets of
    ksite.toml. `options` are the settings of a [[dataset]], such as `date_order` or `source`.
    """
    datasets = _gather(data, as_of, config, options)[1].datasets
    return pd.concat([_long(dataset) for dataset in datasets], ignore_index=True)


def _table(kind: str, doc: str) -> Callable[..., pd.DataFrame]:
    def function(
        data: Data = None, *, as_of: Day = None, config: Location | None = None, **options: Any
    ) -> pd.DataFrame:
        request, gathered = _gather(data, as_of, config, options)
        return table(kind, gathered.datasets, request.config)

    function.__name__ = function.__qualname__ = kind
    function.__doc__ = f"{doc} The arguments are those of `read`."
    return function


summary = _table("summary", "Each region's status on the last day.")
series = _table("series", "Cases, their mean and K, for each region and date.")
alerts = _table("alerts", "Every alert of every rule, past and present.")
backtest = _table("backtest", "The track record of each rule.")


def build_site(
    data: Data = None,
    out: Location | None = None,
    *,
    as_of: Day = None,
    config: Location | None = None,
    **options: Any,
) -> pd.DataFrame:
    """What `ksite build` does, ledger included. Returns the summary."""
    from ksite.build import build

    request, gathered = _gather(data, as_of, config, options)
    folder = Path(out) if out else request.base / request.config.out
    built = build(request, gathered, folder, lambda step, done, total: None)
    return pd.concat([report.summary for report in built.site.reports], ignore_index=True)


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
        request = replace(request, ready=_datasets(data, spec))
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
    optional = {"deaths": counts.deaths, "events": counts.events}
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


def _datasets(frame: pd.DataFrame, spec: DatasetSettings) -> list[Dataset]:
    """A frame from `read` is taken at its word: new counts, with their provisional periods."""
    if frame.empty or not {"dataset", "provisional"} <= set(frame):
        return [dataset_from_frame(frame, settings=spec)]
    datasets = []
    for name, rows in frame.groupby("dataset", sort=False):
        late = rows.loc[rows["provisional"].astype(bool), "date"].nunique()
        stated = {"cumulative": False, "provisional": late}
        settings = spec.model_copy(update=stated | spec.model_dump(exclude_unset=True))
        rows = rows.dropna(axis="columns", how="all")
        counts = rows.filter(["date", "region", "cases", "deaths", "population"])
        dataset = dataset_from_frame(counts, str(name), settings=settings)
        if "events" in rows:
            behind = dataset_from_frame(counts.assign(cases=rows["events"]), settings=settings)
            dataset = replace(dataset, counts=replace(dataset.counts, events=behind.counts.cases))
        datasets.append(dataset)
    return datasets
