"""A dataset's pages: overview, τ table, track record and patterns, with their downloads."""

from ksite.models.konishi.qq import QQ, Scatter
from ksite.results import tables
from ksite.results.formats import csv_text
from ksite.results.result import Result
from ksite.results.standing import Standing
from ksite.site.charts_data import write_heat_map
from ksite.site.drawings import bars, dots, sparkline
from ksite.site.maps import maps
from ksite.site.outlook import write_outlook
from ksite.site.pages.region import provenance
from ksite.site.plots import Plot, trace
from ksite.site.writer import Writer


def write_dataset(writer: Writer, standing: Standing) -> None:
    result = standing.result
    folder, monitor = f"{result.name}/", result.monitor
    writer.page(
        folder,
        "dataset.md",
        result=result,
        standing=standing,
        maps=maps([result]),
        heat=write_heat_map(writer, result),
        sparkline=sparkline,
        bars=bars,
    )
    writer.page(folder + "tau/", "dataset-tau.md", result=result)
    writer.page(folder + "track-record/", "track-record.md", result=result, dots=dots)
    writer.page(folder + "patterns/", "patterns.md", result=result, patterns=result.patterns)
    writer.json(folder + "about.json", provenance(result))
    writer.json(folder + "patterns.json", provenance(result) | _patterns(result))
    writer.json(folder + "summary.json", provenance(result) | {"regions": result.rows})
    writer.file(folder + "summary.csv", csv_text(result.summary))
    writer.file(folder + "alerts.csv", csv_text(tables.alerts(monitor)))
    writer.file(folder + "track-record.csv", csv_text(tables.backtest(monitor, result.scores)))
    write_outlook(writer, result)


def _patterns(result: Result) -> dict[str, object]:
    figures: dict[str, object] = {}
    plots: dict[str, Plot] = {}
    for name, found in vars(result.patterns).items():
        if isinstance(found, QQ):
            ends = found.theoretical[[0, -1]]
            line = found.intercept + found.slope * ends
            plots[name] = [
                trace("Observed", "points", found.theoretical + found.shift, found.observed),
                trace("Resistant line", "line", ends + found.shift, line),
            ]
            kept = ("count", "slope", "intercept", "median", "mean", "shift")
            figures[name] = {field: getattr(found, field) for field in kept}
        elif isinstance(found, Scatter):
            plots[name] = [trace("Observed", "points", found.x, found.y)]
            figures[name] = {"count": found.count, "r": found.r}
    return {"patterns": figures, "plots": plots}
