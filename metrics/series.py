"""One outcome in every region on every date, and its sums over a window."""

from dataclasses import dataclass
from enum import IntEnum, IntFlag
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Booleans = NDArray[np.bool_]
Codes = NDArray[np.uint8]

FLOWS = ("cases", "tests", "deaths", "recovered")
STOCKS = ("hospitalised", "icu")
OUTCOMES = FLOWS + STOCKS


class Status(IntEnum):
    """Where a cell's value came from. Compare arrays with `.value`, which is far quicker."""

    NOT_REPORTED = 0
    REPORTED = 1
    INTERPOLATED = 2


class Flag(IntFlag):
    """Why a cell is in doubt. The numbers are stored in versions and must not change."""

    FALL = 1
    REBOUND = 2
    BACKLOG = 4
    EXCEEDS_TESTS = 8
    CORRECTED = 16
    PARTIAL = 32
    IRREGULAR = 64


FLAG_LABELS = {
    Flag.FALL: "total fell",
    Flag.REBOUND: "one-day error or its rebound",
    Flag.BACKLOG: "backlog",
    Flag.EXCEEDS_TESTS: "more cases than tests",
    Flag.CORRECTED: "corrected",
    Flag.PARTIAL: "some areas did not report",
    Flag.IRREGULAR: "reporting stopped or changed rhythm",
}
# The labels of every combination of flags, indexed by a cell's code.
FLAG_TEXT = np.array(
    ["; ".join(text for flag, text in FLAG_LABELS.items() if bits & flag) for bits in range(256)],
    dtype=object,
)
# The flags that make a count unfit for a model of daily counts.
SUSPECT = Flag.FALL | Flag.REBOUND | Flag.BACKLOG | Flag.PARTIAL | Flag.IRREGULAR


@dataclass(frozen=True, eq=False, kw_only=True)
class Series:
    """Arrays of dates × regions, which may be read-only memory maps.

    `count` is what was new on that date, or the beds in use. It is NaN where nothing was reported
    and on the date of a starting stock (whose status is nevertheless REPORTED).

    `total` is the running total, and None for beds. It is NaN before a region's first report and
    after the last report of a cumulative series. A daily series carries it over days not reported.
    """

    count: Floats
    total: Floats | None
    status: Codes
    flags: Codes

    @cached_property
    def stock_row(self) -> Integers:
        """The row of each region's starting stock, or −1 if it has none."""
        first = np.argmax(self.status != Status.NOT_REPORTED.value, axis=0)
        return np.where(np.isnan(self.count[first, np.arange(first.size)]), first, -1)

    @cached_property
    def _gaps(self) -> "_Gaps":
        assert self.total is not None
        columns = np.flatnonzero(np.isnan(self.count[1:].sum(axis=0) + self.total[0]))
        counted = np.cumsum(np.isfinite(self.count[:, columns]), axis=0, dtype=np.int16)
        return _Gaps(np.where(self.stock_row >= 0, np.nan, 0.0), columns, counted)

    def window_sum(self, length: int | None, rows: Integers) -> Floats:
        """The sum over the `length` rows that end at each of `rows`; None means since the start.

        It is NaN where nothing was reported in the window, and where the window reaches back to
        a starting stock, of which nobody knows how much fell inside. It may be a read-only view.
        """
        if self.total is None:
            raise ValueError("Beds in use cannot be summed over time.")
        if length == 1:
            return _take(self.count, rows)
        if length is None:
            return _take(self.total, rows)
        gaps, inside, starts = self._gaps, rows >= length, np.maximum(rows - length, 0)
        sums = self.total[starts]
        sums[~inside] = gaps.before_start
        ragged = sums[:, gaps.columns]
        ragged = np.where(np.isnan(ragged), gaps.before_start[gaps.columns], ragged)
        ragged[gaps.counted[rows] == gaps.counted[starts] * inside[:, None]] = np.nan
        sums[:, gaps.columns] = ragged
        return np.subtract(_take(self.total, rows), sums, out=sums)


@dataclass(frozen=True, eq=False)
class _Gaps:
    """What window sums need to know beyond the totals.

    `before_start` is each region's total before its first report: 0, or NaN if that was a starting
    stock. `counted` is the running number of counts in those `columns` that lack some.
    """

    before_start: Floats
    columns: Integers
    counted: NDArray[np.int16]


def _take(values: Floats, rows: Integers) -> Floats:
    """Some rows, which are not copied when they are consecutive."""
    if len(rows) < 2 or (np.diff(rows) != 1).any():
        return values[rows]
    view = np.asarray(values[rows[0] : rows[-1] + 1])
    view.flags.writeable = False
    return view


def carry_forward(values: Floats) -> Floats:
    """Fill each NaN with the last value above it in its column."""
    rows = np.where(np.isnan(values), 0, np.arange(len(values))[:, None])
    return np.take_along_axis(values, np.maximum.accumulate(rows, axis=0), axis=0)


def divide(top: Floats, bottom: Floats) -> Floats:
    """A ratio that is NaN, never 0 or infinite, where its denominator is not positive."""
    positive = np.fmin.reduce(bottom, axis=None, initial=1) > 0
    return top / (bottom if positive else np.where(bottom > 0, bottom, np.nan))
