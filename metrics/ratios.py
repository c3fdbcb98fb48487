"""The six measures of Michalak et al. (2022), over any window and at any level.

Each is an observed count over a denominator. They mislead where regions differ in whom they test
(WCSIR), in how much they test (SIR, CSIR) or in how promptly they report (all of them).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .gaps import sum_over_gaps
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
        """The ratio, or NaN where nothing is expected."""
        ratio = divide(self.observed, self.expected)
        return divide(np.ones(1), ratio) if self.inverse else ratio

    @cached_property
    def limits(self) -> tuple[Floats, Floats]:
        """Exact 95% Poisson limits, taking the expected count as known."""
        low, high = poisson_limits(self.observed)
        if self.inverse:
            expected = np.where(self.expected > 0, self.expected, np.nan)
            return divide(expected, high), divide(expected, low)
        return divide(low, self.expected), divide(high, self.expected)


@dataclass(frozen=True, eq=False)
class Comparison:
    """A count and the exposure it is judged against, in the areas that have both (else NaN).

    `national` is the sum of the counts over the sum of the exposures, as one column.
    """

    observed: Floats
    exposure: Floats
    national: Ratio

    @cached_property
    def standardised(self) -> Ratio:
        """Each area's count against what the national rate would give it."""
        return Ratio(self.observed, self.exposure * self.national.value)


class Ratios:
    """The measures for some rows of a panel, each worked out when first asked for.

    Regions are paired with their inputs before they are rolled up, so a parent is compared on
    those of its regions that reported, and a silent region does not make it look safe. Only
    the areas in `columns` are given, though all count towards the nation.
    """

    def __init__(
        self,
        panel: Panel,
        rows: Integers,
        *,
        window: int | None = None,
        level: str = "region",
        outcome: str = "cases",
        columns: Integers | slice = slice(None),
    ) -> None:
        self.columns = columns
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
    def per_paired_test(self) -> Comparison:
        """The same on only the days that have both, which a missing report cannot bias."""
        if not {self.outcome, "tests"} <= set(self.panel.series):
            return self.per_test
        cases, tests = self.panel.series[self.outcome], self.panel.series["tests"]
        return self._compare(
            self._cases - sum_over_gaps(tests, cases.count, self.length, self.rows),
            self._tests - sum_over_gaps(cases, tests.count, self.length, self.rows),
        )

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
        sums = self.panel.series[outcome].window_sum(length, self.rows)
        # A sum that revisions have made negative would lower the rate that all others are held to.
        return (
            np.where(sums < 0, np.nan, sums) if np.fmin.reduce(sums, None, initial=0) < 0 else sums
        )

    def _compare(self, observed: Floats, exposure: Floats) -> Comparison:
        sums = [part.sum(axis=1, keepdims=True) for part in (observed, exposure)]
        if np.isnan(sums[0] + sums[1]).any():
            missing = np.isnan(observed) | np.isnan(exposure)
            observed, exposure = (np.where(missing, np.nan, part) for part in (observed, exposure))
            sums = [
                part.sum(axis=1, keepdims=True, where=~missing) for part in (observed, exposure)
            ]
        exposure = np.broadcast_to(exposure, observed.shape)
        observed, exposure = (
            self.areas.add(part)[:, self.columns] for part in (observed, exposure)
        )
        return Comparison(
            observed, exposure, Ratio(sums[0], np.broadcast_to(sums[1], sums[0].shape))
        )
