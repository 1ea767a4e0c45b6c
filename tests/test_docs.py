"""The manual against the code."""

import json
import re

import pytest
import typer

import ksite
from ksite.cli import app
from ksite.config.project import load_config
from ksite.news.ledger.entry import Entry
from scripts.update_settings_page import settings_page
from tests.support import ROOT

DOCS = ROOT / "docs"
SETTING = r"^- `(\w+)`(?: = `(.+?)`)?(?: \((.+?)\))?: "


def text(name):
    return (DOCS / name).read_text(encoding="utf-8")


def settings_rows():
    """The table, name, default and allowed values of each line of settings.md."""
    for section in text("settings.md").split("\n## ")[1:]:
        title = section.split("\n")[0].strip("`")
        for name, default, takes in re.findall(SETTING, section, re.M):
            yield title * title.startswith("["), name, takes, default


def test_the_settings_page_is_up_to_date():
    assert text("settings.md") == settings_page(), "Run scripts/update_settings_page.py"
    assert len(list(settings_rows())) == text("settings.md").count("\n- ")


@pytest.mark.parametrize(("table", "name", "takes", "default"), list(settings_rows()))
def test_a_documented_setting_loads_as_the_page_says(tmp_path, table, name, takes, default):
    def loaded(line):
        (tmp_path / "ksite.toml").write_text(f"{table}\n{line}", encoding="utf-8")
        config = load_config(tmp_path / "ksite.toml")[0].model_dump()
        found = config[table.strip("[]")] if table else config
        return (found[0] if table == "[[dataset]]" else found)[name]

    if default:
        assert loaded(f"{name} = {default}") == loaded("")
    choices = re.findall(r"`(.+?)`", takes)
    choices = [f"[{each}]" for each in choices] if takes.startswith("list of `") else choices
    for choice in choices:
        assert json.dumps(loaded(f"{name} = {choice}")) == choice
    if choices:
        with pytest.raises(ksite.KsiteError, match=name):
            loaded(f'{name} = "another"')
    elif not default:
        assert re.fullmatch(
            r"((list of |table of )*(text|date|integer|number|true or false)s?( or )?)+", takes
        )


def commands(command, name="ksite"):
    yield name, command
    for word, below in getattr(command, "commands", {}).items():
        yield from commands(below, f"{name} {word}")


def test_the_documented_commands_and_flags_are_those_that_exist():
    page, flags = text("commands.md"), {"--help"}
    for name, command in commands(typer.main.get_command(app)):
        assert f"`{name}" in page
        flags |= {flag for each in command.params for flag in each.opts if flag.startswith("--")}
    assert set(re.findall(r"--[a-z][a-z0-9-]*", page)) == flags
    assert all(f"`ksite.{name}" in page for name in ksite.__all__)


@pytest.mark.parametrize("kind", ["summary", "series", "alerts", "backtest", "The ledger"])
def test_the_documented_columns_are_those_that_exist(kind):
    section = text("formats.md").split(f"# {kind}\n")[1].split("\n#")[0]
    listed = set(re.findall(r"`(\w+)`", "".join(re.findall(r"^\|[^|]*", section, re.MULTILINE))))
    example = ROOT / "data" / "example.csv"
    real = Entry.model_fields if kind == "The ledger" else getattr(ksite, kind)(example).columns
    assert listed | {"dataset"} == set(real)


def test_the_python_example_runs(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec(text("commands.md").split("```python")[1].split("```")[0], {})
    assert "Eastvale" in capsys.readouterr().out


@pytest.mark.parametrize(
    "path", [*sorted(ROOT.glob("*.md")), *sorted(DOCS.glob("*.md"))], ids=lambda p: p.name
)
def test_links_between_pages_lead_somewhere(path):
    for link in re.findall(r"\]\((?!http)([^)]+)\)", path.read_text(encoding="utf-8")):
        file, _, anchor = link.partition("#")
        target = path.parent / file if file else path
        assert target.is_file(), link
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]
