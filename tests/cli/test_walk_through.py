"""docs/walk-through.md, command by command. A bare repository stands in for GitHub."""

import re
import shutil
import subprocess
import sys
import tomllib
from urllib.request import ProxyHandler, build_opener

import pytest

from tests.cli.test_workflows import script
from tests.support import ROOT, environment, feed

PAGE = (ROOT / "docs/walk-through.md").read_text(encoding="utf-8")
START, CHECK, LOOK, PUBLISH, UPDATE = re.findall(r"```sh\n(.*?)```", PAGE, re.DOTALL)
(SETTINGS,) = re.findall(r"```toml\n(.*?)```", PAGE, re.DOTALL)
STAND_INS = f'pip() {{ :; }}\nksite() {{ "{sys.executable}" -m ksite "$@"; }}\n'


@pytest.mark.slow
def test_the_walk_through_leads_to_a_published_alert(tmp_path, script_cache):
    project, runner = tmp_path / "monitor", tmp_path / "runner"
    (tmp_path / "gitconfig").write_text(
        f'[url "{tmp_path}/origin"]\ninsteadOf = https://github.com/YOU/monitor.git\n'
        "[user]\nname = You\nemail = you@example.org\n[protocol]\nallow = never\n"
        '[protocol "file"]\nallow = always\n'
    )
    variables = environment(
        GIT_CONFIG_GLOBAL=str(tmp_path / "gitconfig"),
        SOURCE_DATE_EPOCH="1762758000",  # the day after the example ends
        SITE_URL="https://you.example/monitor/",
        LEDGER="data/alerts.jsonl",
        RUNNER_TEMP=str(runner / ".ksite-cache"),
        GITHUB_OUTPUT=str(tmp_path / "output"),
    )

    def shell(text, folder=project):
        command = ["bash", "-eo", "pipefail", "-c", STAND_INS + text]
        run = subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True)
        assert run.returncode == 0, run.stdout + run.stderr
        return run.stdout

    shell(f"git init --bare -b main origin\n{START}", tmp_path)
    shutil.copy(ROOT / "data/example.csv", project / "data/cases.csv")
    printed = shell(CHECK)
    block = printed[printed.index("[[dataset]]") :].splitlines()
    layout = [line for line in block if line not in SETTINGS]
    first = tomllib.loads((project / "ksite.toml").read_text())
    assert tomllib.loads(SETTINGS)["notify"] == first["notify"]
    (project / "ksite.toml").write_text(SETTINGS + "\n".join(layout))

    shutil.copytree(script_cache, project / ".ksite-cache", dirs_exist_ok=True)
    build, serve = LOOK.splitlines()
    shell(build)
    command = [sys.executable, "-m", *serve.split(), "--port", "0"]
    with subprocess.Popen(command, cwd=project, env=variables, stdout=subprocess.PIPE) as server:
        try:
            address = re.search(rb"http://127\S+", server.stdout.readline())[0].decode()
            assert b"Eastvale" in build_opener(ProxyHandler({})).open(address).read()
        finally:
            server.terminate()

    shell(PUBLISH)
    shell("git clone origin runner", tmp_path)
    shutil.copytree(script_cache, runner / ".ksite-cache")
    shell(script("build", "Build the site"), runner)
    shell(script("record", "Prepare git") + script("record", "Commit the ledger"), runner)
    assert "overdue" not in (tmp_path / "output").read_text()
    published = feed(runner / "site/feed.xml").entries
    assert any("Eastvale" in entry.title for entry in published)

    with (project / "data/cases.csv").open("a") as file:
        file.write("2025-11-10,Eastvale,180,0,410000\n")
    shell(UPDATE)
    assert published[0].id in (project / "data/alerts.jsonl").read_text(encoding="utf-8")
    assert shell("git log -1 --format=%s", tmp_path / "origin") == "Update the counts\n"
