"""Copies of large tables on all cores, where Arrow would do one column after the other."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import pyarrow as pa
import pyarrow.compute as pc

_ROWS_WORTH_THREADS = 50_000


def in_order_of(table: pa.Table, keys: pa.Table) -> pa.Table:
    """Sorted by `keys`, which has a row for each of the table's."""
    order = pc.sort_indices(keys, [(name, "ascending") for name in keys.column_names])
    return _by_column(table, lambda column: column.take(order))


def in_one_chunk(table: pa.Table) -> pa.Table:
    return _by_column(table, lambda column: pa.table([column], [""]).combine_chunks()[0])


def _by_column(table: pa.Table, change: Callable[[pa.ChunkedArray], pa.ChunkedArray]) -> pa.Table:
    with ThreadPoolExecutor(pa.cpu_count()) as pool:
        each = pool.map if len(table) >= _ROWS_WORTH_THREADS else map
        return pa.Table.from_arrays(list(each(change, table.columns)), schema=table.schema)
