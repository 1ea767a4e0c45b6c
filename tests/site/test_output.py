import pytest

from ksite.errors import KsiteError
from ksite.news.published import MARKER
from ksite.site.output import check_output, swap, workshop


def built(out, text):
    with workshop(out) as work:
        (work / "site").mkdir()
        (work / "site" / "index.html").write_text(text)
        swap(work / "site", out, b"{}")


def test_a_site_replaces_the_last_one_whole(tmp_path):
    out = tmp_path / "site"
    built(out, "old")
    (out / "gone.html").touch()
    check_output(out, [tmp_path])
    built(out, "new")
    assert {path.name for path in out.iterdir()} == {MARKER, "index.html"}
    assert (out / "index.html").read_text() == "new"


def test_a_run_killed_between_the_two_renames_is_put_right(tmp_path):
    out = tmp_path / "site"
    built(out, "old")
    (tmp_path / ".site.ksite-work").mkdir()
    out.rename(tmp_path / ".site.ksite-work" / "previous")
    with pytest.raises(ZeroDivisionError), workshop(out):
        raise ZeroDivisionError
    assert (out / "index.html").read_text() == "old"


def test_a_second_run_at_once_is_refused(tmp_path):
    with workshop(tmp_path / "site") as work:
        with pytest.raises(KsiteError, match="Another ksite run"):
            built(tmp_path / "site", "second")
        assert work.is_dir()


def test_nothing_that_ksite_did_not_make_is_replaced(tmp_path):
    (tmp_path / "notes.txt").touch()
    out = tmp_path / "site"
    built(out, "old")
    for folder, precious in [(tmp_path, []), (tmp_path / "notes.txt", []), (out, [out / "a.csv"])]:
        with pytest.raises(KsiteError, match="--out"):
            check_output(folder, precious)
    (out / ".git").mkdir()
    with pytest.raises(KsiteError, match="would delete"):
        check_output(out, [])
