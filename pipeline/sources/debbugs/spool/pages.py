"""What is archived of the spool, as records: each bug's number, log time, summary and events."""

import json
from collections.abc import Mapping
from email.errors import HeaderParseError
from email.header import decode_header, make_header
from typing import Any

import pyarrow as pa

from pipeline.sources.debbugs.fields import resolution, status, versions
from pipeline.sources.debbugs.partners import needs_partners
from pipeline.sources.debbugs.replay import replay
from pipeline.sources.debbugs.revision import as_changes, from_json
from pipeline.sources.debbugs.spool.summaries import packages_of, whole_number
from pipeline.sources.records import RECORD_SCHEMA, Page, Parsed, Reject, UnreadableRecord

SPOOL = "debbugs/spool"

_NEWEST_FORMAT = 3
_COLUMNS = (
    *("bug_id", "project", "component", "version", "title", "opened_at", "updated_at"),
    *("closed_at", "closed_is_exact", "is_open", "severity", "status", "resolution", "labels"),
    *("merged_with", "reporter", "assignee"),
)


def parse_spool(page: Page) -> Parsed:
    rows, rejects, histories = [], [], {}
    for bug, changed, summary, logged in json.loads(page.body):
        events = [from_json(event) for event in logged]
        life, is_open = replay(events), "done" not in summary
        try:
            filed = life.cloned_at or _filing(summary)
            text = _decoded(summary)
        except UnreadableRecord as fault:
            rejects.append(Reject(str(bug), "", str(fault)))
            continue
        if len(events) > 1:
            history = (
                as_changes(events) if needs_partners(events) else life.history(is_open=is_open)
            )
            if history:
                histories[str(bug)] = history
        field, tags = summary.get, summary.get("tags", "").split()
        rows.append(
            (
                str(bug),
                packages_of(summary),
                field("package", ""),
                versions(field("found-in", "").split()),
                text.get("subject", ""),
                filed,
                changed,
                None if is_open else life.closed_at,
                life.is_exact,
                is_open,
                field("severity", "normal"),
                status(tags, is_open=is_open, forwarded="forwarded-to" in summary),
                resolution(field("fixed-in", "").split(), is_open=is_open),
                "\n".join(tags),
                field("merged-with", ""),
                text.get("submitter", ""),
                text.get("owner", ""),
            )
        )
    return Parsed(_records(rows), rejects, histories)


def _records(rows: list[tuple[Any, ...]]) -> pa.Table:
    """By columns, which is several times quicker than checking each record."""
    if not rows:
        return RECORD_SCHEMA.empty_table()
    given = dict(zip(_COLUMNS, zip(*rows, strict=True), strict=True))
    given["tracker"] = ("debbugs",) * len(rows)
    columns = [
        pa.nulls(len(rows), field.type)
        if field.name not in given
        else pa.array(given[field.name], pa.timestamp("s", "UTC")).cast(field.type)
        if pa.types.is_timestamp(field.type)
        else pa.array(given[field.name], field.type)
        for field in RECORD_SCHEMA
    ]
    return pa.table(columns, RECORD_SCHEMA)


def _filing(summary: Mapping[str, str]) -> int:
    if (seconds := whole_number(summary.get("date", ""))) < 0:
        raise UnreadableRecord("its summary has no Date that is a time")
    return seconds


def _decoded(summary: Mapping[str, str]) -> Mapping[str, str]:
    """Format 2 holds a mail's encoded words; format 3 is plain text."""
    version = summary.get("format-version", "2")
    if version == "3":
        return summary
    if not 0 <= whole_number(version) <= _NEWEST_FORMAT:
        raise UnreadableRecord("its summary is in a format that is newer than this bugtide")
    return {key: _words(text) if "=?" in text else text for key, text in summary.items()}


def _words(text: str) -> str:
    try:
        return str(make_header(decode_header(text))).encode(errors="replace").decode()
    except (HeaderParseError, LookupError, ValueError):
        return text
