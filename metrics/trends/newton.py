"""Newton's method with step halving, on many small problems at once."""

from collections.abc import Callable

import numpy as np

from ..series import Booleans, Floats, Integers

Evaluate = Callable[[Floats, Integers], tuple[Floats, Floats]]

_MOST_EVALUATIONS = 200
# A fall in the objective of less than this share of its size is rounding.
_ROUNDING = 1e-13


def maximise(
    evaluate: Evaluate, start: Floats, tolerance: float = 1e-6
) -> tuple[Floats, Floats, Booleans]:
    """Each problem's best parameters, its objective there, and whether it converged.

    `start` is problems × parameters. `evaluate(parameters, problems)` gives those problems'
    objectives and Newton steps; a step of NaN abandons one. A problem has converged once its whole
    step is within `tolerance`, and then costs nothing more.
    """
    best, steps = start.copy(), np.zeros_like(start)
    values = np.full(len(start), -np.inf)
    converged = np.zeros(len(start), dtype=bool)
    active = np.arange(len(start))
    for _ in range(_MOST_EVALUATIONS):
        if not active.size:
            break
        halved = steps[active] / 2
        trial = best[active] + steps[active]
        value, step = evaluate(trial, active)
        better = value >= values[active] - _ROUNDING * np.abs(values[active])
        best[active[better]], values[active[better]] = trial[better], value[better]
        steps[active] = step = np.where(better[:, None], step, halved)
        size = np.abs(step).max(axis=1)
        done = better & (size <= tolerance)
        converged[active[done]] = True
        active = active[~done & (size > tolerance * 1e-4)]
    best[converged] += steps[converged]
    return best, values, converged


def bounded_exp(exponent: Floats) -> Floats:
    """exp, kept clear of overflow and of slow subnormal numbers during a wild trial step."""
    held = np.clip(exponent, -200, 200)
    return np.exp(held, out=held)


def invert(matrices: Floats) -> Floats:
    """The inverses of information matrices, and NaN for any that is not positive definite."""
    diagonal = np.einsum("nii->ni", matrices)
    sound = np.isfinite(matrices).all(axis=(1, 2)) & (diagonal > 0).all(axis=1)
    scale = np.sqrt(np.where(sound[:, None], diagonal, 1))
    scales = scale[:, :, None] * scale[:, None, :]
    identity = np.eye(matrices.shape[1])
    scaled = np.where(sound[:, None, None], matrices / scales, identity)
    sound &= np.linalg.det(scaled) > 1e-14
    scaled[~sound] = identity
    return np.where(sound[:, None, None], np.linalg.inv(scaled) / scales, np.nan)


def standard_error(gradient: Floats, covariance: Floats) -> Floats:
    """The delta method's √(gᵀVg), from problems × … × parameters and each problem's V."""
    flat = gradient if gradient.ndim == 3 else gradient[:, None]
    variance = ((flat @ covariance) * flat).sum(axis=2).reshape(gradient.shape[:-1])
    return np.sqrt(np.where(variance >= 0, variance, np.nan))
