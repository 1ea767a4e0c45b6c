import mimetypes
import threading
from pathlib import Path

import pytest
import requests

from ksite.config.project import Config
from ksite.errors import KsiteError
from ksite.news.ledger.site_record import MARKER
from ksite.site.output import check_output, precious, swap, workshop
from ksite.site.serve import preview
from ksite.sources.gather import Request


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


@pytest.mark.parametrize("kept_in", ["site", ".site.ksite-work"])
def test_a_file_that_a_folder_of_data_links_to_is_not_deleted(tmp_path, kept_in):
    built(tmp_path / "site", "old")
    for name in (kept_in, "inputs"):
        (tmp_path / name).mkdir(exist_ok=True)
    (tmp_path / kept_in / "in.csv").touch()
    (tmp_path / "inputs" / "in.csv").symlink_to(tmp_path / kept_in / "in.csv")
    with pytest.raises(KsiteError, match="would delete"):
        check_output(
            tmp_path / "site", precious(Request(Config(), tmp_path), [tmp_path / "inputs"])
        )


def test_nothing_that_ksite_did_not_make_is_replaced(tmp_path):
    (tmp_path / "notes.txt").touch()
    out = tmp_path / "site"
    built(out, "old")
    for folder, kept in [(tmp_path, []), (tmp_path / "notes.txt", []), (out, [out / "a.csv"])]:
        with pytest.raises(KsiteError, match="--out"):
            check_output(folder, kept)
    (out / ".git").mkdir()
    with pytest.raises(KsiteError, match="would delete"):
        check_output(out, [])


def test_an_input_is_found_inside_the_site_however_it_is_written(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    out = tmp_path / "site"
    built(out, "old")
    (out / "link.csv").symlink_to(tmp_path / "elsewhere.csv")
    (tmp_path / "way-in.csv").symlink_to(out / "in.csv")
    for path in (Path("~/site/in.csv"), out / "link.csv", tmp_path / "way-in.csv"):
        with pytest.raises(KsiteError, match="would delete"):
            check_output(out, [path])


def test_scripts_are_served_as_scripts_whatever_the_system_says(tmp_path, monkeypatch):
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    mimetypes.init()
    monkeypatch.setitem(mimetypes.types_map, ".js", "text/plain")
    assert mimetypes.guess_type("a.js")[0] == "text/plain"
    built(tmp_path / "site", "page")
    (tmp_path / "site" / "a.js").touch()
    with preview(tmp_path / "site", 0) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        answer = requests.get(f"http://127.0.0.1:{server.server_port}/a.js", timeout=10)
    assert answer.headers["Content-Type"].startswith("text/javascript")
