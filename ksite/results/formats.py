"""CSV and JSON as ksite writes them: ISO dates, undefined values empty, names kept as text."""

import csv
import io
from collections.abc import Mapping
from datetime import date, datetime
from typing import Any

import numpy as np
import orjson
import pandas as pd
import pyarrow as pa
import pyarrow.csv
from numpy.typing import NDArray

SCHEMA_VERSION = 1
_LARGEST_WHOLE = 2**53
_POWERS = 10.0 ** np.arange(-18, 26)
_UP, _DOWN = (10.0 ** np.maximum(sign * np.arange(-22, 23), 0) for sign in (-1, 1))
_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def csv_text(table: pd.DataFrame) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(table.columns)
    writer.writerows(zip(*(_cells(column) for _, column in table.items()), strict=True))
    return text.getvalue()


def _cells(column: "pd.Series[Any]") -> NDArray[np.object_]:
    """Each distinct value is written once. An undefined one has the code −1."""
    codes, distinct = column.array.factorize()
    return np.asarray(np.array([*map(_cell, distinct.tolist()), ""], dtype=object)[codes])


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
    return orjson.dumps(_rounded(value), option=orjson.OPT_SERIALIZE_NUMPY).decode()


def _rounded(value: object) -> object:
    """Numbers keep six figures. Arrays are only drawn, so four will do."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        whole = value.is_integer() and abs(value) < _LARGEST_WHOLE
        return int(value) if whole else float(f"{value:.6g}")
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_rounded(item) for item in value]
    if isinstance(value, np.ndarray) and value.ndim == 1 and value.dtype.kind == "f":
        return _four_figures(value.astype(float))
    if isinstance(value, np.ndarray | np.generic):
        return _rounded(value.tolist())
    if isinstance(value, datetime):
        return None if pd.isna(value) else value.date()
    return value


def _four_figures(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Powers of ten are exact only upwards, so a value is scaled either up or down."""
    size = _POWERS.searchsorted(np.abs(values), "right")
    up, down = _UP[size], _DOWN[size]
    rounded: NDArray[np.float64] = np.rint(values * up / down) * down / up
    return rounded
