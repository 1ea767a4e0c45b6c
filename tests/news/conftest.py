import pytest

from tests.news.newsroom import Newsroom


@pytest.fixture
def room(tmp_path):
    return Newsroom(tmp_path)
