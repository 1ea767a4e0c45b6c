import pytest
from hypothesis import settings

from tests.support import ROOT, absent

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real feeds beside the checkout."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        absent("the real feeds are not in ../shared/data (see docs/feeds.md)")
    return folder
