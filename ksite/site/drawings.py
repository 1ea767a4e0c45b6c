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
    monitor, week = result.monitor, 7 // result.step
    last = monitor.settled if week > 1 else monitor.current
    values = monitor.reported.value[np.arange(last, week - 2, -week)[:weeks][::-1], column]
    top = np.nanmax(values, initial=0) or 1
    path, joined = "", False
    for place, share in enumerate((values / top).tolist(), start=weeks - len(values)):
        if not math.isnan(share):
            point = f"{place} {round(HEIGHT * (1 - share))}"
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
