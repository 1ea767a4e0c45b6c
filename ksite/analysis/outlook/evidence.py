"""What a forecast rests on, for every week and region. Row t uses nothing after week t.

With x = ln(events + 1), the median is the filtered level plus weighted *terms*. The *signs*
describe the circumstances, from which the network sets those weights and the width of the bands.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ksite.analysis.outlook import seasons
from ksite.analysis.outlook.memory import fading_high, fading_mean, fading_sum, level_and_growth
from ksite.analysis.outlook.weekly import BUSY, Weekly
from ksite.analysis.windows import latest, shift
from ksite.core.counts import Flags, Floats

AHEAD = (1, 2, 3, 4)
SILENT_WEEKS = 3  # a region with no report for longer than this gets no outlook

Small = NDArray[np.float32]


@dataclass(frozen=True)
class Evidence:
    level: Floats
    active: Flags  # the region still reports
    signs: dict[str, Small]  # weeks × regions
    terms: dict[str, Small]  # weeks × regions × weeks ahead, or × 1 if the same for each

    def rows(self, index: Any, signs: list[str], terms: list[str]) -> tuple[Small, Small]:
        """For the weeks and regions at `index`: rows × signs, and rows × weeks ahead × terms."""
        shape = (*self.level.shape, len(AHEAD))
        each = [np.broadcast_to(self.terms[name], shape)[index] for name in terms]
        return (
            np.stack([self.signs[name][index] for name in signs], -1).reshape(-1, len(signs)),
            np.stack(each, -1).reshape(-1, len(AHEAD), len(terms)),
        )


class _Pool:
    """Means over the regions, in which those with few events count little."""

    def __init__(self, level: Floats, counted: Flags) -> None:
        events = np.expm1(np.minimum(level, 20))
        self.weights = np.where(counted, (events + 0.1) / (events + BUSY), 0)

    def __call__(self, values: Floats) -> Floats:
        known = ~np.isnan(values)
        total = np.sum(self.weights * values, axis=1, keepdims=True, where=known)
        return np.asarray(total / (np.sum(self.weights, axis=1, keepdims=True, where=known) + 0.1))


def evidence(weekly: Weekly) -> Evidence:
    x = weekly.logs
    level, k = level_and_growth(x)
    k = np.clip(k, -1, 1)
    newest = latest(~np.isnan(x))
    age = np.arange(len(x))[:, None] - newest
    active = (newest >= 0) & (age <= SILENT_WEEKS)
    level = np.where(active, level, np.nan)
    pool = _Pool(level, weekly.pooled & (age == 0) & active)
    signs, terms = {}, {}

    def sign(name: str, values: Floats) -> None:
        signs[name] = np.broadcast_to(_small(values), x.shape)

    def term(name: str, *values: Floats) -> None:
        stacked = np.stack([_small(each) for each in values], axis=-1)
        terms[name] = np.broadcast_to(stacked, (*x.shape, len(values)))
        sign(name, values[-1])

    change = np.clip(x - shift(x, 1), -1, 1)
    shared, shared_change = pool(k), pool(change)
    height = np.exp(level - fading_high(level, 0.002))
    usual = fading_mean(x, 0.8, level, 0.1)
    terms["drift"] = np.broadcast_to(np.float32(0.3), (*x.shape, 1))
    term("last report", np.clip(x - level, -1.5, 1.5))
    term("growth", k)
    term("shared growth", shared)
    term("shared turn", shared_change - shared)
    term("shared bend", shared - shift(shared, 2))
    term("brake", np.maximum(shared, 0) * height)
    term("recent level", np.tanh(usual - level))
    term("usual level", np.tanh((fading_mean(x, 0.97, level, 0.1) - level) / 2))
    apart = level - np.nancumsum(shared_change, axis=0)
    term("catching up", np.tanh(fading_mean(apart, 0.9, apart, 0.1) - apart))
    term("last days", np.clip(weekly.lately, -0.5, 0.5))
    term("shared last days", pool(np.clip(weekly.lately, -0.5, 0.5)))

    weeks = len(x)
    steady = seasons.smooth(level, (1, 2, 3, 2, 1))
    root, trust = seasons.past_years(np.exp(steady / 4), AHEAD[-1])
    gaps = [
        np.clip(4 * (root[h : weeks + h] / np.exp(level / 4) - 1), -2, 2) * trust[h : weeks + h]
        for h in AHEAD
    ]
    term("season's level", *gaps)
    sign("shared season's level", pool(gaps[-1]))
    sign("years", trust[:weeks])
    slope = np.clip(steady - shift(steady, 1), -1, 1)
    moved = np.clip(x - shift(x, 2), -2, 2)
    any_change = (pool.weights * ~np.isnan(change)).any(axis=1, keepdims=True)
    for name, changes in {
        "season's course": slope,
        "shared course": np.where(any_change, pool(slope), np.nan),
        "calendar": seasons.calendar_changes(np.where(any_change, shared_change, np.nan)),
        "own calendar": seasons.calendar_changes(change)
        * np.sqrt(-np.expm1(-np.exp(np.minimum(level, 20)) / 100)),
    }.items():
        path = seasons.change_in_past_years(changes, AHEAD[-1])
        term(name, *(path[h : weeks + h] - path[:weeks] for h in AHEAD))
        foreseen = path[:weeks] - shift(path[:weeks], 2)
        if name == "calendar":
            term("calendar now", path[:weeks] - shift(path[:weeks], 1))
            sign(
                "calendar ahead",
                np.abs(np.diff(path, axis=0, prepend=0))[1 : weeks + 1]
                + np.abs(np.diff(path, axis=0))[1 : weeks + 1],
            )
            sign(
                "record of the calendar",
                _agreement(foreseen, pool(moved) - shift(pool(moved), 2), 0.98),
            )
        elif name == "shared course":
            sign("record of the seasons", _agreement(foreseen, pool(moved), 0.98))
        elif name == "season's course":
            sign("record of its seasons", _agreement(foreseen, moved, 0.98))

    surprise = np.minimum(np.abs(x - shift(level + 0.7 * k, 1)), 2)
    short, long = (
        fading_mean(np.minimum(np.abs(x - shift(x, lag)), 3), 0.96, prior, 2)
        for lag, prior in ((1, 0.2), (4, 0.5))
    )
    sign("change", change)
    sign("change before", shift(change, 1))
    sign("earlier growth", shift(k, 3))
    sign("shared earlier growth", shift(shared, 4))
    sign("height", height)
    sign("shared height", pool(height))
    sign("depth", np.tanh((fading_high(level, 0.05) - level) / 2))
    sign("rise", np.tanh((level + fading_high(-level, 0.05)) / 3))
    sign("shared rise", pool(np.tanh((level + fading_high(-level, 0.05)) / 3)))
    sign("smallness", np.exp(-level / 2))
    sign("size", np.minimum(level, 8) / 4)
    sign("recent surprise", np.log(fading_mean(surprise, 0.75, 0.2, 0.3) + 0.02))
    sign("shared surprise", np.log(fading_mean(pool(surprise), 0.6, 0.2, 0.3) + 0.02))
    sign("weekly swing", np.log(short + 0.01))
    sign("monthly swing", np.log(long + 0.01))
    sign("smoothness", np.log((long + 0.01) / (short + 0.01)))
    sign("shared smoothness", pool(np.log((long + 0.01) / (short + 0.01))))
    sign("record of growth", _agreement(shift(k, 2), moved, 0.97))
    sign("record of shared growth", _agreement(shift(shared, 2), moved, 0.97))
    sign("shared record", _agreement(shift(shared, 2), pool(moved), 0.97))
    sign("in step", _agreement(pool(moved), moved, 0.95))
    sign("company", 1 / np.sqrt(1 + pool.weights.sum(axis=1, keepdims=True)))
    sign("youth", 1 / np.sqrt(1 + np.cumsum(~np.isnan(x), axis=0)))
    sign("silence", np.minimum(age, SILENT_WEEKS).astype(float))
    return Evidence(level, active, signs, terms)


def _agreement(said: Floats, seen: Floats, memory: float) -> Floats:
    """A fading correlation about 0, which stays near 0 until there is something to go by."""
    both = ~np.isnan(said + seen)
    said, seen = np.where(both, said, 0), np.where(both, seen, 0)
    spread = (fading_sum(said**2, memory) + 0.02) * (fading_sum(seen**2, memory) + 0.1)
    return np.asarray(fading_sum(said * seen, memory) / np.sqrt(spread))


def _small(values: Floats) -> Small:
    """Single precision halves the memory. What is not known says nothing."""
    return np.where(np.isnan(values), 0, values).astype(np.float32)
