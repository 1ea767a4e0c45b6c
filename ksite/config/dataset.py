"""The [download] and [[dataset]] tables of ksite.toml."""

import os
from collections.abc import Mapping
from datetime import date
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, Field, PositiveInt, field_validator, model_validator

from ksite.config.base import Settings, setting
from ksite.core.measure import ExcessFeed, MeasureKind
from ksite.core.text import one_line


def option(name: str, value: str = "") -> str:
    """How a message names a table option: as the flag and as the setting."""
    flag = f"--{name.replace('_', '-')} {value}".rstrip()
    return f"{flag} ({name} in ksite.toml)"


def _rising(limits: tuple[float, ...]) -> tuple[float, ...]:
    if len(limits) != 4 or not 0 <= limits[0] < limits[1] < limits[2] < limits[3]:
        raise ValueError("give four rising numbers, where low, moderate, high and very high begin")
    return limits


Shape = Literal["long", "wide", "across", "years", "linelist"]
Share = Annotated[float, Field(gt=0, le=1)]
Limits = Annotated[tuple[float, ...], AfterValidator(_rising)]


class DownloadSettings(Settings):
    timeout: float = setting("Seconds to wait for a server that is silent.", 30, gt=0)
    deadline: float = setting("Seconds that one file may take to arrive.", 300, gt=0)
    retries: int = setting("Further tries after a passing failure.", 3, ge=0, le=10)
    backoff: float = setting("Seconds before the first retry, doubling each time.", 1, ge=0)
    max_wait: float = setting("Most seconds between tries, even with Retry-After.", 60, ge=0)
    max_megabytes: float = setting("The largest download, unpacked.", 200, gt=0)
    concurrency: int = setting("Downloads that run at once.", 4, ge=1, le=32)


class DatasetSettings(Settings):
    name: str | None = setting(
        "Its folder on the site. Default: the source's or file's.",
        pattern=r"^[a-z0-9][a-z0-9_-]{0,63}$",
    )
    title: str | None = setting("Its heading on the site.", min_length=1)
    source: str | None = setting("A built-in source; `ksite sources` lists them.")
    path: str | tuple[str, ...] | None = setting("The files, folders or URLs to read.")
    urls: dict[str, str] = setting("Other addresses for a source's files, by role.", {})
    disease: str | tuple[str, ...] | None = setting("The disease, or several of a source's.")
    noun: str | None = setting("What is counted, in the plural.", min_length=1)
    reported_cases: bool | None = setting("False for admissions, visits or deaths.")
    credit: str | None = setting("Who published the data.")
    provisional: int | None = setting("How many of the newest periods are incomplete.", ge=0)
    completeness: tuple[Share, ...] | None = setting(
        "Their usual share of the final count, newest first."
    )
    overdue_days: int | None = setting("Age in days at which the data are overdue.", ge=1)
    ended: bool | None = setting("The data are an archive: no current alerts.")
    paused_until: date | None = setting("Until this day, late data fail no run.")
    excess: ExcessFeed | dict[str, ExcessFeed] | None = setting(
        "The feed for more cases than expected, also by disease. Default: `early`."
    )
    excess_cases: PositiveInt | dict[str, PositiveInt] | None = setting(
        "Any week with this many cases is news; also by disease."
    )
    excess_limit: float | None = setting(
        "Share of ordinary weeks to flag. Default: 0.005.", ge=1e-9, le=0.03
    )
    levels: Limits | None = setting("Where low, moderate, high and very high begin.")
    region_levels: dict[str, Limits] = setting("The same, by region.", {})
    levels_by: str | None = setting("Whose limits those are, for the pages.")
    boundaries: str | None = setting("A GeoJSON file of the regions, for a map.")
    hide_below: int | None = setting("Publish no count under this.", ge=1, le=1000)
    aliases: dict[str, str] = setting("From another spelling of a region to the one to keep.", {})
    wave_start: dict[str, date] = setting("By region, the day its current wave began.", {})

    guess: bool | None = setting("If false, any doubt about how the table is read is an error.")
    layout: Shape | None = setting("The table's shape.")
    date_column: str | None = setting("The heading of the dates or weeks.")
    region_column: str | tuple[str, ...] | None = setting("The headings of the regions.")
    cases_column: str | None = setting("The heading of the counts.")
    deaths_column: str | None = setting("The heading of the deaths.")
    population_column: str | None = setting("The heading of the populations.")
    total_column: str | None = setting("In a wide table, the column of totals.")
    skip_columns: tuple[str, ...] | None = setting("In a wide table, columns that are no regions.")
    period: Literal["day", "week"] | None = setting("What one count covers.")
    language: str | None = setting("The language of the months' names, such as `pl`.")
    time_zone: str | None = setting("The local zone of UTC times, like Europe/Berlin.")
    date_order: Literal["dmy", "mdy", "ymd"] | None = setting("The order in 01/02/2025.")
    cumulative: bool | None = setting("Whether the numbers are running totals.")
    cumulative_deaths: bool | None = setting("Whether the deaths are running totals.")
    cumulative_denominator: bool | None = setting("Likewise for the denominator.")
    weeks: Literal["iso", "mmwr"] | None = setting("Weeks from Monday (ISO) or Sunday (MMWR).")
    week_dates: Literal["start", "end"] | None = setting("Which end of a week is dated.")
    where: tuple[str, ...] | None = setting("Keep rows with COLUMN=VALUE, or COLUMN!=VALUE.")
    split_by: str | None = setting("Make a dataset for each value of this column.")
    add_up: bool | None = setting("Add the rows that share a date and a region.")
    totals: dict[str, tuple[str, ...]] | None = setting(
        "With `add_up`: each total, and the columns that its parts share with it."
    )
    absent: Literal["missing", "zero"] | None = setting("What an absent count means.")
    year_column: str | None = setting("The heading of the years or seasons.")
    month_column: str | None = setting("The heading of the months, beside days.")
    season_start: int | None = setting("A season's first week.", ge=1, le=53)
    year: int | None = setting("The first week's year, if none is written.", ge=1800, le=2200)
    data_through: date | None = setting("The day that the extract reaches.")
    measure: MeasureKind | None = setting("What the numbers are.")
    unit: str | None = setting("A rate's unit, like 'per 100,000 people'.", min_length=1)
    denominator_column: str | None = setting("The heading of the tests, or the like.")
    divide: bool | None = setting("False if the numbers are rates already.")
    encoding: str | None = setting("The text encoding, such as cp1252 or cp932.")
    decimal: Literal[".", ","] | None = setting("The decimal mark.")
    sheet: str | None = setting("The sheet to read in a workbook, or * for all.")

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
    def _one_disease_as_text(cls, value: object) -> object:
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
