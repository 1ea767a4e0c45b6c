"""Reading the papers' two archives from a local folder."""

from pathlib import Path

from ksite.config.dataset import DatasetSettings, DownloadSettings
from ksite.core.counts import Counts
from ksite.core.dataset import Dataset
from ksite.errors import InputError
from ksite.sources.load import load_datasets
from ksite.system import clock

POPULATIONS = "japan-population"


def read_archives(folder: Path) -> tuple[Counts, Counts]:
    """JHU and MHLW, with the prefectures' populations if their folder is there too."""
    more = (POPULATIONS,) if (folder / POPULATIONS).is_dir() else ()
    return read_feed(folder, "jhu").counts, read_feed(folder, "mhlw", *more).counts


def read_feed(folder: Path, feed: str, *more: str) -> Dataset:
    """A built-in feed, from the subfolder named after it and any `more`. Nothing is downloaded."""
    if not (folder / feed).is_dir():
        raise InputError(
            f"{folder} has no folder {feed}. Put that feed's files in {folder / feed}."
        )
    loaded = load_datasets(
        [DatasetSettings(source=feed, path=(feed, *more))],
        base=folder,
        cache=Path("unused"),
        download=DownloadSettings(),
        offline=True,
        today=clock.today(),
    )
    if loaded.failures:
        raise loaded.failures[0].error
    return loaded.datasets[0]
