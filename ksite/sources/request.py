"""What a command or a function of the API asks to have read."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from ksite.config.dataset import DatasetSettings
from ksite.config.project import FILE_NAME, Config
from ksite.system import clock

if TYPE_CHECKING:  # a build starts other work while pandas loads
    import pandas as pd


@dataclass(frozen=True)
class Request:
    config: Config
    base: Path  # the folder of ksite.toml, or the current one
    inputs: Sequence[str] = ()
    sources: Sequence[str] = ()  # names of built-in sources
    frame: "pd.DataFrame | None" = None  # from the Python API
    options: DatasetSettings = field(default_factory=DatasetSettings)  # for those three
    demo: bool = False
    as_of: date | None = None
    offline: bool = False
    strict: bool = False
    today: date = field(default_factory=clock.today)  # the real date: which files can exist
    config_file: Path = Path(FILE_NAME)  # which need not exist

    @property
    def cache(self) -> Path:
        return self.base / self.config.cache

    @property
    def configured(self) -> bool:
        """Whether it asks for the datasets of ksite.toml, and not for other data."""
        return not (self.inputs or self.sources or self.demo) and self.frame is None

    @property
    def folder(self) -> Path:
        """What the paths of its datasets are relative to."""
        return self.base if self.configured else Path()
