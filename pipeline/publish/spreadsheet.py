"""CSV that is safe to open in a spreadsheet."""

import pyarrow as pa
import pyarrow.compute as pc

# A spreadsheet runs a cell that starts like this, even behind blanks; an apostrophe stops it.
_FORMULA = r"^(\s*[=+\-@＝＋－＠]|[\t\r])"


def for_spreadsheets(table: pa.Table) -> pa.Table:
    return pa.table(dict(zip(table.column_names, map(_cells, table.columns), strict=True)))


def _cells(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_string(column.type):
        return pc.replace_substring_regex(column, _FORMULA, r"'\1", max_replacements=1)
    if pa.types.is_timestamp(column.type):
        times = column.cast(pa.timestamp("us")).cast(pa.string())
        return pc.replace_substring_regex(
            times, r"^(\S+) (.*?)(\.0+)?$", r"\1T\2Z", max_replacements=1
        )
    return column
