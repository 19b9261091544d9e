"""The clean stage: an archive's state becomes the `bugs` table."""

from dataclasses import dataclass
from datetime import UTC, datetime, time
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.archive.people import PERSON_COLUMNS, People
from pipeline.archive.state import ArchiveState
from pipeline.clean.closing import closings
from pipeline.clean.meaning import interpret
from pipeline.clean.merges import earliest_partner
from pipeline.clean.rewind import rewind
from pipeline.config.sections import Cleaning
from pipeline.config.sources import Source
from pipeline.sources.declaration import Tracker
from pipeline.sources.records import PULL_REQUEST
from pipeline.sources.registry import tracker_named
from pipeline.sources.words import CLOSED
from pipeline.tables.core import EXCLUSIONS


@dataclass(frozen=True)
class Context:
    """What cleaning needs to know besides the records."""

    name: str
    source: Source
    rules: Cleaning
    people: People
    latest: datetime  # no true date lies after this
    cutoff: datetime | None = None  # for a rebuild as of an earlier time


@dataclass(frozen=True)
class Cleaned:
    bugs: pa.Table
    pull_requests: int
    warnings: list[str]


def clean(state: ArchiveState, context: Context) -> Cleaned:
    records, changes = state.bugs, state.changes
    for tracker in _trackers(records):
        if tracker.revise:
            records, changes = tracker.revise(records, changes, state.facts, context.source)
    if context.cutoff:
        records, changes = rewind(records, changes, context.cutoff, state)
    is_pull_request = pc.fill_null(pc.equal(records["kind"], PULL_REQUEST), False)
    pull_requests = pc.sum(is_pull_request, min_count=0).as_py()
    if pull_requests:
        records = records.filter(pc.invert(is_pull_request))

    meanings = interpret(records, context.rules, context.source.bug_labels)
    columns = {
        **_descriptions(records, context),
        **_endings(records, changes, meanings.outcome, context),
        "severity": meanings.severity,
        "export": records["seq"],  # not written; it tells how far each project was seen
    }
    columns |= _verdicts(records, columns, meanings.kind, context)
    bugs = pa.table(columns)
    return Cleaned(bugs, pull_requests, meanings.warnings + _date_warnings(bugs, context))


def _descriptions(records: pa.Table, context: Context) -> dict[str, Any]:
    people = pa.chunked_array(
        [chunk for name in PERSON_COLUMNS for chunk in records[name].chunks], pa.string()
    )
    texts = {
        **{name: records[name] for name in ("component", "version", "os", "title", "labels")},
        "tracker_severity": records["severity"],
        "tracker_kind": records["kind"],
    }
    return {
        **{name: records[name] for name in ("bug_id", "opened_at", *PERSON_COLUMNS)},
        **{name: context.people.mask_known(_or_null(text), people) for name, text in texts.items()},
        "project": _projects(records, context),
        "other_projects": _or_null(records["other_projects"])
        if "other_projects" in records.column_names
        else pa.nulls(len(records), pa.string()),
    }


def _trackers(records: pa.Table) -> list[Tracker]:
    return [tracker_named(name) for name in sorted(pc.unique(records["tracker"]).to_pylist())]


def _projects(records: pa.Table, context: Context) -> pa.ChunkedArray:
    project = _or_null(records["project"])
    for tracker in _trackers(records):
        if tracker.projects:
            project = _or_null(tracker.projects(records, project, context.source))
    return pc.fill_null(project, getattr(context.source, "project", None) or context.name)


def _endings(
    records: pa.Table, changes: pa.Table, outcome: pa.Array, context: Context
) -> dict[str, Any]:
    # Where no word tells the state, a closing time does.
    unsaid = pc.and_(pc.equal(outcome, "unknown"), pc.is_null(records["closed_at"]))
    is_closed = pc.and_not(pc.not_equal(outcome, "open"), unsaid)
    closed = closings(records, changes, is_closed, context.latest)
    endings = {
        "closed_at": closed.at,
        "closed_at_quality": closed.quality,
        "date_flag": pc.if_else(closed.disbelieved, "implausible-closing", None),
        "tracker_status": _or_null(records["status"]),
        "tracker_resolution": _or_null(records["resolution"]),
    }
    outcome = pc.if_else(pc.equal(outcome, CLOSED), "unknown", outcome)
    updated_at = records["updated_at"]
    if context.cutoff:
        undone = pc.fill_null(pc.greater_equal(closed.at, context.cutoff), False)
        endings = {name: pc.if_else(undone, None, values) for name, values in endings.items()}
        outcome = pc.if_else(undone, "open", outcome)
        updated_at = pc.if_else(pc.less(updated_at, context.cutoff), updated_at, None)
    return {**endings, "outcome": outcome, "updated_at": updated_at}


def _verdicts(
    records: pa.Table, columns: dict[str, Any], kind: pa.Array, context: Context
) -> dict[str, Any]:
    earliest = datetime.combine(context.rules.earliest, time(), UTC)
    opened_at, outcome = records["opened_at"], columns["outcome"]
    implausible = pc.or_(pc.less(opened_at, earliest), pc.greater(opened_at, context.latest))
    vanished = pc.is_valid(records["vanished_at"])
    duplicate_of = earliest_partner(records, pc.invert(pc.or_(implausible, vanished)))
    merged = pc.is_valid(duplicate_of)
    outcome = pc.if_else(pc.and_(merged, pc.not_equal(outcome, "open")), "duplicate", outcome)
    applies = {
        "vanished": vanished,
        "implausible-date": implausible,
        "not-a-bug": pc.equal(kind, "other"),
        "feature": pc.equal(columns["severity"], "feature"),
        "duplicate": pc.or_(merged, pc.equal(outcome, "duplicate")),
        **{name: pc.equal(outcome, name) for name in ("invalid", "wontfix", "moved")},
    }
    reasons = [name for name in EXCLUSIONS if name in (*EXCLUSIONS[:2], *context.rules.exclude)]
    first_that_applies = pc.case_when(
        pc.make_struct(*(applies[name] for name in reasons)), *reasons
    )
    return {
        "outcome": outcome,
        "duplicate_of": duplicate_of,
        "excluded_reason": first_that_applies,
        "date_flag": pc.if_else(implausible, "implausible-opening", columns["date_flag"]),
    }


def _date_warnings(bugs: pa.Table, context: Context) -> list[str]:
    flags = {row["values"]: row["counts"] for row in pc.value_counts(bugs["date_flag"]).to_pylist()}
    texts = {
        "implausible-opening": f"Filed before {context.rules.earliest} or in the future: {{:,}}. "
        "These bugs are flagged and left out of the monthly counts.",
        "implausible-closing": "Closed before they were filed, or in the future: {:,}. "
        "These bugs are flagged, and their last change stands in as an estimate.",
    }
    return [text.format(flags[flag]) for flag, text in texts.items() if flag in flags]


def _or_null(text: pa.ChunkedArray) -> pa.ChunkedArray:
    is_empty = pc.equal(text, "")
    return pc.if_else(is_empty, None, text) if pc.any(is_empty).as_py() else text
