"""What a forecast rests on, for every week and region. Row t uses nothing after week t.

With x = ln(events + 1), the median is the filtered level plus weighted *terms*. The *signs*
describe the circumstances, from which the network sets those weights and the width of the bands.
A change here needs new constants: run scripts/fit_outlook.py.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ksite.analysis.outlook import memory, seasons
from ksite.analysis.outlook.memory import agreement, fading_high, fading_mean
from ksite.analysis.outlook.weekly import BUSY, Weekly
from ksite.analysis.windows import latest, shift
from ksite.core.counts import Flags, Floats

AHEAD = (1, 2, 3, 4)
SILENT_WEEKS = 1  # a region with no report for longer than this gets no outlook

Small = NDArray[np.float32]
Named = Iterator[tuple[str, Floats]]


@dataclass(frozen=True)
class Evidence:
    level: Floats
    scale: Small  # how far x usually strays: the unit of the bands
    clear: Floats  # the recent run of changes in one direction, in usual weekly changes
    active: Flags  # the region still reports
    signs: dict[str, Small]  # weeks × regions
    terms: dict[str, Small]  # weeks × regions × weeks ahead

    def rows(self, index: Any, signs: list[str], terms: list[str]) -> tuple[Small, Small, Small]:
        """At `index`, a row for each week of a region: signs, weeks ahead × terms, and scale."""
        by_sign = np.stack([self.signs[name][index] for name in signs], -1)
        by_term = np.stack([self.terms[name][index] for name in terms], -1)
        return (
            by_sign.reshape(-1, len(signs)),
            by_term.reshape(-1, len(AHEAD), len(terms)),
            self.scale[index].ravel(),
        )


def evidence(weekly: Weekly) -> Evidence:
    past = _Past(weekly)
    shape = past.x.shape
    terms = {
        name: np.broadcast_to(_small(np.atleast_3d(values)), (*shape, len(AHEAD)))
        for part in (past.trend_terms, past.calendar_terms)
        for name, values in part()
    }
    signs = {name: np.broadcast_to(_small(values), shape) for name, values in past.signs()}
    signs |= {name: values[..., -1] for name, values in terms.items()}
    scale = (past.recent_surprise + past.weekly_swing + past.monthly_swing / 2) / 3
    chance = 0.2 * np.exp(-past.level / 2) + 1e-4
    return Evidence(past.level, _small(scale + chance), past.clear, past.active, signs, terms)


class _Past:
    """The summaries that several terms and signs share."""

    def __init__(self, weekly: Weekly) -> None:
        self.x = x = weekly.logs
        lately = np.clip(weekly.lately, -0.5, 0.5)
        self.lately = lately / (1 + fading_mean(lately**2, 0.9, 0.01) / 0.005)  # less, if erratic
        newest = latest(~np.isnan(x))
        self.age = np.arange(len(x))[:, None] - newest
        self.active = (newest >= 0) & (self.age <= SILENT_WEEKS)
        level, growth = memory.level_and_growth(x)
        self.level, self.growth = np.where(self.active, level, np.nan), np.clip(growth, -1, 1)
        self.events = np.expm1(np.minimum(self.level, 20))
        counted = weekly.pooled & ~np.isnan(x)
        self.weights = np.where(counted, (self.events + 0.1) / (self.events + BUSY), 0)

        self.change = np.clip(x - shift(x, 1), -1, 1)
        self.shared, self.shared_change = self.pool(self.growth), self.pool(self.change)
        self.height = np.exp(self.level - fading_high(self.level, 0.002))
        self.reports = np.cumsum(~np.isnan(x), axis=0)
        most = np.minimum(0.3 * self.reports, 3)  # one faulty first report must not set the scale
        expected = shift(self.level + memory.DAMPING * self.growth, 1)
        self.surprise = np.minimum(np.abs(x - expected), np.minimum(most, 2))
        self.recent_surprise = fading_mean(self.surprise, 0.75, 0.2)
        step, stride = (np.minimum(np.abs(x - shift(x, weeks)), most) for weeks in (1, 4))
        self.weekly_swing = fading_mean(step, 0.95, 0.2)
        self.monthly_swing = fading_mean(np.where(np.isnan(stride), 2 * step, stride), 0.95, 0.5)

        self.run = _run(self.change)
        usual_step = shift(self.weekly_swing, 3) + 0.5 * np.exp(-self.level / 2)
        self.clear = np.nan_to_num(np.abs(self.run) / (usual_step + 1e-3))

        self.smooth = seasons.smooth(self.level, (1, 2, 3, 2, 1))
        slope = np.clip(self.smooth - shift(self.smooth, 1), -1, 1)
        shared = (self.weights * ~np.isnan(self.change)).any(axis=1, keepdims=True)
        beyond_chance = np.sqrt(-np.expm1(-self.events / 100))
        changes = {
            "season's course": slope,
            "shared course": np.where(shared, self.pool(slope), np.nan),
            "holidays": seasons.quick_changes(np.where(shared, self.shared_change, np.nan)),
            "own holidays": seasons.quick_changes(self.change) * beyond_chance,
        }
        self.paths = {name: seasons.usual_path(each, AHEAD[-1]) for name, each in changes.items()}
        self.root, self.years = seasons.past_years(np.exp(self.smooth / 4), AHEAD[-1])

    def pool(self, values: Floats) -> Floats:
        """The mean over the regions, in which those with few events count little."""
        known = ~np.isnan(values)
        total = np.sum(self.weights * values, axis=1, keepdims=True, where=known)
        return np.asarray(total / (np.sum(self.weights, axis=1, keepdims=True, where=known) + 0.1))

    def trend_terms(self) -> Named:
        apart = self.level - np.nancumsum(self.shared_change, axis=0)
        yield "last report", np.clip(self.x - self.level, -1.5, 1.5)
        yield "growth", self.growth
        yield "run", self.run
        yield "last days", self.lately
        yield "shared growth", self.shared
        yield "shared turn", self.shared_change - self.shared
        yield "shared bend", self.shared - shift(self.shared, 2)
        yield "shared last days", self.pool(self.lately)
        yield "brake", np.maximum(self.shared, 0) * self.height
        yield "catching up", np.tanh(fading_mean(apart, 0.9) - apart)
        yield "recent level", np.tanh(fading_mean(self.x, 0.8) - self.level)
        yield "usual level", np.tanh((fading_mean(self.x, 0.97) - self.level) / 2)
        yield "drift", np.minimum(self.monthly_swing, 0.6)

    def calendar_terms(self) -> Named:
        weeks = len(self.x)
        yield "season's level", np.stack([self._under_season(ahead) for ahead in AHEAD], -1)
        for name, path in self.paths.items():
            yield name, np.stack([path[h : weeks + h] - path[:weeks] for h in AHEAD], -1)
        yield "holiday now", self._foreseen("holidays", 1)

    def signs(self) -> Named:
        moved = np.clip(self.x - shift(self.x, 2), -2, 2)
        all_moved = self.pool(moved)
        smoothness = np.log((self.monthly_swing + 0.01) / (self.weekly_swing + 0.01))
        steps = np.abs(np.diff(self.paths["holidays"], axis=0))
        yield "change", self.change
        yield "change before", shift(self.change, 1)
        yield "clear run", np.tanh(self.clear / 2)
        yield "on its own", np.tanh(4 * np.abs(self.run - self.pool(self.run))) * (self.run != 0)
        yield "height", self.height
        yield "smallness", np.exp(-self.level / 2)
        yield "size", np.minimum(self.level, 8) / 4
        yield "recent surprise", np.log(self.recent_surprise + 0.02)
        yield "shared surprise", np.log(fading_mean(self.pool(self.surprise), 0.6, 0.2) + 0.02)
        yield "weekly swing", np.log(self.weekly_swing + 0.01)
        yield "monthly swing", np.log(self.monthly_swing + 0.01)
        yield "smoothness", smoothness
        yield "shared smoothness", self.pool(smoothness)
        yield "in step", agreement(all_moved, moved, 0.95)
        yield "company", 1 / np.sqrt(1 + self.weights.sum(axis=1, keepdims=True))
        yield "youth", 1 / np.sqrt(1 + self.reports)
        yield "silence", np.minimum(self.age, SILENT_WEEKS).astype(float)
        yield "years", self.years[: len(self.x)]
        yield "shared season's level", self.pool(self._under_season(AHEAD[-1]))
        yield "holidays ahead", steps[: len(self.x)] + steps[1 : len(self.x) + 1]
        # How well each kind of term has foretold the next two weeks.
        yield "record of growth", agreement(shift(self.growth, 2), moved, 0.97)
        yield "record of shared growth", agreement(shift(self.shared, 2), moved, 0.97)
        yield "shared record", agreement(shift(self.shared, 2), all_moved, 0.97)
        for name, seen in (
            ("season's course", moved),
            ("shared course", all_moved),
            ("holidays", all_moved - shift(all_moved, 2)),
        ):
            yield f"record of {name}", agreement(self._foreseen(name, 2), seen, 0.98)

    def _under_season(self, ahead: int) -> Floats:
        """How far the level is under that of past years in the week forecast, on a fourth root."""
        then = slice(ahead, len(self.x) + ahead)
        gap = 4 * (self.root[then] / np.exp(self.level / 4) - 1)
        return np.asarray(np.clip(gap, -2, 2) * self.years[then])

    def _foreseen(self, name: str, weeks: int) -> Floats:
        """What past years did in the last `weeks` weeks."""
        path = self.paths[name][: len(self.x)]
        return path - shift(path, weeks)


def _run(change: Floats) -> Floats:
    """The smallest of the last three changes, if all went the same way; else 0."""
    three = np.nan_to_num([change, shift(change, 1), shift(change, 2)])
    return np.asarray(np.maximum(three.min(axis=0), 0) + np.minimum(three.max(axis=0), 0))


def _small(values: Floats) -> Small:
    """Single precision halves the memory. What is not known says nothing."""
    return np.where(np.isnan(values), 0, values).astype(np.float32)
