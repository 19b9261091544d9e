"""JSON objects as the rows of a table, in which nested keys read `fields.created`."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import islice
from typing import Any

import pyarrow.compute as pc

from pipeline.formats.grid import SAMPLE_ROWS, grid_of_rows
from pipeline.formats.printed import name_in
from pipeline.sources.records import RECORD_SCHEMA, Page, Parsed
from pipeline.sources.tabular.columns import find_header
from pipeline.sources.tabular.rows import read_rows

_MOST_NESTED = 3
_MOST_KEYS = 5000


def read_flat(
    items: Mapping[int, Any], unit: str, page: Page, tracker: str | None = None
) -> Parsed:
    flat = {number: _flatten(item, "", _MOST_NESTED) for number, item in items.items()}
    header = list(dict.fromkeys(key for row in flat.values() for key in row))[:_MOST_KEYS]
    sample = [[row.get(key) for key in header] for row in islice(flat.values(), SAMPLE_ROWS)]
    _, columns = find_header([(None, header)], page, tracker, lambda _: sample)
    # Objects may have any number of keys that differ, so only the used ones become columns.
    used = columns.used
    keys = [header[place] for place in used]
    places = {name: list(map(used.index, some)) for name, some in columns.places.items()}
    rivals = range(len(keys), len(keys) + len(columns.filing_rivals))
    keys += [header[place] for place in columns.filing_rivals]
    roots = {key.partition(".")[0] for key in keys} - {"fields"}  # whose parts are no further loss
    unused = [key for key in columns.unused if key.partition(".")[0] not in roots]
    columns = replace(columns, header=keys, places=places, filing_rivals=rivals, unused=unused)
    rows = {number: [row.get(key) for key in keys] for number, row in flat.items()}
    return read_rows(grid_of_rows(columns, rows, unit), page, footers=False)


def apply_columns(
    parsed: Parsed, items: Mapping[int, Any], unit: str, page: Page, keys: Mapping[str, str]
) -> Parsed:
    """Let `columns` override what a tracker's own reader found; `keys` name its id and date."""
    columns = page.options.columns
    options = replace(page.options, columns={**keys, **columns})
    mapped = read_flat(items, unit, replace(page, options=options))
    records = parsed.records
    if records["bug_id"].equals(mapped.records["bug_id"]):
        table = mapped.records
    else:
        table = mapped.records.take(pc.index_in(records["bug_id"], mapped.records["bug_id"]))
    for name in [*columns, *(["closed_is_exact"] if "closed_at" in columns else [])]:
        column = table[name] if name != "opened_at" else pc.coalesce(table[name], records[name])
        records = records.set_column(RECORD_SCHEMA.get_field_index(name), name, column)
    return replace(parsed, records=records, warnings=[*parsed.warnings, *mapped.warnings])


def keys_of(item: Any) -> list[str]:
    return list(_flatten(item, "", _MOST_NESTED))


def _flatten(item: Any, prefix: str, depth: int) -> dict[str, str]:
    row = {}
    for key, value in item.items() if isinstance(item, dict) else ():
        row[prefix + key] = _text(value)
        if depth and isinstance(value, dict):
            row |= _flatten(value, f"{prefix}{key}.", depth - 1)
    return row


def _text(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(_text(part) for part in value if not isinstance(part, list))
    return name_in(value).encode(errors="replace").decode()
