"""A grid's columns as the text of a record's fields."""

import re
import unicodedata
from functools import partial

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from pipeline.formats.cells import (
    change_each,
    change_where,
    join_columns,
    may_hold,
    raw_bytes,
    replace_part,
    tidy,
)
from pipeline.formats.grid import Grid
from pipeline.formats.printed import printed_names
from pipeline.sources.tabular.layouts import DATES, Fields
from pipeline.sources.tabular.roles import Columns

LISTS = {
    "component": ", ",
    "version": ", ",
    "labels": "\n",
}  # a header that is repeated holds a list
_NULLS = ("NULL", "\\N", "#N/A")
_NAMED = {*LISTS, "project", "status", "resolution", "kind", "severity", "reporter", "assignee"}


def read_fields(grid: Grid[Columns]) -> Fields:
    """The text of each field that the table has."""
    fields = {}
    for name, places in grid.columns.places.items():
        columns = [grid.cells[place] for place in places]
        # Dates are tidied as they are read, and only if they need it.
        column = join_columns(
            columns if name in DATES else list(map(tidy, columns)), LISTS.get(name)
        )
        if name == "title":
            column = replace_part(replace_part(column, "\r\n", "\n"), "\r", "\n")
        elif name not in DATES and may_hold(column, *_NULLS):
            column = pc.if_else(pc.is_in(column, pa.array(_NULLS)), "", column)
        if name in _NAMED and may_hold(column, "[", "{"):
            printed = pc.match_substring_regex(column, r"^[\[{]")
            column = change_where(printed, column, partial(_names, LISTS.get(name, ", ")))
        fields[name] = column
    ids = fields.get("bug_id")
    if (
        ids is not None
        and not pc.all(pc.and_not(pc.ascii_is_decimal(ids), pc.starts_with(ids, "0"))).as_py()
    ):
        fields["bug_id"] = _plain_ids(ids)
    return fields


def ids_from_content(fields: Fields) -> pa.Array:
    """For a table without ids. A later export of the same bugs gives the same ones."""
    names = ("project", "title") if "title" in fields else ("project", "component", "version")
    lasting = {name: fields[name] for name in ("opened_at", *names) if name in fields}
    digests = pd.util.hash_pandas_object(pa.table(lasting).to_pandas(), index=False)
    # Rows that are alike in all this are still two bugs.
    numbers = (digests + digests.groupby(digests).cumcount().astype("uint64")) % 10**15
    return pc.binary_join_element_wise("row", pa.array(numbers).cast(pa.string()), "-")


def _names(separator: str, text: str) -> str:
    names = printed_names(text)
    return text if names is None else separator.join(names)


def with_plain_names(records: pa.Table) -> pa.Table:
    """A stray blank, or an accent stored apart from its letter, must not split a project in two."""
    for name in ("project", "component"):
        column = tidy(records[name])
        if not all(data.isascii() for data in raw_bytes(column)):
            column = change_each(column, partial(unicodedata.normalize, "NFC"))
        records = records.set_column(records.schema.get_field_index(name), name, column)
    return records


def plain_id(text: str) -> str:
    """`0001234`, `#1234`, `1234.0` and `1,234` are bug 1234."""
    number = re.fullmatch(r"#?(\d+|\d{1,3}(?:[, '\xa0\u202f]\d{3})+)(?:[.,]00?)?", text)
    return (re.sub(r"\D", "", number[1]).lstrip("0") or "0") if number else text


def _plain_ids(ids: pa.ChunkedArray) -> pa.ChunkedArray:
    unpadded = pc.ascii_ltrim(ids, "0")
    is_number = pc.and_(pc.ascii_is_decimal(ids), pc.not_equal(unpadded, ""))
    dressed = pc.and_not(pc.match_substring_regex(ids, r"^#?\d[^A-Za-z-]*$"), is_number)
    return change_where(dressed, pc.if_else(is_number, unpadded, ids), plain_id)
