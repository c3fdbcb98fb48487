"""What the forecast, SIR-F and gravity tables share."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...options import DATE, OUTCOME
from ...panel import Panel

ORIGIN = replace(DATE, description="The origin: the last day that is used.")
CASES_OR_DEATHS = replace(OUTCOME, choices=("cases", "deaths"))


def day(panel: Panel, row: int, later: Any = 0) -> Any:
    """The date so many days after a row, in the unit that tables use."""
    date = panel.dates[row].astype("datetime64[D]") + np.asarray(later).astype("timedelta64[D]")
    return date.astype("datetime64[s]")[()]


def provisional_notes(panel: Panel, outcome: str, row: int) -> list[str]:
    """The warning that is due when a result rests on days that are still being filled in."""
    complete = panel.last_complete(outcome)
    if row <= complete:
        return []
    return [f"Days after {panel.date(complete)} are provisional, so this may be too low."]


def noted(frame: pd.DataFrame, notes: Iterable[str]) -> pd.DataFrame:
    """The frame with those notes for the reader, each once."""
    frame.attrs["notes"] = list(dict.fromkeys(notes))
    return frame
