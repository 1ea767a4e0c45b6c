from datetime import date

import pytest

from ksite.reproduce.table import reproduce
from ksite.sources.load import load_datasets
from ksite.sources.settings import DatasetSettings, DownloadSettings


@pytest.fixture(scope="package")
def archives(shared_data, tmp_path_factory):
    """The counts of JHU and of MHLW."""
    loaded = load_datasets(
        [
            DatasetSettings(source="jhu", path="jhu"),
            DatasetSettings(source="mhlw", path=("mhlw", "japan-population")),
        ],
        base=shared_data,
        cache=tmp_path_factory.mktemp("cache"),
        download=DownloadSettings(),
        offline=True,
        today=date(2026, 1, 1),
    )
    assert not loaded.failures
    return tuple(dataset.counts for dataset in loaded.datasets)


@pytest.fixture(scope="package")
def table(archives):
    return reproduce(*archives)
