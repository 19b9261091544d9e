"""A join of one column, which keeps the order of the rows."""

from typing import Any

import pyarrow as pa
import pyarrow.compute as pc


def lookup(keys: pa.ChunkedArray, among: Any, values: Any) -> pa.ChunkedArray:
    """For each key, the value at its place in `among`, or null."""
    return pc.take(values, pc.index_in(keys, among))
