"""Bugzilla's REST replies, live or saved, as records and histories."""

from typing import Any

from pipeline.sources.records import Change, Fact, Page, Parsed, Record, instant, parse_items
from pipeline.sources.replies import decode_json

BUGS = "bugzilla/rest-bugs"
HISTORY = "bugzilla/rest-history"
PRODUCTS = "bugzilla/rest-products"

_TEXT_FIELDS = {
    "product": "project",
    "component": "component",
    "version": "version",
    "op_sys": "os",
    "summary": "title",
    "severity": "severity",
    "status": "status",
    "resolution": "resolution",
    "type": "kind",  # Mozilla's fork keeps enhancements here
    "creator": "reporter",
    "assigned_to": "assignee",
}
FIELDS = ("id", "creation_time", "last_change_time", "is_open", *_TEXT_FIELDS)
_HISTORY_FIELDS = {
    **{name: key for name, key in _TEXT_FIELDS.items() if key not in ("reporter", "assignee")},
    "bug_severity": "severity",
    "bug_status": "status",
    "short_desc": "title",
}


def parse_bugs(page: Page) -> Parsed:
    return read_bugs(decode_json(page.body)["bugs"])


def parse_histories(page: Page) -> Parsed:
    return read_histories(decode_json(page.body)["bugs"], page.context.get("asked", ()))


def parse_products(page: Page) -> Parsed:
    names = sorted(str(product["name"]) for product in decode_json(page.body)["products"])
    return Parsed(facts=[Fact("site-projects", {"names": names})])


def read_bugs(bugs: list[Any]) -> Parsed:
    return parse_items(bugs, _record, lambda bug: bug["id"])


def read_histories(bugs: list[Any], asked: Any = ()) -> Parsed:
    """A history that cannot be read, or was `asked` for in vain, is empty: the bug stays."""
    histories: dict[str, list[Change]] = {bug_id: [] for bug_id in asked}
    warnings = []
    for bug in bugs:
        try:
            histories[str(bug["id"])] = sorted(_changes(bug), key=lambda change: change.at)
        except (ValueError, LookupError, TypeError):
            warnings.append("A bug's history could not be read, so its closing time is estimated.")
    return Parsed(histories=histories, warnings=warnings)


def _record(bug: dict[str, Any]) -> Record:
    texts: Any = {key: _text(bug.get(name)) for name, key in _TEXT_FIELDS.items()}
    record = Record(
        bug_id=str(int(bug["id"])),
        tracker="bugzilla",
        opened_at=instant(bug.get("creation_time"), "creation_time"),
        is_open=None if bug.get("is_open") is None else bool(bug["is_open"]),
    )
    if bug.get("last_change_time"):
        record["updated_at"] = instant(bug["last_change_time"], "last_change_time")
    record.update(texts)
    return record


def _text(value: Any) -> str | None:
    # Red Hat's fork sends components and versions as lists.
    if isinstance(value, list):
        return ", ".join(map(str, value))
    return None if value is None else str(value)


def _changes(bug: dict[str, Any]) -> list[Change]:
    return [
        Change(
            instant(edit["when"], "when"),
            _HISTORY_FIELDS[change["field_name"]],
            _storable(change["removed"]),
            _storable(change["added"]),
        )
        for edit in bug["history"]
        for change in edit["changes"]
        if change["field_name"] in _HISTORY_FIELDS
    ]


def _storable(value: Any) -> str:
    return (_text(value) or "").encode(errors="replace").decode()
