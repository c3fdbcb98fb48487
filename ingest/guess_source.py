"""Guess the [[source]] for one kind of file from a few samples of it."""

import re

import numpy as np
import pandas as pd

from metrics.series import FLOWS, Floats

from . import dates
from .config import COUNT_COLUMNS, Reading
from .errors import FileError
from .guess_region import RegionGuess
from .guess_totals import total_region, total_stratum
from .layouts import is_plain
from .numbers import read_numbers
from .section import Section
from .table import Table
from .text import column_key, listing
from .vocabulary import is_positive_tests, outcome_of, suggests


class SourceGuess:
    """`known` holds the values of each column of the population or boundaries, as keys.

    `positives` lets positive tests stand in for cases. `cases_from` is the name they are under.
    """

    def __init__(
        self,
        pattern: str,
        tables: list[tuple[str, Table]],
        known: list[set[str]],
        *,
        positives: bool = True,
    ) -> None:
        self._name, self._table = tables[-1]
        self._tables = [pair for pair in tables if pair[1].names == self._table.names]
        self._all = [table for _, table in tables]
        self._source = Section("[[source]]", f"{pattern}: ")
        self._counts = Section("[source.counts]", f"{pattern}: ")
        self.sections = [self._source, self._counts]
        self.total = ""
        self.departs_from_plain = False
        self.plain = all(map(is_plain, self._all))
        self.cases_from = ""
        self.doubts: list[str] = []
        self._positives = positives
        self._in_name = re.search(r"\d{4}", self._name) is not None
        self._source.set("files", pattern)
        names = self._table.names
        dated = [at for at, name in enumerate(names) if dates.looks_like_date(name)]
        when = [] if dated else self._date()
        self._region = RegionGuess(self._table, known, when, dated + when)
        self._region.write(self._source)
        self.departs_from_plain |= self._region.departs_from_plain
        self.labels = set(self._region.cells(self._table))
        self.placeless = self._region.placeless()
        if dated:
            self._wide(dated)
        else:
            self._long(when)

    def _texts(self, at: int) -> list[str]:
        return [text for text in self._table.labels([at]).texts if text]

    def _date(self) -> list[int]:
        names = self._table.names
        scores = {}
        for at, name in enumerate(names):
            texts = self._texts(at)[:200]
            named = suggests(name, "date")
            spelled = [t for t in texts if dates.looks_like_date(t) and (named or not t.isdigit())]
            if spelled and len(spelled) >= 0.9 * len(texts):
                scores[at] = (column_key(name) == "date", len(texts) > 1, named)
        at = max(scores, key=scores.__getitem__, default=-1)
        if scores and self._in_name and not all(table.find((names[at],)) for table in self._all):
            why = f"Some files have no `{names[at]}`, so the date is taken from each file's name."
            self._source.set("date_in_name", True, why)
            return []
        if scores:
            others = listing([f"`{names[other]}`" for other in scores if other != at])
            also = f" (other dates: {others})" if others else ""
            self._source.set("date", names[at], f"The date is in `{names[at]}`{also}.")
            self._order(self._texts(at))
            return [at]
        weeks = [name for name in names if suggests(name, "week")]
        years = [name for name in names if suggests(name, "year") and name not in weeks]
        spellings = ["year + month + day", *(f"{y} + {w}" for y in years for w in weeks)]
        for spelling in spellings + weeks:
            if found := self._table.find((spelling,)):
                self._source.set("date", spelling, f"The date is in `{spelling}`.")
                if len(found) < 3:
                    why = 'Weeks are taken to be ISO weeks; the other kind is "mmwr-week".'
                    self._source.set("period", "iso-week", why)
                return found
        if self._in_name:
            self._source.set("date_in_name", True, "The date is in each file's name.")
        else:
            self._source.set("date", "", "No date was found: name its column.", sure=False)
        return []

    def _order(self, texts: list[str]) -> None:
        try:
            dates.parse_dates(texts)
        except dates.AmbiguousDateError as error:
            self.departs_from_plain = True
            why = f'`{error.text}` may be day first ("dmy") or month first ("mdy"): choose.'
            self._source.set("date_order", "dmy", why, sure=False)

    def _wide(self, dated: list[int]) -> None:
        self._source.set("layout", "wide", "There is a column for each date.")
        self._order([self._table.names[at] for at in dated])
        values = _numbers(self._table, dated)
        outcome = outcome_of(self._name) or "cases"
        cumulative = values is not None and outcome in FLOWS and _rises(np.diff(values, axis=0))
        kind = "totals so far" if cumulative else "the count of each date"
        why = f"The numbers are taken to be {outcome}, as {kind}."
        self._source.set("outcome", f"cum_{outcome}" if cumulative else outcome, why)
        self.cases_from = self._name if outcome == "cases" else ""
        regions = pd.Series(self._region.cells(self._table))
        self._repeats(regions[regions != ""].duplicated().any())
        if values is not None:
            keys = pd.MultiIndex.from_product([dated, regions], names=["day", "region"])
            self.total = total_region(keys.to_frame(index=False), values.ravel())

    def _long(self, when: list[int]) -> None:
        names = self._table.names
        strata = self._strata()
        frames = [self._keys(name, table, when, strata) for name, table in self._tables]
        keys, own = pd.concat(frames), frames[-1]
        repeated = own[own["region"] != ""].duplicated().mean() > 0.02
        taken = (*when, *strata.values(), *self._region.columns)
        ids = [at for at in range(len(names)) if at not in taken and self._is_id(at)]
        free = [at for at in range(len(names)) if at not in (*taken, *ids)]
        numeric = {at: values for at in free if (values := self._column(at)) is not None}
        columns = {at: values for at, values in numeric.items() if _are_counts(names[at], values)}
        named = {at: outcome for at in columns if (outcome := self._outcome(names[at]))}
        valued = [at for at in numeric if suggests(names[at], "value") or outcome_of(names[at])]
        if not named and (values := self._by_indicator(free, numeric, keys)) is not None:
            self._find_totals(keys, strata, values)
            return
        # Each row has an id of its own, and the rows do not form a grid of regions and dates.
        singly = any(len(self._texts(at)) == len(own) for at in ids) and self._has_gaps(own)
        if not named and (valued or not (repeated or singly)):
            mixed = repeated and any(self._is_indicator(at) for at in free if at not in numeric)
            usable = {at: columns[at] for at in valued or columns if at in columns}
            named = {} if mixed or singly else self._unnamed(usable)
        if not named and valued:
            why = (
                f"It is not clear what `{names[valued[0]]}` holds. Name the column of counts or, "
                'if each row is one case, set layout = "list".'
            )
            self._counts.set("cases", names[valued[0]], why, sure=False)
            return
        for outcome in dict.fromkeys(named.values()):
            rivals = {at: columns[at] for at, its in named.items() if its == outcome}
            self._count(outcome, rivals, keys)
        ticked = singly and all(np.nanmax(columns[at]) <= 1 for at in named)
        if not named or ticked or (repeated and self._is_list(columns, named)):
            self._list(count_rows=ticked and bool(named))
        else:
            self._repeats(repeated)
            if all(np.nanmin(columns[at]) > 0 for at in named) and self._has_gaps(own):
                why = "No count is 0 and some rows are absent. If no row means none, say so."
                self._source.set("absent_is_zero", True, why, sure=False)
        if when and own["day"].nunique() > 7:
            why = "If each file is a full release, let it replace the earlier ones."
            self._source.set("replaces_earlier", True, why, sure=False)
        if named:
            self._find_totals(keys, strata, columns[next(iter(named))])

    def _list(self, *, count_rows: bool) -> None:
        why = "Rows are cases or groups of cases: they add up, and no row means none."
        self._source.set("layout", "list", why)
        why = "If some rows are withdrawn or unconfirmed, choose the others with a filter."
        self._source.set("keep.status", ["confirmed"], why, sure=False)
        if count_rows and not self.cases_from:
            self._counts.set("cases", {}, "Each row is one case.")

    def _strata(self) -> dict[str, int]:
        """The columns of age and sex."""
        strata = {}
        for role in ("age", "sex"):
            if found := [at for at in self._labelling(role) if at not in self._region.columns]:
                strata[role] = at = (self._table.find((role,)) or found)[0]
                name = self._table.names[at]
                self._source.set(role, name, f"The {role} is in `{name}`.")
                self.departs_from_plain |= not self._table.find((role,))
        return strata

    def _outcome(self, name: str) -> str | None:
        return outcome_of(name) if self._positives or not is_positive_tests(name) else None

    def _is_id(self, at: int) -> bool:
        """Whether a column is called an id, or is called a number and numbers the rows."""
        name = self._table.names[at]
        if suggests(name, "id") or not suggests(name, "serial"):
            return suggests(name, "id")
        texts = self._texts(at)
        if len(texts) < max(len(self._table), 5) or not all(map(str.isdecimal, texts)):
            return False
        return max(map(int, texts)) - min(map(int, texts)) < 1.2 * len(texts)

    def _is_indicator(self, at: int) -> bool:
        return suggests(self._table.names[at], "indicator") and len(self._texts(at)) > 1

    def _unnamed(self, columns: dict[int, Floats]) -> dict[int, str]:
        """Failing names, the first numbers are the counts. `T` beside positives is the tests."""
        names = self._table.names
        usable = [
            at
            for at in columns
            if not suggests(names[at], "population")
            and (suggests(names[at], "value") or not suggests(names[at], "calendar"))
        ]
        for tests in (at for at in usable if column_key(names[at]) == "t"):
            for cases in (at for at in usable if suggests(names[at], "positive")):
                if np.mean(columns[cases] > columns[tests]) < 0.01:
                    return {cases: "cases", tests: "tests"}
        return dict.fromkeys(usable[:1], outcome_of(self._name) or "cases")

    def _labelling(self, role: str) -> list[int]:
        """The columns named like an age or sex, other than counts such as `cases_age_65`."""
        names = enumerate(self._table.names)
        return [at for at, name in names if suggests(name, role) and not outcome_of(name)]

    def _by_indicator(
        self, free: list[int], numeric: dict[int, Floats], keys: pd.DataFrame
    ) -> Floats | None:
        """Read a table in which one column names the outcome and another holds its value.

        Returns the numbers of one outcome, or None if the table is not of that kind.
        """
        names = self._table.names
        values = [at for at in numeric if suggests(names[at], "value")]
        kinds = {at: self._indicators(at) for at in free if values and at not in numeric}
        fit = [at for at in kinds if len(kinds[at]) > (not suggests(names[at], "indicator"))]
        if not fit:
            return None
        at = max(fit, key=lambda at: len(kinds[at]))
        kind, value = names[at], names[values[0]]
        cells = np.concatenate([table.labels([at]).cells() for _, table in self._tables])
        for outcome, label in kinds[at].items():
            own = np.where(cells == label, numeric[values[0]], np.nan)
            column, doubt = self._kind(outcome, label, own, keys)
            why = f"`{value}` holds `{column}` in the rows whose `{kind}` is `{label}`.{doubt}"
            self._counts.set(column, {"column": value, "keep": {kind: label}}, why)
        self.cases_from = kinds[at].get("cases", "")
        return own

    def _indicators(self, at: int) -> dict[str, str]:
        """The label in a column that best names each outcome."""
        labels = [text for text in self._texts(at)[:500] if not suggests(text, "derived")]
        ranked = sorted(labels, key=_directness, reverse=True)[::-1]
        return {outcome: label for label in ranked if (outcome := self._outcome(label))}

    @staticmethod
    def _has_gaps(keys: pd.DataFrame) -> bool:
        return len(keys) < keys.nunique().prod()

    @staticmethod
    def _is_list(columns: dict[int, Floats], named: dict[int, str]) -> bool:
        return all(np.nanmedian(columns[at]) <= 2 for at in named)

    def _keys(
        self, name: str, table: Table, when: list[int], strata: dict[str, int]
    ) -> pd.DataFrame:
        days: list[object] = [name] * len(table)
        if when:
            labels = table.labels(when)
            try:
                found = dates.parse_dates(labels.texts)
            except dates.AmbiguousDateError:
                found = dates.parse_dates(labels.texts, "dmy")
            found = [d or dates.week_end(t) for d, t in zip(found, labels.texts, strict=True)]
            days = [found[code] for code in labels.codes.tolist()]
        splits = {role: table.labels([at]).cells() for role, at in strata.items()}
        return pd.DataFrame({"region": self._region.cells(table), "day": days, **splits})

    def _column(self, at: int) -> Floats | None:
        """A column over all samples, if it has numbers."""
        parts = [part[0] for _, t in self._tables if (part := _numbers(t, [at])) is not None]
        if len(parts) < len(self._tables):
            return None
        values = np.concatenate(parts)
        return None if np.isnan(values).all() else values

    def _count(self, outcome: str, rivals: dict[int, Floats], keys: pd.DataFrame) -> None:
        """Choose among an outcome's columns the most plainly named one, and then the largest."""
        names = self._table.names
        at = max(rivals, key=lambda at: (_directness(names[at]), np.nansum(rivals[at])))
        column, doubt = self._kind(outcome, names[at], rivals[at], keys)
        kind = "so far" if column != outcome else "on each date"
        others = listing([f"`{names[other]}`" for other in rivals if other != at], 3)
        also = f" (rather than {others})" if others else ""
        why = f"`{names[at]}` holds the {outcome} {kind}{also}.{doubt}"
        self._counts.set(column, names[at], why)
        if outcome == "cases":
            self.cases_from = names[at]
        if doubt:
            self.doubts.append(why)

    def _kind(self, outcome: str, name: str, values: Floats, keys: pd.DataFrame) -> tuple[str, str]:
        """The outcome, with `cum_` if it is a running total, and a sentence of doubt or none.

        A name that says daily decides, as does the plain layout; then how the numbers behave.
        """
        if outcome not in FLOWS:
            return outcome, ""
        sums = keys.assign(value=values).groupby(["region", "day"])["value"].sum(min_count=1)
        steps = sums.groupby("region").diff().dropna().to_numpy()
        called = suggests(name, "cumulative")
        rising = _rises(steps) if np.count_nonzero(steps) >= 5 else called
        if self.plain and column_key(name) in map(column_key, COUNT_COLUMNS):
            cumulative = column_key(name).startswith("cum")
        else:
            cumulative = rising and (called or not suggests(name, "daily"))
        doubt = ""
        if rising and not cumulative:
            doubt = f" It keeps rising: if it is a running total, read it as `cum_{outcome}`."
        elif cumulative and not called:
            doubt = f" That is because it keeps rising: if it is daily, read it as `{outcome}`."
        return f"cum_{outcome}" if cumulative else outcome, doubt

    def _repeats(self, repeated: bool) -> None:
        if repeated:
            self.departs_from_plain = True
            why = "A region has several rows for a date: add them up, or choose some with `keep`."
            self._source.set("repeats", "sum", why, sure=False)

    def _find_totals(self, keys: pd.DataFrame, strata: dict[str, int], values: Floats) -> None:
        self.total = total_region(keys, values)
        totals = {
            self._table.names[at]: label
            for role, at in strata.items()
            if (label := total_stratum(keys, role, values))
        }
        if totals:
            self.departs_from_plain = True
            shown = " and ".join(f"`{label}` in `{name}`" for name, label in totals.items())
            why = f"Rows with {shown} are about the sum of the others, so they are left out."
            self._source.set("drop", totals, why)


def _are_counts(name: str, values: Floats) -> bool:
    given = values[~np.isnan(values)]
    whole = outcome_of(name) or (given == given.round()).all()
    return bool(whole) and not suggests(name, "derived")


def _directness(name: str) -> tuple[bool, ...]:
    """A sort key that puts a plain name above others, and those above sums and stand-ins."""
    plain = column_key(name) == outcome_of(name)
    return plain, not suggests(name, "period"), not is_positive_tests(name)


def _numbers(table: Table, columns: list[int]) -> Floats | None:
    try:
        return read_numbers(table, columns, Reading()).values
    except FileError:
        return None


def _rises(steps: Floats) -> bool:
    """Whether changes from date to date are those of a running total."""
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(rises and falls <= 0.1 * (rises + falls))
