"""Least squares for small problems, where scipy.optimize's overheads would dominate."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dgesv

from ksite.core.counts import Floats, Ints

Model = Callable[[Floats], tuple[Floats, Floats]]  # parameters → residuals, parameters × points


@dataclass(frozen=True)
class Line:
    slope: float
    intercept: float
    slope_error: float  # standard error, as if the points were independent
    loss: float  # sum of squared residuals


def straight_line(x: Floats | Ints, y: Floats) -> Line:
    """Ordinary least squares; NaN for fewer than three points."""
    if len(x) < 3:
        return Line(np.nan, np.nan, np.nan, np.nan)
    across, up = x - x.mean(), y - y.mean()
    spread = float(across @ across)
    slope = float(across @ up) / spread
    loss = float(((up - slope * across) ** 2).sum())
    error = (loss / (len(x) - 2) / spread) ** 0.5
    return Line(slope, float(y.mean() - slope * x.mean()), error, loss)


def solve(matrix: Floats, right: Floats) -> Floats:
    """As numpy.linalg.solve, whose checks take longer than solving so few equations."""
    _, _, solution, failed = dgesv(matrix, right)
    if failed:
        raise np.linalg.LinAlgError("Singular matrix")
    return np.asarray(solution)


def least_squares(
    model: Model, start: Floats, low: Floats, high: Floats, steps: int, tolerance: float
) -> tuple[Floats, float]:
    """Levenberg–Marquardt within bounds: the parameters, and their sum of squared residuals.

    It stops after `steps` trials, or when a step gains less than `tolerance` of the sum.
    """
    best = np.clip(start, low, high)
    residual, jacobian = model(best)
    loss, damping, gain = float(residual @ residual), 1e-2, 0.0
    for _ in range(steps):
        if gain >= 0:  # else the last trial failed, and only the damping has changed
            slope = jacobian.dot(residual)
            stuck = best == np.where(slope < 0, high, low)
            if np.count_nonzero(stuck):
                slope[stuck], jacobian = 0, np.where(stuck[:, None], 0, jacobian)
            normal = jacobian.dot(jacobian.T)
            diagonal = normal.ravel()[:: len(best) + 1]  # a view
            undamped = diagonal + 1e-300
            scale = diagonal + 1e-9 * max(diagonal.tolist())
        diagonal[:] = undamped + damping * scale
        trial = np.minimum(np.maximum(best - solve(normal, slope), low), high)
        trial_residual, trial_jacobian = model(trial)
        trial_loss = float(trial_residual.dot(trial_residual))
        gain = loss - trial_loss
        if not gain >= 0:
            damping *= 8
            continue
        best, residual, jacobian = trial, trial_residual, trial_jacobian
        loss, damping = trial_loss, damping / 5
        if gain <= tolerance * loss:
            break
    return best, loss
