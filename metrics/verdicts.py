"""What CSIR and WCSIR, read together, say of each area."""

from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from .ratios import Ratio, Ratios
from .series import Booleans, Floats, Status, divide
from .settings import Settings

# An area's reports count as missing when it lacks this share of those that the median area made
# in the window, of which only the last four weeks are looked at.
_GAP = 0.25
_RECENT_DAYS = 28


class Verdict(StrEnum):
    """The verdicts, most pressing first."""

    BOTH = "high on both"
    HIDDEN = "possibly hidden by low testing"
    HEAVY = "high with heavy testing"
    CASES = "high on cases"
    POSITIVITY = "high on positivity"
    NOT_RAISED = "not raised"
    TOO_FEW = "too few cases to tell"
    MISSING = "reports missing"
    PROVISIONAL = "provisional"


HIGH = (Verdict.BOTH, Verdict.HIDDEN, Verdict.HEAVY, Verdict.CASES, Verdict.POSITIVITY)


def too_few(ratio: Ratio, settings: Settings) -> Booleans:
    """Whether both the observed and the expected count are too small to judge by."""
    return np.fmax(ratio.observed, ratio.expected) < settings.min_cases


def uncertain(ratio: Ratio, settings: Settings, *, relative: bool = True) -> Booleans:
    """Whether a value rests on too few counts, or stands out from 1 by what could be chance."""
    doubt = too_few(ratio, settings)
    if relative:
        low, high = ratio.limits
        stands_out = (ratio.value >= settings.high_ratio) | (ratio.value * settings.high_ratio < 1)
        doubt |= stands_out & (low <= 1) & (high >= 1)
    return doubt


def _is_high(ratio: Ratio, settings: Settings) -> Booleans:
    material = (ratio.value >= settings.high_ratio) & ~too_few(ratio, settings)
    return material & (ratio.limits[0] > 1)


def _share_missing(ratios: Ratios, outcome: str) -> Floats:
    panel, rows = ratios.panel, ratios.rows
    if outcome not in panel.series:
        return np.zeros((len(rows), 1))
    recent = _RECENT_DAYS // panel.step
    length = min(ratios.length or recent, recent)
    first = max(int(rows.min()) - length + 1, 0)
    reported = panel.series[outcome].status[first : rows.max() + 1] != Status.NOT_REPORTED
    running = np.pad(np.cumsum(reported, axis=0), ((1, 0), (0, 0)))
    made = running[rows - first + 1] - running[np.maximum(rows - first + 1 - length, 0)]
    share = np.nan_to_num(np.clip(1 - divide(made, np.median(made, axis=1, keepdims=True)), 0, 1))
    # A region that is left out of its parent's ratios altogether does not bias them.
    counted = np.where(np.isnan(panel.series[outcome].window_sum(ratios.length, rows)), np.nan, 1)
    return np.nan_to_num(divide(ratios.areas.add(share * counted), ratios.areas.add(counted)))


def verdicts(ratios: Ratios) -> NDArray[np.str_]:
    """The verdict for each row and area.

    Missing reports lower CSIR, so they withhold reassurance but not an alarm. They bias WCSIR
    when cases and tests are not missing alike, and it is then left out of the verdict.
    """
    panel, settings = ratios.panel, ratios.panel.settings
    csir, wcsir = ratios["csir"], ratios["wcsir"]
    cases_gap, tests_gap = (_share_missing(ratios, name) for name in (ratios.outcome, "tests"))
    has_csir = np.isfinite(csir.value) & (cases_gap < _GAP)
    has_wcsir = np.isfinite(wcsir.value) & (np.abs(tests_gap - cases_gap) < _GAP)
    on_cases, on_tests = _is_high(csir, settings), _is_high(wcsir, settings) & has_wcsir
    unsure = [
        (too_few(ratio, settings) | (ratio.value >= settings.high_ratio)) & has
        for ratio, has in ((csir, has_csir), (wcsir, has_wcsir))
    ]
    counted = np.isfinite(csir.observed) | np.isfinite(wcsir.observed)
    rules = {
        Verdict.PROVISIONAL: (ratios.rows > panel.last_complete(ratios.outcome))[:, None],
        Verdict.BOTH: on_cases & on_tests,
        Verdict.HIDDEN: on_tests & has_csir,
        Verdict.HEAVY: on_cases & has_wcsir,
        Verdict.CASES: on_cases,
        Verdict.POSITIVITY: on_tests,
        Verdict.MISSING: ~counted | (cases_gap >= _GAP),
        Verdict.TOO_FEW: unsure[0] | unsure[1] | ~(has_csir | has_wcsir),
    }
    return np.select(list(rules.values()), list(map(str, rules)), str(Verdict.NOT_RAISED))
