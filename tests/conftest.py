import shutil

import pytest
from hypothesis import settings

from tests.source_server import SourceServer
from tests.support import ROOT, absent

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real sources beside the checkout."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        absent("data", "the real sources are not in ../shared/data (see docs/sources.md)")
    return folder


@pytest.fixture(scope="session")
def script_cache(tmp_path_factory):
    """A cache folder that already holds the chart script, which takes seconds to bundle."""
    from ksite.site.assets import write_vega
    from ksite.site.writer import Writer

    folder = tmp_path_factory.mktemp("script")
    write_vega(Writer(None, folder, folder), folder / "cache")
    return folder / "cache"


@pytest.fixture(scope="session")
def new_folder(tmp_path_factory, script_cache):
    """Makes a folder to run ksite in."""

    def make():
        folder = tmp_path_factory.mktemp("project")
        shutil.copytree(script_cache, folder / ".ksite-cache")
        return folder

    return make


@pytest.fixture
def folder(new_folder):
    return new_folder()


@pytest.fixture
def server():
    with SourceServer() as server:
        yield server
