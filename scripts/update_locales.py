"""Bring locales/*.po up to date with the messages in the code: update_locales.py [NEW_LANGUAGE]"""

import csv
import sys
from collections.abc import Iterator
from pathlib import Path

from babel.messages import Catalog
from babel.messages.extract import DEFAULT_KEYWORDS, extract_from_file
from babel.messages.pofile import read_po, write_po

from ksite.core.places import SUBDIVISIONS
from ksite.sources.builtin.registry import SOURCES

ROOT = Path(__file__).resolve().parent.parent
JINJA = {"newstyle_gettext": "true", "trimmed": "true", "silent": "false"}

Found = tuple[str | tuple[str, ...], str | None, str]  # a message, its context and its file


def _marked(folder: str, pattern: str, method: str, options: dict[str, str]) -> Iterator[Found]:
    for path in sorted((ROOT / folder).rglob(pattern)):
        if path.is_file() and path.parent.name != "init":
            for _, text, _, context in extract_from_file(
                method, path, DEFAULT_KEYWORDS, options=options
            ):
                yield text, context, path.relative_to(ROOT).as_posix()


def _from_data() -> Iterator[Found]:
    with (ROOT / "data/published.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            for text in filter(None, (row["paper"], row["figure"], row["cause"])):
                yield text, None, "data/published.csv"
    for about in (source.about_of(key) for source in SOURCES.values() for key in source.offers):
        for text in (about.title, about.disease, about.noun, about.signal):
            yield text, None, "ksite/sources/builtin/registry.py"
    for name in SUBDIVISIONS.values():
        yield name, "place", "ksite/core/places.py"


def messages() -> Catalog:
    """Everything that a reader of the site or of its entries can see."""
    catalogue = Catalog(project="ksite")
    for text, context, file in (
        *_marked("templates", "*", "jinja2.ext:babel_extract", JINJA),
        *_marked("ksite", "*.py", "python", {}),
        *_from_data(),
    ):
        catalogue.add(text, context=context, locations=[(file, 0)])
    return catalogue


def main(*new: str) -> None:
    wanted = messages()
    for code in sorted({*new, *(path.stem for path in (ROOT / "locales").glob("*.po"))}):
        path = ROOT / "locales" / f"{code}.po"
        if path.exists():
            with path.open("rb") as file:
                catalogue = read_po(file)
        else:
            catalogue = Catalog(code, project="ksite", header_comment="# ksite", fuzzy=False)
        catalogue.update(wanted, no_fuzzy_matching=True, update_creation_date=False)
        with path.open("wb") as file:
            write_po(file, catalogue, width=0, ignore_obsolete=True, include_lineno=False)
        missing = sum(not all(m.string if m.pluralizable else [m.string]) for m in catalogue)
        print(f"{path.name}: {len(catalogue)} messages, {missing} to translate")


if __name__ == "__main__":
    main(*sys.argv[1:])
