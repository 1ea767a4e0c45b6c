"""Whether a user's numbers are new counts or running totals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ksite.config.dataset import option
from ksite.core.counts import Floats
from ksite.sources.notes import DOUBT, Doubt, Notes, listed
from ksite.sources.own import vocabulary as words
from ksite.sources.own.records import CASES, DEATHS
from ksite.sources.table import headings as says

_ENOUGH_RISES = 10  # new counts with any noise seldom rise so often without a fall
_RARE_FALLS = 0.05  # of all changes: corrections to a running total
_COMMON_FALLS = 0.25
_REMEDY = f"Say which with --no-cumulative or {option('cumulative')}."


@dataclass(frozen=True)
class _Changes:
    """How numbers move from one report to the next."""

    values: Floats
    whole: bool = True  # they are counts, whose least noise is known

    @cached_property
    def steps(self) -> Floats:
        previous: Floats = pd.DataFrame(self.values).ffill().shift().to_numpy()
        return self.values - previous

    @cached_property
    def rises(self) -> int:
        return int((self.steps > 0).sum())

    @cached_property
    def falls(self) -> int:
        return int((self.steps < 0).sum())

    @property
    def share(self) -> float:
        return self.falls / max(self.rises + self.falls, 1)

    @property
    def often_falls(self) -> bool:
        return self.falls > 2 and self.share >= _COMMON_FALLS

    @cached_property
    def chances(self) -> Floats:
        """Of a fall at each step, for new counts of this size and slope with the least noise."""
        from scipy.special import ndtr

        slope = pd.DataFrame(self.steps).rolling(7, center=True, min_periods=1).median().to_numpy()
        known = ~np.isnan(self.steps) & (self.values > 0) & self.whole
        spread = np.sqrt(2 * np.where(known, self.values, 1))
        return np.where(known, ndtr((-slope - 0.5) / spread), 0)

    @property
    def expected(self) -> float:
        return float(self.chances.sum())

    @property
    def revised(self) -> bool:
        """It runs smoothly, and its falls are out of keeping with that: they are corrections."""
        before = pd.DataFrame(self.steps).ffill().shift().to_numpy()
        known = ~np.isnan(self.steps - before) & (self.values > 0)
        if self.rises < _ENOUGH_RISES or not known.any():
            return False
        bends, sizes = np.abs(self.steps - before)[known], self.values[known]
        under_chance = self.whole and np.median(bends / np.sqrt(sizes)) < 0.7  # counts give 1.65
        sudden = ((self.steps < 0) & (self.chances < 0.02)).sum() > self.falls / 2
        return bool(under_chance or (sudden and np.median(bends / sizes) < 0.08))

    @property
    def pace(self) -> float:
        """The usual rise, as a share of the number."""
        rising = (self.steps > 0) & (self.values > 0)
        return float(np.median(self.steps[rising] / self.values[rising])) if rising.any() else 0

    @property
    def geometric(self) -> bool:
        """Most rises are by exactly one factor, as in made-up data with an odd week in them."""
        before = self.values - self.steps
        rising = (self.steps >= 8) & (before > 0)
        if rising.sum() < max(4, self.rises / 2):
            return False
        rate = np.median(self.steps[rising] / before[rising])
        exact = np.abs(self.steps - rate * before)[rising] <= 1.5 + 1e-3 * self.steps[rising]
        return bool(rate > 0.02 and exact.mean() > 0.7)

    @property
    def hardly_falls(self) -> bool:
        return self.rises >= _ENOUGH_RISES and self.share <= _RARE_FALLS

    @property
    def mostly_rises(self) -> bool:
        """It has few falls, and more than chance would give: noise, or corrections."""
        few = self.rises >= 8 and self.falls > 0 and self.share <= 0.2
        return few and self.falls > 2 * self.expected and self._singly

    @property
    def _singly(self) -> bool:
        """Its falls are not the far side of a wave, nor the rhythm of the week."""
        falling = self.steps < 0
        small = -self.steps[falling].sum() <= self.steps[self.steps > 0].sum() / 2
        return bool(small and (falling[1:] & falling[:-1]).sum() <= self.falls / 2)

    @property
    def too_smooth(self) -> bool:
        """It rises overall, and its falls are fewer than new counts allow, and come singly."""
        if self.rises < 2 or self.share > _COMMON_FALLS or not self._singly:
            return False
        if self.revised or (self.rises >= 30 and self.pace < 0.02):
            return True
        return self.expected >= (8 if self.falls else 2) and self.falls < self.expected / 2

    @property
    def said(self) -> str:
        return f"({self.rises:,} rises, {self.falls:,} falls)"


def is_cumulative(
    values: Floats, heading: str, given: bool | None, whole: bool, label: str, notes: Notes
) -> bool:
    what, changes = f"{label}: the {'counts' if whole else 'numbers'}", _Changes(values, whole)
    if given is not None or says.mentions(heading, words.CUMULATIVE):
        cumulative = given is not False
        if cumulative and changes.often_falls:
            notes.warn(
                f"{what} are read as running totals, but {changes.share:.0%} of their changes are "
                "falls. If they are new counts, give --no-cumulative (cumulative = false in "
                "ksite.toml).",
                DOUBT,
            )
    elif says.mentions(heading, says.TOTAL) and not says.mentions(heading, says.NEW):
        cumulative = not changes.often_falls  # a total may be over time, or over sexes and ages
        if (
            cumulative
            and changes.share > _RARE_FALLS
            and (changes.falls > 1 or not changes.hardly_falls)
        ):
            problem = f"{what} could be new counts or running totals {changes.said}."
            raise Doubt(f"{problem} {_REMEDY}", cumulative=changes.too_smooth)
    else:
        cumulative = False
        _check_new(changes, heading, what, notes)
    if cumulative:
        _warn_of_restart(changes, what, notes)
    if given is None:
        kind, flag = (
            ("running totals", "--no-cumulative") if cumulative else ("new", "--cumulative")
        )
        notes.assume(f"{what} are read as {kind}; else give {flag} (cumulative in ksite.toml).")
    return cumulative


def _check_new(changes: _Changes, heading: str, what: str, notes: Notes) -> None:
    """Numbers that look like running totals stop the reading, unless fast growth explains them."""
    running = changes.hardly_falls or changes.too_smooth
    if changes.rises < 4 or not (running or changes.mostly_rises):
        return
    residuals = _off_exponential(changes.values)
    if _exact(residuals) or changes.geometric:
        return
    doubt = f"{what} seldom fall {changes.said}, like running totals"
    noisy = changes.falls >= max(1, changes.expected / 2) and not changes.too_smooth
    growth = changes.pace >= 0.03 and (noisy or all(_uncorrelated(*each) for each in residuals))
    mild = growth or changes.rises < _ENOUGH_RISES
    if (
        not running
        or says.mentions(heading, says.NEW)
        or (mild and says.mentions(heading, says.CASES | says.DEATHS))
    ):
        notes.warn(f"{doubt}, but are read as new counts. {_REMEDY}", DOUBT)
    else:
        raise Doubt(f"{doubt}, but could be new counts. {_REMEDY}", cumulative=not growth)


def _off_exponential(values: Floats) -> list[tuple[Floats, Floats]]:
    """For some regions, how far each number is from one exponential curve, and the numbers."""
    found = []
    for series in values.T[:: values.shape[1] // 50 + 1]:
        days = np.flatnonzero(series > 0)
        days = (
            days[max(int(np.argmax(series[days] != series[days[:1]])) - 1, 0) :]
            if len(days)
            else days
        )
        if len(days) > 2:
            level = series[days]
            line = np.polynomial.Polynomial.fit(days, np.log(level), 1, w=np.minimum(level, 1e4))
            found.append((level - np.exp(np.minimum(line(days), 50)), level))
    return found


def _exact(residuals: list[tuple[Floats, Floats]]) -> bool:
    """As in a worked example. A real running total keeps the noise of its increments."""
    return all((np.abs(off) <= 1 + 1e-3 * level).all() for off, level in residuals)


def _uncorrelated(off: Floats, level: Floats) -> bool:
    """By Durbin and Watson's statistic. The errors of a running total carry over."""
    errors = off / level
    return bool((np.diff(errors) ** 2).sum() >= (errors**2).sum())


def _warn_of_restart(changes: _Changes, what: str, notes: Notes) -> None:
    before = changes.values - changes.steps
    lost = np.nansum(changes.steps, axis=1) < -0.8 * np.nansum(before, axis=1).clip(min=20)
    if lost.any():
        notes.warn(
            f"{what} are running totals that start again from near 0, which reads as a large "
            f"correction. Give a column of new counts, or keep one season with {option('where')}.",
            DOUBT,
        )


def deaths_are_cumulative(
    deaths: Floats, headings: Mapping[str, str], cases: Floats, like: bool, label: str, notes: Notes
) -> bool:
    """They are `like` the cases, unless their heading or their numbers say otherwise."""
    heading, changes = headings.get(DEATHS, ""), _Changes(deaths)
    marks = says.NEW | words.CUMULATIVE | says.TOTAL
    own = marks.intersection(says.heading_words(heading))
    own -= set(says.heading_words(headings.get(CASES, "")))
    if own:
        cumulative = not (own & says.NEW or (own <= says.TOTAL and changes.often_falls))
    elif like:
        cumulative = not changes.often_falls
    else:
        rising = _Changes(cases).share <= _COMMON_FALLS  # then the deaths may rise with them
        cumulative = not rising and (changes.hardly_falls or changes.too_smooth)
    if cumulative or like:
        notes.assume(
            f"{label}: the deaths are read as {'running totals' if cumulative else 'new'}."
        )
    return cumulative


def warn_of_running_regions(values: Floats, names: Sequence[str], label: str, notes: Notes) -> None:
    """Among new counts, a region that only ever rises is a running total or a row number."""
    every = _Changes(values)
    rising = ((every.steps > 0).sum(axis=0) >= 20) & ~(every.steps < 0).any(axis=0)
    suspects = np.flatnonzero(rising)[:50].tolist() if every.often_falls else []
    found = [
        n
        for n in suspects
        if np.nanstd(every.steps[:, n]) == 0
        or (_Changes(values[:, [n]]).too_smooth and not _exact(_off_exponential(values[:, [n]])))
    ]
    if found:
        notes.warn(
            f"{label}: {listed([names[n] for n in found], 5)} never falls, like a running total, "
            f"but is read as new counts like the rest. Leave it out with {option('where')}.",
            DOUBT,
        )
