import pytest

from ksite.config.dataset import DatasetSettings
from tests.sources.loading import load, only


@pytest.fixture
def read(tmp_path):
    """Reads text or bytes as the user's file counts.csv."""

    def read(content, **options):
        content = content.encode() if isinstance(content, str) else content
        (tmp_path / "counts.csv").write_bytes(content)
        return only(load([DatasetSettings(path="counts.csv", **options)], base=tmp_path))

    return read
