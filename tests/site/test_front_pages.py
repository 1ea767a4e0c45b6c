"""What the front pages say of data that are late, paused, missing, silent or ended."""

from datetime import UTC, date, datetime

import pytest

from ksite.config.project import Config
from ksite.errors import KsiteError
from ksite.site.front_pages import write_front
from ksite.site.site import Site
from ksite.site.writer import Writer
from ksite.sources.load import Failure
from ksite.wording.render import Renderer
from tests.site.test_overview import FLAT, OHIO, SILENT, UP, result

BUILT = datetime(2026, 3, 1, tzinfo=UTC)


@pytest.fixture
def pages(tmp_path):
    """The home page, the Alerts page and the briefing, as the builder gets them."""

    def write(*results, failures=()):
        site = Site(Config(), BUILT, None, results, failures)
        writer = Writer(Renderer(tmp_path, site=site), tmp_path / "docs", tmp_path / "site")
        write_front(writer, site)
        folders = ("", "alerts", "this.week")
        return [(writer.docs / name / "index.md").read_text("utf-8") for name in folders]

    return write


def test_late_data_are_overdue_unless_they_are_paused(pages):
    assert all('role="status" data-newest' in page for page in pages(result("a", {OHIO: UP})))
    for page in pages(result("a", {OHIO: UP}, paused_until=date(2026, 4, 1))):
        assert 'role="status" hidden' in page and "before 1 Apr 2026" in page


def test_silence_is_never_an_all_clear(pages):
    for results in [["a"], ["a", "b"]]:
        for page in pages(*(result(name, {OHIO: SILENT}) for name in results)):
            assert "it is not known where it is growing" in page and "No alert" not in page


def test_a_missing_dataset_is_named_beside_a_calm_one(pages):
    failure = Failure("b", "Measles", KsiteError("It timed out."), remote=True)
    for page in pages(result("a", {OHIO: FLAT}, "2026-02-28"), failures=[failure]):
        assert "data-faults><summary>" in page and "Measles could not be downloaded" in page


def test_archives_alone_say_nothing_of_today(pages):
    for page in pages(*(result(name, {OHIO: UP}, ended=True) for name in "ab")):
        assert "cannot say where it is growing today" in page and "ks-alert" not in page
