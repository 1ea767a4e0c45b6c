"""CSV and JSON as ksite writes them: ISO dates, undefined values empty, names kept as text."""

import csv
import io
import json
import math
from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
from numpy.typing import NDArray

SCHEMA_VERSION = 1
_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def csv_text(table: pd.DataFrame) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(table.columns)
    writer.writerows(zip(*(_cells(table[name]) for name in table), strict=True))
    return text.getvalue()


def _cells(column: "pd.Series[Any]") -> NDArray[np.object_]:
    """Each distinct value is written once. An undefined one has the code −1."""
    codes, distinct = pd.factorize(column)
    return np.array([*map(_cell, distinct.tolist()), ""], dtype=object)[codes]


def _cell(value: object) -> str:
    if isinstance(value, str):
        return f"'{value}" if value.startswith(_FORMULA) else value
    if isinstance(value, float):
        return f"{value + 0.0:.12g}"
    return f"{value:%Y-%m-%d}" if isinstance(value, date) else str(value)


def series_csv(dates: pd.DatetimeIndex, columns: Mapping[str, NDArray[Any]]) -> bytes:
    """A region's numbers, to six decimals. Arrow writes them ten times faster than pandas."""
    arrays = {"date": pa.array(dates.to_numpy().astype("datetime64[D]"))}
    for name, values in columns.items():
        rounded = values.round(6) + 0.0 if values.dtype.kind == "f" else values
        arrays[name] = pa.array(rounded, from_pandas=True)
    text = io.BytesIO()
    text.write(",".join(arrays).encode() + b"\n")
    options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
    pyarrow.csv.write_csv(pa.table(arrays), text, options)
    return text.getvalue()


def json_text(value: object) -> str:
    return json.dumps(_plain(value), ensure_ascii=False, allow_nan=False, separators=(",", ":"))


def _plain(value: object) -> object:
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        if not math.isfinite(value):
            return None
        return int(value) if value.is_integer() else float(f"{value:.6g}")
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, np.ndarray) and value.ndim == 1 and value.dtype.kind == "f":
        # Arrays are only drawn, so four figures will do.
        return [float(f"{item:.4g}") if math.isfinite(item) else None for item in value.tolist()]
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if value is pd.NaT:
        return None
    if isinstance(value, date):
        return f"{value:%Y-%m-%d}"
    raise TypeError(f"{type(value)} has no JSON form")
