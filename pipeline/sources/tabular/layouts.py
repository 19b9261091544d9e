"""How a tracker describes the headers, and the layout of a table that is no tracker's."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.formats.spellings import fold

Fields = dict[str, pa.ChunkedArray]


@dataclass(frozen=True)
class Layout:
    tracker: str
    signs: list[list[set[str]]]  # any one of these: a header from each of its sets
    headers: Mapping[str, list[str]]  # for each field, folded, the preferred one first
    how_to_add_filing_date: str = "Export again with the column of filing dates"
    # Brings the tracker's habits in tables to the form that its live replies take.
    normalise: Callable[[Fields], None] | None = None
    project: str | None = None  # for a tracker whose tables name none

    def fits(self, header: set[str]) -> bool:
        return any(all(header & choices for choices in sign) for sign in self.signs)


def _folded(names: str) -> list[str]:
    return [fold(name) for name in names.split(",")]


def signs(*each: str) -> list[list[set[str]]]:
    return [[set(_folded(choices)) for choices in sign.split("+")] for sign in each]


def headers(**fields: str) -> dict[str, list[str]]:
    return {field: _folded(names) for field, names in fields.items()}


def _split_labels(fields: Fields) -> None:
    if "labels" in fields:
        fields["labels"] = pc.replace_substring_regex(fields["labels"], r"\s*[,;\n]\s*", "\n")


GENERIC = Layout(
    "generic",
    signs("opened_at"),
    headers(
        bug_id="bug_id, id, issue_id, number",
        project="project, product",
        component="component",
        version="version",
        os="os",
        title="title, summary",
        opened_at="opened_at, created_at, created, opened",
        updated_at="updated_at, updated",
        closed_at="closed_at, resolved_at",
        closed_at_quality="closed_at_quality",
        severity="severity",
        status="status, state, outcome",
        resolution="resolution",
        kind="kind, type",
        labels="labels",
        reporter="reporter",
        assignee="assignee",
    ),
    normalise=_split_labels,
)


ESTIMATED_CLOSINGS = set(_folded("changelog_closed, done_date"))


def all_layouts() -> dict[str, Layout]:
    """By tracker, in the order in which they are tried."""
    from pipeline.sources.registry import trackers  # whose declarations import this module

    declared = (tracker.exports.layout for tracker in trackers())
    return {layout.tracker: layout for layout in (GENERIC, *declared) if layout}


@cache
def last_changed_headers() -> set[str]:
    return {
        *(
            name
            for layout in all_layouts().values()
            for name in layout.headers.get("updated_at", ())
        ),
        *_folded("last_changed, last_change, modified_at, changed_at, date_modified, mtime"),
    }
