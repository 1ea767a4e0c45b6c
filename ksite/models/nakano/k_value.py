"""Nakano and Ikeda's K value: the share of a wave's cases that came in the last week."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ksite.analysis.windows import ratio, shift, trailing_sum
from ksite.core.counts import Flags, Floats
from ksite.core.text import N_
from ksite.models.series import ENOUGH, FEW, RegionSeries
from ksite.models.solver import Line, straight_line
from ksite.models.withheld import TOO_FEW, Withheld

LOW, HIGH = 0.25, 0.9  # between these the K value falls along a straight line
DAMPING_PER_SLOPE = 2.88
WORTHWHILE = 0.4  # two segments must cut the squared error to this share
ROUGH = 0.05  # RMS distance from the line above which the fit is poor
LEVEL = 0.002  # a line that falls by less a day is level, as in steady exponential growth
FARTHEST = 10  # no total is projected beyond this many times the total so far

Stage = Literal["early", "falling", "stalled", "tail"]


@dataclass(frozen=True)
class Segment:
    first: int  # periods, both included
    last: int
    slope: float  # per day
    error: float  # its standard error; too small, since neighbouring days share their cases
    ends: tuple[float, float]  # the line at `first` and at `last`
    poor: bool  # the points are far from straight


@dataclass(frozen=True)
class Projection:
    damping: float  # k = 1 + 2.88·slope
    days_to_end: float | None  # |K value / slope|; None in the tail, where the line does not hold
    total: float  # cases of the whole wave
    values: Floats  # the K value in each period of the next four weeks


@dataclass(frozen=True)
class KValue:
    start: int  # the wave's first period, at which `values` begins
    configured: bool  # the start was set, not found
    values: Floats  # NaN in a week that lacks a report
    latest: float  # the last of them
    total: float  # cases since the start
    stage: Stage  # early: no line yet; stalled: no end in sight; tail: under 0.25, cases falling
    segments: tuple[Segment, ...]  # none, one or two; the last gives the slope
    projection: Projection | Withheld
    new_outbreak: bool  # the K value has turned upward in the last week


def k_value(totals: Floats, week: int) -> Floats:
    """1 − N(d − 7)/N(d) of running totals, with `week` periods in a week."""
    return 1 - ratio(shift(totals, week), totals)


def in_band(values: Floats) -> Flags:
    return (values > LOW) & (values < HIGH)


def band_line(values: Floats) -> Line:
    """The line through the daily K values that lie between 0.25 and 0.9."""
    days = np.flatnonzero(in_band(values))
    return straight_line(days.astype(float), values[days])


def damped_growth(value: Floats | float, damping: Floats | float, days: Floats | float) -> Floats:
    """ln N(d + days)/N(d), where a(d + 1) = k·a(d) and the last 7 a sum to −ln(1 − K value)."""
    return np.asarray(-np.log1p(-value) * damping**7 * (1 - damping**days) / (1 - damping**7))


def damping_coefficient() -> float:
    """c in k = 1 + c·slope, derived as in the paper: k = 0.89 to 0.95, from a(0) = 0.5."""
    dampings = np.append(np.linspace(0.89, 0.94, 11), 0.95)
    days = np.arange(120)
    totals = [np.exp(0.5 * (1 - k**days) / (1 - k)) for k in dampings]
    slopes = np.array([band_line(k_value(total, 7)).slope for total in totals])
    return float(slopes @ (dampings - 1) / (slopes @ slopes))


def wave_k_value(series: RegionSeries, start: int) -> KValue | Withheld:
    """The K value of the wave that began in period `start`."""
    if series.events(start) < ENOUGH:
        return TOO_FEW
    cases, week = series.cases[start:], series.week
    totals = np.nancumsum(cases)
    weekly = trailing_sum(cases, week)
    values = np.minimum(ratio(weekly, totals), 1)
    if np.isnan(values[-1]):
        return Withheld(N_("The last week's reports are incomplete."))
    latest, total = float(values[-1]), float(totals[-1])
    segments = _segments(values, start, series.step)
    turned = len(values) > week and _turned_up(
        latest, float(values[-1 - week]), float(weekly[-1]) * series.scale
    )
    easing = len(weekly) > 2 * week and bool(weekly[-1] < weekly[-1 - 2 * week])
    stage = _stage(latest, segments, easing)
    projection = _projection(series, latest, total, segments, stage, turned)
    configured = series.wave_start is not None
    return KValue(start, configured, values, latest, total, stage, segments, projection, turned)


def _turned_up(value: float, week_before: float, events: float) -> bool:
    """Up by a tenth, and by two standard errors of the ratio of two Poisson weeks."""
    return events >= FEW and value > week_before * max(1.1, 1 + 2 * math.sqrt(2 / events))


def _segments(values: Floats, start: int, step: int) -> tuple[Segment, ...]:
    """Lines through the last stretch in the band; a fortnight outside it ends a stretch."""
    periods = np.flatnonzero(in_band(values))
    breaks = np.flatnonzero(np.diff(periods) * step > 14)
    periods = periods[breaks[-1] + 1 :] if len(breaks) else periods
    fewest = 7 if step == 1 else 3
    if len(periods) < fewest:
        return ()
    x, y = periods.astype(float), values[periods]
    cut = _best_cut(x, y, max(fewest, 4))
    segments = []
    for part in [slice(None)] if cut is None else [slice(cut), slice(cut, None)]:
        line = straight_line(x[part], y[part])
        first, last = int(x[part][0]), int(x[part][-1])
        ends = (line.intercept + line.slope * first, line.intercept + line.slope * last)
        poor = line.loss > ROUGH**2 * len(x[part])
        slope, error = line.slope / step, line.slope_error / step
        segments.append(Segment(start + first, start + last, slope, error, ends, poor))
    return tuple(segments)


def _best_cut(x: Floats, y: Floats, fewest: int) -> int | None:
    """Where a second line begins, if two fit much better than one that is not already close."""
    if len(x) < 2 * fewest:
        return None
    cuts = np.arange(fewest, len(x) - fewest + 1)
    sums = np.cumsum([np.ones(len(x)), x, y, x * x, x * y, y * y], axis=1)
    whole, left = sums[:, -1:], sums[:, cuts - 1]
    one, two = _line_loss(whole)[0], _line_loss(left) + _line_loss(whole - left)
    worthwhile = two.min() < WORTHWHILE * one and one > 0.02**2 * len(x)
    return int(cuts[two.argmin()]) if worthwhile else None


def _line_loss(sums: Floats) -> Floats:
    n, x, y, xx, xy, yy = sums
    return np.asarray(yy - y * y / n - (xy - x * y / n) ** 2 / (xx - x * x / n))


def _stage(latest: float, segments: tuple[Segment, ...], easing: bool) -> Stage:
    """Steady or slowly rising cases also end below the band, so a tail must be `easing`."""
    if latest <= LOW:
        return "tail" if easing else "stalled"
    if not segments or latest >= HIGH:
        return "early"
    return "falling" if _falls(segments[-1]) else "stalled"


def _falls(segment: Segment) -> bool:
    return segment.slope < -max(2 * segment.error, LEVEL)


def _projection(
    series: RegionSeries,
    latest: float,
    total: float,
    segments: tuple[Segment, ...],
    stage: Stage,
    turned: bool,
) -> Projection | Withheld:
    if stage == "early":
        return Withheld(N_("The wave is too young for its end to be projected."))
    if turned or stage == "stalled":
        return Withheld(N_("The wave is not dying down, so no end is in sight."))
    if not segments or segments[-1].poor or not _falls(segments[-1]):
        return Withheld(N_("The K value did not fall along a straight line."))
    slope = segments[-1].slope
    damping = 1 + DAMPING_PER_SLOPE * slope
    growth = float(damped_growth(latest, damping, math.inf))
    if growth > math.log(min(FARTHEST, (series.population or math.inf) / total)):
        return Withheld(N_("The K value falls too slowly for a total to be projected."))
    ahead = np.arange(series.step, 29, series.step, dtype=float)
    weekly = damped_growth(latest, damping, ahead) - damped_growth(latest, damping, ahead - 7)
    days = None if stage == "tail" else -latest / slope
    return Projection(damping, days, total * math.exp(growth), -np.expm1(-weekly))
