"""Jira's issues, live or saved, as records. Server and Cloud send the same fields."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import Any

from pipeline.sources.json_items import name_of, names_of, optional_instant
from pipeline.sources.records import Page, Parsed, Record, instant, parse_items, release_date
from pipeline.sources.replies import decode_json

ISSUES = "jira/issues"
UNSEARCHABLE = "jira/unsearchable-issue"
FIELDS = (
    *("created", "updated", "resolutiondate", "status", "resolution", "issuetype", "priority"),
    *("summary", "project", "components", "versions", "fixVersions", "labels"),
    *("reporter", "assignee"),
)

_PERSON = ("accountId", "name", "key", "emailAddress", "displayName")
_OPEN_BY_CATEGORY = {"new": True, "indeterminate": True, "done": False}


def parse_issues(page: Page) -> Parsed:
    return read_issues(decode_json(page.body)["issues"])


def parse_unsearchable(page: Page) -> Parsed:
    """An issue that answers by its key but is in no search, as an archived one."""
    issue = decode_json(page.body)
    return parse_items([issue], lambda one: {**_record(one), "archived": True}, _key)


def _key(issue: dict[str, Any]) -> Any:
    return issue["key"]


def read_issues(items: list[dict[str, Any]]) -> Parsed:
    parsed = parse_items(items, _record, _key)
    days: dict[tuple[str, str], date] = {}
    for issue in items:
        with suppress(LookupError, TypeError, AttributeError):  # such an issue is a reject
            days.update(_release_days(issue))
    return replace(parsed, facts=[release_date(*release, day) for release, day in days.items()])


def _release_days(issue: dict[str, Any]) -> Iterator[tuple[tuple[str, str], date]]:
    fields = issue["fields"]
    for version in [*(fields.get("versions") or ()), *(fields.get("fixVersions") or ())]:
        # Until a version is marked as released, its date is only a plan.
        if version.get("releaseDate") and version.get("released") is not False:
            with suppress(ValueError):
                day = date.fromisoformat(version["releaseDate"][:10])
                yield (_project(issue), str(version["name"])), day


def _project(issue: dict[str, Any]) -> str:
    return name_of(issue["fields"], "project", "name", "key") or str(
        issue["key"].rpartition("-")[0]
    )


def _record(issue: dict[str, Any]) -> Record:
    key, fields = issue["key"], issue["fields"]
    status = fields.get("status")
    category = name_of(status, "statusCategory", "key") if isinstance(status, dict) else None
    return Record(
        bug_id=key,
        tracker="jira",
        stable_id=name_of(issue, "id") or None,
        project=_project(issue),
        component=names_of(fields, "components", ", "),
        version=names_of(fields, "versions", ", "),
        title=fields.get("summary"),
        opened_at=instant(fields.get("created"), "created"),
        updated_at=optional_instant(fields, "updated"),
        closed_at=optional_instant(fields, "resolutiondate"),
        is_open=_OPEN_BY_CATEGORY.get(category or ""),
        severity=name_of(fields, "priority", "name"),
        status=name_of(fields, "status", "name"),
        resolution=name_of(fields, "resolution", "name"),
        kind=name_of(fields, "issuetype", "name"),
        labels=names_of(fields, "labels", "\n"),
        reporter=name_of(fields, "reporter", *_PERSON),
        assignee=name_of(fields, "assignee", *_PERSON),
    )
