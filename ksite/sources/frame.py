"""DataFrames: one in place of a file, and the one that `ksite.read` makes and takes back."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from ksite.config.dataset import DatasetSettings
from ksite.config.project import validated
from ksite.core.dataset import Dataset
from ksite.errors import InputError
from ksite.sources.locations import name_from
from ksite.sources.notes import Notes
from ksite.sources.own.read import Part, read_parts
from ksite.sources.plan import Plan
from ksite.sources.table.cells import frame_table

_LABEL = "The DataFrame"


def as_frame(dataset: Dataset) -> pd.DataFrame:
    """A row for each region and date. A hidden count is empty, with its limit in `under`."""
    counts, measure = dataset.counts, dataset.counts.measure
    periods, regions = counts.cases.shape
    shown = np.where(np.isnan(counts.hidden), 1, np.nan) if counts.hidden is not None else 1
    events = None if counts.numerator is None else counts.numerator * shown
    grids = {
        "cases": counts.cases * shown,
        "deaths": counts.deaths,
        "events": events,
        "under": counts.hidden,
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
    return frame.assign(
        measure=measure.kind, unit=np.repeat(units, periods), denominator=measure.denominator
    )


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
    parts = _read(_plain(frame, "cases"), spec, today)
    if spec.measure in (None, "count"):
        return parts
    units = frame.groupby("region")["unit"].first().to_dict() if _usual(frame, "unit") else {}
    (part,) = parts
    counts, usual = part.counts, _usual(frame, "unit")
    regions = tuple(
        replace(r, unit="" if units.get(r.name, usual) == usual else str(units[r.name]))
        for r in counts.regions
    )
    counts = replace(counts, regions=regions)
    if _usual(frame, "events"):
        as_counts = spec.model_copy(update={"measure": None, "unit": None})
        behind = _read(_plain(frame, "events"), as_counts, today)[0].counts
        measure = replace(counts.measure, denominator=_usual(frame, "denominator") or "reporters")
        counts = replace(counts, numerator=behind.cases, measure=measure)
    return [replace(part, counts=counts)]


def _plain(frame: pd.DataFrame, column: str) -> pd.DataFrame:
    """As a user's table with `column` for its cases, where a hidden count is written `<5`."""
    values = frame[column].astype(object)
    if "under" in frame:
        values = values.mask(frame["under"].notna(), frame["under"].map("<{:g}".format))
    extra = frame.filter(["deaths", "population"]).dropna(axis="columns", how="all")
    return frame[["date", "region", *extra]].assign(cases=values)


def _read(frame: pd.DataFrame, spec: DatasetSettings, today: date) -> list[Part]:
    table = replace(frame_table(frame, _LABEL, Notes()), decimal=spec.decimal)
    parts = read_parts([table], spec, today)
    for part in parts:
        part.notes.add(table.notes)
    return parts
