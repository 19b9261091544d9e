"""What only all of a source's bugs together tell: merged bugs' closings, and source packages."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.config.sources import Source
from pipeline.formats.dates import TIMESTAMP
from pipeline.sources.debbugs.events import Event, numbers
from pipeline.sources.debbugs.fields import unix_time
from pipeline.sources.debbugs.partners import MergedLogs
from pipeline.sources.debbugs.projects import with_projects
from pipeline.sources.debbugs.replay import replay
from pipeline.sources.records import Change

_EVENT = "event"


def as_changes(events: Iterable[Event]) -> list[Change]:
    """Events in the form in which an archive keeps a bug's history."""
    return [Change(datetime.fromtimestamp(e.at, UTC), _EVENT, "", json.dumps(e)) for e in events]


def from_json(event: list[Any]) -> Event:
    at, kind, certainty, bugs, masters = event
    return Event(at, kind, certainty, tuple(bugs), tuple(masters))


def revise(
    records: pa.Table, changes: pa.Table, facts: Mapping[str, Any], source: Source
) -> tuple[pa.Table, pa.Table]:
    is_event = pc.equal(changes["field"], _EVENT)
    if pc.any(is_event).as_py():
        records, turns = _replayed(records, changes.filter(is_event))
        others = changes.filter(pc.invert(is_event))
        changes = pa.concat_tables([others, pa.Table.from_pylist(turns, changes.schema)])
    return with_projects(records, facts, source), changes


def _replayed(records: pa.Table, events: pa.Table) -> tuple[pa.Table, list[dict[str, Any]]]:
    logs = defaultdict(list)
    for bug_id, event in zip(events["bug_id"].to_pylist(), events["new"].to_pylist(), strict=True):
        logs[int(bug_id)].append(from_json(json.loads(event)))
    logged = pc.is_in(records["bug_id"], pc.unique(events["bug_id"])).combine_chunks()
    bugs = records.select(["bug_id", "merged_with", "is_open"]).filter(logged).to_pylist()
    merged = MergedLogs(
        dict(logs), {int(bug["bug_id"]): numbers(bug["merged_with"] or "") for bug in bugs}
    )
    lives = [replay(merged.events(int(bug["bug_id"]))) for bug in bugs]
    told = {
        "opened_at": pa.array([unix_time(life.cloned_at, "clone") for life in lives], TIMESTAMP),
        "closed_at": pa.array([unix_time(life.closed_at, "closing") for life in lives], TIMESTAMP),
        "closed_is_exact": pa.array([life.is_exact for life in lives], pa.bool_()),
    }
    for name, values in told.items():
        column = records[name].combine_chunks()
        column = pc.replace_with_mask(column, logged, pc.coalesce(values, column.filter(logged)))
        records = records.set_column(records.schema.get_field_index(name), name, column)
    turns = [
        {"bug_id": bug["bug_id"], **change._asdict()}
        for bug, life in zip(bugs, lives, strict=True)
        for change in life.history(is_open=bool(bug["is_open"]))
    ]
    return records, turns
