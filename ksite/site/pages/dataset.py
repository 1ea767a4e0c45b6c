"""A dataset's pages: overview, τ table, track record and patterns, with their downloads."""

import math

import numpy as np

from ksite.analysis.status import Status
from ksite.analysis.trend import Label, label
from ksite.core.counts import Floats
from ksite.models.konishi.qq import QQ, Scatter
from ksite.results import tables
from ksite.results.formats import csv_text
from ksite.results.result import Result
from ksite.site.pages.region import provenance
from ksite.site.plots import Plot, trace
from ksite.site.tiles import tiles
from ksite.site.writer import Writer

HEAT_WEEKS = 52
HEAT_REGIONS = 60
SPARK_WEEKS = 13
SPARK_SIZE = (60, 16)
RISING = (Label.GROWING, Label.LIKELY_GROWING)


def write_dataset(writer: Writer, result: Result) -> None:
    folder = f"{result.name}/"
    monitor = result.monitor
    heat = _heat_map(result)
    recent = monitor.weekly[monitor.current :: -(7 // result.step)][:SPARK_WEEKS][::-1]
    writer.json(folder + "heatmap.json", heat)
    writer.page(
        folder,
        "dataset.md",
        result=result,
        tiles=tiles(result.statuses),
        sparks=[sparkline(weeks) for weeks in recent.T],
        heat=heat,
        newly_growing=_newly_growing(result),
    )
    writer.page(folder + "tau/", "dataset-tau.md", result=result)
    writer.page(folder + "track-record/", "track-record.md", result=result)
    writer.page(folder + "patterns/", "patterns.md", result=result, patterns=result.patterns)
    writer.json(folder + "about.json", provenance(result))
    writer.json(folder + "patterns.json", provenance(result) | _patterns(result))
    writer.json(folder + "summary.json", provenance(result) | {"regions": result.rows})
    writer.file(folder + "summary.csv", csv_text(result.summary))
    writer.file(folder + "alerts.csv", csv_text(tables.alerts(monitor)))
    writer.file(folder + "track-record.csv", csv_text(tables.backtest(monitor, result.scores)))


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


def _newly_growing(result: Result) -> list[Status]:
    before = result.monitor.trend.p_growing[max(result.monitor.current - 1, 0)]
    return [
        s for s in result.statuses if s.label in RISING and label(before[s.column]) not in RISING
    ]


def _heat_map(result: Result) -> dict[str, object]:
    """K as it was known in each week, for the regions with the most cases in those weeks."""
    monitor, week = result.monitor, 7 // result.step
    periods = np.arange(monitor.settled, -1, -week)[:HEAT_WEEKS][::-1]
    size = np.nansum(monitor.paper.cases[periods[0] :], axis=0)
    largest = np.argsort(-size, kind="stable")[:HEAT_REGIONS]
    k = monitor.paper.k_now[periods][:, largest]
    order = np.argsort(-np.nan_to_num(k[-1], nan=-np.inf), kind="stable")
    return {
        "weeks": [monitor.days[period] for period in periods],
        "regions": [result.statuses[column].region.name for column in largest[order]],
        "K": k[:, order].T.round(3),
        "positive": int((k[-1] > 0).sum()),
    }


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
