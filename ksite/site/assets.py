"""What the scripts of every page share: their words, Vega, and the chart specifications."""

import hashlib
import json
import re
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

from filelock import FileLock

from ksite.system.files import write_atomically

if TYPE_CHECKING:  # a build starts on the scripts before it imports pandas
    from ksite.site.writer import Writer


def add_versions(writer: "Writer") -> str:
    """Writes the scripts' words, and returns a query that changes whenever any asset does.

    The scripts import each other with it, so that a browser never mixes old ones with new.
    """
    folder = writer.docs / "assets"
    (folder / "words.js").write_bytes(writer.render("parts/script-words.txt").encode())
    paths = sorted([*folder.glob("*.js"), *folder.glob("*.css")])
    files = {path: path.read_bytes() for path in paths}
    digest = hashlib.sha256(b"".join(files.values()) + "".join(_kept_names()).encode())
    query = f"?v={digest.hexdigest()[:8]}"
    for path, content in files.items():
        path.write_bytes(re.sub(rb'("\./[\w-]+\.js)"', rb'\1%s"' % query.encode(), content))
    return query


def write_vega(writer: "Writer", cache: Path) -> None:
    for name, content in kept_scripts(cache).items():
        writer.file(f"assets/{name}", content)


def kept_scripts(cache: Path) -> dict[str, bytes]:
    """Bundling Vega and importing Altair take seconds, so what they give is kept."""
    vega, specs = _kept_names()
    return {"vega.js": _kept(cache / vega, _bundle), "charts.json": _kept(cache / specs, _specs)}


def _kept_names() -> tuple[str, str]:
    digest = hashlib.sha256(Path(__file__).with_name("charts.py").read_bytes()).hexdigest()[:12]
    return f"vega-{version('vl-convert-python')}.js", f"charts-{version('altair')}-{digest}.json"


def _kept(path: Path, make: Callable[[], str]) -> bytes:
    """Waits for another process that is making it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(path.with_suffix(".lock")):
        if not path.is_file():
            write_atomically(path, make().encode())
    return path.read_bytes()


def _bundle() -> str:
    import vl_convert

    return vl_convert.javascript_bundle()  # type: ignore[call-arg]  # the stub is wrong


def _specs() -> str:
    from ksite.site.charts import chart_specs

    return json.dumps(chart_specs(), separators=(",", ":"))
