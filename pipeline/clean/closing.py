"""When each closed bug was closed, and how well that is known."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.tables.lookup import lookup

# Clocks and day-only dates can put a closing a little before its filing.
_SLACK = timedelta(days=1)


@dataclass(frozen=True)
class Closings:
    at: pa.ChunkedArray
    quality: pa.ChunkedArray
    disbelieved: pa.ChunkedArray  # the tracker gave a time, but it cannot be true


def closings(
    bugs: pa.Table, changes: pa.Table, is_closed: pa.ChunkedArray, latest: datetime
) -> Closings:
    """The history's last closing, else the record's own time, else its last change."""
    from_history = _last_closing(bugs["bug_id"], changes)
    stated = pc.coalesce(from_history, bugs["closed_at"])

    def plausible(times: pa.ChunkedArray) -> pa.ChunkedArray:
        after_filing = pc.greater_equal(times, pc.subtract(bugs["opened_at"], _SLACK))
        return pc.fill_null(pc.and_(after_filing, pc.less_equal(times, latest)), False)

    believed = plausible(stated)
    at = pc.if_else(
        believed, stated, pc.if_else(plausible(bugs["updated_at"]), bugs["updated_at"], None)
    )
    at = pc.if_else(pc.less(at, bugs["opened_at"]), bugs["opened_at"], at)
    at = pc.if_else(is_closed, at, None)
    exact = pc.or_(pc.is_valid(from_history), pc.fill_null(bugs["closed_is_exact"], True))
    quality = pc.if_else(pc.and_(believed, exact), "exact", "estimated")
    return Closings(
        at,
        pc.if_else(pc.is_valid(at), quality, None),
        pc.and_(is_closed, pc.and_not(pc.is_valid(stated), believed)),
    )


def _last_closing(bug_ids: pa.ChunkedArray, changes: pa.Table) -> pa.ChunkedArray:
    # INVALID to WONTFIX is no closing: only a change from or to "no resolution" counts.
    turns = changes.filter(
        (pc.field("field") == "resolution") & ((pc.field("old") == "") != (pc.field("new") == ""))
    )
    last = turns.group_by("bug_id", use_threads=False).aggregate([("at", "last"), ("old", "last")])
    closed = last.filter(pc.field("old_last") == "")
    return lookup(bug_ids, closed["bug_id"], closed["at_last"])
