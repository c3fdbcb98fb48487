"""Spread work on large arrays over the cores. NumPy, Arrow, hashing and writing release the GIL."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from metrics.series import Floats

Item = TypeVar("Item")
Result = TypeVar("Result")

THREADS = min(os.cpu_count() or 1, 4)
# With fewer cells than this, threads cost more than they save.
LEAST_CELLS = 2**19


def in_threads(
    work: Callable[[Item], Result], items: Iterable[Item], *, cells: int
) -> list[Result]:
    """Like `map`, down to which error is raised. `cells` is about the size of the arrays."""
    if cells < LEAST_CELLS:
        return list(map(work, items))
    with ThreadPoolExecutor(THREADS) as pool:
        return list(pool.map(work, items))


def blank(shape: tuple[int, ...]) -> Floats:
    """An array of NaN. Most of its cost is the system handing out memory, which cores can share."""
    values = np.empty(shape)
    in_threads(lambda part: part.fill(np.nan), np.array_split(values, THREADS), cells=values.size)
    return values
