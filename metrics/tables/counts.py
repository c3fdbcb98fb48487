"""The `counts` table: what was reported."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..levels import at_level, grouping
from ..options import DATE, LEVEL, OUTCOME, REGION, Option
from ..panel import Panel
from ..regions import UNASSIGNED
from ..series import FLAG_TEXT, FLOWS, OUTCOMES, Floats, Integers, Series, carry_forward
from ..table import Query, Table, columns_of, long_frame

_STATUS_TEXT = np.array(["not reported", "reported", "interpolated"], dtype=object)


def window_sums(
    panel: Panel, outcome: str, rows: Integers, *, window: int | None, level: str
) -> Floats:
    """Each area's count over a window. The nation's includes the counts with no region.

    A member that has stopped reporting stays in the sum with what it did report.
    """
    length, series = panel.length(window), panel.series[outcome]
    if level == "region":
        return series.window_sum(length, rows)
    if length in (None, 1):
        return at_level(panel, level).series[outcome].window_sum(length, rows)
    assert series.total is not None and length is not None
    areas = grouping(panel, level)
    ended = np.isnan(areas.add(series.total[rows]))
    sums = np.where(ended, np.nan, areas.add(_carried(series, rows).window_sum(length, rows)))
    if level == "national" and outcome in panel.unassigned:
        extra = _carried(panel.unassigned[outcome], rows).window_sum(length, rows)
        heard = np.append(0, series.status.any(axis=1).cumsum())
        silent = heard[rows + 1] == heard[np.maximum(rows + 1 - length, 0)]
        return np.where(silent[:, None], extra, sums + np.nan_to_num(extra))
    return sums


def _carried(series: Series, rows: Integers) -> Series:
    if series.total is None or not np.isnan(series.total[rows]).any():
        return series
    return replace(series, total=carry_forward(series.total))


def _columns(outcome: str, series: Series, rows: slice, sums: Floats | None) -> dict[str, Any]:
    columns: dict[str, Any] = {outcome: series.count[rows] if sums is None else sums}
    if series.total is not None:
        columns[f"cum_{outcome}"] = series.total[rows]
    return columns | {
        f"{outcome}_status": series.status[rows],
        f"{outcome}_flags": series.flags[rows],
    }


def _unassigned(panel: Panel, outcome: str, query: Query, rows: Integers) -> dict[str, Any]:
    series = panel.unassigned.get(outcome)
    if series is None:
        empty = np.full((len(panel.dates), 1), np.nan)
        codes = np.zeros(empty.shape, dtype=np.uint8)
        total = empty if outcome in FLOWS else None
        series = Series(count=empty, total=total, status=codes, flags=codes)
    sums = series.window_sum(panel.length(query.window), rows) if outcome in FLOWS else None
    return _columns(outcome, series, slice(rows[0], rows[-1] + 1), sums)


def _counts(panel: Panel, query: Query) -> pd.DataFrame:
    rolled, rows = at_level(panel, query.level), query.rows(panel)
    ids = rolled.regions.ids + ((UNASSIGNED,) if rolled.unassigned else ())
    chosen, ids = columns_of(ids, query)
    columns: dict[str, Any] = {}
    for outcome in [query.outcome] if query.outcome else panel.outcomes:
        sums = None
        if outcome in FLOWS and panel.length(query.window) != 1:
            sums = window_sums(panel, outcome, rows, window=query.window, level=query.level)
        own = _columns(outcome, rolled.series[outcome], slice(rows[0], rows[-1] + 1), sums)
        if UNASSIGNED in ids:
            extra = _unassigned(panel, outcome, query, rows)
            own = {name: np.hstack([values, extra[name]]) for name, values in own.items()}
        columns |= {name: values[:, chosen] for name, values in own.items()}
        for suffix, texts in (("status", _STATUS_TEXT), ("flags", FLAG_TEXT)):
            columns[f"{outcome}_{suffix}"] = texts[columns[f"{outcome}_{suffix}"]]
    provisional = rows > panel.last_complete(query.outcome)
    return long_frame(panel, rows, ids, columns | {"provisional": provisional[:, None]})


def _described() -> Mapping[str, str]:
    columns = {"date": "The day, or the last day of the week", "region": "The id, or `unassigned`"}
    for outcome in OUTCOMES:
        if outcome in FLOWS:
            columns[outcome] = "New in the window; empty if not reported"
            columns[f"cum_{outcome}"] = "Total so far"
        else:
            columns[outcome] = "In a bed that day; empty if not reported"
        columns[f"{outcome}_status"] = "That day's report: reported, interpolated or not reported"
        columns[f"{outcome}_flags"] = "Why that day's count is in doubt, if it is"
    return columns | {"provisional": "Whether the date is after the last complete day"}


TABLES = (
    Table(
        name="counts",
        description="New counts and totals of each outcome that the dataset has.",
        columns=_described(),
        compute=_counts,
        options=(
            DATE,
            REGION,
            LEVEL,
            Option("window", "window", "The days that new counts are summed over.", "1"),
            replace(OUTCOME, description="Only this outcome.", default=None, choices=OUTCOMES),
        ),
        dated=True,
    ),
)
