"""ksite.toml, read into typed settings."""

import difflib
import os
import tomllib
from pathlib import Path
from typing import Any, Literal, TypeVar

from pydantic import BaseModel, ValidationError, field_validator

from ksite.config.analysis import AlertSettings, GrowthSettings, ModelSettings
from ksite.config.base import Settings, setting
from ksite.config.dataset import DatasetSettings, DownloadSettings
from ksite.core.text import one_line
from ksite.errors import ConfigError

FILE_NAME = "ksite.toml"
PAPER_REGIONS = ("Tokyo", "Tottori", "Japan", "United Kingdom", "US", "Iceland", "New Zealand")

Model = TypeVar("Model", bound=BaseModel)
Kind = Literal[
    "start",
    "end",
    "lapse",
    "retraction",
    "closed",  # by a change of the settings
    "level",
    "peak",
    "rising",  # again, after "peak"
    "unusual",
    "excess",  # more cases than expected
    "stopped",  # these three are about a whole dataset
    "resumed",
    "archived",
]


class NotifySettings(Settings):
    """`[notify]`: which entries `ksite notify` sends, and how. The feeds hold them all."""

    digest: bool = setting("Send all the entries of a run as one message.", False)
    places: tuple[str, ...] = setting("Only these regions, by name or by code.", ())
    diseases: tuple[str, ...] = setting("Only these diseases, or datasets by name.", ())
    kinds: tuple[Kind, ...] = setting("Only these kinds, and their retractions.", ())


class Config(Settings):
    """The top level of ksite.toml. Paths are relative to that file."""

    title: str = setting("The site's name. Default: `site_name` of mkdocs.yml.", "")
    site_url: str = setting("The site's public address, for links in feeds.", "")
    language: str = setting(
        "The language of pages and entries: en, de, ja, or one that you add.",
        "en",
        pattern=r"^[a-z]{2,3}(_[A-Za-z]{2,4}){0,2}$",
    )
    out: str = setting("The folder to build the site in.", "site")
    cache: str = setting("The folder for downloads.", ".ksite-cache")
    ledger: str = setting("The record of published alerts.", "data/alerts.jsonl")
    corrections: str = setting("Your corrections, if the file exists.", "data/corrections.csv")
    builder: Literal["mkdocs", "zensical"] = setting("What makes the HTML.", "mkdocs")
    tau_regions: tuple[str, ...] = setting("Regions that the τ page compares.", PAPER_REGIONS)
    k_scale: float = setting("Every chart of K runs from −this to +this.", 0.3, gt=0)
    growth: GrowthSettings = GrowthSettings()
    alerts: AlertSettings = AlertSettings()
    models: ModelSettings = ModelSettings()
    download: DownloadSettings = DownloadSettings()
    notify: NotifySettings = NotifySettings()
    dataset: tuple[DatasetSettings, ...] = ()

    @field_validator("title")
    @classmethod
    def _on_one_line(cls, title: str) -> str:
        return one_line(title)

    @field_validator("site_url")
    @classmethod
    def _folder_address(cls, url: str) -> str:
        if url and (not url.startswith(("http://", "https://")) or set(url) & set(' <>"?#')):
            raise ValueError("it must look like https://example.org/folder/")
        return url and url.rstrip("/") + "/"


def load_config(path: Path | None) -> tuple[Config, Path]:
    """The settings and their folder. Without a path: ./ksite.toml if it exists, else defaults."""
    if path is None and not Path(FILE_NAME).exists():
        return Config(), Path.cwd()
    path = path or Path(FILE_NAME)
    try:
        values = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise ConfigError(f"{path}: {error.strerror}. `ksite init` writes a new one.") from None
    except UnicodeDecodeError:
        raise ConfigError(f"{path} is not UTF-8 text. Save it again as UTF-8.") from None
    except ValueError as error:  # broken TOML, or a number of thousands of digits
        raise ConfigError(f"{path}: {error}. Mend the TOML there; text needs quotes.") from None
    except RecursionError:
        raise ConfigError(f"{path} nests brackets too deeply. Two are enough.") from None
    config, base = validated(Config, values, str(path)), path.resolve().parent
    # Earlier releases took ~ for a folder's name. A ledger that they wrote there stays in use.
    names = ["out", "cache", *([] if (base / config.ledger).exists() else ["ledger"])]
    expanded = {name: os.path.expanduser(getattr(config, name)) for name in names}  # noqa: PTH111
    return config.model_copy(update=expanded), base


def with_site_url(config: Config, url: str | None) -> Config:
    """With the address from the command line, if there is one."""
    if not url:
        return config
    checked = validated(Config, {"site_url": url}, "The command line")
    return config.model_copy(update={"site_url": checked.site_url})


def validated(model: type[Model], values: dict[str, Any], source: str) -> Model:
    """The settings, or a ConfigError that names each wrong one."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        lines = []
        for fault in error.errors():
            where = ".".join(str(p + 1 if isinstance(p, int) else p) for p in fault["loc"])
            message = fault["msg"].removeprefix("Value error, ").rstrip(".")
            problem = f"`{where}`: {message}." if where else f"{message}."
            if fault["type"] == "extra_forbidden":
                problem = f"`{where}` is not a setting. {_hint(str(fault['loc'][-1]))}"
            lines.append(f"{source}: {problem}")
        raise ConfigError("\n".join(lines)) from None


TABLES: dict[str, type[Settings]] = {
    "at the top of the file": Config,
    "under [growth]": GrowthSettings,
    "under [alerts]": AlertSettings,
    "under [models]": ModelSettings,
    "under [download]": DownloadSettings,
    "under [notify]": NotifySettings,
    "under [[dataset]]": DatasetSettings,
}


def _hint(key: str) -> str:
    homes = {name: table for table, model in TABLES.items() for name in model.model_fields}
    for name in difflib.get_close_matches(key, homes, n=1):
        return f"Did you mean `{name}`, {homes[name]}?"
    return "Remove it; docs/settings.md lists the settings."
