"""The pages of a dataset and of its regions, with the files beside them."""

from ksite.core.slugs import plain_slug
from ksite.models.fit import Fit
from ksite.results import outlook_tables, tables
from ksite.results.drawings import badge_sizes, tallies
from ksite.results.explanation import explanation
from ksite.results.formats import csv_text, series_csv
from ksite.results.heat_map import heat_map
from ksite.results.maps.views import maps
from ksite.results.model_figures import figures, plots
from ksite.results.ranking import Ranking
from ksite.results.region_details import RegionDetails
from ksite.results.signals import Signal
from ksite.site.writer import Writer

OUTLOOK_FILES = {
    "outlook.csv": outlook_tables.table,
    "outlook-hubverse.csv": outlook_tables.hubverse,
    "outlook-record.csv": outlook_tables.record,
}


def write_dataset(writer: Writer, ranking: Ranking) -> None:
    result = ranking.result
    folder, monitor, heat = f"{result.name}/", result.monitor, heat_map(result)
    about, fits = result.provenance, result.patterns.fits
    writer.page(folder, "dataset.md", ranking=ranking, maps=maps([result]), heat_map=heat)
    writer.page(folder + "tau/", "dataset-tau.md", result=result)
    writer.page(folder + "track-record/", "track-record.md", result=result, tallies=tallies)
    writer.page(folder + "patterns/", "patterns.md", result=result, fits=figures(fits, True))

    fitted = {name: fit.figures for name, fit in fits.items() if isinstance(fit, Fit)}
    writer.json(folder + "patterns.json", about | {"patterns": fitted, "plots": plots(fits)})
    writer.json(folder + "heatmap.json", heat[0])
    writer.json(folder + "about.json", about)
    writer.json(folder + "summary.json", about | {"regions": result.rows})
    writer.file(folder + "summary.csv", csv_text(result.summary))
    writer.file(folder + "alerts.csv", csv_text(tables.alerts(monitor)))
    writer.file(folder + "track-record.csv", csv_text(tables.backtest(monitor, result.scores)))
    for name, table in OUTLOOK_FILES.items():
        writer.file(folder + name, csv_text(table(result.dataset, result.outlook)))


def write_region(writer: Writer, signal: Signal) -> None:
    result, status, folder = signal.result, signal.status, signal.path
    about, fits = result.provenance, result.models(status.column)
    details = RegionDetails(result, status)
    outlook = {"outlook": outlook_tables.region_figures(result.outlook, result.monitor, status)}
    models = {"models": outlook | figures(fits), "plots": plots(fits, result.step)}
    alerts = {"alert_since": status.alert_since, "early_since": status.early_since}

    writer.file(folder + "series.csv", series_csv(result.dataset.counts.dates, details.series))
    writer.json(folder + "models.json", about | {"region": status.region.name} | models)
    writer.json(folder + "status.json", about | result.rows[status.column] | alerts)
    writer.json(folder + "charts.json", details.charts())
    writer.rendered(folder + "badge.svg", "badge.svg", signal=signal, badge_sizes=badge_sizes)
    writer.page(
        folder,
        "region.md",
        signal=signal,
        details=details,
        plain_name=plain_slug(status.region.name).replace("-", " "),
        models=outlook | figures(fits, captioned=True),
        why=explanation(result.monitor, status.column),
    )
