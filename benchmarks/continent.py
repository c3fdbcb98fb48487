"""Builds of 32,000 regions against 3,200. It needs about 9 GB of memory and 12 GB of disk."""

from statistics import median

from benchmarks.builds import (
    Cost,
    first_build,
    first_overview,
    in_fresh_process,
    new_day,
    scratch_folder,
)
from benchmarks.harness import Row
from benchmarks.servers import simulated

_REPEATS = 3
_MOST_TIMES = 12
_MOST_GIGABYTES = 8


def _costs(regions: int) -> tuple[dict[str, Cost], Cost]:
    """The builds by name, and the first page after them."""
    costs = {}
    with scratch_folder() as scratch:
        folder = simulated(scratch, regions)
        for name, task in (("First build", first_build), ("One new day", new_day)):
            seconds, peaks = zip(
                *(in_fresh_process(task, folder) for _ in range(_REPEATS)), strict=True
            )
            costs[name] = Cost(median(seconds), max(peaks))
        return costs, first_overview(folder)


def _rows(name: str, large: Cost, small: Cost) -> list[Row]:
    what = f"{name}, 32,000 regions against 3,200"
    fits = large.peak < _MOST_GIGABYTES
    return [
        Row.within(f"{what}: time", large.seconds, small.seconds, _MOST_TIMES),
        Row.within(f"{what}: peak memory", large.peak, small.peak, _MOST_TIMES, "GB"),
        Row(
            f"{name}, 32,000 regions: peak memory",
            f"{large.peak:.2f} GB",
            f"under {_MOST_GIGABYTES} GB",
            fits,
        ),
    ]


def run() -> list[Row]:
    """The median time and the highest peak of three runs, each in a fresh process."""
    (small, _), (large, page) = _costs(3200), _costs(32_000)
    rows = [row for name in small for row in _rows(name, large[name], small[name])]
    measured = f"{page.seconds:.1f} s, {page.peak:.2f} GB with its mapped files"
    return [*rows, Row("A worker's first Overview, 32,000 regions", measured)]
