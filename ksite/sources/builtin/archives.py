"""Reading built-in sources, such as the papers' two archives, from a local folder."""

from pathlib import Path

from ksite.config.dataset import DatasetSettings
from ksite.config.project import Config
from ksite.core.counts import Counts
from ksite.core.dataset import Dataset
from ksite.errors import InputError
from ksite.sources.gather import Request, as_published

POPULATIONS = "japan-population"


def read_archives(folder: Path) -> tuple[Counts, Counts]:
    """JHU and MHLW, with the prefectures' populations if their folder is there too."""
    more = (POPULATIONS,) if (folder / POPULATIONS).is_dir() else ()
    return read_source(folder, "jhu").counts, read_source(folder, "mhlw", *more).counts


def read_source(folder: Path, source: str, *more: str, disease: str | None = None) -> Dataset:
    """From the subfolder named after it and any `more`. Nothing is downloaded."""
    if not (folder / source).is_dir():
        raise InputError(
            f"{folder} has no folder {source}. Put that source's files in {folder / source}."
        )
    spec = DatasetSettings(source=source, path=(source, *more), disease=disease)
    found = as_published(Request(Config(dataset=(spec,)), folder, offline=True))
    if found.failures:
        raise found.failures[0].error
    return found.datasets[0]
