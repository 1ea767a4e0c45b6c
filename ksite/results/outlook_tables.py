"""The outlook's tables, and a region's figures. Their columns and keys are a contract."""

import numpy as np
import pandas as pd

from ksite.analysis.monitor import Monitor
from ksite.analysis.outlook.evidence import AHEAD
from ksite.analysis.outlook.network import MEDIAN
from ksite.analysis.outlook.outlook import SILENT, Outlook
from ksite.analysis.outlook.weekly import weekly
from ksite.analysis.status import State, Status
from ksite.core.counts import Ints, Region
from ksite.core.dataset import Dataset
from ksite.core.places import US_STATES
from ksite.models.nakano.record import relative_error
from ksite.sources.builtin.source import ADMISSIONS, COVID, INFLUENZA, RSV, VISITS

EDGES = ("low95", "low50", "median", "high50", "high95")
HUB_QUANTILES = (0.01, 0.025, *(n / 20 for n in range(1, 20)), 0.975, 0.99)
HUB_DISEASES = {INFLUENZA: "flu", COVID: "covid", RSV: "rsv"}
HUB_SIGNALS = {(ADMISSIONS, "count"): ("hosp", 1.0), (VISITS, "percent"): ("prop ed visits", 0.01)}
HUB_LOCATIONS = {"US": "US"} | {region.place: code for code, region in US_STATES.items()}
RECORD = ("weeks", "forecasts", "wis", "relative", "log_wis", "log_relative")
PEAK = 1.1  # a week that stands this far above both today's and the fourth is a peak
HIGH = 2  # among the limits of the levels


def table(dataset: Dataset, found: Outlook) -> pd.DataFrame:
    """A row for each week ahead of each region that has an outlook."""
    columns = _shown(found)
    weeks = np.tile(AHEAD, len(columns))
    values = found.quantiles[columns].reshape(-1, len(EDGES))
    return pd.DataFrame(
        {
            "region": np.array(dataset.counts.names, dtype=object)[columns].repeat(len(AHEAD)),
            "weeks": weeks,
            "date": _days(found, weeks),
            **dict(zip(EDGES, values.T, strict=True)),
            "dataset": dataset.name,
        }
    )


def hubverse(dataset: Dataset, found: Outlook) -> pd.DataFrame:
    """In the hubs' terms: the reference date ends the first week forecast, whose horizon is 0."""
    columns, regions = _shown(found), dataset.counts.regions
    target, scale = _target(dataset)
    each = len(AHEAD) * len(HUB_QUANTILES)
    weeks = np.tile(np.repeat(AHEAD, len(HUB_QUANTILES)), len(columns))
    locations = np.array(_locations(regions), dtype=object)
    return pd.DataFrame(
        {
            "reference_date": _days(found, np.ones_like(weeks)),
            "target": target,
            "horizon": weeks - 1,
            "target_end_date": _days(found, weeks),
            "location": locations[columns].repeat(each),
            "output_type": "quantile",
            "output_type_id": np.tile(HUB_QUANTILES, len(AHEAD) * len(columns)),
            "value": found.at(HUB_QUANTILES)[columns].ravel() * scale,
        }
    )


def record(dataset: Dataset, found: Outlook) -> pd.DataFrame:
    names = (*RECORD, "coverage50", "coverage95")
    rows = [[getattr(score, name) for name in names] for score in found.scores]
    return pd.DataFrame(rows, columns=list(names)).assign(dataset=dataset.name)


def k_value_error(dataset: Dataset) -> float:
    """The K value projection's error four weeks ahead, over that of "no change"; or NaN."""
    if not dataset.counts.measure.has_events:
        return np.nan
    weeks = weekly(dataset)
    return relative_error((weeks.reported * weeks.unit)[:, weeks.pooled], AHEAD[-1])


def region_figures(found: Outlook, monitor: Monitor, status: Status) -> dict[str, object]:
    """What models.json holds under `outlook`."""
    column = status.column
    if found.withheld[column] or status.reason == State.NO_RECENT_DATA:
        return {"withheld": found.withheld[column] or SILENT}
    high = float(monitor.levels.limits(column)[HIGH])
    hidden, medians = monitor.counts.hidden, found.quantiles[column, :, MEDIAN]
    now = np.nan_to_num(found.last_week[column], nan=medians[0])
    return {
        "last_week": float(found.last_week[column]),
        "mean": not monitor.counts.measure.is_count,
        "forecasts": [
            {"week_ending": found.week_ending(ahead), "median": edges[MEDIAN]}
            | {"band50": edges[1::2], "band95": edges[::4]}
            for ahead, edges in zip(AHEAD, found.quantiles[column].tolist(), strict=True)
        ],
        "hidden_under": np.nan if hidden is None else float(np.fmax.reduce(hidden[:, column])),
        "peaks": bool(medians.max() > PEAK * max(medians[-1], now) + 2 / found.unit[column]),
        "high_from": high,
        "p_high": found.chance_of_reaching(column, high),
    } | _past(found, column)


def _past(found: Outlook, column: int) -> dict[str, object]:
    observed, said = found.observed[:, column], found.past[:, column]
    judged = ~np.isnan(said[:, :, 0] + observed[:, None])
    if not judged.any():
        return {}
    first = int(judged.any(axis=1).argmax())
    by_week = said[first:].transpose(1, 2, 0)

    def held(low: int, high: int) -> int:
        seen = observed[:, None]
        return int(((said[..., low] <= seen) & (seen <= said[..., high])).sum())

    return {
        "past": {
            "week_ending": [found.week_ending(n + 1) for n in range(first - len(observed), 0)],
            "observed": observed[first:].tolist(),
            "ahead": [dict(zip(EDGES, week, strict=True)) for week in by_week],
            "outlooks": int(judged.sum()),
            "in_band50": held(1, 3),
            "in_band95": held(0, 4),
        }
    }


def _shown(found: Outlook) -> list[int]:
    return [column for column, reason in enumerate(found.withheld) if not reason]


def _days(found: Outlook, weeks: Ints) -> pd.DatetimeIndex:
    return pd.to_datetime(np.datetime64(found.origin) + 7 * weeks)


def _target(dataset: Dataset) -> tuple[str, float]:
    """CDC's name for what it forecasts, and the factor to its unit. Else the dataset's own."""
    about, kind = dataset.about, dataset.counts.measure.kind
    if about.disease in HUB_DISEASES and (signal := HUB_SIGNALS.get((about.signal, kind))):
        return f"wk inc {HUB_DISEASES[about.disease]} {signal[0]}", signal[1]
    return f"wk inc {dataset.name}", 1.0


def _locations(regions: tuple[Region, ...]) -> list[str]:
    """The hubs' codes for a dataset of US states. Any other keeps its names."""
    codes = [HUB_LOCATIONS.get(region.place or "", "") for region in regions]
    if all(codes) and len(set(codes)) == len(codes):
        return codes
    return [region.name for region in regions]
