"""DataFrames: one in place of a file, and the one that `ksite.read` makes and takes back."""

from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from ksite.config.dataset import DatasetSettings
from ksite.config.project import validated
from ksite.core.counts import Counts, Floats
from ksite.core.dataset import Dataset
from ksite.errors import InputError
from ksite.sources.adjust.sums import totals_of
from ksite.sources.decode.cells import frame_table
from ksite.sources.locate.locations import name_from
from ksite.sources.locate.plan import Plan
from ksite.sources.notes import Notes, Part
from ksite.sources.own import read_parts

_LABEL = "The DataFrame"


def as_frame(dataset: Dataset) -> pd.DataFrame:
    """A row for each region and date. A hidden count is empty, with its limit in `under`."""
    counts, measure = dataset.counts, dataset.counts.measure
    periods, regions = counts.cases.shape
    grids = {
        "cases": _shown(counts.cases, counts.hidden),
        "deaths": _shown(counts.deaths, counts.hidden_deaths),
        "events": _shown(counts.numerator, counts.hidden),
        "under": counts.hidden,
        "deaths_under": counts.hidden_deaths,
    }
    population = np.array([region.population for region in counts.regions], dtype=float)
    frame = pd.DataFrame(
        {
            "date": np.tile(counts.dates, regions),
            "region": np.repeat(np.array(counts.names, dtype=object), periods),
            **{name: values.T.ravel() for name, values in grids.items() if values is not None},
            "population": np.repeat(population, periods),
            "provisional": np.tile(np.arange(periods)[::-1] < dataset.about.provisional, regions),
            "dataset": dataset.name,
        }
    )
    if measure.is_count:
        return frame
    units = np.array([region.unit or measure.unit for region in counts.regions], dtype=object)
    unit = units.repeat(periods)
    return frame.assign(measure=measure.kind, unit=unit, denominator=measure.denominator)


def _shown(values: Floats | None, limits: Floats | None) -> Floats | None:
    return values if values is None or limits is None else np.where(limits > 0, np.nan, values)


def frame_plans(frame: pd.DataFrame, spec: DatasetSettings) -> list[Plan]:
    """An index of dates, or one with a name, counts as a column.

    A frame from `as_frame` is taken at its word: new counts, with their provisional periods.
    """
    if frame.empty:
        raise InputError(f"{_LABEL} has no rows. Give it the columns date, region and cases.")
    if not all(level is None or level in frame.columns for level in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    elif isinstance(frame.index, pd.DatetimeIndex) and "date" not in frame.columns:
        frame = frame.rename_axis("date").reset_index()
    if not _is_ours(frame):
        return [Plan(spec, spec.name or "data", "data", frame=frame)]
    plans = []
    for name, rows in frame.groupby("dataset", sort=False):
        stated: dict[str, object] = {"cumulative": False}
        if not spec.completeness:
            stated["provisional"] = rows.loc[rows["provisional"].astype(bool), "date"].nunique()
        if kind := _usual(rows, "measure") or ("rate" if _usual(rows, "events") else ""):
            stated |= {"measure": kind, "unit": _usual(rows, "unit") or None}
        settings = validated(DatasetSettings, stated | spec.model_dump(exclude_unset=True), _LABEL)
        plans.append(Plan(settings, spec.name or name_from(str(name)), str(name), frame=rows))
    return plans


def _is_ours(frame: pd.DataFrame) -> bool:
    return {"dataset", "provisional", "date", "region", "cases"} <= set(frame)


def _usual(frame: pd.DataFrame, column: str) -> str:
    values = frame[column].mode() if column in frame else ()
    return str(next(iter(values), ""))


def read_frame(frame: pd.DataFrame, spec: DatasetSettings, today: date) -> list[Part]:
    if not _is_ours(frame):
        return _read(frame, spec, today)
    if spec.measure in (None, "count"):
        return [_with_limits(part) for part in _read(_plain(frame, "cases"), spec, today)]
    has_events = bool(_usual(frame, "denominator") or _usual(frame, "events"))
    rates = frame.drop(columns="under", errors="ignore") if has_events else frame
    part = _read(_plain(rates, "cases"), spec, today)[0]
    counts, usual = part.counts, _usual(frame, "unit")
    units = frame.groupby("region")["unit"].first().to_dict() if usual else {}
    odd = {name: str(unit) for name, unit in units.items() if unit != usual}
    counts = counts.with_regions([replace(r, unit=odd.get(r.name, "")) for r in counts.regions])
    if has_events:
        as_counts = spec.model_copy(update={"measure": None, "unit": None})
        events = _with_limits(_read(_plain(frame, "events"), as_counts, today)[0]).counts
        counts = _with_events(counts, events, _usual(frame, "denominator") or "reporters")
    return [replace(part, counts=counts)]


def _plain(frame: pd.DataFrame, column: str) -> pd.DataFrame:
    """As a user's table with `column` for its cases, where a hidden count is written `<5`."""

    def written(values: str, limits: str) -> "pd.Series[Any]":
        if limits not in frame:
            return frame[values]
        marks = frame[limits].map("<{:.0f}".format)
        return frame[values].astype(object).mask(frame[limits].notna(), marks)

    table = frame.filter(["date", "region", "population"]).assign(cases=written(column, "under"))
    if "deaths" in frame:
        table = table.assign(deaths=written("deaths", "deaths_under"))
    return table.dropna(axis="columns", how="all")


def _with_limits(part: Part) -> Part:
    """A total that holds hidden counts is near its limit, not at half of it: add its parts."""
    counts = part.counts
    if counts.hidden is None:
        return part
    cases = counts.cases.copy()
    for total, parts in totals_of(counts):
        added = np.nansum(cases[:, parts], axis=1)
        np.copyto(cases[:, total], added, where=added < counts.hidden[:, total])
    return replace(part, counts=replace(counts, cases=cases))


def _with_events(rates: Counts, events: Counts, denominator: str) -> Counts:
    """A hidden count's rate takes its denominator from the nearest period that is shown."""
    cases, hidden = rates.cases, events.hidden
    if hidden is not None:
        each = pd.DataFrame(cases / np.where(events.cases > 0, events.cases, np.nan))
        scale = each.ffill().bfill().fillna(each.mean().mean()).to_numpy()
        cases = np.where(hidden > 0, events.cases * scale, cases)
    measure = replace(rates.measure, denominator=denominator)
    return replace(rates, cases=cases, numerator=events.cases, hidden=hidden, measure=measure)


def _read(frame: pd.DataFrame, spec: DatasetSettings, today: date) -> list[Part]:
    table = replace(frame_table(frame, _LABEL, Notes()), decimal=spec.decimal)
    parts = read_parts([table], spec, today)
    for part in parts:
        part.notes.add(table.notes)
    return parts
