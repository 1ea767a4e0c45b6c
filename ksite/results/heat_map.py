"""A dataset's growth, region by region and week by week."""

from typing import Any

import numpy as np

from ksite.core.counts import Region
from ksite.results.result import Result

HEAT_WEEKS, HEAT_REGIONS = 52, 60


def heat_map(result: Result) -> tuple[dict[str, Any], list[Region], bool]:
    """K as it was known in each week that had a report, for the largest regions.

    Also those regions, and whether there are more.
    """
    monitor, counts, week = result.monitor, result.dataset.counts, 7 // result.step
    periods = np.arange(monitor.settled, -1, -week)[:HEAT_WEEKS][::-1]
    reported = monitor.last_report[periods] > periods[:, None] - week
    k = np.where(reported, monitor.paper.k_now[periods], np.nan)
    if counts.measure.has_events:
        size = np.nansum(counts.events[periods[0] :], axis=0)
    else:
        size = np.array([region.population or 0.0 for region in counts.regions])
    usable = [c for c in np.argsort(-size, kind="stable").tolist() if np.isfinite(k[:, c]).any()]
    newest = np.nan_to_num(k[-1], nan=-np.inf)
    columns = sorted(usable[:HEAT_REGIONS], key=lambda column: -newest[column])
    regions = [counts.regions[column] for column in columns]
    content = {
        "weeks": [monitor.days[period] for period in periods],
        "regions": [region.name for region in regions],
        "K": k[:, columns].T.round(3),
        "positive": int((k[-1, columns] > 0).sum()),
        "known": int(np.isfinite(k[-1, columns]).sum()),
    }
    return content, regions, len(usable) > HEAT_REGIONS
