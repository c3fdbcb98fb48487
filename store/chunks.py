"""A series as objects of a few dates each, so that a drop stores only those that it changes."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from metrics.series import Series

from .arrays import FIELDS, Entry, arrays_of, series_of
from .objects import Objects

CHUNK_ROWS = 32
# Hashing, compressing and writing all release the GIL.
WRITERS = 4


@dataclass(frozen=True)
class Overlap:
    """A stored series, and how many of its first rows a new series has unchanged."""

    entry: Entry
    rows: int

    @property
    def is_whole(self) -> bool:
        """Whether the new series only adds rows, if anything."""
        return self.rows == self.entry["shape"][0]

    @property
    def chunks(self) -> list[str]:
        """The first chunks of both."""
        alike = self.entry.get("chunk_rows") == CHUNK_ROWS
        return self.entry["chunks"][: self.rows // CHUNK_ROWS] if alike else []


def encode_series(series: Series, objects: Objects, overlap: Overlap | None) -> dict[str, Any]:
    """Keep a series, and describe it. The overlap saves work and changes nothing else."""
    arrays, known = arrays_of(series), overlap.chunks if overlap else []

    def put(chunk: int) -> str:
        if chunk < len(known) and objects.holds(known[chunk]):
            return known[chunk]
        rows = slice(chunk * CHUNK_ROWS, (chunk + 1) * CHUNK_ROWS)
        return objects.put_columns({name: _narrow(one[rows]) for name, one in arrays.items()})

    with ThreadPoolExecutor(WRITERS) as pool:
        chunks = list(pool.map(put, range(-(-len(series.count) // CHUNK_ROWS))))
    shape = list(series.count.shape)
    return {"shape": shape, "fields": list(arrays), "chunk_rows": CHUNK_ROWS, "chunks": chunks}


def decode_series(entry: Entry, objects: Objects) -> Series:
    """The inverse of `encode_series`."""
    arrays = {name: np.empty(entry["shape"], FIELDS[name]) for name in entry["fields"]}
    start = 0
    for chunk in map(objects.columns, entry["chunks"]):
        end = start + len(chunk["count"])
        for name, values in arrays.items():
            values.reshape(-1)[start:end] = chunk[name]
        start = end
    return series_of(arrays)


def _narrow(values: NDArray[Any]) -> NDArray[Any]:
    """Floats as integers where that loses no bit, which halves the hashing and compressing."""
    if values.dtype != np.float64:
        return values
    with np.errstate(invalid="ignore"):
        whole = values.astype(np.int32)
    same = np.array_equal(whole.astype(np.float64).view(np.int64), values.view(np.int64))
    return whole if same else values
