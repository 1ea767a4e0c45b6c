import pytest

from ksite.reproduce.archives import read_archives
from ksite.reproduce.table import reproduce


@pytest.fixture(scope="package")
def archives(shared_data):
    """The counts of JHU and of MHLW."""
    return read_archives(shared_data)


@pytest.fixture(scope="package")
def table(archives):
    return reproduce(*archives)
