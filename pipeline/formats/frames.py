"""A DataFrame as a file, which is then read and archived like any export."""

import io
import json
from collections import Counter
from collections.abc import Set
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

_LISTS = (list, tuple, set, frozenset, np.ndarray)


def frame_as_file(frame: pd.DataFrame) -> tuple[str, bytes]:
    """The file's suffix and its content. An index counts as a column if it has a name."""
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(named) if named else frame
    columns = dict(zip(_names(frame), (column for _, column in frame.items()), strict=True))
    if any(map(_holds_objects, columns.values())):  # a tracker's items, which its reader knows
        rows = (dict(zip(columns, row, strict=True)) for row in frame.astype(object).to_numpy())
        return ".jsonl", "\n".join(json.dumps(_plain(row)) for row in rows).encode()
    table = pa.table({name: _as_arrow(column) for name, column in columns.items()})
    pq.write_table(table, content := io.BytesIO())
    return ".parquet", content.getvalue()


def _names(frame: pd.DataFrame) -> list[str]:
    """A repeated name is numbered, as pandas does when it reads a CSV file."""
    seen: Counter[str] = Counter()
    names = []
    for label in frame.columns:
        name = ".".join(filter(None, map(str, label))) if isinstance(label, tuple) else str(label)
        names.append(f"{name}.{seen[name]}" if seen[name] else name)
        seen[name] += 1
    return names


def _holds_objects(column: pd.Series) -> bool:
    if isinstance(column.dtype, pd.ArrowDtype):
        return "struct<" in str(column.dtype)
    return column.dtype == object and any(
        isinstance(cell, dict)
        or (isinstance(cell, _LISTS) and isinstance(next(iter(cell), None), dict))
        for cell in column.to_numpy()
    )


def _as_arrow(column: pd.Series) -> pa.Array:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return _as_arrow(pd.Series(column.cat.categories)).take(
            pa.array(column.cat.codes, mask=column.isna().to_numpy())
        )
    # Arrow would give a column of mixed objects the type of its first.
    if column.dtype != object or pd.api.types.infer_dtype(column) == "string":
        try:
            array = pa.array(column, from_pandas=True)
            if not isinstance(array.type, pa.BaseExtensionType):
                return array
        except (pa.ArrowException, UnicodeError):
            pass
    return pa.array(map(_text, map(_plain, column)), pa.string())


def _plain(value: Any) -> Any:
    """As JSON can hold it."""
    if isinstance(value, str):
        return value
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, _LISTS):
        return list(map(_plain, sorted(value, key=str) if isinstance(value, Set) else value))
    if pd.isna(value):
        return None
    if isinstance(value, np.number | np.bool_):
        return value.item()
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return value if isinstance(value, int | float) else str(value)


def _text(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(filter(None, map(_text, value)))
    return "" if value is None else str(value).encode(errors="replace").decode()
