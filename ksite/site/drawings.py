"""The small pictures that are part of a page's HTML, and so need no script."""

import math

import numpy as np

from ksite.results.result import Result
from ksite.results.small_counts import counted_weeks

HEIGHT = 40  # of a sparkline, whose unit of width is a week
MOST_DOTS = 100


def sparkline(result: Result, column: int, weeks: int) -> str:
    """An SVG path of the weeks as reported, from 0 up to the highest; broken where one is missing.

    Days that are still incomplete are left out, as they would look like a fall.
    """
    counts, periods = result.dataset.counts, 7 // result.step
    end = result.monitor.settled + 1 if periods > 1 else len(counts.dates)
    span = slice(max(end - weeks * periods, end % periods), end), column
    days = np.maximum(counts.cases[span], 0).reshape(-1, periods)
    known = np.isfinite(days).sum(axis=1)
    values = np.nansum(days, axis=1) / (1 if counts.measure.is_count else known.clip(min=1))
    values[known == 0] = np.nan
    if counts.hidden is not None:
        values[np.isfinite(counts.hidden[span]).reshape(-1, periods).any(axis=1)] = np.nan
    top = np.nanmax(values, initial=0) or 1
    path, joined = "", False
    for week, share in enumerate((values / top).tolist(), start=weeks - len(values)):
        if not math.isnan(share):
            point = f"{week} {round(HEIGHT * (1 - share))}"
            path += f" {point}" if joined else f"M{point} {point}"  # a lone week shows as a dot
        joined = not math.isnan(share)
    return path


def bars(result: Result, column: int, weeks: int) -> tuple[str, str]:
    """SVG paths of a stroke for each week's cases: the weeks as expected, and those flagged."""
    found = counted_weeks(result.monitor, column, weeks)
    heights = np.ceil(HEIGHT * found.observed / np.nanmax(found.observed, initial=4))
    paths = ["", ""]
    for week in np.flatnonzero(heights > 0).tolist():
        place = week + weeks - len(heights)
        paths[int(found.flagged[week])] += f"M{place}.5 {HEIGHT}v-{heights[week]:.0f}"
    return paths[0], paths[1]


def dots(good: int, total: int) -> tuple[int, int]:
    """How many good and bad dots to draw. Scaling down never hides either kind."""
    if total <= MOST_DOTS:
        return good, total - good
    scaled = min(max(round(MOST_DOTS * good / total), good > 0), MOST_DOTS - (good < total))
    return scaled, MOST_DOTS - scaled
