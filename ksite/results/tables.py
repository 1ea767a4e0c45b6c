"""The tables of `ksite table`, the Python API and the downloads. Their columns are a contract."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ksite.analysis.artefacts import Artefact
from ksite.analysis.monitor import RULES, Monitor
from ksite.analysis.scoring import Score
from ksite.analysis.status import Status
from ksite.analysis.windows import ratio
from ksite.models.odagaki.curve_type import CurveType
from ksite.models.withheld import Withheld

ARTEFACT_NAMES = np.array([kind.name.lower() if kind else None for kind in Artefact])


def summary(
    monitor: Monitor, statuses: Sequence[Status], types: Sequence[CurveType | Withheld]
) -> pd.DataFrame:
    counts = monitor.counts
    population = np.array([region.population for region in counts.regions], dtype=float)
    cases, deaths = counts.total_cases(), counts.total_deaths()

    def each(field: str) -> list[Any]:
        return [getattr(status, field) for status in statuses]

    return pd.DataFrame(
        {
            "region": counts.names,
            "status": [status.status.value for status in statuses],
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
            "reason": [status.reason and status.reason.value for status in statuses],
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
    paper = monitor.paper
    return {
        "cases": paper.cases[:, column],
        "mean": paper.mean[:, column],
        "K": paper.k[:, column],
        "K_now": paper.k_now[:, column],
        "K_prime": paper.k1[:, column],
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
