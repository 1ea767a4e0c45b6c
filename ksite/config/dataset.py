"""The [download] and [[dataset]] tables of ksite.toml."""

import os
from collections.abc import Mapping
from datetime import date
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, Field, PositiveInt, field_validator, model_validator

from ksite.config.base import Settings
from ksite.core.measure import ExcessFeed
from ksite.core.text import one_line


def option(name: str, value: str = "") -> str:
    """How a message names a table option: as the flag and as the setting."""
    flag = f"--{name.replace('_', '-')} {value}".rstrip()
    return f"{flag} ({name} in ksite.toml)"


def _rising(limits: tuple[float, ...]) -> tuple[float, ...]:
    if len(limits) != 4 or not 0 <= limits[0] < limits[1] < limits[2] < limits[3]:
        raise ValueError("give four rising numbers, where low, moderate, high and very high begin")
    return limits


Limits = Annotated[tuple[float, ...], AfterValidator(_rising)]


def _optional(description: str, **limits: Any) -> Any:
    return Field(None, description=description, **limits)


class DownloadSettings(Settings):
    timeout: float = Field(30, gt=0, description="Seconds to wait for a server that is silent.")
    deadline: float = Field(300, gt=0, description="Seconds that one file may take to arrive.")
    retries: int = Field(3, ge=0, le=10, description="Further tries after a passing failure.")
    backoff: float = Field(
        1, ge=0, description="Seconds before the first retry. The wait doubles each time."
    )
    max_wait: float = Field(
        60,
        ge=0,
        description="The longest wait between tries, in seconds. A longer Retry-After ends them.",
    )
    max_megabytes: float = Field(
        200, gt=0, description="The largest download, after decompression."
    )
    concurrency: int = Field(4, ge=1, le=32, description="Downloads that run at once.")


class DatasetSettings(Settings):
    name: str | None = _optional(
        "Its folder on the site. By default the source's name, or else the file's.",
        pattern=r"^[a-z0-9][a-z0-9_-]{0,63}$",
    )
    title: str | None = _optional("Its heading on the site.", min_length=1)
    source: str | None = _optional("A built-in source; `ksite sources` lists them.")
    path: str | tuple[str, ...] | None = _optional(
        "A file, folder or URL, or a list of them. With `source`, read it from here."
    )
    urls: dict[str, str] = Field(
        default_factory=dict, description="Other addresses for a source's files, by role."
    )
    disease: str | tuple[str, ...] | None = _optional(
        "A source's disease, or several for a dataset each; or your table's."
    )
    noun: str | None = _optional("What is counted, in the plural.", min_length=1)
    reported_cases: bool | None = _optional(
        "False for admissions, visits or deaths, which get no quarantine model."
    )
    credit: str | None = _optional("Who published the data.")
    provisional: int | None = _optional(
        "How many of the newest days or weeks are still incomplete.", ge=0
    )
    completeness: tuple[Annotated[float, Field(gt=0, le=1)], ...] | None = _optional(
        "Their usual share of the final count, newest first."
    )
    overdue_days: int | None = _optional(
        "The age in days at which the newest date counts as late.", ge=1
    )
    ended: bool | None = _optional("The data are an archive: no current alerts.")
    paused_until: date | None = _optional(
        "The publisher has paused: until this day, late data fail no run."
    )
    excess: ExcessFeed | dict[str, ExcessFeed] | None = _optional(
        "The feed for weeks with more cases than expected, or `off` for no test. "
        "Default: `early`. A table gives it by disease."
    )
    excess_cases: PositiveInt | dict[str, PositiveInt] | None = _optional(
        "Any week with this many cases is news. A table gives it by disease."
    )
    excess_limit: float | None = _optional(
        "The share of ordinary weeks to flag. Default: 0.005.", ge=1e-9, le=0.03
    )
    levels: Limits | None = _optional(
        "An agency's limits: where low, moderate, high and very high begin."
    )
    region_levels: dict[str, Limits] = Field(
        default_factory=dict, description="From a region's name to its own four limits."
    )
    levels_by: str | None = _optional("Whose limits those are, for the pages.")
    boundaries: str | None = _optional("A GeoJSON file of the regions, for a map.")
    hide_below: int | None = _optional(
        "Publish no count under this limit. 1 publishes all.", ge=1, le=1000
    )
    aliases: dict[str, str] = Field(
        default_factory=dict, description="From another spelling of a region to the name to keep."
    )
    wave_start: dict[str, date] = Field(
        default_factory=dict, description="From a region's name to the day its wave began."
    )

    guess: bool | None = _optional("If false, any doubt about how the table is read is an error.")
    layout: Literal["long", "wide", "across", "years", "linelist"] | None = _optional(
        "A row for each date and region; a column for each region, for each date or "
        "for each year; or a row for each case."
    )
    date_column: str | None = _optional("The heading of the dates or weeks.")
    region_column: str | tuple[str, ...] | None = _optional(
        "The heading of the regions' names, or several that are joined."
    )
    cases_column: str | None = _optional("The heading of the counts.")
    deaths_column: str | None = _optional("The heading of the deaths.")
    population_column: str | None = _optional("The heading of the populations.")
    total_column: str | None = _optional("In a wide table, the column of totals.")
    skip_columns: tuple[str, ...] | None = _optional(
        "In a wide table, the columns that are no regions."
    )
    period: Literal["day", "week"] | None = _optional("What one count covers.")
    language: str | None = _optional("That of the months' names, such as `pl`.")
    time_zone: str | None = _optional(
        "The zone whose days are meant by times in UTC, such as Europe/Berlin."
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = _optional(
        "The order of day, month and year in dates like 01/02/2025."
    )
    cumulative: bool | None = _optional(
        "Whether the numbers are running totals rather than new counts."
    )
    cumulative_deaths: bool | None = _optional("Whether the deaths are running totals.")
    cumulative_denominator: bool | None = _optional("Whether the denominator is one.")
    weeks: Literal["iso", "mmwr"] | None = _optional(
        "How weeks are numbered: ISO (from Monday) or MMWR (from Sunday)."
    )
    week_dates: Literal["start", "end"] | None = _optional(
        "Whether a weekly row's date is the first or the last day of its week."
    )
    where: tuple[str, ...] | None = _optional(
        "Keep only the rows with COLUMN=VALUE, or with COLUMN!=VALUE."
    )
    split_by: str | None = _optional("Make a dataset for each value of this column.")
    add_up: bool | None = _optional("Add the rows that share a date and a region.")
    totals: dict[str, tuple[str, ...]] | None = _optional(
        "With `add_up`: from each COLUMN=VALUE that is a total, to the columns in "
        "which its parts agree with it."
    )
    absent: Literal["missing", "zero"] | None = _optional(
        "What an absent row or an empty cell means. Default: missing."
    )
    year_column: str | None = _optional(
        "The heading of the years or seasons that complete week numbers."
    )
    month_column: str | None = _optional("The heading of the months, beside days.")
    season_start: int | None = _optional("A season's first week.", ge=1, le=53)
    year: int | None = _optional(
        "The year of the first week, if the table has none.", ge=1800, le=2200
    )
    data_through: date | None = _optional("The day that the extract reaches.")
    measure: Literal["count", "rate", "percent"] | None = _optional(
        "What the numbers are. Default: count."
    )
    unit: str | None = _optional(
        "The words after a rate, such as 'per 100,000 people'.", min_length=1
    )
    denominator_column: str | None = _optional(
        "The heading of what the counts are divided by, such as tests."
    )
    divide: bool | None = _optional(
        "If false, the numbers have been divided by the denominator already."
    )
    encoding: str | None = _optional("The text encoding, such as cp1252 or cp932.")
    decimal: Literal[".", ","] | None = _optional(
        "The decimal mark. The other one separates thousands."
    )
    sheet: str | None = _optional("The sheet to read in a workbook, or * for all.")

    @property
    def paths(self) -> tuple[str, ...]:
        return (self.path,) if isinstance(self.path, str) else self.path or ()

    @property
    def diseases(self) -> tuple[str, ...]:
        return (self.disease,) if isinstance(self.disease, str) else self.disease or ()

    @property
    def region_columns(self) -> tuple[str, ...]:
        names = self.region_column
        return (names,) if isinstance(names, str) else names or ()

    @property
    def layout_options(self) -> list[str]:
        """The names of the options that are set, and that only a user's own table can have."""
        return [name for name in LAYOUT_OPTIONS if getattr(self, name) is not None]

    @field_validator("path", mode="before")
    @classmethod
    def _paths_as_text(cls, value: object) -> object:
        if isinstance(value, list | tuple):
            return tuple(cls._paths_as_text(item) for item in value)
        return os.fspath(value) if isinstance(value, os.PathLike) else value

    @field_validator("title", "noun", "credit", "unit", "levels_by", mode="before")
    @classmethod
    def _on_one_line(cls, value: object) -> object:
        return one_line(value) if isinstance(value, str) else value

    @field_validator("disease")
    @classmethod
    def _one_disease_as_text(
        cls, value: str | tuple[str, ...] | None
    ) -> str | tuple[str, ...] | None:
        if not isinstance(value, tuple):
            return value
        names = tuple(dict.fromkeys(value))
        if not names:
            raise ValueError("name at least one disease, or leave the setting out")
        return names if len(names) > 1 else names[0]

    @field_validator("region_column")
    @classmethod
    def _one_column_as_text(cls, value: str | tuple[str, ...] | None) -> object:
        return value[0] if isinstance(value, tuple) and len(value) == 1 else value

    @field_validator("time_zone")
    @classmethod
    def _known_zone(cls, value: str | None) -> str | None:
        try:
            return value if value in (None, "UTC") else ZoneInfo(str(value)).key
        except (KeyError, ValueError, OSError):
            raise ValueError(f"{value!r} is no time zone; try one like Europe/Berlin") from None

    @field_validator("where", mode="before")
    @classmethod
    def _conditions_as_texts(cls, value: object) -> object:
        """One condition may stand alone, and a mapping goes from columns to their values."""
        if isinstance(value, Mapping):
            return tuple(
                f"{column}={each}"
                for column, kept in value.items()
                for each in (kept if isinstance(kept, list | tuple) else [kept])
            )
        return (value,) if isinstance(value, str) else value

    @field_validator("where")
    @classmethod
    def _conditions(cls, value: tuple[str, ...] | None) -> tuple[str, ...] | None:
        for text in value or ():
            if "=" not in text or not text.partition("=")[0].strip(" !"):
                raise ValueError(f"{text!r} must look like COLUMN=VALUE or COLUMN!=VALUE")
        return value or None

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, value: str | None) -> str | None:
        try:
            "a".encode(value or "utf-8")
        except (LookupError, ValueError):
            raise ValueError(f"{value!r} is no text encoding; try utf-8, cp1252 or cp932") from None
        return value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.completeness and self.provisional not in (None, len(self.completeness)):
            raise ValueError("completeness needs one share for each provisional period")
        if any("=" not in text for text in self.totals or ()):
            raise ValueError("each key of totals must look like COLUMN=VALUE")
        if (self.levels or self.region_levels) and (self.split_by or len(self.diseases) > 1):
            raise ValueError("levels suit one disease, so give that one a [[dataset]] of its own")
        if self.year and self.year_column:
            raise ValueError("give either year or year_column")
        if self.measure in (None, "count") and (self.unit or self.denominator_column):
            name = "unit" if self.unit else "denominator_column"
            raise ValueError(f"{option(name)} needs {option('measure', 'rate|percent')}")
        for other, kept in self.aliases.items():
            if not kept.strip() or self.aliases.get(kept, kept) != kept:
                raise ValueError(f"the alias {other!r} must lead straight to the name to keep")
        return self


# The settings from `guess` on describe a table. The last three suit a built-in source's files too.
_NAMES = tuple(DatasetSettings.model_fields)
TABLE_OPTIONS = _NAMES[_NAMES.index("guess") :]
LAYOUT_OPTIONS = tuple(n for n in TABLE_OPTIONS if n not in ("encoding", "decimal", "sheet"))
