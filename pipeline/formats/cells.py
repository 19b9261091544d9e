"""Undo what exporting and spreadsheets do to a cell."""

import re
from collections.abc import Callable, Iterator
from functools import reduce

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc


def tidy(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Trim each cell, which also removes the blank or tab that guards a leading = + - or @."""
    if any(map(_has_loose_ends, column.chunks)):
        column = pc.utf8_trim_whitespace(column)
        if may_hold(column, "'", '="'):
            guarded = pc.or_(pc.starts_with(column, "'"), pc.starts_with(column, '="'))
            return change_where(guarded, column, _unguarded)
    return column


def _has_loose_ends(chunk: pa.Array) -> bool:
    """Whether a cell may begin or end with a blank or a quote. Spares most columns a copy."""
    _, offsets, data = chunk.buffers()
    octets = np.frombuffer(data or b"", np.int8)  # signed, so that all beyond ASCII is low too
    if not len(octets) or octets.min() > ord("'"):
        return False
    bounds = np.frombuffer(offsets, np.int32)[chunk.offset : chunk.offset + len(chunk) + 1]
    ends = (octets.take(at, mode="clip").min() for at in (bounds, bounds - 1))
    return any(end <= ord("'") for end in ends)


def raw_bytes(column: pa.ChunkedArray) -> Iterator[bytes]:
    return (data.to_pybytes() for chunk in column.chunks if (data := chunk.buffers()[2]))


def may_hold(column: pa.ChunkedArray, *parts: str) -> bool:
    """Whether a cell may hold one of the parts. Single bytes are the quickest to look for."""
    wanted = [part.encode() for part in parts]
    return any(
        all(octet in data for octet in part) and part in data
        for data in raw_bytes(column)
        for part in wanted
    )


def _unguarded(text: str) -> str:
    """Spreadsheets are kept from computing with '=1+1 and from rounding with ="2.10"."""
    return re.sub(r"""^'(?=[=+@-])|^="([^"]*)"$""", r"\1", text)


def change_where(
    chosen: pa.ChunkedArray,
    column: pa.ChunkedArray,
    change: Callable[[str], str],
) -> pa.ChunkedArray:
    """Change the chosen cells, calling `change` once for each distinct one."""
    if not pc.any(chosen).as_py():
        return column
    distinct = pc.unique(column.filter(chosen))
    changed = pa.array(map(change, distinct.to_pylist()), pa.string())
    if changed.equals(distinct):
        return column
    return pc.coalesce(pc.take(changed, pc.index_in(column, distinct)), column)


def change_each(column: pa.ChunkedArray, change: Callable[[str], str]) -> pa.ChunkedArray:
    return change_where(pc.not_equal(column, ""), column, change)


def replace_part(column: pa.ChunkedArray, old: str, new: str) -> pa.ChunkedArray:
    return pc.replace_substring(column, old, new) if may_hold(column, old) else column


def is_repeated(ids: pa.ChunkedArray) -> np.ndarray:
    """Whether each id is another row's too. Most are numbers, which are quick to sort."""
    repeated = np.ones(len(ids), bool)
    is_number = pc.and_(pc.ascii_is_decimal(ids), pc.less_equal(pc.binary_length(ids), 18))
    if pc.all(is_number, skip_nulls=False).as_py():
        numbers = ids.cast(pa.int64()).to_numpy()
        ranked = np.sort(numbers)
        repeated = np.isin(numbers, ranked[1:][ranked[1:] == ranked[:-1]])
    # The text decides, since 7 and 007 are two ids.
    codes = ids.filter(repeated).combine_chunks().dictionary_encode("encode").indices.to_numpy()
    repeated[repeated.copy()] = np.bincount(codes)[codes] > 1
    return repeated


def join_columns(columns: list[pa.ChunkedArray], separator: str | None) -> pa.ChunkedArray:
    """Repeated columns as a list, or without a separator the first that is filled."""

    def pair(left: pa.ChunkedArray, right: pa.ChunkedArray) -> pa.ChunkedArray:
        both = pc.binary_join_element_wise(left, right, separator) if separator else left
        adds_nothing = pc.or_(pc.equal(right, ""), pc.equal(right, left))
        return pc.if_else(pc.equal(left, ""), right, pc.if_else(adds_nothing, left, both))

    return reduce(pair, columns)
