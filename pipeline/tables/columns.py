"""Work on a large table's columns, on all cores."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import pyarrow as pa

_ROWS_WORTH_THREADS = 50_000


def map_columns(table: pa.Table, change: Callable[[pa.ChunkedArray], pa.ChunkedArray]) -> pa.Table:
    """Arrow's own `take` and `combine_chunks` do one column after the other."""
    with ThreadPoolExecutor(pa.cpu_count()) as pool:
        each = pool.map if len(table) >= _ROWS_WORTH_THREADS else map
        return pa.Table.from_arrays(list(each(change, table.columns)), schema=table.schema)


def in_one_chunk(table: pa.Table) -> pa.Table:
    return map_columns(table, lambda column: pa.table([column], [""]).combine_chunks()[0])
