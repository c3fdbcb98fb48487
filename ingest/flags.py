"""Find the cells that are in doubt. Counts are never changed.

A cell is judged on earlier dates only, so that a backtest sees the flags that were known then. The
one exception is an error and its rebound, which flag each other. Cheap comparisons of whole arrays
pick candidates, and only those are set against their history.
"""

import numpy as np

from metrics.series import Flag, Floats, Integers, Series, Status, cells

Cells = tuple[Integers, Integers]

_NOISE = 1e-6
_HISTORY = 21
_LEAST_HISTORY = 7
_LEAST_ERROR = 10
_LEAST_BACKLOG = 30
_BACKLOG_FACTOR = 4
_CATCH_UP_FACTOR = 1.5
# A zero is suspect where the same weekday usually has at least this many.
_LEAST_USUAL = 20


def flag_series(series: Series, step: int) -> None:
    """Set the flags that one series can show by itself."""
    if series.total is not None:
        falls = cells(series.count < -_NOISE)
        series.flags[falls] |= Flag.FALL.value
        _flag_rebounds(series, falls)
    _flag_silences(series, 7 // step)
    if series.total is not None:
        _flag_backlogs(series, 7 // step)


def _earlier(values: Floats, at: Cells, lags: Integers) -> Floats:
    """The values so many rows before each cell, as cells × lags; NaN before the first row."""
    rows = at[0][:, None] - lags
    return np.where(rows >= 0, values[np.maximum(rows, 0), at[1][:, None]], np.nan)


def _flag_rebounds(series: Series, falls: Cells) -> None:
    """A fall that the day before or after undoes, by far more than a usual day's count."""
    count = series.count
    large = count[falls] <= -_LEAST_ERROR
    rows, columns = falls[0][large], falls[1][large]
    size = -count[rows, columns]
    before = np.abs(_earlier(count, (rows, columns), np.arange(2, 9)))
    usual = np.ma.median(np.ma.masked_invalid(before), axis=1).filled(0) if rows.size else size
    for side in (-1, 1):
        other = np.clip(rows + side, 0, len(count) - 1)
        net = count[other, columns] - size
        undone = (count[other, columns] > 3 * usual) & (net > -0.3 * size)
        undone &= net < 0.5 * size + 2 * usual
        for pair in (rows, other):
            series.flags[pair[undone], columns[undone]] |= Flag.REBOUND.value


def _flag_silences(series: Series, week: int) -> None:
    """No report, or a zero, on a weekday that used to have one.

    A new weekly rhythm stops being flagged after two weeks, but an unbroken silence does not.
    """
    count, length = series.count, len(series.count)
    if length <= 2 * week:
        return
    reported = series.status == Status.REPORTED.value
    begins = np.zeros_like(reported)
    begins[2 * week :] = ~reported[2 * week :] & reported[: -2 * week]
    habit = reported[week:-week].copy()
    habit[week:] |= reported[: -3 * week]
    begins[2 * week :] &= habit
    # While nobody has reported, the date is merely not in yet.
    due = series.status.max(axis=1, keepdims=True) > 0
    begins &= due
    quiet = ~reported
    if series.total is not None:
        zero = count == 0
        quiet |= zero
        zero[: 2 * week] = False
        zero[2 * week :] &= count[: -2 * week] >= _LEAST_USUAL
        rows, columns = cells(zero)
        weeks = _earlier(count, (rows, columns), week * np.array([1, 3]))
        busy = (weeks >= _LEAST_USUAL).any(axis=1)
        # A wave that is dying away reaches zero by small counts, not from large ones.
        recent = _earlier(count, (rows, columns), np.arange(1, week + 1))
        busy &= np.nansum(recent, axis=1) >= week * _LEAST_USUAL / 2
        begins[rows[busy], columns[busy]] = True
    if not begins.any():
        return
    for row in range(int(begins.any(axis=1).argmax()) + 1, length):
        begins[row] |= begins[row - 1] & quiet[row]
    series.flags[begins & due] |= Flag.IRREGULAR.value


def _flag_backlogs(series: Series, week: int) -> None:
    """A count far above any of the three weeks before, in an outbreak that was under way.

    Weekly reporting and a weekday rhythm have their own peaks in those weeks, and steady growth
    does not quadruple in a day. Right after a silence, a smaller excess is enough.
    """
    count, total = series.count, series.total
    assert total is not None
    candidates = count >= _LEAST_BACKLOG
    least = _LEAST_HISTORY if week > 1 else 3
    candidates[:least] = False
    after_silence = np.zeros_like(candidates)
    after_silence[1:] = (series.flags[:-1] & Flag.IRREGULAR.value) > 0
    for start in range(least, len(count), 64):
        stop = min(start + 64, len(count))
        quarter = count[start:stop] / _BACKLOG_FACTOR
        for lag in (1, week):
            ordinary = count[start - lag : stop - lag] >= quarter
            candidates[start:stop] &= ~ordinary | after_silence[start:stop]
    rows, columns = cells(candidates)
    for start in range(0, len(rows), 2**16):
        at = rows[start : start + 2**16], columns[start : start + 2**16]
        history = _earlier(count, at, np.arange(1, _HISTORY * week // 7 + 1 + (week == 1)))
        factor = np.where(after_silence[at], _CATCH_UP_FACTOR, _BACKLOG_FACTOR)
        found = count[at] > factor * np.fmax.reduce(history, axis=1)
        found &= (~np.isnan(history)).sum(axis=1) >= least
        found &= (total[at] >= 2 * count[at]) | ((history > 0).sum(axis=1) >= 1.5 * least)
        found &= (series.flags[at] & Flag.REBOUND.value) == 0
        series.flags[at[0][found], at[1][found]] |= Flag.BACKLOG.value


def flag_excess_cases(cases: Series, tests: Series) -> None:
    """More cases than tests: on the day, or between two reports where tests were interpolated."""
    assert cases.total is not None and tests.total is not None
    excess = cases.count > tests.count
    between = Status.INTERPOLATED.value
    estimated = (tests.status == between) | (cases.status == between)
    for column in np.flatnonzero(estimated.any(axis=0) & excess.any(axis=0)):
        firm = np.flatnonzero(~estimated[:, column] & (tests.status[:, column] > 0))
        spanning = estimated[np.maximum(firm[1:] - 1, 0), column]
        more = np.diff(cases.total[firm, column]) > np.diff(tests.total[firm, column]) + _NOISE
        excess[estimated[:, column], column] = False
        excess[firm[1:][spanning], column] = more[spanning]
    at = cells(excess)
    real = (cases.count[at] > 0) & (tests.count[at] >= 0)
    for series in (cases, tests):
        series.flags[at[0][real], at[1][real]] |= Flag.EXCEEDS_TESTS.value
