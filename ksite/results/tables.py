"""The tables of `ksite table`, the Python API and the downloads. Their columns are a contract."""

from collections.abc import Sequence
from dataclasses import astuple
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ksite.analysis.evening.oddities import Artefact
from ksite.analysis.level import LEVELS
from ksite.analysis.monitor import EPISODES, Monitor
from ksite.analysis.scores.record import LabelRecord, Score
from ksite.analysis.status import State, Status
from ksite.analysis.trend.label import LABELS
from ksite.analysis.windows import centred_mean, ratio
from ksite.models.withheld import Withheld

ARTEFACT_NAMES = np.array([kind.name.lower() if kind else None for kind in Artefact])
LABEL_NAMES = np.array([label.value for label in LABELS], dtype=object)
LEVEL_NAMES = np.array([level and level.value for level in LEVELS])
AFTER_DATASET = ("label", "p_growing", "growth", "level", "expected", "expected_high")


def summary(
    monitor: Monitor, statuses: Sequence[Status], types: Sequence[str | Withheld]
) -> pd.DataFrame:
    counts = monitor.counts
    population = np.array([region.population for region in counts.regions], dtype=float)
    cases = np.where(counts.has_hidden, np.nan, counts.total_cases())
    deaths = counts.total_deaths()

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
            "last_week": [status.week.value if status.week else np.nan for status in statuses],
            "last_report": pd.to_datetime(each("last_report")),
            "curve_type": [kind if isinstance(kind, str) else None for kind in types],
            "dataset": monitor.dataset.name,
            "level": [status.level and status.level.value for status in statuses],
            "note": [_note(status) for status in statuses],
        }
    )


def _note(status: Status) -> str | None:
    """What qualifies an alert or a warning."""
    if status.peaked:
        return "may have peaked"
    return State.UNUSUAL.value if status.unusual and status.status == State.ALERT else None


def series_columns(monitor: Monitor, column: int) -> dict[str, NDArray[Any]]:
    """One region's series, without its dates."""
    paper, counts, excess = monitor.paper, monitor.counts, monitor.excess
    # NaN where a count is hidden, and else 0: adding it blanks the stand-ins.
    blank = np.zeros(len(counts.dates))
    if counts.hidden is not None:
        blank[~np.isnan(counts.hidden[:, column])] = np.nan
    return {
        "cases": paper.cases[:, column] + blank,
        "mean": paper.mean[:, column] + centred_mean(blank, paper.window),
        "K": paper.k[:, column],
        "K_now": paper.k_now[:, column],
        "K_prime": paper.k1[:, column],
        "tau": monitor.peaks.trough_tau[:, column],
        "reported": counts.cases[:, column] + blank,
        "provisional": (np.arange(len(monitor.days)) > monitor.settled).astype(int),
        "artefact": ARTEFACT_NAMES[monitor.artefacts[:, column]],
        "label": LABEL_NAMES[monitor.trend.label[:, column]],
        "p_growing": monitor.trend.p_growing[:, column],
        "growth": monitor.trend.k[:, column],
        "level": LEVEL_NAMES[monitor.levels.code[:, column]],
        "expected": excess.expected[:, column] / excess.per_unit[:, column],
        "expected_high": excess.high[:, column] / excess.per_unit[:, column],
    }


def series(monitor: Monitor) -> pd.DataFrame:
    counts = monitor.counts
    regions = [series_columns(monitor, column) for column in range(len(counts.regions))]
    columns = {name: np.concatenate([region[name] for region in regions]) for name in regions[0]}
    verdict = {name: columns.pop(name) for name in AFTER_DATASET}
    return pd.DataFrame(
        {
            "region": np.repeat(np.array(counts.names, dtype=object), len(counts.dates)),
            "date": np.tile(counts.dates, len(regions)),
            **columns,
            "dataset": monitor.dataset.name,
            **verdict,
        }
    )


def alerts(monitor: Monitor) -> pd.DataFrame:
    days, unfinished = monitor.days, "data ended" if monitor.dataset.about.ended else None
    rows = [
        (name, rule, days[each.start], None, unfinished)
        if each.end is None
        else (name, rule, days[each.start], days[each.end], "lapsed" if each.lapsed else "ended")
        for column, name in enumerate(monitor.counts.names)
        for rule in EPISODES
        for each in monitor.episodes(rule, column)
    ]
    table = pd.DataFrame(rows, columns=["region", "rule", "start", "end", "outcome"])
    dates = {name: pd.to_datetime(table[name]) for name in ("start", "end")}
    return table.assign(**dates, dataset=monitor.dataset.name)


def backtest(monitor: Monitor, scores: Sequence[Score]) -> pd.DataFrame:
    names = ["rule", "alerts", "false", "caught", "lead", "idle", "waves", "regions"]
    table = pd.DataFrame(map(vars, scores), columns=names)
    return table.assign(caught=table["caught"] / table["waves"], dataset=monitor.dataset.name)


def labels(monitor: Monitor, record: LabelRecord) -> pd.DataFrame:
    """A row for each band of the chance of growth. The last five columns are of the dataset."""
    whole = record.whole
    names = ["p_from", "p_to", "periods", "p_growing", "grew"]
    return pd.DataFrame(map(astuple, whole.bands), columns=names).assign(
        judged=whole.judged,
        said=whole.said,
        wrong=whole.wrong,
        fitted_until=np.datetime64(record.fitted_until or "NaT", "s"),
        dataset=monitor.dataset.name,
    )
