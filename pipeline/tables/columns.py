"""Work on large tables' columns. Text that repeats is far cheaper to move and sort as codes."""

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


def in_one_chunk(table: pa.Table) -> pa.Table:
    """On all cores, where Arrow would do one column after the other."""
    with ThreadPoolExecutor(pa.cpu_count()) as pool:
        each = pool.map if len(table) >= _ROWS_WORTH_THREADS else map
        columns = each(lambda column: pa.table([column], [""]).combine_chunks()[0], table.columns)
        return pa.Table.from_arrays(list(columns), schema=table.schema)
