"""A dataset's pages: overview, τ table, track record and patterns, with their downloads."""

from ksite.models.fit import Fit
from ksite.results import outlook, tables
from ksite.results.formats import csv_text
from ksite.results.result import Result
from ksite.results.standing import Standing
from ksite.site.charts_data import write_heat_map
from ksite.site.drawings import bars, dots, sparkline
from ksite.site.maps import maps
from ksite.site.model_files import page_figures, plots
from ksite.site.pages.region import provenance
from ksite.site.writer import Writer

OUTLOOK_FILES = {
    "outlook.csv": outlook.table,
    "outlook-hubverse.csv": outlook.hubverse,
    "outlook-record.csv": outlook.record,
}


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
    writer.json(folder + "about.json", provenance(result))
    _write_patterns(writer, result)
    writer.json(folder + "summary.json", provenance(result) | {"regions": result.rows})
    writer.file(folder + "summary.csv", csv_text(result.summary))
    writer.file(folder + "alerts.csv", csv_text(tables.alerts(monitor)))
    writer.file(folder + "track-record.csv", csv_text(tables.backtest(monitor, result.scores)))
    for name, table in OUTLOOK_FILES.items():
        writer.file(folder + name, csv_text(table(result.dataset, result.outlook)))


def _write_patterns(writer: Writer, result: Result) -> None:
    address, found = f"{result.name}/patterns", result.patterns
    shown = page_figures(found.fits)
    writer.page(f"{address}/", "patterns.md", result=result, patterns=found, fits=shown)
    fitted = {name: fit.figures for name, fit in found.fits.items() if isinstance(fit, Fit)}
    content = {"patterns": fitted, "plots": plots(found.fits)}
    writer.json(f"{address}.json", provenance(result) | content)
