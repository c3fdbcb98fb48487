"""A request for a table, which `export` and the API answer in the same way."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from metrics.catalogue import find_table
from metrics.errors import OptionError
from metrics.options import Option
from metrics.panel import Panel, Problem
from metrics.regions import Regions
from metrics.table import Query, Table
from store import Dataset, DatasetStatus, Version

VERSION = Option("version", "text", "A kept version, to give the table as it was published.")
_PROBLEMS = "problems"


@dataclass(frozen=True)
class TableRequest:
    """Pinned to one version and status, so that a drop cannot land between two of its steps."""

    table: Table
    options: Mapping[str, Any]
    version: Version | None
    status: DatasetStatus

    @property
    def _lists_current_problems(self) -> bool:
        current = self.version is None or self.version.id == self.status.version
        return self.table.name == _PROBLEMS and current

    def tag(self) -> str:
        """A text that differs whenever the answer might. It also checks the options."""
        tag = self.version.tag(self.table.name, self.options) if self.version else ""
        return tag + self.status.token if self._lists_current_problems else tag

    def frame(self, *, wait: bool) -> pd.DataFrame:
        """The table. That of a simulation says so in every row."""
        if self.version is None or self._lists_current_problems:
            frame = problems_frame(self.status.problems)
        else:
            frame = self.version.lookup(self.table.name, self.options, wait=wait)
        simulated = self.version is not None and self.version.panel.simulated
        return frame.assign(simulated=True) if simulated else frame


def table_request(dataset: Dataset, name: str, given: Mapping[str, Sequence[str]]) -> TableRequest:
    """Check a request, whose options are as a command line or a URL gives them."""
    table = find_table(name)
    options = _single_values(table, given)
    wanted = options.pop(VERSION.name, None)
    status = dataset.status()
    version = dataset.current() if name == _PROBLEMS and not wanted else dataset.require(wanted)
    return TableRequest(table, options, version, status)


def problems_frame(problems: tuple[Problem, ...]) -> pd.DataFrame:
    """The `problems` table of a folder, which may have no panel."""
    nowhere = Regions(ids=(), names=(), population=np.empty(0))
    panel = Panel(dates=np.empty(0, "datetime64[D]"), regions=nowhere, series={}, problems=problems)
    query = Query(row=None, regions=None, level="region", window=None, outcome="", own={})
    return find_table(_PROBLEMS).compute(panel, query)


def _single_values(table: Table, given: Mapping[str, Sequence[str]]) -> dict[str, Any]:
    known = {option.name: option for option in (*table.options, VERSION)}
    options: dict[str, Any] = {}
    for key, values in given.items():
        name = key.replace("_", "-")
        if name not in known:
            raise OptionError(
                f"Table '{table.name}' has no option '{key[:60]}'. It takes {', '.join(known)}."
            )
        many = known[name].kind == "regions"
        if name in options or (len(values) > 1 and not many):
            raise OptionError(f"Option '{name}' is given more than once.")
        if not all(values):
            raise OptionError(f"Option '{name}' needs a value.")
        options[name] = list(values) if many else values[0]
    return options
