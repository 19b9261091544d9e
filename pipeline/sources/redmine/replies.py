"""Redmine's issues and versions, live or saved, as records and release dates."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date
from typing import Any

import pyarrow.compute as pc

from pipeline.sources.json_items import name_of, number, optional_instant
from pipeline.sources.records import Page, Parsed, Record, instant, parse_items, release_date
from pipeline.sources.redmine.words import RESOLUTION_FIELDS, VERSION_FIELDS, is_closed_status
from pipeline.sources.replies import decode_json
from pipeline.sources.words import fold

ISSUES = "redmine/issues"
VERSIONS = "redmine/versions"

_NO_RELATIONS = (
    "Redmine's issues were saved without their relations, so duplicates count as fixed bugs. "
    "Add include=relations to the address and save them again."
)


def parse_issues(page: Page) -> Parsed:
    return _read(decode_json(page.body)["issues"], page)


def parse_versions(page: Page) -> Parsed:
    """A version has only a due date, which is a plan while the version is open."""
    facts = []
    for version in decode_json(page.body)["versions"]:
        if version.get("status") != "open":
            with suppress(ValueError):
                day = date.fromisoformat(str(version.get("due_date")))
                facts.append(release_date(page.context["project"], str(version["name"]), day))
    return Parsed(facts=facts)


def read_saved(issues: list[Any], page: Page) -> Parsed:
    parsed = _read(issues, page)
    # A list that was asked for relations gives them for every issue, if only as an empty list.
    is_bare = not any(
        isinstance(it, dict) and it.keys() & {"relations", "journals"} for it in issues
    )
    closed = parsed.records.filter(~pc.field("is_open"))
    if is_bare and len(issues) > 1 and len(closed) == closed["resolution"].null_count > 0:
        return replace(parsed, warnings=[_NO_RELATIONS])
    return parsed


def _read(issues: list[Any], page: Page) -> Parsed:
    return parse_items(issues, lambda issue: _record(issue, page.context), lambda it: it["id"])


def affected_version(issue: Mapping[str, Any], field: str | None) -> str | None:
    """As the custom field holds it: often a version's id. `fixed_version` is only the target."""
    return _custom(issue, [fold(field)] if field else VERSION_FIELDS)


def _record(issue: dict[str, Any], context: Mapping[str, Any]) -> Record:
    is_closed = _is_closed(issue, context)
    version = affected_version(issue, context.get("version_field"))
    if version and version.isdecimal():
        # A saved page comes without the list of versions, and an id is no name.
        version = context["versions"].get(version, version) if "versions" in context else None
    return Record(
        bug_id=number(issue, "id"),
        tracker="redmine",
        project=name_of(issue, "project", "name"),
        component=name_of(issue, "category", "name"),
        version=version,
        title=name_of(issue, "subject"),
        opened_at=instant(issue.get("created_on"), "created_on"),
        updated_at=optional_instant(issue, "updated_on"),
        # It survives a reopening.
        closed_at=None if is_closed is False else optional_instant(issue, "closed_on"),
        is_open=None if is_closed is None else not is_closed,
        severity=name_of(issue, "priority", "name"),
        status=name_of(issue, "status", "name"),
        resolution=None if is_closed is False else _resolution(issue),
        kind=name_of(issue, "tracker", "name"),
        reporter=name_of(issue, "author", "name"),
        assignee=name_of(issue, "assigned_to", "name"),
    )


def _is_closed(issue: dict[str, Any], context: Mapping[str, Any]) -> bool | None:
    status = issue.get("status") or {}
    if "is_closed" in status:  # since Redmine 5
        return bool(status["is_closed"])
    if "closed_statuses" in context:
        return status.get("id") in context["closed_statuses"]
    return is_closed_status(status.get("name"), was_closed=bool(issue.get("closed_on")))


def _resolution(issue: dict[str, Any]) -> str | None:
    """Redmine has none, but a relation tells a duplicate, and many sites add a field."""
    for relation in issue.get("relations") or ():
        # Both issues list the relation.
        is_own = float(relation.get("issue_id") or 0) == float(issue["id"])
        if is_own and relation.get("relation_type") == "duplicates":
            return "duplicate"
    return _custom(issue, RESOLUTION_FIELDS)


def _custom(issue: Mapping[str, Any], names: list[str]) -> str | None:
    """The first of these fields that has a value; of several values, the first."""
    values = {fold(it.get("name")): it.get("value") for it in issue.get("custom_fields") or ()}
    for value in map(values.get, names):
        if first := next(iter(value), None) if isinstance(value, list) else value:
            return str(first).strip()
    return None
