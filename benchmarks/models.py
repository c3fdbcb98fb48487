"""How long all the models take after a drop, at each size."""

import tempfile
import time
from pathlib import Path

from benchmarks.harness import Row
from benchmarks.servers import simulated
from metrics import TABLES, UnavailableError
from store import Dataset


def _all_models(folder: Path) -> Row:
    dataset = Dataset(folder)
    dataset.refresh()
    version = dataset.require()
    seconds, refused = {}, []
    for name in (name for name, table in TABLES.items() if table.slow is True):
        started = time.perf_counter()
        try:
            version.table(name)
        except UnavailableError:
            refused.append(name)
        seconds[name] = time.perf_counter() - started
    slowest = sorted(seconds, key=seconds.__getitem__, reverse=True)[:3]
    measured = (
        f"{sum(seconds.values()):.0f} s: {', '.join(f'{n} {seconds[n]:.0f} s' for n in slowest)}"
    )
    skipped = f"; refused at this size: {', '.join(refused)}" if refused else ""
    return Row(f"All models, {len(version.panel.regions):,} regions", measured + skipped)


def run() -> list[Row]:
    """The tables that a server fits after each drop, one after another as it does."""
    rows = []
    for regions in (401, 3200, 32_000):
        with tempfile.TemporaryDirectory() as scratch:
            rows.append(_all_models(simulated(Path(scratch), regions)))
    return rows
