"""What a week's count should be, from the weeks before it. docs/excess.md has the formula.

Arrays are weeks × series. No value depends on its own week, or on a later one.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ksite.analysis.windows import fading_sum, shift, trailing_total
from ksite.core.counts import Floats

LEFT_OUT = 2  # the weeks just before, in which an outbreak may have begun
LEAST_WEEKS = 6  # of history, besides those
HALF_LIFE = 26  # weeks, of the level. The trend and the dispersion look twice as far back.
YEARS_AGO = (52, 104, 157, 209, 261)  # in weeks
REACH = 9  # weeks on either side of those, with these weights:
AROUND = np.exp(-0.5 * (np.arange(-REACH, REACH + 1) / 3) ** 2)
SEASON_PRIOR = 10.0  # cases that say there is no season
LEVEL_PRIOR = 0.5  # cases, so that a disease that was never seen is still possible
USUAL_DISPERSION, DISPERSION_PRIOR = 1.5, 12.0  # and the weeks that say so
MOST_DISPERSION = 3.0  # at a mean of 0, or one long outbreak of a rare disease would hide the next
CAP = 3.0  # standard deviations


def expectation(cases: Floats, exposure: Floats) -> tuple[Floats, Floats]:
    """The mean, and the variance over the mean. The mean is NaN without enough history.

    `exposure` is what the count is in proportion to, such as the number of tests.
    """
    mean, dispersion = _fit(cases, exposure)
    cap = mean + CAP * np.sqrt(dispersion * mean) + 1  # or an outbreak would become normal
    return _fit(np.where(cases > cap, cap, cases), exposure)


def past(values: Floats, half_life: float = HALF_LIFE) -> Floats:
    """The sum of earlier weeks, whose weight is 1 for the newest that counts and then halves."""
    return _earlier(fading_sum(values, 0.5 ** (1 / half_life)), LEFT_OUT + 1)


def _fit(cases: Floats, exposure: Floats) -> tuple[Floats, Floats]:
    known = ~np.isnan(cases)
    enough = shift(np.cumsum(known, axis=0, dtype=float), LEFT_OUT + 1) >= LEAST_WEEKS
    cases = np.where(known, cases, 0.0)
    size = exposure * _season(cases, exposure * known)

    def level(half_life: float) -> Floats:
        weeks = np.where(enough, past(size * known, half_life), np.nan)
        return (past(cases, half_life) + LEVEL_PRIOR) / weeks

    mean = size * level(HALF_LIFE) ** 2 / level(2 * HALF_LIFE)
    judged = known & enough
    errors = np.where(judged, (cases - mean) ** 2 / np.maximum(mean, 1), 0.0)
    weeks = np.where(judged, np.minimum(mean, 1), 0.0)
    dispersion = past(errors, 2 * HALF_LIFE) + USUAL_DISPERSION * DISPERSION_PRIOR
    dispersion /= past(weeks, 2 * HALF_LIFE) + DISPERSION_PRIOR
    return mean, np.clip(dispersion, 1.0, MOST_DISPERSION + mean**2 / 2)


def _season(cases: Floats, exposure: Floats) -> Floats:
    """The cases at this time of earlier years, over what an average week of those years had."""

    def year_around(values: Floats) -> Floats:
        return trailing_total(np.pad(values, ((0, 26), (0, 0))), 53)[26:]

    def in_earlier_years(values: Floats) -> Floats:
        padded = np.pad(values, ((REACH, REACH), (0, 0)))
        near = sliding_window_view(padded, len(AROUND), 0) @ AROUND
        return sum((_earlier(near, weeks) for weeks in YEARS_AGO), np.array(SEASON_PRIOR))

    average = year_around(cases) * exposure / np.maximum(year_around(exposure), 1e-300)
    return in_earlier_years(cases) / in_earlier_years(average)


def _earlier(values: Floats, weeks: int) -> Floats:
    moved = np.zeros(values.shape)
    moved[weeks:] = values[:-weeks]
    return moved
