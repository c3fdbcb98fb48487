"""Series as memory-mapped files, so that all workers share one copy. They can be rebuilt."""

import hashlib
import mmap
import sys
import zlib
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ingest import atomic_write
from metrics.series import Series

from .disk import age, remove, stamp

# The widest come first, which keeps every array aligned.
FIELDS = {"count": "float64", "total": "float64", "status": "uint8", "flags": "uint8"}
_CHECKSUM_BYTES = 4
_SPARE_FILES = 12

Entry = Mapping[str, Any]


def arrays_of(series: Series) -> dict[str, NDArray[Any]]:
    """The arrays that a series has, in their stored order and types."""
    return {
        name: np.ascontiguousarray(values, dtype=kind)
        for name, kind in FIELDS.items()
        if (values := getattr(series, name)) is not None
    }


def series_of(arrays: Mapping[str, NDArray[Any]]) -> Series:
    """The inverse of `arrays_of`."""
    return Series(
        count=arrays["count"],
        total=arrays.get("total"),
        status=arrays["status"],
        flags=arrays["flags"],
    )


class MappedArrays:
    """A file per series: its arrays end to end, then their checksum.

    An `entry` is the description of a series in a version's manifest.
    """

    def __init__(self, state: Path) -> None:
        self._folder = state / "cache" / "arrays"
        self._mapped: dict[Path, tuple[int, int, int] | None] = {}

    def save(self, entry: Entry, series: Series) -> None:
        """Write a series if there is room. If not, each reader holds a copy of its own."""
        with suppress(OSError), atomic_write(self._path(entry)) as file:
            checksum = 0
            for values in arrays_of(series).values():
                file.write(values.data)
                checksum = zlib.crc32(values.data, checksum)
            file.write(checksum.to_bytes(_CHECKSUM_BYTES))

    def add(self, entry: Entry, series: Series) -> None:
        """Save a series that has no file yet."""
        if not self._path(entry).exists():
            self.save(entry, series)

    def open(self, entry: Entry, rebuild: Callable[[], Series]) -> Series:
        """Map a series, first rebuilding its file if that is missing or damaged."""
        if mapped := self._map(entry):
            return mapped
        series = rebuild()
        self.save(entry, series)
        return self._map(entry) or series

    def intact(self) -> bool:
        """False once a mapped file has been written to. Deleting or replacing one does no harm."""
        for path, before in self._mapped.items():
            now = stamp(path)
            if now and before and now[0] == before[0] and now != before:
                return False
        return True

    def keep_only(self, entries: Collection[Entry]) -> None:
        """Delete the files of other series."""
        wanted = {self._path(entry) for entry in entries}
        for path in self._folder.glob("*.bin"):
            if path not in wanted:
                remove(path)

    def trim(self, entries: Collection[Entry]) -> None:
        """Bound the files that readers of earlier versions leave between two drops."""
        others = set(self._folder.glob("*.bin")) - {self._path(entry) for entry in entries}
        for path in sorted(others, key=age)[_SPARE_FILES:]:
            remove(path)

    def _path(self, entry: Entry) -> Path:
        facts = repr((sys.byteorder, entry["shape"], entry["chunks"]))
        return self._folder / f"{hashlib.sha256(facts.encode()).hexdigest()[:32]}.bin"

    def _map(self, entry: Entry) -> Series | None:
        path, (rows, columns) = self._path(entry), entry["shape"]
        before = stamp(path)
        try:
            with path.open("rb") as file:
                content = memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
        except (OSError, ValueError):
            return None
        body, checksum = content[:-_CHECKSUM_BYTES], content[-_CHECKSUM_BYTES:]
        size = rows * columns * sum(np.dtype(FIELDS[name]).itemsize for name in entry["fields"])
        if len(body) != size or zlib.crc32(body) != int.from_bytes(checksum):
            return None
        arrays, offset = {}, 0
        for name in entry["fields"]:
            values = np.frombuffer(body, FIELDS[name], rows * columns, offset)
            arrays[name], offset = values.reshape(rows, columns), offset + values.nbytes
        self._mapped[path] = before
        return series_of(arrays)
