"""What an archive says of each bug now: its record, its history, and whether it is still there."""

import json
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.archive.journal import Entry
from pipeline.archive.newest import newest_fetched, newest_saved
from pipeline.archive.parsed import ParsedArchive
from pipeline.formats.dates import TIMESTAMP
from pipeline.sources.protocol import FORMER
from pipeline.tables.lookup import lookup


@dataclass(frozen=True)
class ArchiveState:
    bugs: pa.Table  # the record's columns, vanished_at, has_history, and its page's seq
    changes: pa.Table  # the histories of the bugs that have one, each oldest first
    rejects: list[dict[str, Any]]  # bug_id, place, reason
    merged_copies: int  # further copies of bugs in saved files
    warnings: list[str]
    facts: dict[str, list[dict[str, Any]]]  # by kind, oldest first, each with its `page`'s name
    # Rejects of bugs that were read before. They stay bugs, in their last known state.
    outdated: list[dict[str, Any]]
    former: pa.Table  # like `bugs`: those that had left the wanted projects when first fetched
    sightings: pa.Table  # every record, oldest first
    wanted: list[str]  # the names in the scope of the last walk

    @property
    def unreadable(self) -> list[dict[str, Any]]:
        return [*self.rejects, *self.outdated]

    @property
    def present(self) -> pa.Table:
        gone = self.bugs["vanished_at"]
        return self.bugs if gone.null_count == len(gone) else self.bugs.filter(pc.is_null(gone))


def archive_state(archive: ParsedArchive, length: int) -> ArchiveState:
    """The state after the first `length` entries."""
    entries, saved = archive.journal.entries[:length], archive.is_saved
    records, changes, rejects, warnings = (
        _before(archive.table(kind), length)
        for kind in ("records", "changes", "rejects", "warnings")
    )
    bugs, doubts = newest_saved(records) if saved else (newest_fetched(records), [])
    departures = _departures(entries)
    changes = _current_histories(changes, bugs)
    bugs = bugs.append_column("has_history", pc.is_in(bugs["bug_id"], pc.unique(changes["bug_id"])))
    bugs = bugs.append_column("vanished_at", _vanished_at(bugs, departures))

    newest_version = {entry["name"]: entry["seq"] for entry in entries if entry["kind"] == "page"}
    current = set(newest_version.values())
    notes = [row["text"] for row in warnings.to_pylist() if not saved or row["seq"] in current]
    commit = next((entry for entry in reversed(entries) if entry["kind"] == "commit"), {})
    outdated: list[dict[str, Any]] = []
    if saved:
        never_read = _saved_rejects(rejects, entries, current)
    else:
        never_read, outdated = _live_rejects(rejects, bugs, departures, _last_sweep_start(entries))
        notes += [*filter(None, [commit.get("doubt")]), *commit.get("warnings", ())]
        notes += _outdated_warning(outdated)
    bugs = bugs.drop_columns("changed_seq")
    former_pages = [entry["seq"] for entry in entries if entry.get("context", {}).get(FORMER)]
    is_former = pc.is_in(bugs["seq"], pa.array(former_pages, pa.int64()))
    return ArchiveState(
        bugs.filter(pc.invert(is_former)) if former_pages else bugs,
        changes.filter(pc.is_valid(changes["field"])).drop_columns("seq"),
        never_read,
        # A tracker is asked for a bug again whenever it changes, which is nothing to report.
        len(records) - len(bugs) if saved else 0,
        list(dict.fromkeys([*notes, *doubts])),
        _facts(_before(archive.table("facts"), length), entries, current if saved else None),
        outdated,
        bugs.filter(is_former),
        records,
        [name for names in (commit.get("scope") or {}).values() for name in names],
    )


def _before(table: pa.Table, length: int) -> pa.Table:
    return table.slice(0, int(table["seq"].to_numpy().searchsorted(length, "right")))


def _facts(
    facts: pa.Table, entries: list[Entry], current: set[int] | None
) -> dict[str, list[dict[str, Any]]]:
    by_kind: dict[str, list[dict[str, Any]]] = {}
    for row in facts.to_pylist():
        if current is None or row["seq"] in current:
            fact = {**json.loads(row["value"]), "page": entries[row["seq"] - 1]["name"]}
            by_kind.setdefault(row["kind"], []).append(fact)
    return by_kind


def _departures(entries: list[Entry]) -> dict[str, Entry]:
    return {bug_id: entry for entry in entries for bug_id in entry.get("vanished", ())}


def _last_sweep_start(entries: list[Entry]) -> int:
    commits = [entry for entry in entries if entry["kind"] == "commit"]
    return max((ended["seq"] for ended, sweep in pairwise(commits) if sweep.get("full")), default=0)


def _vanished_at(bugs: pa.Table, departures: dict[str, Entry]) -> pa.ChunkedArray:
    if not departures:
        return pa.nulls(len(bugs), TIMESTAMP)
    ids = pa.array(departures, pa.string())
    seqs = pa.array([entry["seq"] for entry in departures.values()], pa.int64())
    times = [datetime.fromisoformat(entry["started_at"]) for entry in departures.values()]
    not_seen_since = pc.greater(lookup(bugs["bug_id"], ids, seqs), bugs["seq"])
    return pc.if_else(not_seen_since, lookup(bugs["bug_id"], ids, pa.array(times, TIMESTAMP)), None)


def _current_histories(changes: pa.Table, bugs: pa.Table) -> pa.Table:
    """Each bug's last stored history, unless the bug has changed since."""
    if not len(changes):
        return changes
    last = changes.group_by("bug_id").aggregate([("seq", "max")])
    is_last = pc.equal(changes["seq"], lookup(changes["bug_id"], last["bug_id"], last["seq_max"]))
    changed = lookup(changes["bug_id"], bugs["bug_id"], bugs["changed_seq"])
    return changes.filter(pc.and_(is_last, pc.greater_equal(changes["seq"], changed)))


def _saved_rejects(
    rejects: pa.Table, entries: list[Entry], current: set[int]
) -> list[dict[str, Any]]:
    """Rejects of each file's newest version: a mended file takes its old rejects away."""
    return [
        {
            "bug_id": row["bug_id"],
            "place": ", ".join(filter(None, [entries[row["seq"] - 1]["name"], row["place"]])),
            "reason": row["reason"],
        }
        for row in rejects.to_pylist()
        if row["seq"] in current
    ]


def _live_rejects(
    rejects: pa.Table, bugs: pa.Table, departures: dict[str, Entry], swept_after: int
) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    """Each bug's last reject, unless it has been read or has vanished since.

    Those of bugs never read come apart from those of bugs read earlier.
    A record without an id cannot be found again, so each sweep replaces those.
    """
    if not len(rejects):
        return [], []
    read = lookup(rejects["bug_id"], bugs["bug_id"], bugs["seq"]).to_pylist()
    never_read: dict[Any, dict[str, Any]] = {}
    outdated: dict[Any, dict[str, Any]] = {}
    for row, read_at in zip(rejects.to_pylist(), read, strict=True):
        gone_at = departures.get(row["bug_id"], {"seq": 0})["seq"]
        gone_at = gone_at if row["bug_id"] else swept_after
        if row["seq"] >= max(read_at or 0, gone_at):
            key = row["bug_id"] or (row["seq"], row["place"])
            (outdated if read_at else never_read)[key] = {
                "bug_id": row["bug_id"],
                "place": "the tracker's reply",
                "reason": row["reason"],
            }
    return list(never_read.values()), list(outdated.values())


def _outdated_warning(outdated: list[dict[str, Any]]) -> list[str]:
    return [
        f"Bugs that the tracker can no longer deliver: {len(outdated):,}. They count as they were "
        f"last read, and each refresh asks again. The first (bug {first['bug_id']}): "
        f"{first['reason'].rstrip('.')}."
        for first in outdated[:1]
    ]
