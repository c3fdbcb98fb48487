"""Epilocal written the plain way, one series at a time, to time and check ours against."""

import warnings

import numpy as np
from scipy.interpolate import BSpline
from scipy.optimize import minimize
from scipy.special import expit, gammaln, logit

from metrics.series import Floats

PENALTIES = 10 ** np.linspace(0, 5, 11)
PLATEAUS = (1.05, 1.5, 3, 10, 100, np.inf)


def plain_parametric(
    counts: Floats, population: float, plateaus: tuple[float, ...] = PLATEAUS
) -> dict[str, float]:
    """The BIC of three statsmodels GLMs, and of the logistic by BFGS from each starting plateau."""
    import statsmodels.api as sm

    y = counts[np.argmax(counts >= 5) :]
    t = np.arange(1, len(y) + 1) / len(y)
    likelihoods = {}
    with warnings.catch_warnings(action="ignore"):
        for size in (2, 3, 4):
            model = sm.GLM(y, np.vander(t, size), family=sm.families.Poisson())
            likelihoods[f"poly{size - 1}"] = model.fit().llf, size
    likelihoods["logistic"] = plain_logistic(y, population, plateaus), 3
    return {form: size * np.log(len(y)) - 2 * value for form, (value, size) in likelihoods.items()}


def plain_logistic(y: Floats, population: float, plateaus: tuple[float, ...] = PLATEAUS) -> float:
    """The greatest log-likelihood that BFGS finds, with an exact gradient."""
    t = np.arange(1, len(y) + 1) / len(y)

    def loss(theta: Floats) -> tuple[float, Floats]:
        limit, share = expit(theta[0]), expit(theta[1] + theta[2] * t)
        mean = np.maximum(population * limit * share, 1e-300)
        pull = (mean - y) * (1 - share)
        gradient = np.array([(mean - y).sum() * (1 - limit), pull.sum(), pull @ t])
        return mean.sum() - y @ np.log(mean), gradient

    losses = []
    for multiple in plateaus:
        plateau = min(multiple * y.max(), 0.99 * population)
        slope, level = np.polyfit(t, logit(np.maximum(y, 0.5) / plateau), 1)
        start = [logit(plateau / population), level, slope]
        with warnings.catch_warnings(action="ignore"):
            losses.append(minimize(loss, start, jac=True, method="BFGS").fun)
    return -min(losses) - gammaln(y + 1).sum()


def _design(points: int, x: Floats, extra: int = 0) -> Floats:
    intervals = points // 5
    spacing = 1.02 * (points - 1) / intervals
    knots = 1 - 0.01 * (points - 1) + spacing * np.arange(-3, intervals + 4 + extra)
    return BSpline.design_matrix(x, knots, 3).toarray()


def _dense_fit(y: Floats, design: Floats, penalty: Floats) -> Floats:
    def objective(alpha: Floats) -> float:
        eta = np.minimum(design @ alpha, 100)
        return y @ eta - np.exp(eta).sum() - alpha @ penalty @ alpha / 2

    weighted = design.T * (y + 1)
    alpha: Floats = np.linalg.solve(weighted @ design + penalty, weighted @ np.log(y + 1))
    value = objective(alpha)
    for _ in range(100):
        mean = np.exp(design @ alpha)
        information = (design.T * mean) @ design + penalty
        step = np.linalg.solve(information, design.T @ (y - mean) - penalty @ alpha)
        if np.abs(step).max() < 1e-3:
            return alpha + step
        while (trial := objective(alpha + step)) < value - 1e-6:
            step /= 2
        alpha, value = alpha + step, trial
    return alpha


def plain_search(counts: Floats, window: int = 10, steps: int = 3) -> Floats:
    """The RMSE of each series and penalty, by dense Newton fits on bases that are built once."""
    rows, size = counts.shape
    squares = np.zeros((size, len(PENALTIES)))
    for target in range(rows - window + 1, rows + 1):
        points = target - steps
        design = _design(points, np.arange(1.0, points + 1))
        ahead = _design(points, np.array([float(target)]), extra=3)[0]
        differences = np.diff(np.eye(design.shape[1]), 2, axis=0)
        roughness = differences.T @ differences
        for series, index in np.ndindex(squares.shape):
            alpha = _dense_fit(counts[:points, series], design, PENALTIES[index] * roughness)
            alpha = np.append(alpha, alpha[-1] + (alpha[-1] - alpha[-2]) * np.arange(1, 4))
            squares[series, index] += (np.exp(ahead @ alpha) - counts[target - 1, series]) ** 2
    return np.sqrt(squares / window)
