"""Whether a user's numbers are new counts or running totals."""

from collections.abc import Mapping, Sequence

import numpy as np

from ksite.config.dataset import option
from ksite.core.counts import Floats
from ksite.sources.notes import DOUBT, Doubt, Notes, listed
from ksite.sources.own import vocabulary as words
from ksite.sources.own.changes import COMMON_FALLS, ENOUGH_RISES, RARE_FALLS, SMOOTH, Changes
from ksite.sources.own.records import CASES, DEATHS
from ksite.sources.table import headings as says

_REMEDY = f"Say which with --no-cumulative or {option('cumulative')}."


def is_cumulative(
    values: Floats, heading: str, given: bool | None, whole: bool, label: str, notes: Notes
) -> bool:
    what, changes = f"{label}: the {'counts' if whole else 'numbers'}", Changes(values, whole)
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
            and changes.share > RARE_FALLS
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


def _check_new(changes: Changes, heading: str, what: str, notes: Notes) -> None:
    """Numbers that look like running totals stop the reading, unless fast growth explains them."""
    running = changes.hardly_falls or changes.too_smooth
    if changes.rises < 4 or not (running or changes.rises_evenly):
        return
    residuals = _off_exponential(changes.values)
    if _is_example(changes, residuals):
        return
    doubt = f"{what} seldom fall {changes.said}, like running totals"
    noisy = changes.falls >= max(1, changes.expected / 2) and not changes.too_smooth
    growth = changes.pace >= 0.03 and (noisy or all(_uncorrelated(off) for off, _ in residuals))
    new = says.mentions(heading, says.NEW)
    chance = changes.roughness < 2 and changes.falls >= changes.expected / 2 - 1
    if new and changes.roughness >= SMOOTH and (growth or chance):
        return  # the heading says so, and the numbers allow it
    mild = growth or changes.rises < ENOUGH_RISES
    if new or not running or (mild and says.mentions(heading, says.CASES | says.DEATHS)):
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


def _is_example(changes: Changes, residuals: list[tuple[Floats, Floats]]) -> bool:
    """On an exact curve. A real running total is noisy, or else it has all but stopped rising."""
    if changes.rises >= ENOUGH_RISES and all((np.abs(off) < 0.7).all() for off, _ in residuals):
        return True
    exact = all((np.abs(off) <= 1 + 1e-3 * level).all() for off, level in residuals)
    return changes.geometric or (exact and changes.pace >= 0.015)


def _uncorrelated(off: Floats) -> bool:
    """Noise crosses the curve every other step. The errors of a running total carry over."""
    return bool(np.mean((off[1:] > 0) != (off[:-1] > 0)) >= 0.3)


def _warn_of_restart(changes: Changes, what: str, notes: Notes) -> None:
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
    heading, changes = headings.get(DEATHS, ""), Changes(deaths)
    marks = says.NEW | words.CUMULATIVE | says.TOTAL
    own = marks.intersection(says.heading_words(heading))
    own -= set(says.heading_words(headings.get(CASES, "")))
    if own:
        cumulative = not (own & says.NEW or (own <= says.TOTAL and changes.often_falls))
    elif like:
        cumulative = not changes.often_falls
    else:
        rising = Changes(cases).share <= COMMON_FALLS  # then the deaths may rise with them
        cumulative = not rising and (changes.hardly_falls or changes.too_smooth)
    if cumulative or like:
        notes.assume(
            f"{label}: the deaths are read as {'running totals' if cumulative else 'new'}."
        )
    return cumulative


def warn_of_running_regions(values: Floats, names: Sequence[str], label: str, notes: Notes) -> None:
    """Among new counts, a region that only ever rises is a running total or a row number."""
    every = Changes(values)
    rising = ((every.steps > 0).sum(axis=0) >= 20) & ~(every.steps < 0).any(axis=0)
    suspects = np.flatnonzero(rising)[:50].tolist() if every.often_falls else []
    found = [
        n
        for n in suspects
        for one in [Changes(values[:, [n]])]
        if np.nanstd(one.steps) == 0
        or (one.too_smooth and not _is_example(one, _off_exponential(one.values)))
    ]
    if found:
        notes.warn(
            f"{label}: {listed([names[n] for n in found], 5)} never falls, like a running total, "
            f"but is read as new counts like the rest. Leave it out with {option('where')}.",
            DOUBT,
        )
