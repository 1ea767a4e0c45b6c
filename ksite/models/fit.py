"""What a model gives: figures, under the keys that its JSON file has, and curves to draw."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal

from ksite.core.counts import Floats, Ints

Figures = dict[str, Any]


@dataclass(frozen=True)
class Curve:
    name: str
    x: date | Floats | Ints | Sequence[float | date]  # one date: the first of successive periods
    y: Floats | Sequence[float]
    role: Literal["points", "line", "part"] = "line"  # a part is thin; several may share a name
    chart: str = ""  # if not the one named after its model


@dataclass(frozen=True)
class Fit:
    figures: Figures
    curves: Sequence[Curve] = ()
    caption: Figures = field(default_factory=dict)  # further figures, which only the page quotes
