"""Redmine's saved files."""

import re
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.sources.declaration import Exports, JsonItem
from pipeline.sources.redmine.languages import ENGLISH, TRANSLATIONS
from pipeline.sources.redmine.replies import read_saved
from pipeline.sources.redmine.saved_xml import parse_export
from pipeline.sources.redmine.words import DUPLICATE_OF, RESOLVED, is_closed_status
from pipeline.sources.tabular.layouts import Fields, Layout, headers, signs
from pipeline.sources.words import fold

_IS_DUPLICATE = rf"(?:^|,)\s*(?:{'|'.join(map(re.escape, DUPLICATE_OF))})\s*#\d"


def _normalise(fields: Fields) -> None:
    for name in fields.keys() & {"opened_at", "updated_at", "closed_at"}:
        if pc.any(pc.ends_with(fields[name], " h")).as_py():  # Brazil's times
            fields[name] = pc.utf8_rtrim(fields[name], " h")
    if "relations" in fields:
        is_duplicate = pc.match_substring_regex(
            fields["relations"], _IS_DUPLICATE, ignore_case=True
        )
        stated = fields.get("resolution", pa.scalar(None, pa.string()))
        fields["resolution"] = pc.if_else(pc.fill_null(is_duplicate, False), "duplicate", stated)
    if "status" in fields:
        fields["is_open"] = _is_open(fields["status"], fields.get("closed_at"))


def _is_open(statuses: pa.ChunkedArray, closed_at: pa.ChunkedArray | None) -> pa.ChunkedArray:
    """A closing time survives a reopening, but a status that is ever without one is open."""
    undated = set()
    if closed_at is not None:
        is_empty = pc.equal(pc.utf8_trim_whitespace(pc.fill_null(closed_at, "")), "")
        undated = set(pc.unique(statuses.filter(is_empty)).to_pylist())

    def is_open(name: str | None, count: int) -> bool | None:
        # Stock Resolved is open, but many sites make it close an issue.
        if fold(name) in RESOLVED and closed_at is not None and name not in undated and count > 1:
            return False
        is_closed = is_closed_status(name, was_closed=name not in undated)
        return None if is_closed is None else not is_closed

    names, counts = pc.value_counts(statuses).flatten()
    verdicts = pa.array(map(is_open, names.to_pylist(), counts.to_pylist()), pa.bool_())
    return pc.take(verdicts, pc.index_in(statuses, names))


def _is_issue(item: dict[str, Any]) -> bool:
    return "created_on" in item and "subject" in item and isinstance(item.get("tracker"), dict)


_ENGLISH = ENGLISH.language()
_LAYOUT = Layout(
    "redmine",
    [*_ENGLISH.signs, *signs("Tracker + Subject")],
    {**headers(bug_id="#, Id", resolution="Resolution"), **_ENGLISH.headers},
    "In Redmine set the Status filter to all, and export with All Columns",
    _normalise,
    languages={code: translation.language() for code, translation in TRANSLATIONS.items()},
    expected={"status": "Status", "kind": "Tracker", "closed_at": "Closed"},
    encoding="cp1252",
)

EXPORTS = Exports(
    layout=_LAYOUT,
    json_items=[JsonItem(_is_issue, read_saved, {"bug_id": "id", "opened_at": "created_on"})],
    xml_roots={"issues": parse_export, "issue": parse_export},
)
