"""What the readers of trackers' JSON issues share."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

import pyarrow as pa

from pipeline.sources.records import Parsed, UnreadableRecord, instant

_ZONED = re.compile(r"\d{4}-\d\d-\d\d[T ][\d:.]+(?:Z|[+-][\d:]+)")


def is_instant(value: Any) -> bool:
    """Whether it is written as an API writes a time, and not as a table would."""
    return bool(_ZONED.fullmatch(str(value)))


def optional_instant(item: Mapping[str, Any], key: str) -> datetime | None:
    return instant(item[key], key) if item.get(key) else None


def number(item: Mapping[str, Any], key: str) -> str:
    if not str(item[key]).isdecimal():
        raise UnreadableRecord(f"its {key} is not a number")
    return str(item[key])


def name_of(item: Mapping[str, Any], key: str, *names: str) -> str | None:
    """The first of `names` in the object at `key`: None if the key is absent, "" if it is null."""
    if key not in item:
        return None
    return _name(item[key], names)


def names_of(item: Mapping[str, Any], key: str, separator: str) -> str | None:
    """The names in the list at `key`, sorted, since trackers keep them in no fixed order."""
    if key not in item:
        return None
    listed = item[key] or []
    if not isinstance(listed, list):
        raise UnreadableRecord(f"its {key} are not a list")
    return separator.join(sorted(_name(entry, ("name", "title")) for entry in listed))


def in_project(parsed: Parsed, project: str | None) -> Parsed:
    """The same records, all under `project` if one is given."""
    if not project:
        return parsed
    records = parsed.records
    names = pa.repeat(project, len(records))
    position = records.schema.get_field_index("project")
    return replace(parsed, records=records.set_column(position, "project", names))


def _name(value: Any, names: Iterable[str]) -> str:
    if not isinstance(value, dict):
        return "" if value is None else str(value)
    for name in names:
        if found := value.get(name):
            return str(found)
    return ""
