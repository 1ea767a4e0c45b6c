"""The data of the general chart: named lines or points over one x axis."""

from collections.abc import Sequence
from datetime import date
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

MOST_POINTS = 160  # in a smooth curve over time; more would not show

Role = Literal["points", "line", "part"]  # a part is a thin line; several may share a name
Plot = list[dict[str, object]]


def trace(name: str, role: Role, x: ArrayLike, y: ArrayLike) -> dict[str, object]:
    return {"name": name, "role": role, "x": np.asarray(x), "y": np.asarray(y, dtype=float)}


def over_time(
    days: Sequence[date], step: int, name: str, role: Role, first: int, y: ArrayLike
) -> dict[str, object]:
    """Values from period `first` on, thinned so as to keep the last."""
    values = np.asarray(y, dtype=float)
    every = max(-(-len(values) // MOST_POINTS), 1)
    skipped = (len(values) - 1) % every
    return {
        "name": name,
        "role": role,
        "start": day_of(days, step, first + skipped),
        "days": every * step,
        "y": values[skipped::every],
    }


def grouped(table: pd.DataFrame, by: str, x: str, y: str, name: str, role: Role = "line") -> Plot:
    """One trace for each value of a column, named by the format `name`."""
    return [trace(name.format(key), role, rows[x], rows[y]) for key, rows in table.groupby(by)]


def day_of(days: Sequence[date], step: int, period: int) -> date:
    """The date of a period, which may lie outside the data."""
    return date.fromordinal(days[0].toordinal() + period * step)
