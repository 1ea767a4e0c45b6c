"""What ksite knows about one built-in feed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date

from ksite.config.dataset import DatasetSettings
from ksite.core.counts import Counts
from ksite.core.dataset import About
from ksite.sources.table.file import File

GITHUB = "https://raw.githubusercontent.com"

Files = Mapping[str, File]  # by role


@dataclass(frozen=True)
class WeeklyFiles:
    """A feed that publishes one file a week. Its one URL holds `{year}` and `{week}`."""

    since: date  # the last day of the first week to ask for
    lag: int  # days from the end of a week until its file can exist
    week_of: Callable[[File], date]  # its last day; raises InputError unless the file is whole


@dataclass(frozen=True)
class Feed:
    name: str
    about: About
    cadence: str
    urls: Mapping[str, str]  # by role, the main file first
    role_of: Callable[[File], str | None]  # a file's role by its content; None if it is not ours
    read: Callable[[Files, DatasetSettings], Counts]
    weekly_files: WeeklyFiles | None = None
    variant: Callable[[DatasetSettings], tuple[str, About]] | None = None  # name suffix, About
    main_roles: int = 1  # any one of this many first roles is enough to build from

    def described(self, spec: DatasetSettings) -> tuple[str, About]:
        """The suffix of the dataset's name, and what it measures."""
        return self.variant(spec) if self.variant else ("", self.about)
