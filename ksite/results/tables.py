"""The tables of `ksite table`, the Python API and the downloads. Their columns are a contract."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ksite.analysis.artefacts import Artefact
from ksite.analysis.monitor import RULES, Monitor, monitor
from ksite.analysis.scoring import Score, track_record
from ksite.analysis.status import Status, statuses
from ksite.analysis.windows import ratio
from ksite.config.project import Config
from ksite.core.dataset import Dataset
from ksite.models.odagaki.curve_type import CurveType, curve_type
from ksite.models.series import RegionSeries, region_series

ARTEFACT_NAMES = np.array([kind.name.lower() if kind else None for kind in Artefact])


def model_series(monitor: Monitor, column: int, wave_start: int | None = None) -> RegionSeries:
    """What the models may see of a region: its settled periods."""
    provisional = monitor.dataset.about.provisional
    return region_series(
        monitor.counts, monitor.growth, monitor.peaks, column, wave_start, provisional=provisional
    )


def summary(monitor: Monitor, statuses: Sequence[Status]) -> pd.DataFrame:
    counts = monitor.counts
    population = np.array([region.population for region in counts.regions], dtype=float)
    cases, deaths = counts.total_cases(), counts.total_deaths()
    types = [curve_type(model_series(monitor, status.column)) for status in statuses]

    def each(field: str) -> list[Any]:
        return [getattr(status, field) for status in statuses]

    return pd.DataFrame(
        {
            "region": counts.names,
            "status": each("status"),
            "streak": each("streak"),
            "K_now": each("k_now"),
            "tau": each("tau"),
            "population": population,
            "cases": cases,
            "deaths": deaths,
            "cases_per_population": ratio(cases, population),
            "deaths_per_population": ratio(deaths, population),
            "deaths_per_case": ratio(deaths, cases),
            "label": [status.label.value for status in statuses],
            "reason": [status.reason or None for status in statuses],
            "growth": each("k"),
            "growth_low": each("low"),
            "growth_high": each("high"),
            "p_growing": each("p_growing"),
            "last_week": each("weekly"),
            "last_report": pd.to_datetime(each("last_report")),
            "curve_type": [kind.numeral if isinstance(kind, CurveType) else None for kind in types],
            "dataset": monitor.dataset.name,
        }
    )


def series_columns(monitor: Monitor, column: int) -> dict[str, NDArray[Any]]:
    """One region's series, without its dates."""
    growth = monitor.growth
    return {
        "cases": growth.cases[:, column],
        "mean": growth.mean[:, column],
        "K": growth.k[:, column],
        "K_now": growth.k_now[:, column],
        "K_prime": growth.k1[:, column],
        "tau": monitor.peaks.trough_tau[:, column],
        "reported": monitor.counts.cases[:, column],
        "provisional": (np.arange(len(monitor.days)) > monitor.settled).astype(int),
        "artefact": ARTEFACT_NAMES[monitor.artefacts[:, column]],
    }


def series(monitor: Monitor) -> pd.DataFrame:
    counts = monitor.counts
    regions = [series_columns(monitor, column) for column in range(len(counts.regions))]
    return pd.DataFrame(
        {
            "region": np.repeat(np.array(counts.names, dtype=object), len(counts.dates)),
            "date": np.tile(counts.dates, len(regions)),
            **{name: np.concatenate([region[name] for region in regions]) for name in regions[0]},
            "dataset": monitor.dataset.name,
        }
    )


def alerts(monitor: Monitor) -> pd.DataFrame:
    days, unfinished = monitor.days, "data ended" if monitor.dataset.about.ended else None
    rows = [
        (name, rule, days[episode.start], None, unfinished)
        if episode.end is None
        else (name, rule, days[episode.start], days[episode.end], _outcome(episode.lapsed))
        for column, name in enumerate(monitor.counts.names)
        for rule in RULES
        for episode in monitor.episodes(rule, column)
    ]
    table = pd.DataFrame(rows, columns=["region", "rule", "start", "end", "outcome"])
    return table.assign(
        start=pd.to_datetime(table["start"]),
        end=pd.to_datetime(table["end"]),
        dataset=monitor.dataset.name,
    )


def _outcome(lapsed: bool) -> str:
    return "lapsed" if lapsed else "ended"


def backtest(monitor: Monitor, scores: Sequence[Score]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "rule": score.rule,
            "alerts": score.alerts,
            "false": score.false,
            "caught": score.caught / score.waves if score.waves else np.nan,
            "lead": score.lead,
            "idle": score.idle,
            "waves": score.waves,
            "regions": score.regions,
            "dataset": monitor.dataset.name,
        }
        for score in scores
    )


def table(kind: str, datasets: Sequence[Dataset], config: Config) -> pd.DataFrame:
    """One of the four tables above, for several datasets."""
    makers: dict[str, Callable[[Monitor], pd.DataFrame]] = {
        "summary": lambda found: summary(found, statuses(found, config.alerts)),
        "series": series,
        "alerts": alerts,
        "backtest": lambda found: backtest(found, track_record(found, config.alerts.scored_peak)),
    }
    parts = [makers[kind](monitor(each, config.growth, config.alerts)) for each in datasets]
    return pd.concat(parts, ignore_index=True)
