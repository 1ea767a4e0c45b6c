import subprocess
import sys
import tomllib
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from ksite.cli.starter import PINS, WORKFLOW, workflow, write_starter
from ksite.config.project import load_config
from tests.source_server import SourceServer, Status
from tests.support import ROOT, contents, environment, ksite

TOOLS = Path(sys.executable).parent
URL = "https://git.example/someone/ksite@v1"
HEADER = '{"format": "ksite-alert-ledger", "version": 1}\n'


def test_init_writes_working_files_and_overwrites_nothing(tmp_path):
    ksite(tmp_path, "init", "--git-url", URL)
    assert f"KSITE_GIT_URL: git+{URL}\n" in (tmp_path / WORKFLOW).read_text()
    assert load_config(tmp_path / "ksite.toml")[0].dataset[0].source == "cdc-flusight"
    assert f"PINS: {PINS} " in (tmp_path / WORKFLOW).read_text()
    assert "\napprise==" in (tmp_path / PINS).read_text()
    (tmp_path / "ksite.toml").write_text("mine")
    before = contents(tmp_path)
    assert ksite(tmp_path, "init").stdout.count("Kept") == 4
    assert contents(tmp_path) == before


@pytest.mark.parametrize("ledger", ["state/told.jsonl", "our data/#1.jsonl"])
def test_a_new_workflow_commits_the_project_s_own_ledger(tmp_path, ledger):
    (tmp_path / "ksite.toml").write_text(f'ledger = "{ledger}"')
    write_starter(tmp_path, URL)
    assert yaml.safe_load((tmp_path / WORKFLOW).read_text())["env"]["LEDGER"] == ledger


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
    assert (ROOT / WORKFLOW).read_text() == workflow(itself, "templates/init/constraints.txt")


def test_the_workflows_pass_the_schema_and_zizmor(tmp_path):
    assert "KSITE_GIT_URL" in ksite(tmp_path, "init").stdout
    files = [tmp_path / WORKFLOW, *(ROOT / ".github" / "workflows").iterdir()]
    for check in (
        [TOOLS / "check-jsonschema", "--builtin-schema", "vendor.github-workflows"],
        [TOOLS / "zizmor", "--offline", "--strict-collection"],
    ):
        run = subprocess.run([*check, *files], capture_output=True, text=True)
        assert run.returncode == 0, run.stdout + run.stderr


def test_the_pins_cover_all_that_the_workflow_installs():
    lines = (ROOT / "templates/init/constraints.txt").read_text().splitlines()
    pins = dict(line.split("==") for line in lines if not line.startswith("#"))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    extras = project["project"]["optional-dependencies"]
    needed = project["project"]["dependencies"] + project["build-system"]["requires"]
    needed = [Requirement(each) for each in needed + extras["notify"] + extras["zensical"]]
    for requirement in needed:
        pin = pins[canonicalize_name(requirement.name)]
        assert pin in requirement.specifier, requirement
        try:
            installed = distribution(requirement.name)
        except PackageNotFoundError:
            continue
        if installed.version == pin:  # another version may have other needs
            for each in map(Requirement, installed.requires or []):
                chosen = ({"extra": extra} for extra in ("", *requirement.extras))
                if each not in needed and (
                    not each.marker or any(map(each.marker.evaluate, chosen))
                ):
                    needed.append(each)


def script(job, name):
    steps = yaml.safe_load(workflow("none"))["jobs"][job]["steps"]
    return next(step["run"] for step in steps if step.get("name") == name)


@pytest.mark.parametrize(("code", "overdue"), [(0, []), (6, ["overdue=true"]), (1, None)])
def test_the_build_step_goes_on_past_late_data_but_no_other_error(tmp_path, code, overdue):
    ksite = f'ksite() {{ mkdir -p site; [ "$1" = build ] || return {code}; }}\n'
    variables = environment(GITHUB_OUTPUT="output", GITHUB_RUN_ID="7", GITHUB_RUN_ATTEMPT="2")
    command = ["bash", "-eo", "pipefail", "-c", ksite + script("build", "Build the site")]
    run = subprocess.run(command, cwd=tmp_path, env=variables)
    if overdue is None:
        assert run.returncode == 1 and not (tmp_path / "output").exists()
    else:
        assert (tmp_path / "output").read_text().split() == [*overdue, "artifact=pages-7-2"]


def test_the_notify_step_names_the_record_of_the_deployed_site(tmp_path):
    steps = yaml.safe_load(workflow("none"))["jobs"]["build"]["steps"]
    (upload,) = (step["with"] for step in steps if step.get("with", {}).get("name") == "ledger")
    for path in upload["path"].split():
        (tmp_path / Path(path).name).write_text(path)
    ksite = 'ksite() { cat "${@: -1}/.ksite"; }\n'
    command = ["bash", "-eo", "pipefail", "-c", ksite + script("record", "Notify")]
    shown = subprocess.check_output(command, env=environment(RUNNER_TEMP=str(tmp_path)))
    assert shown == b".ksite-cache/ledger-site.json"


@pytest.mark.parametrize(
    ("served", "code"), [("pages-7-2", 0), ("pages-6-1", 1), ("<html>", 0), ("", 1), (None, 1)]
)
def test_only_an_answer_confirms_a_deployment(served, code):
    with SourceServer() as server:
        if served is not None:
            server.put("/k/build.txt", served + "\n")
        # A cache lags behind, and then the server falters.
        server.fail("/k/build.txt", Status(200, body=b"pages-6-1\n"), Status(503))
        variables = environment(SITE_URL=server.url("/k/"), BUILD="pages-7-2")
        wait = "sleep() { :; }\n" + script("confirm", "Wait for the new site")
        run = subprocess.run(["bash", "-eo", "pipefail", "-c", wait], env=variables)
    assert run.returncode == code


@pytest.fixture
def record(tmp_path):
    """Runs the workflow's own commit step in a clone, and gives the origin's log."""
    variables = environment(LEDGER="data/alerts.jsonl", RUNNER_TEMP=str(tmp_path))

    def shell(text, where=tmp_path / "clone"):
        command = ["bash", "-eo", "pipefail", "-c", text]
        return subprocess.run(command, cwd=where, env=variables, capture_output=True, text=True)

    shell("git init --bare origin && git clone origin clone", tmp_path).check_returncode()
    shell(script("record", "Prepare git")).check_returncode()

    def run(ledger, before="true"):
        shell(before).check_returncode()
        (tmp_path / "ledger.jsonl").write_text(ledger)
        code = shell(script("record", "Commit the ledger")).returncode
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
