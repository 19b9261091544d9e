"""A Parquet file's columns as text."""

import io
import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from pipeline.formats.faults import EXPORT_AGAIN, NotAnExportError
from pipeline.formats.grid import SAMPLE_ROWS, Grid, H
from pipeline.formats.unpacking import check_unpacked_size

_BATCH = 2**16


class Parquet:
    def __init__(self, content: bytes, name: str) -> None:
        self._name, self._packed = name, len(content)
        with self._reading():
            plain = pq.ParquetFile(io.BytesIO(content))
            facts = plain.metadata
            # One long text can stand for a million cells, so sizes are summed before decoding.
            leaves = [facts.schema.column(place).path for place in range(facts.num_columns)]
            self._file = pq.ParquetFile(io.BytesIO(content), read_dictionary=leaves)
            self._schema = plain.schema_arrow
            self._index = _range_index(self._schema)
            if self._index:
                self._schema = self._schema.append(pa.field(self._index["name"], pa.int64()))
            stated = sum(facts.row_group(at).total_byte_size for at in range(facts.num_row_groups))
        check_unpacked_size(max(stated, 8 * facts.num_rows), len(content), name)

    @property
    def holds_objects(self) -> bool:
        return any("struct<" in str(kind) or pa.types.is_map(kind) for kind in self._schema.types)

    def as_json_lines(self) -> bytes:
        with self._reading():
            rows = (row for batch in self._batches(None) for row in batch.to_pylist())
            return "\n".join(json.dumps(row, default=_plain) for row in rows).encode()

    def grid(self, find_header: Callable[[Sequence[str], list[Any]], H]) -> Grid[H]:
        """`find_header` is given the names of the columns, and the first rows."""
        with self._reading():
            first = next(self._batches(None, SAMPLE_ROWS), self._schema.empty_table())
            sample = list(zip(*(_text(column).to_pylist() for column in first), strict=True))
            columns = find_header(self._schema.names, sample)
            names = [self._schema.names[place] for place in columns.used]
            # Columns of one name can only be told apart by their place.
            is_plain = len(set(self._schema.names)) == len(self._schema)
            batches = list(self._batches(names if is_plain else None))
            cells = {
                place: pa.chunked_array(
                    [_text(batch.column(name if is_plain else place)) for batch in batches],
                    pa.string(),
                )
                for place, name in zip(columns.used, names, strict=True)
            }

        def whole_row(number: int) -> list[str]:
            places = range(len(self._schema))
            return [cells[at][number - 1].as_py() if at in cells else "" for at in places]

        count = sum(map(len, batches))
        return Grid(columns, cells, np.arange(1, count + 1), whole_row, "row")

    def _batches(self, names: list[str] | None, rows: int = _BATCH) -> Iterator[pa.RecordBatch]:
        size = done = 0
        # Row group by row group, since their dictionaries differ.
        for group in range(self._file.num_row_groups):
            for batch in self._file.iter_batches(rows, [group], names):
                size += sum(map(_decoded_size, batch.columns))
                check_unpacked_size(size, self._packed, self._name)
                if index := self._index:
                    numbers = index["start"] + index["step"] * np.arange(done, done + len(batch))
                    batch = batch.append_column(index["name"], pa.array(numbers))
                done += len(batch)
                yield batch

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (pa.ArrowException, OSError, ValueError, OverflowError, KeyError, TypeError):
            reason = "it is a Parquet file that is cut short or damaged"
            raise NotAnExportError(self._name, reason, EXPORT_AGAIN) from None


def _range_index(schema: pa.Schema) -> dict[str, Any] | None:
    """pandas stores ids that count up evenly as a note, and not as a column."""
    for index in (schema.pandas_metadata or {}).get("index_columns", ()):
        if isinstance(index, dict) and index["name"] and index["name"] not in schema.names:
            return index
    return None


def _decoded_size(column: pa.Array) -> int:
    if pa.types.is_struct(column.type):
        return sum(map(_decoded_size, column.flatten()))
    if pa.types.is_nested(column.type):
        return _decoded_size(column.values)
    if pa.types.is_dictionary(column.type) and not pa.types.is_primitive(column.type.value_type):
        lengths = pc.binary_length(column.dictionary).take(column.indices)
        return int(pc.sum(lengths, min_count=0).as_py())
    return int(column.nbytes)


def _text(column: pa.Array) -> pa.Array:
    kind = column.type
    if pa.types.is_dictionary(kind):
        return pc.fill_null(_text(column.dictionary).take(column.indices), "")
    if pa.types.is_nested(kind):
        lists = column.cast(pa.list_(kind.value_type))
        column = pc.binary_join(pa.ListArray.from_arrays(lists.offsets, _text(lists.values)), ", ")
    elif pa.types.is_timestamp(kind):
        column = column.cast(pa.timestamp("us", kind.tz), safe=False).cast(pa.timestamp("us"))
        if kind.tz:
            column = pc.binary_join_element_wise(column.cast(pa.string()), "Z", "")
        elif pc.all(pc.equal(column, pc.floor_temporal(column, unit="day"))).as_py():
            column = column.cast(pa.date32())  # days, which no time zone may move
    elif pa.types.is_floating(kind):
        texts = pc.if_else(pc.is_nan(column), None, column).cast(pa.string())
        column = pc.replace_substring_regex(texts, r"^(\d+)$", r"\1.0")  # version 2.0 is not 2
    try:
        return pc.fill_null(column.cast(pa.string()), "")
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return pa.array([_plain(value) for value in column.to_pylist()], pa.string())


def _plain(value: Any) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return value.isoformat() if isinstance(value, date) else "" if value is None else str(value)
