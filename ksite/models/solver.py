"""Least squares for small problems, where SciPy's import and call overheads would dominate."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ksite.core.counts import Floats

Model = Callable[[Floats], tuple[Floats, Floats]]  # parameters → residuals, parameters × points


@dataclass(frozen=True)
class Line:
    slope: float
    intercept: float
    slope_error: float  # standard error, as if the points were independent
    loss: float  # sum of squared residuals


def straight_line(x: Floats, y: Floats) -> Line:
    """Ordinary least squares through three or more points."""
    across, up = x - x.mean(), y - y.mean()
    spread = float(across @ across)
    slope = float(across @ up) / spread
    loss = float(((up - slope * across) ** 2).sum())
    error = (loss / (len(x) - 2) / spread) ** 0.5
    return Line(slope, float(y.mean() - slope * x.mean()), error, loss)


def least_squares(
    model: Model, start: Floats, low: Floats, high: Floats, steps: int, tolerance: float
) -> tuple[Floats, float]:
    """Levenberg–Marquardt within bounds: the parameters, and their sum of squared residuals.

    It stops after `steps` trials, or when a step gains less than `tolerance` of the sum.
    """
    best = np.clip(start, low, high)
    residual, jacobian = model(best)
    loss, damping = float(residual @ residual), 1e-2
    for _ in range(steps):
        descent = -(jacobian @ residual)
        free = np.where(descent > 0, best < high, best > low)
        moving = jacobian * free[:, None]
        normal = moving @ moving.T
        diagonal = normal.diagonal()
        normal.flat[:: len(best) + 1] += damping * (diagonal + 1e-9 * diagonal.max()) + 1e-300
        trial = np.minimum(np.maximum(best + np.linalg.solve(normal, descent * free), low), high)
        trial_residual, trial_jacobian = model(trial)
        gain = loss - float(trial_residual @ trial_residual)
        if not gain >= 0:
            damping *= 8
            continue
        best, residual, jacobian = trial, trial_residual, trial_jacobian
        loss, damping = float(residual @ residual), damping / 5
        if gain <= tolerance * loss:
            break
    return best, loss
