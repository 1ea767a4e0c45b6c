"""A curve as the sum of the fewest SIR waves that explain it (Konishi, Fig. 4F).

New cases fix a wave's height, time and width, but hardly its R0: the skew is slight, and vanishes
for both small and large R0. So every wave has the paper's mean R0, as its own minor waves do.
"""

import math
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from ksite.config.analysis import ModelSettings
from ksite.core.counts import Floats
from ksite.models.fit import Curve, Fit
from ksite.models.series import ENOUGH, RegionSeries
from ksite.models.sir import inputs, orbit, phases, uninfected
from ksite.models.solver import least_squares
from ksite.models.withheld import IRREGULAR, TOO_FEW, TOO_SHORT, Withheld

OBSERVED_R0 = 2.9
NARROWEST = 10.0  # days; a narrower bump in a 7-day mean is one late report
POINTS = 190  # about how many are fitted
WORTHWHILE = 0.95  # another wave must cut the error to this share
USELESS = 0.5  # error above which nothing is shown


@dataclass(frozen=True)
class _Profile:
    offsets: Floats  # from the peak, in widths
    values: Floats  # incidence over its peak
    slopes: Floats
    halving: float  # in widths


def sir_waves(series: RegionSeries, settings: ModelSettings) -> Fit | Withheld:
    """Add a wave where most is unexplained and refit them all, until the error is small.

    A wave's `height` is in cases a period, and its `size` includes its unseen ends. `error` is the
    RMS of (sum of waves − observed) over the RMS of observed.
    """
    first = series.first_of_last(settings.wave_days)
    observed = series.level[first:]
    known = np.flatnonzero(~np.isnan(observed))
    if len(known) < 8 * series.week:
        return TOO_SHORT
    if series.events(first) < ENOUGH or not observed[known].any():
        return TOO_FEW
    top = float(observed[known].max())
    level, days = observed / top, np.arange(len(observed), dtype=float) * series.step
    points = known[:: -min(math.ceil(len(known) / POINTS), series.week)][::-1]
    found = _fewest(days[points], level[points], settings)
    found = found[found[:, 1].argsort()]
    curves = _curves(found, days)[0]
    total = curves.sum(axis=0)
    error = float(np.linalg.norm((total - level)[known]) / np.linalg.norm(level[known]))
    if error > USELESS:
        return IRREGULAR
    start, waves = series.day(first), []
    for log_height, peak, log_width in found.tolist():
        height, width = top * math.exp(log_height), math.exp(log_width)  # width: area / height
        wave = {"peak": series.day(first + round(peak / series.step)), "height": height}
        size, halving = height * width / series.step, width * _profile().halving
        waves.append(wave | {"size": size, "halving_days": halving})
    drawn = [
        Curve("Reported", start, observed, "points"),
        Curve("Sum of waves", start, total * top),
        *(Curve("Each wave", start, (curve * top).round(2), "part") for curve in curves),
    ]
    poor = error > 2 * settings.wave_error
    return Fit({"start": start, "waves": waves, "error": error, "poor": poor}, drawn)


def _fewest(days: Floats, level: Floats, settings: ModelSettings) -> Floats:
    """Rows of (ln height, peak day, ln width)."""
    enough = settings.wave_error**2 * float(level @ level)
    found, loss = _refit(days, level, _next_wave(days, level))
    while loss > enough and len(found) < min(settings.most_waves, len(days) // 5):
        left = level - _curves(found, days)[0].sum(axis=0)
        trial, trial_loss = _refit(days, level, np.vstack([found, _next_wave(days, left)]))
        if trial_loss > WORTHWHILE**2 * loss:
            break
        found, loss = trial, trial_loss
    # Later waves can make an earlier one needless.
    while loss <= enough and len(found) > 2:
        weakest = (2 * found[:, 0] + found[:, 2]).argmin()
        trial, loss = _refit(days, level, np.delete(found, weakest, axis=0))
        found = trial if loss <= enough else found
    return found


def _refit(days: Floats, level: Floats, waves: Floats) -> tuple[Floats, float]:
    low = np.tile([-9, days[0] - 30, math.log(NARROWEST)], len(waves))
    high = np.tile([1.5, days[-1] + 30, math.log(400)], len(waves))
    model = partial(_residuals, days, level)
    found, loss = least_squares(model, waves.ravel(), low, high, steps=15, tolerance=0.01)
    return found.reshape(-1, 3), loss


def _next_wave(days: Floats, left: Floats) -> Floats:
    """A first guess from the stretch that holds most of the unexplained cases."""
    above = np.maximum(left, 0)
    stretch = np.cumsum(above <= 0.1 * above.max())
    chosen = stretch == np.bincount(stretch, above**2).argmax()
    top = int(np.where(chosen, above, -1).argmax())
    height = max(float(above[top]), 1e-3)
    low_days = days[above < height / 2]
    before = low_days[low_days < days[top]].max(initial=days[0])
    after = low_days[low_days > days[top]].min(initial=days[-1])
    return np.array([[math.log(height), days[top], math.log(max(after - before, NARROWEST))]])


def _residuals(days: Floats, level: Floats, waves: Floats) -> tuple[Floats, Floats]:
    derivatives = _curves(waves.reshape(-1, 3), days)
    jacobian = np.concatenate(derivatives, axis=1).reshape(-1, len(days))
    return derivatives[0].sum(axis=0) - level, jacobian


def _curves(waves: Floats, days: Floats) -> tuple[Floats, Floats, Floats]:
    """Waves × days: the derivatives by each parameter, of which the first is the curve itself."""
    log_height, peak, log_width = waves.T[:, :, None]
    profile, height, width = _profile(), np.exp(log_height), np.exp(log_width)
    offset = (days - peak) / width
    fall = -height * np.interp(offset, profile.offsets, profile.slopes)
    return height * np.interp(offset, profile.offsets, profile.values), fall / width, fall * offset


@cache
def _profile() -> _Profile:
    r0 = inputs(OBSERVED_R0, 1)[0]
    path = orbit(r0)
    top = float(path.incidence.max())
    width = (1 - uninfected(r0)) / top
    offsets = np.linspace(-5, 7, 1201)
    values = np.interp(offsets * width, path.time, path.incidence / top)
    return _Profile(offsets, values, np.gradient(values, offsets), -1 / phases(r0, 1)[1] / width)
