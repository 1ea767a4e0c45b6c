"""What the scripts of every page share: their words, Vega, and the chart specifications."""

import hashlib
import json
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

from filelock import FileLock

from ksite.system.files import write_atomically

if TYPE_CHECKING:  # a build starts on the scripts before it imports pandas
    from ksite.site.writer import Writer


def write_words(writer: "Writer") -> None:
    writer.rendered("assets/words.js", "parts/script-words.txt")


def write_vega(writer: "Writer", cache: Path) -> None:
    for name, content in kept_scripts(cache).items():
        writer.file(f"assets/{name}", content)


def kept_scripts(cache: Path) -> dict[str, bytes]:
    """Bundling Vega and importing Altair take seconds, so what they give is kept."""
    digest = hashlib.sha256(Path(__file__).with_name("charts.py").read_bytes()).hexdigest()
    return {
        "vega.js": _kept(cache / f"vega-{version('vl-convert-python')}.js", _bundle),
        "charts.json": _kept(cache / f"charts-{version('altair')}-{digest[:12]}.json", _specs),
    }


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
