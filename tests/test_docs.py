"""The manual against the code."""

import json
import os
import re

import pytest
import typer

import ksite
from ksite.cli import app
from ksite.config.base import Settings
from ksite.config.project import TABLES
from ksite.news.ledger import Entry
from tests.support import ROOT

DOCS = ROOT / "docs"
INTRODUCTION = """# Settings

`ksite.toml` is optional, and a mistyped setting is an error. Paths are relative to it. Repeat
`[[dataset]]` for each dataset; it needs `source` or `path`. This page is generated from the code.
"""


def text(name):
    return (DOCS / name).read_text(encoding="utf-8")


def settings_page():
    lines = [INTRODUCTION]
    for place, model in TABLES.items():
        title = f"`{place.removeprefix('under ')}`" if "[" in place else "Top level"
        lines += [f"## {title}\n", "| Setting | Default | Meaning |", "|---|---|---|"]
        for name, field in model.model_fields.items():
            default = field.get_default(call_default_factory=True)
            if isinstance(default, Settings) or name == "dataset":
                continue
            assert field.description, name
            shown = "" if default in (None, "", {}) else f"`{json.dumps(default)}`"
            choices = re.findall(r"'([^']+)'", str(field.annotation))
            either = f" One of {', '.join(f'`{each}`' for each in choices)}." if choices else ""
            lines.append(f"| `{name}` | {shown} | {field.description}{either} |")
        lines.append("")
    return "\n".join(lines)


def test_the_settings_page_is_that_of_the_code():
    if os.environ.get("KSITE_UPDATE_DOCS"):
        (DOCS / "settings.md").write_text(settings_page(), encoding="utf-8")
    assert text("settings.md") == settings_page(), "KSITE_UPDATE_DOCS=1 rewrites it"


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
    "path", [ROOT / "README.md", *sorted(DOCS.glob("*.md"))], ids=lambda p: p.name
)
def test_links_between_pages_lead_somewhere(path):
    for link in re.findall(r"\]\((?!http)([^)]+)\)", path.read_text(encoding="utf-8")):
        file, _, anchor = link.partition("#")
        target = path.parent / file if file else path
        assert target.is_file(), link
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]
