"""A pandas DataFrame in place of a file. It is then read as a user's table is."""

from dataclasses import replace
from datetime import date

import pandas as pd

from ksite.config.dataset import DatasetSettings
from ksite.core.measure import Measure
from ksite.errors import InputError
from ksite.sources.locations import name_from
from ksite.sources.notes import Notes
from ksite.sources.own.read import Part, read_parts
from ksite.sources.plan import Plan
from ksite.sources.table.cells import frame_table

_LABEL = "The DataFrame"


def frame_plans(frame: pd.DataFrame, spec: DatasetSettings) -> list[Plan]:
    """An index of dates, or one with a name, counts as a column.

    A frame from `ksite.read` is taken at its word: new counts, with their provisional periods.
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
        late = rows.loc[rows["provisional"].astype(bool), "date"].nunique()
        stated = {"cumulative": False, "provisional": late} | spec.model_dump(exclude_unset=True)
        address = spec.name or name_from(str(name))
        plans.append(Plan(spec.model_copy(update=stated), address, str(name), frame=rows))
    return plans


def _is_ours(frame: pd.DataFrame) -> bool:
    return {"dataset", "provisional"} <= set(frame)


def read_frame(frame: pd.DataFrame, spec: DatasetSettings, today: date) -> list[Part]:
    notes = Notes()

    def read(columns: pd.DataFrame) -> list[Part]:
        table = replace(frame_table(columns, _LABEL, notes), decimal=spec.decimal)
        parts = read_parts([table], spec, today)
        for part in parts:
            part.notes.add(notes)
        return parts

    if not _is_ours(frame):
        return read(frame)
    frame = frame.dropna(axis="columns", how="all")
    columns = frame.filter(["date", "region", "cases", "deaths", "population"])
    (part,) = read(columns)
    if "events" not in frame:
        return [part]
    behind = read(columns.assign(cases=frame["events"]))[0].counts.cases
    counts = replace(part.counts, numerator=behind, measure=Measure("rate", "", "reporters"))
    return [replace(part, counts=counts)]
