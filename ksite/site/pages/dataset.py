"""A dataset's pages: overview, τ table, track record and patterns, with their downloads."""

import math

import numpy as np

from ksite.analysis.status import Status
from ksite.analysis.trend import Label, label
from ksite.core.counts import Floats
from ksite.models.konishi.qq import QQ, Scatter
from ksite.results import tables
from ksite.results.formats import csv_text
from ksite.site.pages.region import provenance
from ksite.site.plots import Plot, trace
from ksite.site.site import Report
from ksite.site.tiles import tiles
from ksite.site.writer import Writer

HEAT_WEEKS = 52
HEAT_REGIONS = 60
SPARK_WEEKS = 13
SPARK_SIZE = (60, 16)
RISING = (Label.GROWING, Label.LIKELY_GROWING)


def write_dataset(writer: Writer, report: Report) -> None:
    folder = f"{report.name}/"
    monitor = report.monitor
    heat = _heat_map(report)
    recent = monitor.weekly[monitor.current :: -(7 // report.step)][:SPARK_WEEKS][::-1]
    writer.json(folder + "heatmap.json", heat)
    writer.page(
        folder,
        "dataset.md",
        report=report,
        tiles=tiles(report.statuses),
        sparks=[sparkline(weeks) for weeks in recent.T],
        heat=heat,
        newly_growing=_newly_growing(report),
    )
    writer.page(folder + "tau/", "dataset-tau.md", report=report)
    writer.page(folder + "track-record/", "track-record.md", report=report)
    writer.page(folder + "patterns/", "patterns.md", report=report, patterns=report.patterns)
    writer.json(folder + "about.json", provenance(report))
    writer.json(folder + "patterns.json", provenance(report) | _patterns(report))
    writer.json(folder + "summary.json", provenance(report) | {"regions": report.rows})
    writer.file(folder + "summary.csv", csv_text(report.summary))
    writer.file(folder + "alerts.csv", csv_text(tables.alerts(monitor)))
    writer.file(folder + "track-record.csv", csv_text(tables.backtest(monitor, report.scores)))


def sparkline(weeks: Floats) -> str:
    """An SVG path from 0 up to the highest week, broken where a week is missing."""
    if not (weeks > 0).any():
        return ""
    width, height = SPARK_SIZE
    path, pen = "", "M"
    for week, share in enumerate((weeks / np.nanmax(weeks)).tolist()):
        known = not math.isnan(share)
        if known:
            path += f"{pen}{week * width // (SPARK_WEEKS - 1)} {round(height * (1 - share))}"
        pen = "L" if known else "M"
    return path


def _newly_growing(report: Report) -> list[Status]:
    before = report.monitor.estimate.p_growing[max(report.monitor.current - 1, 0)]
    return [
        s for s in report.statuses if s.label in RISING and label(before[s.column]) not in RISING
    ]


def _heat_map(report: Report) -> dict[str, object]:
    """K as it was known in each week, for the regions with the most cases in those weeks."""
    monitor, week = report.monitor, 7 // report.step
    periods = np.arange(monitor.settled, -1, -week)[:HEAT_WEEKS][::-1]
    size = np.nansum(monitor.growth.cases[periods[0] :], axis=0)
    largest = np.argsort(-size, kind="stable")[:HEAT_REGIONS]
    k = monitor.growth.k_now[periods][:, largest]
    order = np.argsort(-np.nan_to_num(k[-1], nan=-np.inf), kind="stable")
    return {
        "weeks": [monitor.days[period] for period in periods],
        "regions": [report.statuses[column].region.name for column in largest[order]],
        "K": k[:, order].T.round(3),
        "positive": int((k[-1] > 0).sum()),
    }


def _patterns(report: Report) -> dict[str, object]:
    figures: dict[str, object] = {}
    plots: dict[str, Plot] = {}
    for name, found in vars(report.patterns).items():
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
