"""Guess the [[source]] for one kind of file from a few samples of it."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from metrics.series import FLOWS, Floats

from . import dates
from .config import Reading
from .errors import FileError
from .numbers import read_numbers
from .section import Section
from .table import Table
from .text import column_key, label_key, listing
from .vocabulary import outcome_of, suggests


class SourceGuess:
    """`known` holds the values of each column of the population or boundaries, as keys."""

    def __init__(
        self, pattern: str, tables: list[tuple[str, Table]], known: list[set[str]]
    ) -> None:
        self._name, self._table = tables[-1]
        self._tables = [pair for pair in tables if pair[1].names == self._table.names]
        self._all = [table for _, table in tables]
        self._source = Section("[[source]]", f"{pattern}: ")
        self._counts = Section("[source.counts]", f"{pattern}: ")
        self.sections = [self._source, self._counts]
        self.total = ""
        self.departs_from_plain = False
        self._prefix = ""
        self._in_name = re.search(r"\d{4}", self._name) is not None
        self._source.set("files", pattern)
        names = self._table.names
        dated = [at for at, name in enumerate(names) if dates.looks_like_date(name)]
        when = [] if dated else self._date()
        self._region = self._find_region(known, dated + when)
        self.labels = set(self._regions(self._table))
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

    def _find_region(self, known: list[set[str]], taken: list[int]) -> int | None:
        names = self._table.names
        scores = {}
        # Over several dates a region comes back, as a row's own number does not.
        days = len(self._texts(taken[0])) if len(taken) == 1 else 1
        most = len(self._table) / (2 if days > 3 else 1)
        for at, name in enumerate(names):
            if at in taken or outcome_of(name) or not (texts := self._texts(at)):
                continue
            if len(texts) > most and column_key(name) != "region":
                continue
            lettered = Counter(m[1] for t in texts if (m := re.fullmatch(r"([A-Za-z]+)\d+", t)))
            named = suggests(name, "region")
            wordy = not all(re.fullmatch(r"[-\d.,]+", text) for text in texts)
            for prefix in ["", *(p for p, times in lettered.items() if times == len(texts))]:
                keys = {label_key(text.removeprefix(prefix)) for text in texts}
                shared = max((len(keys & column) for column in known), default=0)
                shared *= shared * 2 >= len(keys)
                if shared or named or wordy:
                    plain = column_key(name) == "region"
                    scores[at, prefix] = (shared, named, len(keys), plain, not prefix)
        if not scores:
            self._source.set("only_region", "all", "No region was found, so there is just one.")
            return None
        at, self._prefix = max(scores, key=scores.__getitem__)
        if plain_region := self._table.find(("region",)):
            self.departs_from_plain |= len(self._texts(at)) > len(self._texts(plain_region[0]))
        if names[at]:
            self._source.set("region", names[at], f"The region is in `{names[at]}`.")
        if self._prefix:
            why = f"Its ids start with `{self._prefix}`, which the other files leave off."
            self._source.set("region_prefix", self._prefix, why)
        return at

    def _regions(self, table: Table) -> list[str]:
        if self._region is None:
            return ["all"] * len(table)
        return table.labels([self._region]).map(lambda t: t.removeprefix(self._prefix)).cells()

    def _wide(self, dated: list[int]) -> None:
        self._source.set("layout", "wide", "There is a column for each date.")
        self._order([self._table.names[at] for at in dated])
        values = _numbers(self._table, dated)
        outcome = outcome_of(self._name) or "cases"
        cumulative = values is not None and outcome in FLOWS and _rises(np.diff(values, axis=0))
        kind = "totals so far" if cumulative else "the count of each date"
        why = f"The numbers are taken to be {outcome}, as {kind}."
        self._source.set("outcome", f"cum_{outcome}" if cumulative else outcome, why)
        regions = pd.Series(self._regions(self._table))
        self._repeats(regions[regions != ""].duplicated().any())
        if values is not None:
            self._find_total(pd.Series(np.nansum(values, axis=0)).groupby(regions).sum())

    def _long(self, when: list[int]) -> None:
        names = self._table.names
        keys = pd.concat([self._keys(name, table, when) for name, table in self._tables])
        strata = []
        for role in ("age", "sex"):
            if found := [at for at in self._labelling(role) if at != self._region]:
                found = self._table.find((role,)) or found
                self._source.set(role, names[found[0]], f"The {role} is in `{names[found[0]]}`.")
                strata.append(found[0])
                self.departs_from_plain |= not self._table.find((role,))
        own = self._keys(self._name, self._table, when)
        own = own.assign(**{str(at): self._table.labels([at]).codes for at in strata})
        repeated = own[own["region"] != ""].duplicated().mean() > 0.02
        free = [at for at in range(len(names)) if at not in (*when, *strata, self._region)]
        columns = {at: values for at in free if (values := self._column(at)) is not None}
        named = {at: outcome for at in columns if (outcome := outcome_of(names[at]))}
        if columns and not named and self._by_indicator(free, columns, keys):
            return
        if columns and not named and not repeated:
            named = {next(iter(columns)): outcome_of(self._name) or "cases"}
        for outcome in dict.fromkeys(named.values()):
            rivals = {at: columns[at] for at, its in named.items() if its == outcome}
            self._count(outcome, rivals, keys)
        if not named or (repeated and self._is_list(columns, named)):
            why = "Rows are cases or groups of cases: they add up, and no row means none."
            self._source.set("layout", "list", why)
            why = "If some rows are withdrawn or unconfirmed, choose the others with a filter."
            self._source.set("keep.status", ["confirmed"], why, sure=False)
        else:
            self._repeats(repeated)
            if all(np.nanmin(columns[at]) > 0 for at in named) and self._has_gaps(own):
                why = "No count is 0 and some rows are absent. If no row means none, say so."
                self._source.set("absent_is_zero", True, why, sure=False)
        if when and own["day"].nunique() > 7:
            why = "If each file is a full release, let it replace the earlier ones."
            self._source.set("replaces_earlier", True, why, sure=False)
        if named:
            sums = pd.Series(np.nan_to_num(columns[next(iter(named))]))
            self._find_total(sums.groupby(keys["region"].to_numpy()).sum())

    def _labelling(self, role: str) -> list[int]:
        """The columns named like an age or sex, other than counts such as `cases_age_65`."""
        names = enumerate(self._table.names)
        return [at for at, name in names if suggests(name, role) and not outcome_of(name)]

    def _by_indicator(
        self, free: list[int], columns: dict[int, Floats], keys: pd.DataFrame
    ) -> bool:
        """Read a table in which one column names the outcome and another holds its value."""
        names = self._table.names
        values = [at for at in columns if suggests(names[at], "value")]
        kinds = [at for at in free if suggests(names[at], "indicator") and at not in columns]
        if not values or not kinds:
            return False
        kind, value = names[kinds[0]], names[values[0]]
        cells = np.concatenate([table.labels(kinds[:1]).cells() for _, table in self._tables])
        labels = [text for text in self._texts(kinds[0]) if not suggests(text, "derived")]
        chosen = {outcome: label for label in labels[::-1] if (outcome := outcome_of(label))}
        for outcome, label in chosen.items():
            own = np.where(cells == label, columns[values[0]], np.nan)
            column = _kind(outcome, label, own, keys)
            why = f"`{value}` holds `{column}` in the rows whose `{kind}` is `{label}`."
            self._counts.set(column, {"column": value, "keep": {kind: label}}, why)
        return bool(chosen)

    @staticmethod
    def _has_gaps(keys: pd.DataFrame) -> bool:
        return len(keys) < keys.nunique().prod()

    @staticmethod
    def _is_list(columns: dict[int, Floats], named: dict[int, str]) -> bool:
        return all(np.nanmedian(columns[at]) <= 2 for at in named)

    def _keys(self, name: str, table: Table, when: list[int]) -> pd.DataFrame:
        days: list[object] = [name] * len(table)
        if when:
            labels = table.labels(when)
            try:
                found = dates.parse_dates(labels.texts)
            except dates.AmbiguousDateError:
                found = dates.parse_dates(labels.texts, "dmy")
            found = [d or dates.week_end(t) for d, t in zip(found, labels.texts, strict=True)]
            days = [found[code] for code in labels.codes.tolist()]
        return pd.DataFrame({"region": self._regions(table), "day": days})

    def _column(self, at: int) -> Floats | None:
        """A column over all samples, if it could be counts."""
        parts = [part[0] for _, t in self._tables if (part := _numbers(t, [at])) is not None]
        if len(parts) < len(self._tables) or suggests(self._table.names[at], "derived"):
            return None
        values = np.concatenate(parts)
        given = values[~np.isnan(values)]
        plain = outcome_of(self._table.names[at])
        return values if given.size and (plain or (given == given.round()).all()) else None

    def _count(self, outcome: str, rivals: dict[int, Floats], keys: pd.DataFrame) -> None:
        """Choose among an outcome's columns the plainly named one, or else the largest."""
        names = self._table.names
        at = max(rivals, key=lambda at: (column_key(names[at]) == outcome, np.nansum(rivals[at])))
        column = _kind(outcome, names[at], rivals[at], keys)
        kind = "so far" if column != outcome else "on each date"
        others = listing([f"`{names[other]}`" for other in rivals if other != at], 3)
        also = f" (rather than {others})" if others else ""
        self._counts.set(column, names[at], f"`{names[at]}` holds the {outcome} {kind}{also}.")
        self.departs_from_plain |= column_key(names[at]) == outcome != column

    def _repeats(self, repeated: bool) -> None:
        if repeated:
            self.departs_from_plain = True
            why = "A region has several rows for a date: add them up, or choose some with `keep`."
            self._source.set("repeats", "sum", why, sure=False)

    def _find_total(self, sums: pd.Series) -> None:
        if len(sums) > 5 and 0.5 <= sums.max() / max(sums.sum(), 1) < 0.55:
            second = sums.nlargest(2).iloc[1]
            self.total = str(sums.idxmax()) if second < sums.max() * 0.9 else ""


def _numbers(table: Table, columns: list[int]) -> Floats | None:
    try:
        return read_numbers(table, columns, Reading()).values
    except FileError:
        return None


def _rises(steps: Floats) -> bool:
    """Whether changes from date to date are those of a running total."""
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(rises and falls <= 0.1 * (rises + falls))


def _kind(outcome: str, name: str, values: Floats, keys: pd.DataFrame) -> str:
    """The outcome, with `cum_` if its numbers keep rising or, failing those, its name says so."""
    sums = keys.assign(value=values).groupby(["region", "day"])["value"].sum(min_count=1)
    steps = sums.groupby("region").diff().dropna().to_numpy()
    cumulative = _rises(steps) if np.count_nonzero(steps) >= 5 else suggests(name, "cumulative")
    return f"cum_{outcome}" if cumulative and outcome in FLOWS else outcome
