"""Tables as CSV and JSON at full precision, in pieces so that a large one is never held as text."""

import json
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

_CSV_ROWS = 50_000
_JSON_ROWS = 2_000


def csv_chunks(frame: pd.DataFrame) -> Iterator[bytes]:
    """UTF-8 with ISO dates, and nothing for an undefined number."""
    yield frame.head(0).to_csv(index=False, lineterminator="\n").encode()
    for start in range(0, len(frame), _CSV_ROWS):
        table = _arrow(frame.iloc[start : start + _CSV_ROWS])
        try:
            yield _csv(table, "none")
        except pa.ArrowInvalid:
            # Arrow quotes all text or none, and refuses none if a value has a comma or a quote.
            yield _csv(table, "needed")


def json_chunks(frame: pd.DataFrame) -> Iterator[bytes]:
    """A list of row objects, with null for an undefined number."""
    yield b"["
    for start in range(0, len(frame), _JSON_ROWS):
        rows = _arrow(frame.iloc[start : start + _JSON_ROWS]).to_pylist()
        text = json.dumps(rows, ensure_ascii=False, separators=(",", ":"), default=str)
        yield (("," if start else "") + text[1:-1]).encode()
    yield b"]\n"


def _csv(table: pa.Table, quoting: str) -> bytes:
    sink = pa.BufferOutputStream()
    options = pyarrow.csv.WriteOptions(include_header=False, quoting_style=quoting)
    pyarrow.csv.write_csv(table, sink, options)
    return sink.getvalue().to_pybytes()


def _arrow(frame: pd.DataFrame) -> pa.Table:
    return pa.table({name: _column(values) for name, values in frame.items()})


def _column(values: pd.Series) -> pa.Array:
    if values.dtype.kind == "f":
        numbers = values.to_numpy(np.float64, na_value=np.nan) + 0.0  # -0.0 becomes 0.0
        return pa.array(numbers, mask=~np.isfinite(numbers))
    if values.dtype.kind == "M":
        return pa.array(values).cast(pa.date32()).cast(pa.string())
    try:
        return pa.array(values)
    except (pa.ArrowInvalid, pa.ArrowTypeError):
        return pa.array(values.astype("str"))
