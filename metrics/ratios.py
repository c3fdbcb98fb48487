"""The six measures of Michalak et al. (2022), over any window and at any level.

Each is an observed count over a denominator. They mislead where regions differ in whom they test
(WCSIR), in how much they test (SIR, CSIR) or in how promptly they report (all of them).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .levels import grouping
from .panel import Panel
from .poisson import poisson_limits
from .series import Floats, Integers, divide


@dataclass(frozen=True, eq=False)
class Ratio:
    """Observed over expected, as arrays of rows × areas. `inverse` turns risk into safety."""

    observed: Floats
    expected: Floats
    inverse: bool = False

    @cached_property
    def value(self) -> Floats:
        """The ratio. It is NaN where revisions have left a negative count."""
        ratio = divide(self.observed, self.expected)
        ratio[ratio < 0] = np.nan
        return divide(np.ones(1), ratio) if self.inverse else ratio

    @cached_property
    def limits(self) -> tuple[Floats, Floats]:
        """Exact 95% Poisson limits, taking the expected count as known."""
        low, high = poisson_limits(self.observed)
        if self.inverse:
            expected = np.where(self.expected > 0, self.expected, np.nan)
            return divide(expected, high), divide(expected, low)
        return divide(low, self.expected), divide(high, self.expected)

    def only(self, columns: Integers | slice) -> "Ratio":
        """The same for some of the areas."""
        if self.observed.shape[1] == 1 and not isinstance(columns, slice):
            columns = np.zeros_like(columns)
        return Ratio(self.observed[:, columns], self.expected[:, columns], self.inverse)


@dataclass(frozen=True, eq=False)
class Comparison:
    """A count and the exposure it is judged against, in the areas that have both (else NaN)."""

    observed: Floats
    exposure: Floats

    @cached_property
    def national(self) -> Ratio:
        """The sum of the counts over the sum of the exposures, as one column."""
        return Ratio(_row_sums(self.observed), _row_sums(self.exposure))

    @cached_property
    def standardised(self) -> Ratio:
        """Each area's count against what the national rate would give it."""
        return Ratio(self.observed, self.exposure * self.national.value)


def _row_sums(values: Floats) -> Floats:
    sums = values.sum(axis=1, keepdims=True)
    holed = np.isnan(sums[:, 0])
    sums[holed] = np.nansum(values[holed], axis=1, keepdims=True)
    return sums


class Ratios:
    """The measures for some rows of a panel, each worked out when first asked for.

    Regions are paired with their inputs before they are rolled up, so a parent is compared on
    those of its regions that reported, and a silent region does not make it look safe.
    """

    def __init__(
        self,
        panel: Panel,
        rows: Integers,
        *,
        window: int | None = None,
        level: str = "region",
        outcome: str = "cases",
    ) -> None:
        self.panel, self.rows, self.outcome = panel, rows, outcome
        self.length = panel.length(window)
        self.areas = grouping(panel, level)

    def __getitem__(self, measure: str) -> Ratio:
        match measure:
            case "sir":
                return self._day_per_head.standardised
            case "csir":
                return self.per_head.standardised
            case "cstr":
                return self.tests_per_head.standardised
            case "lpr":
                return Ratio(self.per_test.observed, self.per_test.exposure)
            case "gpr":
                return self.per_test.national
            case "wcsir":
                return self.per_test.standardised
        risk = self[{"csir_safety": "csir", "wcsir_safety": "wcsir"}[measure]]
        return Ratio(risk.observed, risk.expected, inverse=True)

    @cached_property
    def per_head(self) -> Comparison:
        """Cases against population."""
        return self._compare(self._cases, self._population)

    @cached_property
    def tests_per_head(self) -> Comparison:
        """Tests against population."""
        return self._compare(self._tests, self._population)

    @cached_property
    def per_test(self) -> Comparison:
        """Cases against tests."""
        return self._compare(self._cases, self._tests)

    @cached_property
    def _day_per_head(self) -> Comparison:
        return self._compare(self._sum(self.outcome, 1), self._population)

    @cached_property
    def _cases(self) -> Floats:
        return self._sum(self.outcome, self.length)

    @cached_property
    def _tests(self) -> Floats:
        return self._sum("tests", self.length)

    @property
    def _population(self) -> Floats:
        population = self.panel.regions.population
        return np.where(population > 0, population, np.nan)[None, :]

    def _sum(self, outcome: str, length: int | None) -> Floats:
        if outcome not in self.panel.series:
            return np.full((len(self.rows), len(self.panel.regions)), np.nan)
        return self.panel.series[outcome].window_sum(length, self.rows)

    def _compare(self, observed: Floats, exposure: Floats) -> Comparison:
        missing = np.isnan(observed) | np.isnan(exposure)
        if missing.any():
            observed = np.where(missing, np.nan, observed)
            exposure = np.where(missing, np.nan, exposure)
        exposure = np.broadcast_to(exposure, observed.shape)
        return Comparison(self.areas.add(observed), self.areas.add(exposure))
