"""What several tables say to their reader, in the same words."""

from collections.abc import Iterable

import pandas as pd

from .panel import Panel


def noted(frame: pd.DataFrame, notes: Iterable[str]) -> pd.DataFrame:
    """The frame with those notes for the reader, each once."""
    frame.attrs["notes"] = list(dict.fromkeys(notes))
    return frame


def provisional_notes(panel: Panel, outcome: str, row: int) -> list[str]:
    """The warning that is due when a result rests on days that are still being filled in."""
    complete = panel.last_complete(outcome)
    if row <= complete:
        return []
    return [
        f"{outcome.capitalize()} after {panel.date(complete)} are included, but are provisional "
        "and may be too low."
    ]


def coarser_advice(panel: Panel, level: str) -> str:
    """What to do about having too many areas, as the start of a sentence."""
    if level == "region" and not panel.lacks("parents"):
        return "Choose the larger areas (`level=parent`)"
    return "Group the regions into fewer areas with a `parent` column in population.csv"
