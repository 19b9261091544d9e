"""Undo what exporting and spreadsheets do to a cell."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from functools import partial, reduce

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.sources.files.grid import Grid

Fields = dict[str, pa.ChunkedArray]

LISTS = {"component": ", ", "version": ", ", "labels": "\n"}  # Jira repeats these columns
_NULLS = ("NULL", "\\N", "#N/A")
_DATES = ("opened_at", "updated_at", "closed_at")


def read_fields(grid: Grid) -> Fields:
    """The text of each field that the table has."""
    fields = {}
    for name, places in grid.columns.places.items():
        columns = [grid.cells[place] for place in places]
        # Dates are tidied as they are read, and only if they need it.
        column = join_columns(
            columns if name in _DATES else list(map(tidy, columns)), LISTS.get(name)
        )
        if name == "title":
            column = replace_part(replace_part(column, "\r\n", "\n"), "\r", "\n")
        elif name not in _DATES and _holds(column, *_NULLS):
            column = pc.if_else(pc.is_in(column, pa.array(_NULLS)), "", column)
        fields[name] = column
    ids = fields["bug_id"]
    if not pc.all(pc.and_not(pc.ascii_is_decimal(ids), pc.starts_with(ids, "0"))).as_py():
        fields["bug_id"] = _plain_ids(ids)
    return fields


def with_plain_names(records: pa.Table) -> pa.Table:
    """A stray blank, or an accent stored apart from its letter, must not split a project in two."""
    for name in ("project", "component"):
        column = tidy(records[name])
        if not all(data.isascii() for data in _raw(column)):
            column = change_each(column, partial(unicodedata.normalize, "NFC"))
        records = records.set_column(records.schema.get_field_index(name), name, column)
    return records


def plain_id(text: str) -> str:
    """`0001234`, `#1234`, `1234.0` and `1,234` are bug 1234."""
    number = re.fullmatch(r"#?(\d+|\d{1,3}(?:[, '\xa0\u202f]\d{3})+)(?:[.,]00?)?", text)
    return (re.sub(r"\D", "", number[1]).lstrip("0") or "0") if number else text


def tidy(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Trim each cell, which also removes the blank or tab that guards a leading = + - or @."""
    if any(map(_has_loose_ends, column.chunks)):
        column = pc.utf8_trim_whitespace(column)
        if _holds(column, "'", '="'):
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


def _raw(column: pa.ChunkedArray) -> Iterator[bytes]:
    return (data.to_pybytes() for chunk in column.chunks if (data := chunk.buffers()[2]))


def _holds(column: pa.ChunkedArray, *parts: str) -> bool:
    """Whether a cell may hold one of the parts. Single bytes are the quickest to look for."""
    wanted = [part.encode() for part in parts]
    return any(
        all(octet in data for octet in part) and part in data
        for data in _raw(column)
        for part in wanted
    )


def _plain_ids(ids: pa.ChunkedArray) -> pa.ChunkedArray:
    unpadded = pc.ascii_ltrim(ids, "0")
    is_number = pc.and_(pc.ascii_is_decimal(ids), pc.not_equal(unpadded, ""))
    dressed = pc.and_not(pc.match_substring_regex(ids, r"^#?\d[^A-Za-z-]*$"), is_number)
    return change_where(dressed, pc.if_else(is_number, unpadded, ids), plain_id)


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
    return pc.coalesce(pc.take(changed, pc.index_in(column, distinct)), column)


def change_each(column: pa.ChunkedArray, change: Callable[[str], str]) -> pa.ChunkedArray:
    return change_where(pc.not_equal(column, ""), column, change)


def replace_part(column: pa.ChunkedArray, old: str, new: str) -> pa.ChunkedArray:
    return pc.replace_substring(column, old, new) if _holds(column, old) else column


def join_columns(columns: list[pa.ChunkedArray], separator: str | None) -> pa.ChunkedArray:
    """Repeated columns as a list, or without a separator the first that is filled."""

    def pair(left: pa.ChunkedArray, right: pa.ChunkedArray) -> pa.ChunkedArray:
        both = pc.binary_join_element_wise(left, right, separator) if separator else left
        adds_nothing = pc.or_(pc.equal(right, ""), pc.equal(right, left))
        return pc.if_else(pc.equal(left, ""), right, pc.if_else(adds_nothing, left, both))

    return reduce(pair, columns)
