"""Bugzilla's XML (show_bug.cgi?ctype=xml), and Perceval's JSON copy of it."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from pipeline.errors import InputError
from pipeline.formats.dates import read_time
from pipeline.formats.safe_xml import local_name
from pipeline.formats.spellings import fold
from pipeline.sources.records import Change, Page, Parsed, Record, UnreadableRecord, parse_items
from pipeline.sources.tabular.layouts import last_changed_headers

Bug = Mapping[str, str]

_ELEMENTS = {
    "bug_id": "bug_id",
    "project": "product",
    "component": "component",
    "version": "version",
    "os": "op_sys",
    "title": "short_desc",
    "opened_at": "creation_ts",
    "updated_at": "delta_ts",
    "closed_at": "cf_last_resolved",
    "severity": "bug_severity",
    "status": "bug_status",
    "resolution": "resolution",
    "kind": "bug_type",
    "reporter": "reporter",
    "assignee": "assigned_to",
}
_ERRORS = {
    "NotPermitted": "the bug is private",
    "NotFound": "there is no such bug",
    "InvalidBugId": "there is no such bug",
}
_ACTIVITY = {"Status": "status", "Resolution": "resolution"}


def read_xml_bugs(root: Any, page: Page) -> Parsed:
    elements = [root] if local_name(root) == "bug" else root.iterchildren("{*}bug")
    bugs = [
        {**{local_name(child): (child.text or "").strip() for child in bug}, **bug.attrib}
        for bug in elements
    ]
    return _read(bugs, page)


def read_perceval_bugs(items: list[Any], page: Page) -> Parsed:
    bugs = [_perceval_texts(item) if isinstance(item, dict) else {} for item in items]
    histories = {
        bug["bug_id"]: _activity(item["activity"], page)
        for bug, item in zip(bugs, items, strict=True)
        if bug.get("bug_id") and isinstance(item.get("activity"), list)
    }
    return replace(_read(bugs, page), histories=histories)


def _read(bugs: list[dict[str, str]], page: Page) -> Parsed:
    present = {fold(name): name for bug in bugs for name in bug}
    mapped = {
        field: present[fold(name)]
        for field, name in page.options.columns.items()
        if fold(name) in present
    }
    elements = _ELEMENTS | mapped
    if any("error" not in bug for bug in bugs) and fold(elements["opened_at"]) not in present:
        raise InputError(
            f"{page.name} has no filing date, so its bugs cannot be counted by month. "
            "Save it again with creation_ts among its fields."
        )
    parsed = parse_items(bugs, lambda bug: _record(bug, elements, page), _published_id)
    if len(mapped) < len(page.options.columns):
        unused = "`columns` names elements that some XML files lack, so their own were used."
        return replace(parsed, warnings=[unused])
    return parsed


def _published_id(bug: Bug) -> str | None:
    return bug["bug_id"] if bug["bug_id"].isdecimal() else None


def _record(bug: Bug, elements: Mapping[str, str], page: Page) -> Record:
    if "error" in bug:
        cause = _ERRORS.get(bug["error"], "the bug is not given")
        raise UnreadableRecord(f"it is the tracker's error reply: {cause}")
    record: Any = {field: bug.get(name) for field, name in elements.items()}
    for field in ("opened_at", "updated_at", "closed_at"):
        text, record[field] = record[field], _time(record[field], page)
        if not record[field] and (text or field == "opened_at"):
            raise UnreadableRecord(f"its {elements[field]} cannot be read as a date")
    if record["closed_at"]:
        estimated = page.options.closed_at_quality == "estimated"
        record["closed_is_exact"] = not (
            estimated or fold(elements["closed_at"]) in last_changed_headers()
        )
    complete: Record = record | {"tracker": "bugzilla"}
    return complete


def _perceval_texts(item: dict[str, Any]) -> dict[str, str]:
    return {
        name: str(value[0].get("__text__", "")).strip()
        for name, value in item.items()
        if isinstance(value, list) and value and isinstance(value[0], dict)
    }


def _activity(events: list[Any], page: Page) -> list[Change]:
    changes = []
    for event in events:
        field = _ACTIVITY.get(str(event.get("What"))) if isinstance(event, dict) else None
        if field and (at := _time(str(event.get("When")), page)):
            old, new = (str(event.get(side) or "").strip("- ") for side in ("Removed", "Added"))
            changes.append(Change(at, field, old, new))
    return sorted(changes, key=lambda change: change.at)


def _time(text: str | None, page: Page) -> datetime | None:
    return read_time(text, page.name, page.options.timezone, page.options.date_order)
