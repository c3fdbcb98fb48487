"""The keys of `[settings]` in dataset.toml, each declared once with its meaning and range."""

from dataclasses import dataclass, field, fields
from typing import Any

from .errors import OptionError


def _setting(default: Any, description: str, low: float = 0, high: float = 1e9) -> Any:
    return field(default=default, metadata={"description": description, "range": (low, high)})


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Thresholds an agency may choose. A bad value raises `OptionError`, naming its key."""

    high_ratio: float = _setting(
        1.2, "A ratio is high when it is at least this and its 95% interval is above 1.", 1, 100
    )
    min_cases: int = _setting(
        10, "With fewer cases than this, both observed and expected, there are too few to tell."
    )
    provisional_days: int = _setting(
        0, "How many of the latest days are still being filled in by late reports.", 0, 90
    )
    complete_share: float = _setting(
        0.9, "A day is complete once this share of the regions that usually report has.", 0, 1
    )
    infectious_days: int = _setting(
        14, "Days from report to recovery, used by SIR-F when recoveries are not reported.", 1, 365
    )
    si_mean: float = _setting(4.7, "The mean serial interval in days, for Rt.", 1.01, 100)
    si_sd: float = _setting(2.9, "The serial interval's standard deviation in days.", 0.01, 100)
    signal_days: int = _setting(14, "The days over which signals judge the ratios.", 7, 365)
    signal_ratio: float = _setting(
        1.5, "The least WCSIR, or relative risk of a cluster, that raises a signal.", 1, 100
    )
    signal_doubling_days: float = _setting(
        14.0, "Cases are rising fast when they double in this many days or fewer.", 1, 365
    )
    signal_test_fall: float = _setting(
        0.4, "Testing is falling away when a week has lost this share of its usual tests.", 0, 1
    )
    keep_versions: int = _setting(30, "How many published versions are kept.", 1)
    overdue_days: int = _setting(
        3, "A report is overdue when it is more than this many days late. 0 never says so.", 0, 999
    )
    hold_share: float = _setting(
        0.2, "A drop that removes or rewrites more than this share of history is held back.", 0, 1
    )

    def __post_init__(self) -> None:
        for entry in fields(self):
            value, whole = getattr(self, entry.name), isinstance(entry.default, int)
            low, high = entry.metadata["range"]
            if type(value) not in ((int,) if whole else (int, float)):
                wanted = "a whole number" if whole else "a number"
                raise OptionError(f"settings.{entry.name} must be {wanted}, not {value!r}.")
            if not low <= value <= high:
                raise OptionError(
                    f"settings.{entry.name} must be from {low:g} to {high:g}, not {value!r}."
                )
