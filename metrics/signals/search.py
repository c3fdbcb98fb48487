"""Run every rule."""

from ..errors import UnavailableError
from . import epidemic, surveillance
from .signal import Day, Kind, Signal

_RULES = {
    "regions hidden or high on both measures": epidemic.high,
    "fast growth": epidemic.rising,
    "clusters": epidemic.clustered,
    "falling testing": surveillance.testing_falling,
    "overdue reports": surveillance.overdue,
}


def find_signals(day: Day) -> tuple[list[Signal], list[str]]:
    """Every signal of a day, the strongest first, and a note for each rule that could not run."""
    signals: list[Signal] = []
    notes = []
    for subject, rule in _RULES.items():
        try:
            signals += rule(day)
        except UnavailableError as error:
            notes.append(f"Not checked for {subject}. {error}")
    high = {signal.region for signal in signals if signal.kind in (Kind.HIDDEN, Kind.BOTH)}
    # A cluster of areas that are all listed as high already says nothing new.
    kept = [one for one in signals if not (one.members and high.issuperset(one.members))]
    return sorted(kept, key=lambda signal: -signal.strength), notes
