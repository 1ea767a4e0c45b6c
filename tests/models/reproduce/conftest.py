import pytest

from ksite.results.reproduction import reproduce
from ksite.sources.builtin.archives import read_archives


@pytest.fixture(scope="package")
def archives(shared_data):
    """The counts of JHU and of MHLW."""
    return read_archives(shared_data)


@pytest.fixture(scope="package")
def table(archives):
    return reproduce(*archives)
