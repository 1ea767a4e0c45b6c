"""Nakano and Ikeda's K value: the share of a wave's cases that came in the last week."""

import math

import numpy as np

from ksite.analysis.windows import ratio, shift, trailing_sum
from ksite.core.counts import Flags, Floats
from ksite.core.text import N_
from ksite.models.fit import Curve, Figures, Fit
from ksite.models.series import ENOUGH, FEW, RegionSeries
from ksite.models.solver import straight_line
from ksite.models.withheld import TOO_FEW, Withheld

LOW, HIGH = 0.25, 0.9  # between these the K value falls along a straight line
DAMPING_PER_SLOPE = 2.88
WORTHWHILE = 0.4  # two segments must cut the squared error to this share
ROUGH = 0.05  # RMS distance from the line above which the fit is poor
LEVEL = 0.002  # a line that falls by less a day is level, as in steady exponential growth
FARTHEST = 10  # no total is projected beyond this many times the total so far


def k_value(totals: Floats, week: int) -> Floats:
    """1 − N(d − 7)/N(d) of running totals, with `week` periods in a week."""
    return 1 - ratio(shift(totals, week), totals)


def in_band(values: Floats) -> Flags:
    return (values > LOW) & (values < HIGH)


def band_slope(values: Floats) -> float:
    """Of the line through the daily K values that lie between 0.25 and 0.9."""
    days = np.flatnonzero(in_band(values))
    return straight_line(days, values[days]).slope


def damped_growth(value: Floats | float, damping: Floats | float, days: Floats | float) -> Floats:
    """ln N(d + days)/N(d), where a(d + 1) = k·a(d) and the last 7 a sum to −ln(1 − K value)."""
    return np.asarray(-np.log1p(-value) * damping**7 * (1 - damping**days) / (1 - damping**7))


def damping_coefficient() -> float:
    """c in k = 1 + c·slope, derived as in the paper: k = 0.89 to 0.95, from a(0) = 0.5."""
    dampings = np.append(np.linspace(0.89, 0.94, 11), 0.95)
    days = np.arange(120)
    totals = [np.exp(0.5 * (1 - k**days) / (1 - k)) for k in dampings]
    slopes = np.array([band_slope(k_value(total, 7)) for total in totals])
    return float(slopes @ (dampings - 1) / (slopes @ slopes))


def wave_k_value(series: RegionSeries, start: int) -> Fit | Withheld:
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
    segments = _segments(series, values, start)
    events = float(weekly[-1]) * series.scale
    turned = len(values) > week and _turned_up(latest, float(values[-1 - week]), events)
    easing = len(weekly) > 2 * week and bool(weekly[-1] < weekly[-1 - 2 * week])
    line = segments[-1].figures if segments else {}
    ahead = _no_end(latest, line, easing, turned) or _projection(series, latest, total, line)
    figures = {
        "start": series.day(start),
        "latest": latest,
        "total": total,
        "new_outbreak": turned,
        "segments": [segment.figures for segment in segments],
        "projection": ahead.figures,
    }
    drawn = [curve for fit in (*segments, ahead) if isinstance(fit, Fit) for curve in fit.curves]
    return Fit(figures, [Curve("K value", series.day(start), values, "points"), *drawn])


def _turned_up(value: float, week_before: float, events: float) -> bool:
    """Up by a tenth, and by two standard errors of the ratio of two Poisson weeks."""
    return events >= FEW and value > week_before * max(1.1, 1 + 2 * math.sqrt(2 / events))


def _segments(series: RegionSeries, values: Floats, start: int) -> list[Fit]:
    """One or two lines through the last stretch in the band; a fortnight outside it ends a stretch.

    A slope's standard `error` is too small, since neighbouring days share their cases.
    """
    step = series.step
    periods = np.flatnonzero(in_band(values))
    breaks = np.flatnonzero(np.diff(periods) * step > 14)
    periods = periods[breaks[-1] + 1 :] if len(breaks) else periods
    fewest = 7 if step == 1 else 3
    if len(periods) < fewest:
        return []
    x, y = periods.astype(float), values[periods]
    cut = _best_cut(x, y, max(fewest, 4))
    segments = []
    for part in [slice(None)] if cut is None else [slice(cut), slice(cut, None)]:
        line = straight_line(x[part], y[part])
        ends = x[part][[0, -1]]
        dates = [series.day(start + end) for end in ends]
        figures = {"dates": dates, "slope": line.slope / step, "error": line.slope_error / step}
        figures["poor"] = line.loss > ROUGH**2 * len(x[part])
        drawn = Curve("Fitted line", dates, line.intercept + line.slope * ends)
        segments.append(Fit(figures, [drawn]))
    return segments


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


def _no_end(latest: float, line: Figures, easing: bool, turned: bool) -> Withheld | None:
    """Steady or slowly rising cases also end below the band, so there they must be `easing`."""
    falls = bool(line) and line["slope"] < -max(2 * line["error"], LEVEL)
    if latest > LOW and (not line or latest >= HIGH):
        return Withheld(N_("The wave is too young for its end to be projected."))
    if turned or not (falls if latest > LOW else easing):
        return Withheld(N_("The wave is not dying down, so no end is in sight."))
    if not falls or line["poor"]:
        return Withheld(N_("The K value did not fall along a straight line."))
    return None


def _projection(series: RegionSeries, latest: float, total: float, line: Figures) -> Fit | Withheld:
    """The whole wave's cases, and the K value for four weeks. Below the band no end is dated."""
    damping = 1 + DAMPING_PER_SLOPE * line["slope"]
    growth = float(damped_growth(latest, damping, math.inf))
    if growth > math.log(min(FARTHEST, (series.population or math.inf) / total)):
        return Withheld(N_("The K value falls too slowly for a total to be projected."))
    ahead = np.arange(series.step, 29, series.step, dtype=float)
    weekly = damped_growth(latest, damping, ahead) - damped_growth(latest, damping, ahead - 7)
    days = -latest / line["slope"] if latest > LOW else None
    figures = {"damping": damping, "days_to_end": days, "total": total * math.exp(growth)}
    return Fit(figures, [Curve("Projection", series.day(len(series.cases)), -np.expm1(-weekly))])
