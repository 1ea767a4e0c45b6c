"""What every page shares: the chart specifications, and the script that draws them."""

from importlib.metadata import version
from pathlib import Path

from ksite.site.writer import Writer
from ksite.system.files import write_atomically


def write_charts(writer: Writer, k_scale: float) -> None:
    from ksite.site.charts import chart_specs  # Altair is slow to import: let one worker do it

    for name, spec in chart_specs(k_scale).items():
        writer.json(f"assets/charts/{name}.json", spec)


def write_vega(writer: Writer, cache: Path) -> None:
    """Vega, Vega-Lite and vega-embed as one script. Bundling takes seconds, so it is kept."""
    kept = cache / f"vega-{version('vl-convert-python')}.js"
    if not kept.is_file():
        import vl_convert

        bundle = vl_convert.javascript_bundle()  # type: ignore[call-arg]  # the stub is wrong
        write_atomically(kept, bundle.encode())
    writer.file("assets/vega.js", kept.read_bytes())
