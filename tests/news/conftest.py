import pytest

from tests.news.job import Job


@pytest.fixture
def job(tmp_path):
    return Job(tmp_path)
