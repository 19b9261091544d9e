"""Rows of UDD as records."""

import json
from typing import Any

from pipeline.sources.debbugs.fields import resolution, unix_time, versions
from pipeline.sources.debbugs.names import PREFIX_IS_SOURCE_FROM, sources_when_filed
from pipeline.sources.records import Page, Parsed, Record, UnreadableRecord, parse_items

UDD = "debbugs/udd"


def parse_udd(page: Page) -> Parsed:
    return parse_items(json.loads(page.body), _record, lambda row: row["id"])


def projects_of(row: dict[str, Any]) -> str:
    found = _listed(row, "found_in") if (row["arrival"] or 0) >= PREFIX_IS_SOURCE_FROM else []
    return sources_when_filed(row["source"] or "", row["package"] or "", found)


def _listed(row: dict[str, Any], name: str) -> list[str]:
    return str(row[name] or "").split()


def _record(row: dict[str, Any]) -> Record:
    opened_at = unix_time(row["arrival"], "arrival")
    if opened_at is None:
        raise UnreadableRecord("it has no arrival date")
    is_open = row["status"] != "done"
    # An upload from before the filing gave a wrong number.
    uploads = [at for at in row["uploads"] if at >= row["arrival"]]
    return Record(
        bug_id=str(row["id"]),
        tracker="debbugs",
        project=projects_of(row),
        component=row["package"],
        version=versions(_listed(row, "found_in")),
        title=row["title"],
        opened_at=opened_at,
        updated_at=unix_time(row["last_modified"], "last_modified"),
        closed_at=None if is_open else unix_time(min(uploads, default=None), "upload"),
        closed_is_exact=False,
        is_open=is_open,
        archived=row["archived"],
        severity=row["severity"],
        status=row["status"],
        resolution=resolution(_listed(row, "fixed_in"), is_open=is_open),
        labels="\n".join(_listed(row, "tags")),
        merged_with=row["merged_with"] or "",
        reporter=row["submitter"],
        assignee=row["owner"],
    )
