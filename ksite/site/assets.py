"""What the scripts of every page share: their words, Vega, and the chart specifications."""

import hashlib
import json
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path

from ksite.site.writer import Writer
from ksite.system.files import write_atomically


def write_words(writer: Writer) -> None:
    writer.rendered("assets/words.js", "parts/script-words.txt")


def write_vega(writer: Writer, cache: Path) -> None:
    """Bundling Vega and importing Altair take seconds, so what they give is kept."""
    bundle = cache / f"vega-{version('vl-convert-python')}.js"
    writer.file("assets/vega.js", _kept(bundle, _bundle))
    digest = hashlib.sha256(Path(__file__).with_name("charts.py").read_bytes()).hexdigest()
    specs = cache / f"charts-{version('altair')}-{digest[:12]}.json"
    writer.file("assets/charts.json", _kept(specs, _specs))


def _kept(path: Path, make: Callable[[], str]) -> bytes:
    if not path.is_file():
        write_atomically(path, make().encode())
    return path.read_bytes()


def _bundle() -> str:
    import vl_convert

    return vl_convert.javascript_bundle()  # type: ignore[call-arg]  # the stub is wrong


def _specs() -> str:
    from ksite.site.charts import chart_specs

    return json.dumps(chart_specs(), separators=(",", ":"))
