"""A region's page, and the files beside it."""

import numpy as np

from ksite.analysis.evening.artefacts import Artefact
from ksite.analysis.monitor import EPISODES
from ksite.core.dataset import About
from ksite.core.slugs import plain_slug
from ksite.models.konishi.patterns import share_of_shorter_runs
from ksite.results.basis import newest_tested, recent_shifts
from ksite.results.formats import SCHEMA_VERSION, series_csv
from ksite.results.outlook import region_figures
from ksite.results.places import topic_name
from ksite.results.result import Result
from ksite.results.tables import series_columns
from ksite.results.why import explanation
from ksite.site.charts_data import write_region_charts
from ksite.site.model_files import figures, page_figures, plots
from ksite.site.site import Site
from ksite.site.writer import Writer


def provenance(result: Result) -> dict[str, object]:
    """What every JSON download begins with."""
    about: About = result.about
    return {
        "schema_version": SCHEMA_VERSION,
        "dataset": result.name,
        "title": about.title,
        "unit": about.noun,
        "credit": about.credit,
        "licence": about.licence,
        "simulated": about.simulated,
        "archive": about.ended,
        "data_date": result.last_day,
        "step_days": result.step,
    }


def write_region(writer: Writer, site: Site, result: Result, column: int) -> None:
    monitor, status = result.monitor, result.statuses[column]
    counts, days = monitor.counts, monitor.days
    folder = result.path(status.region)
    fits, outlook = result.models(column), region_figures(result.outlook, monitor, status)
    model_file = {"models": {"outlook": outlook} | figures(fits), "plots": plots(fits, result.step)}
    columns = series_columns(monitor, column)

    writer.file(folder + "series.csv", series_csv(counts.dates, columns))
    writer.json(
        folder + "models.json", provenance(result) | {"region": status.region.name} | model_file
    )
    alerts = {"alert_since": status.alert_since, "early_since": status.early_since}
    writer.json(folder + "status.json", provenance(result) | result.rows[column] | alerts)
    writer.rendered(folder + "badge.svg", "badge.svg", result=result, status=status)

    def newest_first(found: np.ndarray) -> list[int]:
        return [int(period) for period in np.flatnonzero(found)[::-1]]

    place = site.place_of(result, status.region)
    writer.page(
        folder,
        "region.md",
        result=result,
        status=status,
        tested=newest_tested(counts, column),
        shifts=recent_shifts(result.dataset, column),
        plain_name=plain_slug(status.region.name).replace("-", " "),
        row=result.rows[column],
        days=days,
        series=columns,
        charts=write_region_charts(writer, result, column, columns["mean"]),
        troughs=newest_first(~np.isnan(columns["tau"])),
        artefacts=[
            (period, Artefact(monitor.artefacts[period, column]))
            for period in newest_first(monitor.artefacts[:, column])
        ],
        corrections=[c for c in result.dataset.corrections if c.region == status.region.name],
        episodes={rule: monitor.episodes(rule, column)[::-1] for rule in EPISODES},
        shorter_runs=share_of_shorter_runs(status.streak, result.patterns.run_days),
        models={"outlook": outlook} | page_figures(fits),
        why=explanation(monitor, column),
        place=place,
        elsewhere=[
            other
            for other in place.signals
            if other.result is not result and topic_name(other.result) == topic_name(result)
        ],
    )
