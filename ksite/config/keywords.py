"""The settings of a [[dataset]] as keyword arguments, so that an editor can show them."""

import os
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Literal, TypedDict

from ksite.config.dataset import Shape
from ksite.core.measure import ExcessFeed, MeasureKind

Location = str | os.PathLike[str]


class Options(TypedDict, total=False):
    """docs/settings.md explains each."""

    name: str
    title: str
    source: str
    path: Location | Sequence[Location]
    urls: Mapping[str, str]
    disease: str | Sequence[str]
    noun: str
    reported_cases: bool
    credit: str
    provisional: int
    completeness: Sequence[float]
    overdue_days: int
    ended: bool
    paused_until: date | str
    excess: ExcessFeed | Mapping[str, ExcessFeed]
    excess_cases: int | Mapping[str, int]
    excess_limit: float
    levels: Sequence[float]
    region_levels: Mapping[str, Sequence[float]]
    levels_by: str
    boundaries: str
    hide_below: int
    aliases: Mapping[str, str]
    wave_start: Mapping[str, date | str]
    guess: bool
    layout: Shape
    date_column: str
    region_column: str | Sequence[str]
    cases_column: str
    deaths_column: str
    population_column: str
    total_column: str
    skip_columns: Sequence[str]
    period: Literal["day", "week"]
    language: str
    time_zone: str
    date_order: Literal["dmy", "mdy", "ymd"]
    cumulative: bool
    cumulative_deaths: bool
    cumulative_denominator: bool
    weeks: Literal["iso", "mmwr"]
    week_dates: Literal["start", "end"]
    where: str | Sequence[str]
    split_by: str
    add_up: bool
    totals: Mapping[str, Sequence[str]]
    absent: Literal["missing", "zero"]
    year_column: str
    month_column: str
    season_start: int
    year: int
    data_through: date | str
    measure: MeasureKind
    unit: str
    denominator_column: str
    divide: bool
    encoding: str
    decimal: Literal[".", ","]
    sheet: str
