"""Everything about how a table is read, as plain data. Each field is the setting of its name."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

CASES, DEATHS, DENOMINATOR, POPULATION = "cases", "deaths", "denominator", "population"
SHEET, REGION = "sheet", "region"  # as columns: a sheet's name, and the headings of a wide table
ONLY_REGION, NO_PLACE = "All", "Unknown"


@dataclass(frozen=True)
class Layout:
    """A column is named by its heading, or by its position, as `#3`. An empty name is none."""

    layout: str = "long"  # or wide, across, years, linelist
    date_column: str = ""
    month_column: str = ""
    year_column: str = ""
    year: int | None = None
    season_start: int = 40
    period: str = "day"  # or week
    date_order: str = "ymd"
    language: str = ""
    time_zone: str = ""
    weeks: str = ""  # iso or mmwr, where weeks are numbered
    week_dates: str = "end"
    data_through: date | None = None
    region_column: tuple[str, ...] = ()
    cases_column: str = ""  # in a wide table, this and the next three are words of the headings
    deaths_column: str = ""
    population_column: str = ""
    denominator_column: str = ""
    total_column: str = ""
    skip_columns: tuple[str, ...] = ()
    where: tuple[str, ...] = ()
    split_by: str = ""
    add_up: bool = False
    totals: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    absent: str = "missing"
    decimal: str = "."
    cumulative: bool = False
    cumulative_deaths: bool = False
    cumulative_denominator: bool = False
    measure: str = "count"
    unit: str = ""
    divide: bool = True
    exact: bool = False  # no setting: for a built-in source, an odd row is an error

    @property
    def step(self) -> int:
        return 7 if self.period == "week" else 1

    @property
    def is_line_list(self) -> bool:
        return self.layout == "linelist"

    @property
    def roles(self) -> dict[str, str]:
        """The columns of numbers that it names, by what they hold."""
        roles = (CASES, DEATHS, POPULATION, DENOMINATOR)
        return {role: name for role in roles if (name := getattr(self, f"{role}_column"))}
