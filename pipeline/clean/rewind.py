"""Records as they stood at an earlier time, as far as their histories tell."""

from datetime import datetime

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.tables.lookup import lookup

_FIELDS = ("project", "component", "version", "os", "title", "severity", "kind", "status")


def rewind(bugs: pa.Table, changes: pa.Table, cutoff: datetime) -> tuple[pa.Table, pa.Table]:
    """The bugs filed before `cutoff` with later edits undone, and the edits made before it."""
    bugs = bugs.filter(pc.field("opened_at") < cutoff)
    later = changes.filter(pc.field("at") >= cutoff)

    def value_then(field: str) -> pa.ChunkedArray:
        # Histories run oldest first, and a lookup finds the first match.
        edits = later.filter(pc.field("field") == field)
        return lookup(bugs["bug_id"], edits["bug_id"], edits["old"])

    columns = dict(zip(bugs.column_names, bugs.columns, strict=True))
    for field in _FIELDS:
        columns[field] = pc.coalesce(value_then(field), bugs[field])
    resolution = value_then("resolution")
    was_open = pc.equal(resolution, "")
    columns["resolution"] = pc.coalesce(resolution, bugs["resolution"])
    columns["is_open"] = pc.coalesce(was_open, bugs["is_open"])
    # A status that the history does not wind back with the resolution is no longer known.
    turned = pc.fill_null(pc.not_equal(was_open, bugs["is_open"]), False)
    columns["status"] = pc.if_else(turned, value_then("status"), columns["status"])
    gone = bugs["vanished_at"]
    columns["vanished_at"] = pc.if_else(pc.less(gone, cutoff), gone, None)

    # A bug that was moved in later belonged to a project that is not mined.
    mined = pc.is_in(columns["project"], pc.unique(bugs["project"]))
    return pa.table(columns).filter(mined), changes.filter(pc.field("at") < cutoff)
