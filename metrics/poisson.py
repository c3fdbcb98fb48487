"""Exact limits for a Poisson count."""

import numpy as np
from scipy.special import gammaincinv

from .series import Floats


def poisson_limits(counts: Floats) -> tuple[Floats, Floats]:
    """Garwood's 95% limits for the mean behind each count; NaN for a negative or missing one.

    They are gamma quantiles, so an interpolated count need not be whole. Divide them by an
    expected count to get the limits of a ratio.

    >>> [round(float(limit[0]), 3) for limit in poisson_limits(np.array([10.0]))]
    [4.795, 18.39]
    """
    distinct, position = np.unique(np.where(counts >= 0, counts, np.nan), return_inverse=True)
    low = np.where(distinct == 0, 0.0, gammaincinv(distinct, 0.025))
    high = gammaincinv(distinct + 1, 0.975)
    return low[position].reshape(counts.shape), high[position].reshape(counts.shape)
