"""Work on large tables' columns. Text that repeats is far cheaper to move and sort as codes."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

CODED_TEXT = pa.dictionary(pa.int32(), pa.string())

_ROWS_WORTH_THREADS = 50_000


def ranked(words: pa.ChunkedArray) -> pa.DictionaryArray:
    """Coded by rank, so that the codes sort as the words do, and equal columns have equal bytes."""
    coded = words.dictionary_encode().combine_chunks()
    used = np.flatnonzero(np.bincount(coded.indices.drop_null().to_numpy()))
    used = used[pc.sort_indices(coded.dictionary.take(used)).to_numpy()]
    ranks = np.zeros(len(coded.dictionary), np.int32)
    ranks[used] = np.arange(len(used))
    codes = pa.array(ranks).take(coded.indices)
    return pa.DictionaryArray.from_arrays(codes, coded.dictionary.take(used), safe=False)


def spread(keys: pa.Table, places: np.ndarray) -> pa.Table:
    """The rows of `keys` at many `places`, with their text coded."""
    columns = [c.dictionary_encode() if c.type == pa.string() else c for c in keys.columns]
    return pa.table(columns, keys.column_names).take(places)


def key_runs(
    table: pa.Table, names: Sequence[str]
) -> tuple[list[tuple[str, ...]], np.ndarray, np.ndarray]:
    """Each stretch over which these coded columns stay the same: its key, first row and size."""
    columns = [table[name].combine_chunks() for name in names]
    is_first = np.zeros(len(table), bool)
    for column in columns:
        is_first |= np.diff(column.indices, prepend=np.int32(-1)) != 0
    starts = np.flatnonzero(is_first)
    words = (column.take(starts).cast(pa.string()).to_pylist() for column in columns)
    return list(zip(*words, strict=True)), starts, np.diff(starts, append=len(table))


def in_one_chunk(table: pa.Table) -> pa.Table:
    return by_column(table, lambda name: one_chunk(table[name])).cast(table.schema)


def one_chunk(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Unlike a column's own method, a table's does not copy what is one chunk already."""
    return pa.table([column], [""]).combine_chunks()[0]


def by_column(table: pa.Table, make: Callable[[str], pa.ChunkedArray]) -> pa.Table:
    """A new column for each name, on all cores, where Arrow would do one after the other."""
    with ThreadPoolExecutor(pa.cpu_count()) as pool:
        each = pool.map if len(table) >= _ROWS_WORTH_THREADS else map
        return pa.table(list(each(make, table.column_names)), table.column_names)
