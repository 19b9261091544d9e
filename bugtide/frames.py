"""Stored tables as DataFrames."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from pipeline.errors import BugtideError, InputError


def read_frame(place: Path) -> pd.DataFrame:
    """A Parquet file, or a folder with one `source=NAME` folder a source."""
    try:
        table = _with_sources(place) if place.is_dir() else pq.ParquetFile(place).read()
    except (pa.ArrowException, OSError) as error:
        raise BugtideError(f"{place} is damaged ({error}). `bugtide rebuild` mends it.") from None
    return table.to_pandas(date_as_object=False)


def unknown_table(name: str, known: Iterable[str], elsewhere: str) -> InputError:
    return InputError(
        f"There is no table {name!r} here. Choose from {', '.join(known)}. {elsewhere}"
    )


def _with_sources(folder: Path) -> pa.Table:
    parts = []
    for path in sorted(folder.glob("source=*/part-0.parquet")):
        rows, source = pq.ParquetFile(path).read(), path.parent.name.removeprefix("source=")
        parts.append(rows.add_column(0, "source", pa.repeat(source, len(rows))))
    return pa.concat_tables(parts, promote_options="default")
