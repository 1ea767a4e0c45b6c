"""A pandas DataFrame as a dataset, checked as a user's file is."""

from dataclasses import replace

import pandas as pd

from ksite.config.dataset import DatasetSettings
from ksite.core.dataset import About, Dataset
from ksite.errors import InputError
from ksite.sources.locations import name_from
from ksite.sources.notes import Notes
from ksite.sources.own.read import read_own
from ksite.sources.reading import overridden
from ksite.sources.table.cells import frame_table
from ksite.system import clock


def dataset_from_frame(
    frame: pd.DataFrame,
    name: str = "data",
    *,
    settings: DatasetSettings | None = None,
) -> Dataset:
    """From the columns date, region and cases, and deaths and population if it has them.

    An index of dates, or one with a name, counts as a column. Messages count rows from 1.
    """
    spec, notes = settings or DatasetSettings(), Notes()
    if frame.empty:
        raise InputError("The DataFrame has no rows. Give it the columns date, region and cases.")
    unnamed = all(level is None or level in frame.columns for level in frame.index.names)
    if not unnamed:
        frame = frame.reset_index(allow_duplicates=True)
    elif isinstance(frame.index, pd.DatetimeIndex) and "date" not in frame.columns:
        frame = frame.rename_axis("date").reset_index()
    table = replace(frame_table(frame, "The DataFrame", notes), decimal=spec.decimal)
    counts = read_own([table], spec, clock.today())
    about = overridden(About(name), spec)
    address = spec.name or name_from(name)
    return Dataset(address, about, counts, tuple(notes.assumptions), tuple(notes.warnings))
