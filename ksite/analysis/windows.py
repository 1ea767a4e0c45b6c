"""Moving windows along the first axis (time). A window that lacks a value gives NaN."""

from collections.abc import Iterable
from functools import cache
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ksite.core.counts import Flags, Floats, Ints

Kind = TypeVar("Kind", bound=np.generic)
BLOCK = 32  # weeks that are summed in one step, since a loop over each is slow


def shift(values: Floats | Flags, periods: int) -> Floats:
    """result[t] = values[t − periods]. A flag becomes 0 or 1."""
    result = np.full(values.shape, np.nan)
    kept = len(values) - abs(periods)
    if kept > 0 and periods >= 0:
        result[periods:] = values[:kept]
    elif kept > 0:
        result[:kept] = values[-periods:]
    return result


def trailing_sum(values: Floats, window: int) -> Floats:
    """Summed term by term: unlike a running sum, zeros give exactly 0 whatever came before."""
    result = np.full(values.shape, np.nan)
    kept = len(values) - window + 1
    if kept > 0:
        result[window - 1 :] = values[:kept]
        for lag in range(1, window):
            result[window - 1 :] += values[lag : lag + kept]
    return result


def trailing_total(values: Floats | Flags, window: int) -> Floats:
    """The sum of whatever the window holds: missing values and the time before the start are 0."""
    total: Floats = values.astype(float, order="C")
    total[np.isnan(total)] = 0.0
    np.cumsum(total, axis=0, out=total)
    total[window:] = total[window:] - total[:-window]
    return total


def trailing_ratio(top: Floats | Flags, bottom: Floats | Flags, window: int) -> Floats:
    return ratio(trailing_total(top, window), trailing_total(bottom, window))


def trailing_max(values: Floats, window: int) -> Floats:
    """The largest of whatever the window holds."""
    largest, covered = values.copy(), 1
    while covered < min(window, len(values)):
        lag = min(covered, window - covered)
        largest[lag:] = np.fmax(largest[lag:], largest[:-lag])
        covered += lag
    return largest


def fading_sum(values: Floats, memory: float) -> Floats:
    """Each week keeps the share `memory` of the sum before it. NaN counts as 0."""
    blocks, weights = -(-len(values) // BLOCK), _weights(memory)
    padded = np.zeros((blocks * BLOCK, *values.shape[1:]))
    np.copyto(padded[: len(values)], values, where=~np.isnan(values))
    sums = padded.reshape(blocks, BLOCK, -1)
    if blocks > 2 and sums.shape[2] < BLOCK:  # few series: all blocks at once
        sums[:] = weights @ sums
        sums[1:] += memory * weights[:, :1] * fading_sum(sums[:-1, -1], memory**BLOCK)[:, None]
    else:
        for number, block in enumerate(sums):
            block[0] += memory * sums[number - 1, -1] if number else 0
            block[:] = weights @ block
    return padded[: len(values)]


@cache
def _weights(memory: float) -> Floats:
    return np.asarray(np.tril(memory ** np.abs(np.arange(BLOCK)[:, None] - np.arange(BLOCK))))


def centred_mean(values: Floats, window: int) -> Floats:
    return shift(trailing_sum(values, window) / window, -(window // 2))


def latest(flags: Flags) -> Ints:
    """For each period, the last one up to it that is flagged, or −1."""
    return np.maximum.accumulate(np.where(flags, _periods(flags), -1), axis=0)


def upcoming(flags: Flags) -> Ints:
    """For each period, the first one from it on that is flagged, or the number of periods."""
    return len(flags) - 1 - latest(flags[::-1])[::-1]


def run_length(flags: Flags) -> Ints:
    """For each period, how many in a row have been flagged, itself included."""
    return _periods(flags) - latest(~flags)


def runs(flags: Flags) -> list[tuple[int, int]]:
    """The first and last period of each flagged run in one region's series."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return [(first, after - 1) for first, after in zip(edges[::2], edges[1::2], strict=True)]


def pick(values: NDArray[Kind], periods: Ints) -> NDArray[Kind]:
    """result[t, region] = values[periods[t, region], region], from the nearest period there is."""
    regions = values.shape[1]
    cells = np.clip(periods, 0, len(values) - 1) * regions + np.arange(regions)
    picked: NDArray[Kind] = values.take(cells)
    return picked


def ratio(top: Floats, bottom: Floats) -> Floats:
    """top / bottom where bottom is above 0, else NaN."""
    return top / np.where(bottom > 0, bottom, np.nan)


def quantile(values: Floats, share: float) -> Floats:
    """Of what each column holds. NumPy's own loops over the columns in Python."""
    ordered = np.sort(values, axis=0)
    place = share * np.maximum(np.isfinite(values).sum(axis=0) - 1, 0)
    low, high = (pick(ordered, end(place).astype(int)) for end in (np.floor, np.ceil))
    found: Floats = low + (high - low) * (place % 1)
    return found


def lowest(arrays: Iterable[Floats], n: int) -> list[Floats]:
    """In each cell the n lowest values, in order; NaN counts as the highest.

    Comparing whole arrays is faster than sorting each cell's values.
    """
    found: list[Floats] = []
    for other in arrays:
        for place, kept in enumerate(found):
            found[place], other = np.fmin(kept, other), np.maximum(kept, other)
        found = [*found, other][:n]
    return found


def correlation(a: Floats, b: Floats, window: int) -> Floats:
    """About 0, over the trailing window; shrunk towards 0 while both have hardly moved."""
    slack = window * 0.03**2
    squares = (trailing_total(a * a, window) + slack) * (trailing_total(b * b, window) + slack)
    return trailing_total(a * b, window) / np.sqrt(squares)


def _periods(flags: Flags) -> Ints:
    return np.arange(len(flags)).reshape(-1, *[1] * (flags.ndim - 1))
