"""Mantis's issues and projects, live or saved, as records and release dates."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from itertools import groupby
from typing import Any

from pipeline.sources.json_items import name_of, names_of, number, optional_instant
from pipeline.sources.records import (
    Change,
    Page,
    Parsed,
    Record,
    instant,
    parse_items,
    release_date,
)
from pipeline.sources.replies import decode_json

ISSUES = "mantis/issues"
PROJECTS = "mantis/projects"
RESOLVED = 80  # statuses from this one on are closed, unless the site says otherwise

_FIELDS = {
    "project_id": "project",
    "category": "component",
    "summary": "title",
    **{name: name for name in ("version", "os", "severity", "status")},
}


def parse_issues(page: Page) -> Parsed:
    return read_issues(decode_json(page.body)["issues"], page)


def parse_projects(page: Page) -> Parsed:
    """A version's day is the site's. Unreleased versions have one too, which is only a plan."""
    facts = []
    for project in decode_json(page.body)["projects"]:
        if project["id"] in page.context["ids"]:
            for version in filter(lambda it: it.get("released"), project.get("versions", ())):
                with suppress(ValueError):
                    day = datetime.fromisoformat(str(version.get("timestamp"))).date()
                    if day.year > 1970:  # else it was left empty
                        facts.append(release_date(str(project["name"]), str(version["name"]), day))
    return Parsed(facts=facts)


def read_issues(issues: list[Any], page: Page) -> Parsed:
    resolved_from = page.context.get("resolved_from", RESOLVED)
    histories = {}

    def read(issue: dict[str, Any]) -> Record:
        record = _record(issue, resolved_from)
        if "history" in issue:  # silently absent for those who may not see it
            with suppress(ValueError, LookupError, TypeError, AttributeError):
                changes = list(_changes(issue, resolved_from))
                histories[record["bug_id"]] = changes
                record["closed_at"] = None if record["is_open"] else _last_closing(changes)
        return record

    return replace(parse_items(issues, read, lambda issue: issue["id"]), histories=histories)


def _record(issue: dict[str, Any], resolved_from: int) -> Record:
    # A `name` is English whatever the account's language; a `label` is not.
    return Record(
        bug_id=number(issue, "id"),
        tracker="mantis",
        project=name_of(issue, "project", "name"),
        component=name_of(issue, "category", "name"),
        version=name_of(issue, "version", "name"),
        os=name_of(issue, "os"),
        title=name_of(issue, "summary"),
        opened_at=instant(issue.get("created_at"), "created_at"),
        updated_at=optional_instant(issue, "updated_at"),
        is_open=float(issue["status"]["id"]) < resolved_from if "status" in issue else None,
        severity=name_of(issue, "severity", "name"),
        status=name_of(issue, "status", "name"),
        resolution=name_of(issue, "resolution", "name"),
        labels=names_of(issue, "tags", "\n"),
        reporter=name_of(issue, "reporter", "name"),
        assignee=name_of(issue, "handler", "name"),
    )


def _changes(issue: dict[str, Any], resolved_from: int) -> Iterator[Change]:
    """Here the status closes a bug, so its resolution counts as empty while it is open."""
    edits = [(entry["field"].get("name"), entry) for entry in issue["history"] if "field" in entry]
    state: dict[str, Any] = {name: issue.get(name) for name in ("status", "resolution")}
    state |= {name: entry["old_value"] for name, entry in reversed(edits) if name in state}

    def ending() -> str:
        is_closed = float(state["status"]["id"]) >= resolved_from
        return (name_of(state, "resolution", "name") or "open") if is_closed else ""

    for time, together in groupby(edits, lambda edit: edit[1]["created_at"]):
        at, before = instant(time, "an edit's time"), ending()
        for name, entry in together:
            if name in state:
                state[name] = entry["new_value"]
            if name in _FIELDS:
                yield Change(at, _FIELDS[name], *_old_and_new(name, entry))
        if ending() != before:
            yield Change(at, "resolution", before, ending())


def _old_and_new(name: str, entry: dict[str, Any]) -> tuple[str, str]:
    if name == "project_id":  # its values are numbers
        old, _, new = str(entry.get("change")).partition(" => ")
        return old, new
    return name_of(entry, "old_value", "name") or "", name_of(entry, "new_value", "name") or ""


def _last_closing(changes: list[Change]) -> datetime | None:
    turns = [c for c in changes if c.field == "resolution" and not (c.old and c.new)]
    return turns[-1].at if turns and turns[-1].new else None
