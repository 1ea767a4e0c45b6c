"""The names that a program can rely on, as the installed ksite offers them.

`python tests/release/surface.py FOLDER` prints them for a built project. Each release's project has
that release's output as `surface.json`, which is never written again.
"""

import csv
import json
import sys
from pathlib import Path
from xml.etree import ElementTree

import typer

import ksite
from ksite.cli import app
from ksite.config.project import TABLES

ATOM = "{http://www.w3.org/2005/Atom}"
DATASET_FILES = ("summary.json", "patterns.json", "about.json", "status.json", "models.json")
DOWNLOADS = ("summary.csv", "alerts.csv", "track-record.csv", "series.csv", *DATASET_FILES)
DOWNLOADS += ("outlook.csv", "outlook-hubverse.csv", "outlook-record.csv")
ADDRESSES = ("index.html", "feed.xml", "feed-early.xml", "feeds.opml", "badge.svg", *DOWNLOADS)


def flags(command, name="ksite"):
    for parameter in command.params:
        for flag in (*parameter.opts, *parameter.secondary_opts):
            if flag.startswith("--"):
                yield f"{name} {flag}"
    yield name
    for word, below in getattr(command, "commands", {}).items():
        yield from flags(below, f"{name} {word}")


def keys(value, path):
    """Every key by its path. `plots` serves the charts, and a withheld model may come to fit."""
    if isinstance(value, list):
        for item in value:
            yield from keys(item, path)
    elif isinstance(value, dict):
        for key in value.keys() - {"plots", "withheld"}:
            yield f"{path} {key}"
            yield from keys(value[key], f"{path} {key}")


def surface(folder):
    site, config = folder / "site", folder / "ksite.toml"
    files = {p.relative_to(site).as_posix(): p for p in site.rglob("*") if p.name in ADDRESSES}
    found = {
        "flags": flags(typer.main.get_command(app)),
        "settings": (f"{t}: {name}" for t, model in TABLES.items() for name in model.model_fields),
        "functions": ksite.__all__,
        "columns": (
            f"{table} {column}"
            for table in ("read", "summary", "series", "alerts", "backtest", "outlook")
            for column in getattr(ksite, table)(config=config)
        ),
        "addresses": files,
        "download columns": (
            f"{path.name} {column}"
            for path in files.values()
            if path.suffix == ".csv"
            for column in next(csv.reader(path.read_text("utf-8").splitlines()))
        ),
        "JSON keys": (
            key
            for path in files.values()
            if path.suffix == ".json"
            for key in keys(json.loads(path.read_bytes()), path.name)
        ),
        "feed ids": (
            f"{name} {element.text}"
            for name, path in files.items()
            if path.suffix == ".xml"
            for element in ElementTree.parse(path).iter(f"{ATOM}id")
        ),
    }
    return {kind: sorted(set(names)) for kind, names in found.items()}


if __name__ == "__main__":
    print(json.dumps(surface(Path(sys.argv[1])), indent=0, ensure_ascii=False))
