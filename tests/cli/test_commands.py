"""The commands, run as a user runs them."""

import os
import pty
import re
import subprocess
import sys
import urllib.request

import numpy as np
import pytest

from tests.support import CASES, Page, contents, curve, environment, ksite, long_csv, table

RISING = curve((40, 0), (40, 0.05))


@pytest.fixture
def folder(folder):
    (folder / "cases.csv").write_text(long_csv(North=RISING, South=[100] * 80))
    return folder


def test_help_imports_neither_pandas_nor_altair(tmp_path):
    run = ksite(tmp_path, "build", "--help", PYTHONPROFILEIMPORTTIME="1")
    imported = set(re.findall(r"\| +(\w+)$", run.stderr, re.MULTILINE))
    assert "typer" in imported and not imported & {"pandas", "altair", "numpy"}
    assert "--as-of" in run.stdout


def test_tables_have_their_columns_and_leave_no_trace(folder):
    before = contents(folder)
    summary, series, alerts = (
        ksite(folder, "table", kind, "cases.csv", "--as-of", "2025-03-20").stdout
        for kind in ("summary", "series", "alerts")
    )
    assert summary.startswith("region,status,streak,K_now,tau,population,cases,deaths,")
    assert table(summary).iloc[0, :3].tolist() == ["North", "alert", 39]
    assert table(summary)["K_now"].tolist() == pytest.approx([0.05, 0], abs=1e-4)
    assert table(summary)["cases"].tolist() == [RISING[:79].sum(), 7900]
    assert series.startswith("region,date,cases,mean,K,K_now,")
    assert "\nSouth,2025-01-01,100,,,," in series and "\nSouth,2025-02-01,100,100,0,0," in series
    assert table(series)["date"].max() == "2025-03-20"
    assert alerts.startswith("region,rule,start,end,") and "\nNorth,paper,2025-02-19,," in alerts
    rules = table(ksite(folder, "backtest", "cases.csv").stdout)["rule"].tolist()
    assert rules == ["alert", "early", "paper", "week-on-week", "EARS C2"]
    assert contents(folder) == before


def test_names_are_safe_in_a_spreadsheet(tmp_path):
    names = table(ksite(tmp_path, "table", "summary", CASES / "names.csv").stdout)["region"]
    assert {"'=1+1", "NA", "01001", "東京都", "Korea, South"} <= set(names)


def test_flags_describe_a_file(tmp_path):
    (tmp_path / "a.csv").write_text("when;n;other\n01/02/2025;10;1\n02/02/2025;25;1\n")
    flags = ["--date-column", "when", "--cases-column", "n", "--date-order", "dmy", "--cumulative"]
    series = table(ksite(tmp_path, "table", "series", "a.csv", *flags).stdout)
    assert series.iloc[-1][["date", "cases"]].tolist() == ["2025-02-02", 15]


@pytest.mark.parametrize(
    ("arguments", "config", "code", "words"),
    [
        ([], None, 2, ["nothing to read", "--demo"]),
        (["absent.csv"], None, 1, ["absent.csv"]),
        (["cases.csv", "--as-of", "soon"], None, 2, ["--as-of", "2021-08-31"]),
        (["cases.csv", "--as-of", "2001-01-01"], None, 1, ["begin on 2025-01-01"]),
        (["cases.csv", "--out", "."], None, 2, ["did not create", "--out"]),
        (["cases.csv", "--name", "alerts"], None, 2, ["--name"]),
        (["cases.csv", "--demo"], None, 2, ["without INPUT"]),
        (["--config", "absent.toml"], None, 2, ["absent.toml", "ksite init"]),
        (["cases.csv"], "[alerts]\nstreak_day = 5", 2, ["alerts.streak_day", "`streak_days`"]),
        (["cases.csv"], "[growth]\nmean_days = 8", 2, ["growth.mean_days", "odd"]),
        (["cases.csv"], "title = Hello", 2, ["ksite.toml", "line 1"]),
    ],
)
def test_a_mistake_gets_a_message_and_no_site(folder, arguments, config, code, words):
    if config:
        (folder / "ksite.toml").write_text(config)
    error = ksite(folder, "build", *arguments, code=code).stderr
    assert all(word in error for word in words), error
    assert (folder / "cases.csv").exists() and not (folder / "site").exists()


@pytest.mark.slow
def test_a_failed_build_leaves_the_site_and_the_ledger_whole(folder):
    run = ksite(folder, "build", "cases.csv")
    assert "Active alerts: 1\n  - North (cases), since 2025-02-" in run.stdout
    assert str(folder / "site") in run.stdout and "\x1b" not in run.stderr
    before = contents(folder / "site"), contents(folder / "data")

    text = long_csv(North=RISING, South=RISING, West=[5] * 80)
    (folder / "cases.csv").write_text(text.replace("2025-01-09,West,5", "2025-01-09,West,five"))
    assert "row 170" in ksite(folder, "build", "cases.csv", "--strict", code=4).stderr
    (folder / "templates").mkdir()
    (folder / "templates" / "region.md").write_text("{{ no_such_thing }}")
    assert "no_such_thing" in ksite(folder, "build", "cases.csv", code=2).stderr
    assert (contents(folder / "site"), contents(folder / "data")) == before

    (folder / "templates" / "region.md").unlink()
    assert "Warning: cases.csv, row 170" in ksite(folder, "build", "cases.csv").stderr
    assert (folder / "site" / "cases" / "region" / "west" / "index.html").exists()


def test_the_users_files_override_the_packaged_ones(folder):
    for name, text in {
        "templates/subscribe.md": "# Ring us\n{{ site.results | length }} dataset",
        "site_src/assets/icon.svg": "<svg/>",
        "site_src/team.md": "# Our team",
        "mkdocs.yml": "site_name: Our county\nextra_css: [ours.css]",
    }.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    ksite(folder, "build", "cases.csv", "--as-of", "2025-03-01", "--out", "www")
    page = Page(folder / "www" / "subscribe" / "index.html")
    assert "Ring us" in page.text and "1 dataset" in page.text and "Our county" in page.text
    assert {"../assets/ksite.css", "../ours.css"} <= {load.split("?")[0] for load in page.loads}
    assert (folder / "www" / "assets" / "icon.svg").read_text() == "<svg/>"
    assert "Our team" in Page(folder / "www" / "team" / "index.html").text
    assert not (folder / "data").exists()  # --as-of keeps no ledger


def test_a_terminal_gets_a_progress_bar_and_serve_shows_the_site(folder):
    assert "ksite build" in ksite(folder, "serve", code=1).stderr
    command = [sys.executable, "-m", "ksite"]
    screen, terminal = pty.openpty()
    options = {"cwd": folder, "env": environment(CI="", TERM="xterm")}
    with subprocess.Popen([*command, "build", "cases.csv"], stderr=terminal, **options) as build:
        os.close(terminal)
        shown = b""
        while b"Making HTML" not in shown:
            shown += os.read(screen, 4096)
    os.close(screen)
    assert build.returncode == 0 and b"100%" in shown

    serve = [*command, "serve", "--port", "0"]
    with subprocess.Popen(serve, stdout=subprocess.PIPE, text=True, **options) as server:
        try:
            url = re.search(r"http://127\.0\.0\.1:\d+/", server.stdout.readline())[0]
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            assert b"North" in direct.open(url + "cases/region/north/").read()
        finally:
            server.terminate()


@pytest.mark.parametrize("model", ["sir", "siqr", "waves"])
def test_a_simulation_can_be_read_back(tmp_path, model):
    ksite(tmp_path, "simulate", model, "--out", "made.csv", "--days", 230)
    series = table(ksite(tmp_path, "table", "series", "made.csv", "--strict").stdout)
    early_k = {"sir": 0.4, "waves": 0.4, "siqr": (0.25 - 0.096 - 0.03) / np.log(2)}[model]
    assert len(series) == 230 and series["K"].iloc[12] == pytest.approx(early_k, rel=0.03)


def test_sources_lists_every_source_with_its_terms(tmp_path):
    listing = ksite(tmp_path, "sources").stdout
    assert listing.count("Licence:") == listing.count("Credit:") == listing.count("Cadence:") == 18
    assert "rki-covid: " in listing and listing.count("(archive)") == 3


@pytest.mark.slow
def test_reproduce_prints_the_papers_figures(tmp_path, shared_data):
    figures = table(ksite(tmp_path, "reproduce", shared_data).stdout)
    assert list(figures)[:5] == ["paper", "figure", "published", "ksite", "agrees"]
    assert len(figures) >= 60 and figures["paper"].nunique() == 4
    assert "no folder jhu" in ksite(tmp_path, "reproduce", tmp_path, code=1).stderr
