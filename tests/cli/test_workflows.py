import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from ksite.cli.starter import WORKFLOW, workflow
from ksite.config.project import load_config
from tests.support import ROOT, contents, environment, ksite

TOOLS = Path(sys.executable).parent
URL = "https://git.example/someone/ksite@v1"
HEADER = '{"format": "ksite-alert-ledger", "version": 1}\n'


def test_init_writes_working_files_and_overwrites_nothing(tmp_path):
    ksite(tmp_path, "init", "--git-url", URL)
    assert f"KSITE_GIT_URL: git+{URL}\n" in (tmp_path / WORKFLOW).read_text()
    assert load_config(tmp_path / "ksite.toml")[0].dataset[0].source == "cdc-flusight"
    (tmp_path / "ksite.toml").write_text("mine")
    before = contents(tmp_path)
    assert ksite(tmp_path, "init").stdout.count("Kept") == 3
    assert contents(tmp_path) == before


def test_init_takes_the_git_url_that_ksite_was_installed_from(tmp_path):
    installed = tmp_path / "installed" / "ksite-0.1.0.dist-info"
    installed.mkdir(parents=True)
    (installed / "METADATA").write_text("Name: ksite\nVersion: 0.1.0\n")
    origin = '{"url": "https://git.example/ksite", "vcs_info": {"commit_id": "abc123"}}'
    (installed / "direct_url.json").write_text(origin)
    ksite(tmp_path, "init", PYTHONPATH=str(installed.parent))
    assert ": git+https://git.example/ksite@abc123\n" in (tmp_path / WORKFLOW).read_text()


def test_init_keeps_passwords_out_of_the_workflow(tmp_path):
    run = ksite(tmp_path, "init", "--git-url", "https://me:pw@git.example/ksite", code=2)
    assert "pw" not in run.stderr and not contents(tmp_path)


def test_this_repository_has_the_same_workflow():
    itself = "git+${{ github.server_url }}/${{ github.repository }}@${{ github.sha }}"
    assert (ROOT / WORKFLOW).read_text() == workflow(itself)


def test_the_workflows_pass_the_schema_and_zizmor(tmp_path):
    assert "KSITE_GIT_URL" in ksite(tmp_path, "init").stdout
    files = [tmp_path / WORKFLOW, *(ROOT / ".github" / "workflows").iterdir()]
    for check in (
        [TOOLS / "check-jsonschema", "--builtin-schema", "vendor.github-workflows"],
        [TOOLS / "zizmor", "--offline", "--strict-collection"],
    ):
        run = subprocess.run([*check, *files], capture_output=True, text=True)
        assert run.returncode == 0, run.stdout + run.stderr


@pytest.fixture
def record(tmp_path):
    """Runs the workflow's own commit step in a clone, and gives the origin's log."""
    steps = yaml.safe_load(workflow("none"))["jobs"]["record"]["steps"]
    scripts = {step.get("name"): step.get("run") for step in steps}
    variables = environment(LEDGER="data/alerts.jsonl", RUNNER_TEMP=str(tmp_path))

    def shell(script, where=tmp_path / "clone"):
        command = ["bash", "-eo", "pipefail", "-c", script]
        return subprocess.run(command, cwd=where, env=variables, capture_output=True, text=True)

    shell("git init --bare origin && git clone origin clone", tmp_path).check_returncode()
    shell(scripts["Prepare git"]).check_returncode()

    def run(ledger, before="true"):
        shell(before).check_returncode()
        (tmp_path / "ledger.jsonl").write_text(ledger)
        code = shell(scripts["Commit the ledger"]).returncode
        return code, shell("git log --format=%s", tmp_path / "origin").stdout.splitlines()

    return run


def test_the_commit_step_only_ever_extends_the_ledger(record):
    first = "git commit --allow-empty -m Start && git push -u origin HEAD"
    log = ["Record published alerts", "Start"]
    assert record(HEADER + "one\n", first) == (0, log)
    assert record(HEADER + "one\n") == (0, log)
    assert record(HEADER) == (1, log)  # an old run, started again
    assert record(HEADER + "other\n") == (1, log)


def test_the_commit_step_keeps_an_idle_schedule_alive(record):
    old = f"mkdir data; printf '%s' '{HEADER}' > $LEDGER; git add .; "
    old += "GIT_COMMITTER_DATE='2020-01-01 00:00' git commit -m Old; git push -u origin HEAD"
    assert record(HEADER, old) == (0, ["Keep the daily schedule running", "Old"])
