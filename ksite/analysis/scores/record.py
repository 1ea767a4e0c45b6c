"""The track record: rules run without hindsight, against waves found with it."""

from bisect import bisect_right
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from math import nan

import numpy as np

from ksite.analysis.evening.events import events_per_unit, scale_free
from ksite.analysis.monitor import Monitor
from ksite.analysis.scores.waves import find_waves, wave_level
from ksite.analysis.trend.formula import FITTED_ON, FITTED_UNTIL, HALF_FITTED
from ksite.analysis.trend.label import LABELS, LIKELY, STEADY, Label
from ksite.analysis.weeks import week_values
from ksite.analysis.windows import shift, upcoming
from ksite.core.counts import Counts, Flags, Floats

WEEKLY_RATIO = 1.2
JUDGED_WEEK = 10  # labels are scored in weeks with at least this many events
CHANCES = (0, 0.025, 0.1, 0.2, 0.4, 0.6, 0.8, 0.9, 0.975, 1)  # the bands of the calibration


@dataclass(frozen=True)
class Score:
    rule: str
    regions: int  # those scored
    waves: int
    alerts: int
    false: int  # alerts that started outside every wave
    caught: int  # waves during which the rule was on
    lead: float  # median days from first being on to the peak
    idle: float  # share of the time outside waves for which it was on


@dataclass(frozen=True)
class Band:
    """The periods whose chance of growth lay in a range."""

    low: float
    high: float
    periods: int
    chance: float  # its mean
    grew: float  # the share whose trend turned out to be upward


@dataclass(frozen=True)
class LabelScore:
    judged: int  # periods of regions
    said: float  # the share of them that were given a direction
    wrong: float  # the share of those that went the other way
    steady: float  # the share that were called steady
    moved: float  # the share of those that changed by more than that allows
    bands: tuple[Band, ...]


@dataclass(frozen=True)
class LabelRecord:
    whole: LabelScore
    fitted_until: date | None  # if the formula's weights were fitted on this source
    some_regions: bool  # and then only on about half of its regions
    later: LabelScore | None  # of the data since then


def track_record(monitor: Monitor, scored_peak: float) -> list[Score]:
    """ksite's rules beside two common ones."""
    counts, cases = monitor.counts, monitor.paper.cases
    candidates: dict[str, Flags] = {name: rule.on for name, rule in monitor.rules.items()}
    candidates["week-on-week"] = week_on_week(cases, counts.step)
    candidates["EARS C2"] = ears_c2(cases)
    return score(candidates, counts, counts.parts, scored_peak)


def score(
    candidates: dict[str, Flags], counts: Counts, wanted: Flags, scored_peak: float
) -> list[Score]:
    level, size = _sizes(counts)
    large = size * counts.step >= scored_peak
    scored = wanted & large.any(axis=0)
    outside = np.zeros(level.shape, dtype=bool) | scored
    counted = []
    for column in np.flatnonzero(scored):
        for wave in find_waves(level[:, column]):
            outside[wave.start : wave.peak + 1, column] = False
            if large[wave.peak, column]:
                counted.append((column, wave.start, wave.peak))
    columns, starts, peaks = np.array(counted, dtype=int).reshape(-1, 3).T

    scores = []
    for name, on in candidates.items():
        begins = np.diff(on, axis=0, prepend=False) & on & scored
        first_on = upcoming(on)[starts, columns]
        leads = (peaks - first_on)[first_on <= peaks] * counts.step
        scores.append(
            Score(
                rule=name,
                regions=int(scored.sum()),
                waves=len(counted),
                alerts=int(begins.sum()),
                false=int((begins & outside).sum()),
                caught=len(leads),
                lead=float(np.median(leads)) if len(leads) else nan,
                idle=float(on[outside].mean()) if outside.any() else nan,
            )
        )
    return scores


def _sizes(counts: Counts) -> tuple[Floats, Floats]:
    """The smoothed curve and its events. A rate is scaled up, as waves are found on log(x + 1)."""
    level = wave_level(counts.cases, counts.step)
    if counts.measure.is_count:
        return level, level
    size = wave_level(_events(counts), counts.step)
    return level * size.sum(axis=0) / np.maximum(level.sum(axis=0), 1e-300), size


def _events(counts: Counts) -> Floats:
    if counts.measure.has_events:
        return counts.events
    counts, _ = scale_free(counts)
    events: Floats = (counts.cases * events_per_unit(counts)[-1]).round(3)
    return events


def _whole_weeks(values: Floats, step: int) -> Floats:
    total, reports = week_values(values, step)
    return np.where(reports == 7 // step, total, np.nan)


def true_trend(counts: Counts) -> Floats:
    """The slope of ln(W + 1) over five centred weeks, where the weekly total W is 10 or more."""
    week = 7 // counts.step
    total, size = (_whole_weeks(each, counts.step) for each in (counts.cases, _events(counts)))
    scale = np.nansum(size, axis=0) / np.maximum(np.nansum(total, axis=0), 1e-300)
    log = np.log1p(total * scale)
    slope = sum(n * (shift(log, -n * week) - shift(log, n * week)) for n in (1, 2)) / 10
    return np.where(size >= JUDGED_WEEK, slope, np.nan)


def label_record(monitor: Monitor) -> LabelRecord:
    about = monitor.dataset.about
    whole = label_score(monitor)
    if about.disease not in FITTED_ON.get(about.source, ()):
        return LabelRecord(whole, None, False, None)
    later = label_score(monitor, slice(bisect_right(monitor.days, FITTED_UNTIL), None))
    until = min(FITTED_UNTIL, monitor.days[-1])
    return LabelRecord(whole, until, about.source in HALF_FITTED, later if later.judged else None)


def label_score(
    monitor: Monitor, periods: slice = slice(None), regions: Flags | None = None
) -> LabelScore:
    """The labels as they were known on each date, against the trend as it turned out."""
    truth = true_trend(monitor.counts)[periods]
    judged = ~np.isnan(truth) & (monitor.counts.parts if regions is None else regions)
    truth = truth[judged].round(12)
    p, label = monitor.trend.p_growing[periods][judged], monitor.trend.label[periods][judged]
    said = (p >= LIKELY) | (p <= 1 - LIKELY)
    steady = label == LABELS.index(Label.STEADY)
    bands = []
    for low, high in pairwise(CHANCES):
        if (inside := (p >= low) & ((p < high) | (p == high) & (high == 1))).any():
            grew = float((truth[inside] > 0).mean())
            bands.append(Band(low, high, int(inside.sum()), float(p[inside].mean()), grew))
    return LabelScore(
        judged=len(truth),
        said=_share(said),
        wrong=_share((truth * (p - 0.5) < 0)[said]),
        steady=_share(steady),
        moved=_share(np.abs(truth[steady]) > np.log(STEADY)),
        bands=tuple(bands),
    )


def _share(flags: Flags) -> float:
    return float(flags.mean()) if len(flags) else nan


def week_on_week(cases: Floats, step: int) -> Flags:
    """On while the last 7 days hold over 20% more than the 7 before."""
    total = _whole_weeks(cases, step)
    return total > WEEKLY_RATIO * shift(total, 7 // step)


def ears_c2(cases: Floats) -> Flags:
    """On where a count is over 3 standard deviations above the 7 periods that end 3 before it."""
    baseline = np.array([shift(cases, lag) for lag in range(3, 10)])
    on: Flags = cases > baseline.mean(axis=0) + 3 * baseline.std(axis=0, ddof=1)
    return on
