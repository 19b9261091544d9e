"""GitHub's issues, live or saved, as records."""

import re
from typing import Any

from pipeline.sources.json_items import name_of, names_of, number, optional_instant
from pipeline.sources.records import PULL_REQUEST, Parsed, Record, instant, parse_items

ISSUES = "github/issues"

_REPOSITORY = re.compile(r"/([^/]+)/(?:issues|pulls?)/\d+$")


def read_issues(items: list[dict[str, Any]]) -> Parsed:
    return parse_items(items, _record, lambda issue: issue["number"])


def _record(issue: dict[str, Any]) -> Record:
    is_open = {"open": True, "closed": False}.get(str(issue.get("state")).lower())
    reason = issue.get("state_reason")
    return Record(
        bug_id=number(issue, "number"),
        tracker="github",
        stable_id=name_of(issue, "id") or None,
        project=_repository(issue),
        title=issue.get("title"),
        opened_at=instant(issue.get("created_at"), "created_at"),
        updated_at=optional_instant(issue, "updated_at"),
        closed_at=optional_instant(issue, "closed_at"),
        is_open=is_open,
        status=issue.get("state"),
        resolution="" if is_open or reason in (None, "reopened") else reason,
        kind=PULL_REQUEST if issue.get("pull_request") is not None else _kind(issue),
        labels=names_of(issue, "labels", "\n"),
        reporter=name_of(issue, "user", "login"),
        assignee=_assignee(issue),
    )


def _assignee(issue: dict[str, Any]) -> str | None:
    # API version 2026-03-10 has only the list.
    if not issue.get("assignee") and isinstance(listed := issue.get("assignees"), list):
        issue = {"assignee": next(iter(listed), None)}
    return name_of(issue, "assignee", "login")


def _kind(issue: dict[str, Any]) -> str | None:
    # The list of pull requests has the shape of the list of issues, without their marker.
    if re.search(r"/pull/\d+$", issue.get("html_url") or ""):
        return PULL_REQUEST
    return name_of(issue, "type", "name")


def _repository(issue: dict[str, Any]) -> str | None:
    if address := issue.get("repository_url"):
        return str(address).rstrip("/").rpartition("/")[2]
    found = (_REPOSITORY.search(issue.get(key) or "") for key in ("html_url", "url"))
    return next((match[1] for match in found if match), None)
