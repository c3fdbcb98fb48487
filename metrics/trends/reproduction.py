"""The reproduction number of Cori et al. (2013), as EpiEstim computes it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc, gammaincinv

from ..series import Booleans, Floats, Integers

LEAST_CASES = 12
WINDOW = 7
# A gamma prior with mean 5 and standard deviation 5.
_PRIOR_SHAPE = 1.0
_PRIOR_RATE = 0.2
_BLOCK_ROWS = 128


@dataclass(frozen=True)
class Reproduction:
    """The posterior mean and 95% limits, NaN where withheld, and the cases they rest on."""

    mean: Floats
    low: Floats
    high: Floats
    cases: Floats


def serial_interval(mean: float, sd: float, days: int) -> Floats:
    """The chance of each delay from 0 to `days` − 1, for a gamma shifted by one day.

    Each is the density averaged under a triangle two days wide, which is the second difference of
    the twice-integrated density. The negligible tail is cut off.

    >>> serial_interval(4.7, 2.9, 3).round(6).tolist()
    [0.0, 0.056501, 0.178074]
    """
    shape, scale = ((mean - 1) / sd) ** 2, sd**2 / (mean - 1)
    x = np.maximum(np.arange(-2.0, days), 0)
    below = gammainc(shape, x / scale)
    integral = x * below - shape * scale * gammainc(shape + 1, x / scale)
    return np.maximum(np.diff(integral, 2), 0)[below[:-2] < 1 - 1e-15]


def reproduction(counts: Floats, rows: Integers, weights: Floats, window: int) -> Reproduction:
    """Rt over the `window` days that end at each of some consecutive rows of days × series.

    With Λ[t] = Σ w[k] I[t − k], it is gamma with shape 1 + ΣI and rate 0.2 + ΣΛ. The first window
    starts on a series' second day. Days not reported are left out of both sums, Λ is scaled up
    for the weight that fell on them, and most of the window must remain.

    The counts are taken as Poisson and dated by infection, so the interval is too narrow for real
    reports, and the estimate lags by the delay in reporting.
    """
    first = max(int(rows[0]) - window + 1, 0)
    counts = counts[: rows[-1] + 1]
    reported = np.isfinite(counts)
    begun = np.logical_or.accumulate(reported, axis=0)
    cases = np.where(reported, np.maximum(counts, 0), 0.0)
    pressure, used = _delayed(cases, weights, first), reported[first:]
    if (gaps := begun & ~reported).any():
        known = 1 - _delayed(gaps.astype(float), weights, first)
        pressure, used = pressure / np.maximum(known, 0.25), used & (known >= 0.25)
    total, expected, days = (
        window_sums(values * used, rows - first, window)
        for values in (cases[first:], pressure, 1.0)
    )
    settled = (rows >= window)[:, None] & begun[np.maximum(rows - window, 0)]
    shown = settled & (2 * days > window) & (total >= LEAST_CASES - 1e-6)
    rate = np.where(shown, _PRIOR_RATE + expected, np.nan)
    shapes, position = np.unique(_PRIOR_SHAPE + total, return_inverse=True)
    low, high = (gammaincinv(shapes, p)[position] / rate for p in (0.025, 0.975))
    return Reproduction((_PRIOR_SHAPE + total) / rate, low, high, np.where(days > 0, total, np.nan))


def _delayed(values: Floats, weights: Floats, first: int) -> Floats:
    """Σ w[k] × values[t − k] for each t from `first`, as one matrix product per block of rows."""
    blocks = []
    for start in range(first, len(values), _BLOCK_ROWS):
        stop, source = min(start + _BLOCK_ROWS, len(values)), max(start - len(weights), 0)
        lags = np.subtract.outer(np.arange(start, stop), np.arange(source, stop))
        matrix = np.append(weights, 0)[np.clip(lags, -1, len(weights))]
        blocks.append(matrix @ values[source:stop])
    return np.concatenate(blocks)


def window_sums(values: Floats | Booleans, rows: Integers, window: int) -> Floats:
    """The sums over the `window` rows that end at each of `rows`."""
    running = np.pad(np.cumsum(values, axis=0, dtype=float), ((1, 0), (0, 0)))
    return running[rows + 1] - running[np.maximum(rows + 1 - window, 0)]
