"""The small pictures that are part of a page's HTML, and so need no script."""

import math

import numpy as np

from ksite.analysis.monitor import Monitor
from ksite.analysis.scores.record import Score
from ksite.results.small_counts import counted_weeks

HEIGHT = 40  # of a sparkline, whose unit of width is a week
MOST_DOTS = 100


def sparkline(monitor: Monitor, column: int, weeks: int) -> tuple[int, str, str]:
    """The width, SVG path and last point of the weeks as reported, from 0 up to the highest.

    A missing week is a gap. Incomplete days are left out, as they would look like a fall.
    """
    week = 7 // monitor.counts.step
    last = monitor.settled if week > 1 else monitor.current
    values = monitor.reported.value[np.arange(last, week - 2, -week)[:weeks][::-1], column]
    top = np.nanmax(values, initial=0) or 1
    path, point, joined = "", "", False
    for place, share in enumerate((values / top).tolist(), start=weeks - len(values)):
        if not math.isnan(share):
            point = f"{place} {round(HEIGHT * (1 - share))}"
            path += f" {point}" if joined else f"M{point} {point}"  # a lone week shows as a dot
        joined = not math.isnan(share)
    return weeks - 1, path, point


def bars(monitor: Monitor, column: int, weeks: int) -> tuple[str, str]:
    """SVG paths of a stroke for each week's cases: the weeks as expected, and those flagged."""
    found = counted_weeks(monitor, column, weeks)
    heights = np.ceil(HEIGHT * found["observed"] / np.nanmax(found["observed"], initial=4))
    paths = ["", ""]
    for week in np.flatnonzero(heights > 0).tolist():
        place = week + weeks - len(heights)
        paths[int(found["flagged"][week])] += f"M{place}.5 {HEIGHT}v-{heights[week]:.0f}"
    return paths[0], paths[1]


def tallies(score: Score) -> list[dict[str, object]]:
    """Its large waves and its alerts, each as rows of twenty dots: the good ones, then the bad."""
    found: list[dict[str, object]] = []
    for good, total in ((score.caught, score.waves), (score.alerts - score.false, score.alerts)):
        shown, number = good, min(total, MOST_DOTS)
        if total > number:  # scaling down never hides either kind
            shown = min(max(round(number * good / total), good > 0), number - (good < total))
        dots = [(n < shown, 5 + 10 * (n % 20), 5 + 10 * (n // 20)) for n in range(number)]
        size = {"height": 10 * math.ceil(number / 20), "scaled": total > number}
        found.append({"good": good, "bad": total - good, "dots": dots, **size})
    return found


def badge_sizes(*texts: str) -> tuple[float, ...]:
    """The widths of its two halves and of the whole, and the middle of each half."""
    left, right = (16 + 4 * len(text) + 3 * len(text.encode()) for text in texts)
    return left, right, left + right, left / 2, left + right / 2
