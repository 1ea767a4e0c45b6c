"""Pages that share one frame.

The builder takes milliseconds for a page, and most pages differ only in their title and body. So
it builds one page of placeholders, the frame, which is filled in for each region, place and
dataset. Those pages are then added to its search index and its sitemap.
"""

import gzip
import hashlib
import json
import re
import shutil
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from ksite.errors import ConfigError

MARK = "<!-- framed -->\n"  # how `framed` in parts/words.j2 begins
# So deep that its way back to the top cannot be taken for anything else in the page.
FOLDER = "the.frame/1/2/3/4/5/6/"
SOURCE = """---
title: KSITE-TITLE
description: KSITE-DESCRIPTION
feed: KSITE-FEED
hide: [toc]
search: {exclude: true}
---
# KSITE-HEADING {#top}

KSITE-BODY
"""
_TOP = "/".join([".."] * FOLDER.count("/"))
_BODY = "<p>KSITE-BODY</p>"
_HOLES = re.compile(
    f"({_BODY}|KSITE-(?:TITLE|DESCRIPTION|FEED|HEADING)|{re.escape(_TOP)}|{re.escape(FOLDER)})"
)


class Page(NamedTuple):
    """A line for each field, in HTML, and then the body."""

    folder: str
    mark: str
    title: str
    description: str
    feed: str
    heading: str
    words: str  # what search finds it by, besides its title. Empty keeps it out of search.
    body: str


def waiting(docs: Path, folder: str) -> Path:
    """Where a page is kept until there is a frame."""
    return docs.with_name("framed") / hashlib.sha256(folder.encode()).hexdigest()[:32]


def write_frame(docs: Path) -> None:
    (docs / FOLDER).mkdir(parents=True)
    (docs / FOLDER / "index.md").write_text(SOURCE, encoding="utf-8")


def fill_frame(docs: Path, html: Path, site: Path) -> None:
    """Writes the waiting pages to `site`. A page that the builder made in `html` replaces one."""
    frame = html / FOLDER / "index.html"
    pieces = _HOLES.split(frame.read_text(encoding="utf-8")) if frame.is_file() else []
    if _BODY not in pieces:
        raise ConfigError(
            f"The builder left out or rewrote the text of {FOLDER}index.md, from which ksite makes "
            "most pages. Check exclude_docs and plugins in mkdocs.yml, and templates/theme/."
        )
    shutil.rmtree(html / FOLDER.split("/")[0])
    pages = []
    for path in docs.with_name("framed").glob("*"):
        page = Page(*path.read_bytes().decode().split("\n", len(Page._fields) - 1))
        fillings = {
            "KSITE-TITLE": page.title,
            "KSITE-DESCRIPTION": page.description,
            "KSITE-FEED": page.feed,
            "KSITE-HEADING": page.heading,
            _BODY: page.body,
            _TOP: "/".join([".."] * page.folder.count("/")),
            FOLDER: quote(page.folder),
        }
        (site / page.folder).mkdir(parents=True, exist_ok=True)
        text = "".join(fillings.get(piece, piece) for piece in pieces)
        (site / page.folder / "index.html").write_bytes(text.encode())
        path.unlink()
        pages.append(page._replace(body=""))
    pages.sort()
    _add_to_search(html, [page for page in pages if page.words])
    _add_to_sitemap(html / "sitemap.xml", pages)


def _add_to_search(html: Path, pages: list[Page]) -> None:
    entries = [{"location": quote(p.folder), "title": p.title, "text": p.words} for p in pages]
    of_zensical = {"level": 1, "path": [], "tags": []}
    for path, key, more in (
        (html / "search/search_index.json", "docs", {}),
        (html / "search.json", "items", of_zensical),
    ):
        if path.is_file():
            index = json.loads(path.read_bytes())
            index[key] += [entry | more for entry in entries]
            path.write_text(json.dumps(index, separators=(",", ":")), encoding="utf-8")


def _add_to_sitemap(path: Path, pages: list[Page]) -> None:
    def each_page(entry: re.Match[str]) -> str:
        if FOLDER not in entry[0]:
            return entry[0]
        return "".join(entry[0].replace(FOLDER, quote(page.folder)) for page in pages)

    if path.is_file():
        text = re.sub(r"(?s)\s*<url>.*?</url>", each_page, path.read_text(encoding="utf-8"))
        path.write_bytes(text.encode())
        path.with_suffix(".xml.gz").write_bytes(gzip.compress(text.encode(), mtime=0))
