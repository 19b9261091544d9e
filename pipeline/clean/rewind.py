"""Records as they stood at an earlier time, as far as their histories tell."""

from datetime import datetime

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.archive.state import ArchiveState
from pipeline.clean.former_names import renames
from pipeline.tables.lookup import lookup

_FIELDS = ("project", "component", "version", "os", "title", "severity", "kind", "status")
_RENAMEABLE = ("project", "component", "version")


def rewind(
    bugs: pa.Table, changes: pa.Table, cutoff: datetime, state: ArchiveState
) -> tuple[pa.Table, pa.Table]:
    """The bugs filed before `cutoff` with later edits undone, and the edits made before it."""
    mined = pc.unique(bugs["project"]).to_pylist()
    if len(state.former):
        bugs = pa.concat_tables([bugs, state.former], promote_options="default")
    bugs = bugs.filter(pc.field("opened_at") < cutoff)
    later = changes.filter(pc.field("at") >= cutoff)

    def value_then(field: str) -> pa.ChunkedArray:
        # Histories run oldest first, and a lookup finds the first match.
        edits = later.filter(pc.field("field") == field)
        return lookup(bugs["bug_id"], edits["bug_id"], edits["old"])

    columns = dict(zip(bugs.column_names, bugs.columns, strict=True))
    for field in _FIELDS:
        columns[field] = pc.coalesce(value_then(field), bugs[field])
    for field in _RENAMEABLE:
        if today := renames(state, field):
            renamed = lookup(columns[field], pa.array(today), pa.array(today.values()))
            columns[field] = pc.coalesce(renamed, columns[field])
    resolution = value_then("resolution")
    was_open = pc.equal(resolution, "")
    columns["resolution"] = pc.coalesce(resolution, bugs["resolution"])
    columns["is_open"] = pc.coalesce(was_open, bugs["is_open"])
    # A status that the history does not wind back with the resolution is no longer known.
    turned = pc.fill_null(pc.not_equal(was_open, bugs["is_open"]), False)
    columns["status"] = pc.if_else(turned, value_then("status"), columns["status"])
    gone = bugs["vanished_at"]
    columns["vanished_at"] = pc.if_else(pc.less(gone, cutoff), gone, None)

    unmined = _unmined(pc.unique(columns["project"]).to_pylist(), mined, state)
    belonged = pc.invert(pc.is_in(columns["project"], pa.array(unmined, pa.string())))
    return pa.table(columns).filter(belonged), changes.filter(pc.field("at") < cutoff)


def _unmined(projects: list[str | None], mined: list[str | None], state: ArchiveState) -> list[str]:
    """Those from which bugs were moved in later, and whose other bugs are unknown."""
    wanted = {name.casefold() for name in [*mined, *state.wanted] if name}
    others = [name for name in projects if name and name.casefold() not in wanted]
    if lists := state.facts.get("site-projects"):
        # A name that the site no longer has may be a mined project's, so its bugs stay.
        return [name for name in others if name in lists[-1]["names"]]
    return others
