"""GitLab's issues, live or saved, as records."""

import re
from typing import Any

from pipeline.sources.json_items import name_of, names_of, number, optional_instant
from pipeline.sources.records import PULL_REQUEST, Parsed, Record, instant, parse_items

ISSUES = "gitlab/issues"

_IN_REFERENCE = re.compile(r"/([^/]+)[#!]\d+$")
_IN_ADDRESS = re.compile(r"/([^/]+)/(?:-/)?(?:issues|work_items|merge_requests)/(?:incident/)?\d+$")
_OPEN_BY_STATE = {"opened": True, "reopened": True, "closed": False}


def read_issues(items: list[dict[str, Any]]) -> Parsed:
    return parse_items(items, _record, lambda issue: issue["iid"])


def _record(issue: dict[str, Any]) -> Record:
    is_open = _OPEN_BY_STATE.get(str(issue.get("state")).lower())
    return Record(
        bug_id=number(issue, "iid"),
        tracker="gitlab",
        stable_id=name_of(issue, "id") or None,
        project=_repository(issue),
        title=issue.get("title"),
        opened_at=instant(issue.get("created_at"), "created_at"),
        updated_at=optional_instant(issue, "updated_at"),
        closed_at=optional_instant(issue, "closed_at"),
        is_open=is_open,
        severity=issue.get("severity"),
        status=issue.get("state"),
        resolution="" if is_open else _resolution(issue),
        kind=PULL_REQUEST if "source_branch" in issue else issue.get("issue_type"),
        labels=names_of(issue, "labels", "\n"),
        reporter=name_of(issue, "author", "username"),
        assignee=name_of(issue, "assignee", "username"),
    )


def _resolution(issue: dict[str, Any]) -> str:
    if issue.get("moved_to_id"):
        return "moved"
    return "duplicate" if name_of(issue, "_links", "closed_as_duplicate_of") else ""


def _repository(issue: dict[str, Any]) -> str | None:
    found = _IN_REFERENCE.search(name_of(issue, "references", "full") or "")
    found = found or _IN_ADDRESS.search(issue.get("web_url") or "")
    return found[1] if found else None
