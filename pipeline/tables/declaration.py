"""What a table's declaration holds, and the one gate through which tables are written."""

import base64
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from pipeline.errors import BugtideError
from pipeline.formats.cells import is_repeated
from pipeline.tables.columns import CODED_TEXT, by_column, one_chunk, ranked
from pipeline.workspace.layout import check_format
from pipeline.workspace.storage import file_checksum, replacing
from pipeline.workspace.versions import FORMAT_VERSION

# Named as in Frictionless Table Schema.
ColumnType = Literal["string", "integer", "number", "boolean", "date", "datetime"]
_ARROW_TYPES = {
    "string": pa.string(),
    "integer": pa.int64(),
    "number": pa.float64(),
    "boolean": pa.bool_(),
    "date": pa.date32(),
    "datetime": pa.timestamp("us", tz="UTC"),
}
_VERSION_KEY = b"bugtide.format_version"
_SELDOM_REPEATED = ("bug_id", "title", "params", "intervals", "sentence", "fingerprint")


@dataclass(frozen=True)
class Column:
    name: str
    type: ColumnType
    meaning: str
    required: bool = False
    values: tuple[str, ...] = ()

    @property
    def repeats(self) -> bool:
        """Whether a dictionary of its values is worth building."""
        return self.type not in ("number", "datetime") and self.name not in _SELDOM_REPEATED


@dataclass(frozen=True)
class Table:
    name: str
    meaning: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()

    @cached_property
    def schema(self) -> pa.Schema:
        return pa.schema(
            [
                pa.field(c.name, _ARROW_TYPES[c.type], metadata={"description": c.meaning})
                for c in self.columns
            ],
            metadata={
                _VERSION_KEY: str(FORMAT_VERSION),
                "bugtide.table": self.name,
                "bugtide.key": ",".join(self.key),
            },
        )

    @cached_property
    def coded_names(self) -> list[str]:
        """The columns of text that repeats."""
        return [c.name for c in self.columns if c.type == "string" and c.repeats]

    @cached_property
    def coded_schema(self) -> pa.Schema:
        """With the `coded_names` as codes into a dictionary."""
        return pa.schema(
            (c.name, CODED_TEXT if c.name in self.coded_names else _ARROW_TYPES[c.type])
            for c in self.columns
        )

    def from_rows(self, rows: Iterable[Mapping[str, Any]]) -> pa.Table:
        """A table from dicts, in which a missing key is a null and a stray key is an error."""
        rows = list(rows)
        if stray := set().union(*rows) - set(self.schema.names):
            raise ValueError(f"{self.name} has no columns {sorted(stray)}")
        return pa.Table.from_pylist(rows, self.schema)

    def from_columns(self, keys: pa.Table, others: Mapping[str, Any]) -> pa.Table:
        """`keys` with the other columns added, in the coded schema. NaN is null."""
        columns = {name: pa.array(values, from_pandas=True) for name, values in others.items()}
        return self._coded(pa.table(columns | {name: keys[name] for name in keys.column_names}))

    def joined(self, parts: Sequence[pa.Table]) -> pa.Table:
        """End to end in the coded schema, whether or not each part is coded already."""
        return pa.concat_tables(map(self._coded, parts or [self.from_rows([])]))

    def _coded(self, table: pa.Table) -> pa.Table:
        columns = [_cast(table[field.name], field.type) for field in self.coded_schema]
        return pa.Table.from_arrays(columns, schema=self.coded_schema)

    def conform(self, table: pa.Table, order: Sequence[str] = ()) -> pa.Table:
        """`table` in the coded schema, with NaN made null, and sorted by the columns in `order`.

        Raises ValueError if it breaks a rule.
        """
        columns = {column.name: column for column in self.columns}
        conformed = by_column(
            table.select(list(columns)), lambda n: self._checked(columns[n], table[n])
        )
        if order and not _ascends(keys := _sortable(conformed, order)):
            unsorted, places = conformed, pc.sort_indices(keys, [(n, "ascending") for n in order])
            conformed = by_column(unsorted, lambda name: unsorted[name].take(places))
        if self.key and _has_repeats(_sortable(conformed, self.key)):
            raise ValueError(f"{self.name} repeats a key ({', '.join(self.key)})")
        return conformed

    def _checked(self, column: Column, values: pa.ChunkedArray) -> pa.ChunkedArray:
        values = _cast(values, self.coded_schema.field(column.name).type)
        if column.type == "number":
            values = pc.if_else(pc.is_finite(values), values, None)
        elif values.type == CODED_TEXT:
            values = ranked(values)
        if column.required and values.null_count:
            raise ValueError(f"{self.name}.{column.name} has nulls")
        if column.values and (stray := {*values.dictionary.to_pylist()} - {*column.values}):
            raise ValueError(f"{self.name}.{column.name} holds {sorted(stray)}")
        return one_chunk(values)  # chunk edges would move Parquet's pages, and so change its bytes

    def write(self, table: pa.Table, path: Path, order: Sequence[str] = ()) -> str:
        """Validate, write in one step as readers see it, and return the file's checksum."""
        conformed = self.conform(table, order)
        with replacing(path) as partial:
            with pq.ParquetWriter(
                partial,
                conformed.schema,
                compression="zstd",
                use_dictionary=[c.name for c in self.columns if c.repeats],
                store_schema=False,
            ) as writer:
                writer.write_table(conformed, row_group_size=2**18)
                # Parquet stores text as codes either way. Readers are to get it back as text.
                declared = {b"ARROW:schema": base64.b64encode(self.schema.serialize())}
                writer.add_key_value_metadata(self.schema.metadata | declared)
            return file_checksum(partial)

    def read(
        self, path: Path, columns: list[str] | None = None, coded: Sequence[str] = ()
    ) -> pa.Table:
        """The text columns in `coded` come as dictionaries, which is how they are stored."""
        try:
            with pq.ParquetFile(path, read_dictionary=coded) as file:
                stated = (file.schema_arrow.metadata or {}).get(_VERSION_KEY, b"")
                check_format({"format_version": int(stated) if stated.isdigit() else None}, path)
                stored = file.read(columns)
        except (pa.ArrowInvalid, OSError):
            raise BugtideError(
                f"{path} is missing or damaged. `bugtide verify` says how to mend it."
            ) from None
        for field in self.schema:  # columns that were declared after it was written
            if field.name not in stored.column_names and field.name in (columns or [field.name]):
                stored = stored.append_column(field, pa.nulls(len(stored), field.type))
        return stored.select(columns or self.schema.names)


def _cast(values: pa.ChunkedArray, wanted: pa.DataType) -> pa.ChunkedArray:
    if wanted == CODED_TEXT and not pa.types.is_dictionary(values.type):
        return values.cast(pa.string()).dictionary_encode()
    return values.cast(wanted)


def _sortable(table: pa.Table, names: Sequence[str]) -> pa.Table:
    """These columns, with ranked text as its codes."""
    columns = table.select(names).columns
    return pa.table(
        [c.combine_chunks().indices if c.type == CODED_TEXT else c for c in columns], names
    )


def _has_repeats(keys: pa.Table) -> bool:
    if keys.schema.types == [pa.string()]:
        return bool(is_repeated(keys[0]).any())
    return not _ascends(keys) and len(keys.group_by(keys.column_names).aggregate([])) < len(keys)


def _ascends(keys: pa.Table) -> bool:
    """Whether each row sorts after the one before, nulls last. Far cheaper than hashing them."""
    rises = pa.scalar(False)
    for column in reversed(keys.columns):
        earlier, later = column.slice(0, max(len(column) - 1, 0)), column.slice(1)
        less, same = pc.less(earlier, later), pc.equal(earlier, later)
        if column.null_count:
            less = pc.coalesce(less, pc.and_not(pc.is_null(later), pc.is_null(earlier)))
            same = pc.coalesce(same, pc.and_(pc.is_null(later), pc.is_null(earlier)))
        rises = pc.or_(less, pc.and_(same, rises))
    return bool(pc.all(rises, min_count=0).as_py())
