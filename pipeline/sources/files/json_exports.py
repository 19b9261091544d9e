"""Saved JSON, handed item by item to the reader of the tracker that wrote it."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from pipeline.errors import InputError
from pipeline.sources.bugzilla.rest_replies import read_bugs, read_histories
from pipeline.sources.files.bugzilla_xml import read_perceval_bugs
from pipeline.sources.files.cells import plain_id
from pipeline.sources.files.combining import combine
from pipeline.sources.files.faults import NotAnExportError
from pipeline.sources.files.json_documents import Items, read_items
from pipeline.sources.files.json_rows import apply_columns, keys_of, read_flat
from pipeline.sources.files.spellings import fold
from pipeline.sources.github import replies as github
from pipeline.sources.gitlab import replies as gitlab
from pipeline.sources.jira import replies as jira
from pipeline.sources.json_items import in_project
from pipeline.sources.records import Page, Parsed, Reject

_STUB, _FLAT = "stub", "flat"
_ZONED = re.compile(r"\d{4}-\d\d-\d\d[T ][\d:.]+(?:Z|[+-][\d:]+)")
_ONE_BUG_IS_GONE = re.compile(
    r"not ?found|not exist|deleted|not authorized to access bug|NotPermitted|InvalidBugId",
    re.IGNORECASE,
)
_KEYS = {
    "bugzilla": {"bug_id": "id", "opened_at": "creation_time"},
    "jira": {"bug_id": "key", "opened_at": "fields.created"},
    "github": {"bug_id": "number", "opened_at": "created_at"},
    "gitlab": {"bug_id": "iid", "opened_at": "created_at"},
}
_BUGZILLA_ERRORS = {
    "100": "the id is not valid",
    "101": "there is no such bug",
    "102": "the bug is private",
    "306": "the API key was refused",
    "410": "a login is required",
}


def parse_json(page: Page) -> Parsed:
    items = read_items(page)
    if len(items.values) == 1 and _kind(items.values[0]) == _STUB:
        _refuse_error_reply(items.values[0], page)
    parts = [_read(kind, group, items.unit, page) for kind, group in _groups(items, page).items()]
    warnings = []
    if items.promised > len(items.values) and not page.context.get("in_folder"):
        warnings.append(
            f"{page.name} holds {len(items.values):,} of the {items.promised:,} results of its "
            "search. Unless other files hold the rest, the counts are too low."
        )
    if items.rejects or warnings:
        parts.append(Parsed(rejects=items.rejects, warnings=warnings))
    return combine(parts)


def _groups(items: Items, page: Page) -> dict[str, dict[int, Any]]:
    values = [_with_whole_ids(_as_rest(value)) for value in items.values]
    kinds = [_kind(value) for value in values]
    # An item too damaged to show its kind is judged by the reader of its neighbours.
    tally = Counter(kind for kind in kinds if kind != _STUB)
    usual = next((kind for kind, _ in tally.most_common() if kind != _FLAT), _FLAT)
    if tally[_FLAT] > tally[usual] or {"bug_id", "opened_at"} <= _mapped(values[:1], page):
        kinds = [kind if kind == _STUB else _FLAT for kind in kinds]
        usual = _FLAT
    groups: dict[str, dict[int, Any]] = {}
    for number, value, kind in zip(items.numbers, values, kinds, strict=True):
        groups.setdefault(usual if kind == _FLAT else kind, {})[number] = value
    return groups


def _kind(item: Any) -> str:
    if not isinstance(item, dict):
        return _FLAT
    if "key" in item and isinstance(item.get("fields"), dict):
        return "jira"
    if "id" in item and _ZONED.fullmatch(str(item.get("creation_time"))):
        return "bugzilla"
    if _ZONED.fullmatch(str(item.get("created_at"))):
        if "iid" in item:
            return "gitlab"
        if "number" in item and item.keys() & {"url", "html_url", "user", "state", "pull_request"}:
            return "github"
    if isinstance(item.get("bug_id"), list):
        return "perceval"
    if "id" in item and isinstance(item.get("history"), list):
        return "history"
    says_error = item.keys() & {"error", "errorMessages", "message", "faultCode"}
    return _STUB if says_error and len(item) <= 5 and not _has_date(item) else _FLAT


def _has_date(item: dict[str, Any]) -> bool:
    return any(isinstance(value, str) and re.match(r"\d{4}-\d\d", value) for value in item.values())


def _as_rest(item: Any) -> Any:
    """`gh issue list --json` writes GitHub's fields under their GraphQL names."""
    if not (isinstance(item, dict) and "number" in item and "createdAt" in item):
        return item
    rest = {re.sub(r"(?=[A-Z])", "_", key).lower(): value for key, value in item.items()}
    labels, assignees = (_nodes(rest.get(key)) for key in ("labels", "assignees"))
    rest |= {"user": rest.get("author"), "html_url": rest.get("url"), "labels": labels}
    rest["assignee"] = assignees[0] if assignees else None
    rest["state_reason"] = str(rest.get("state_reason") or "").lower() or None
    if str(rest.get("closed_at")).startswith("0001"):
        rest["closed_at"] = None
    rest.pop("id", None)  # not the number that the REST API gives, so it would split overlaps
    return rest


def _with_whole_ids(item: Any) -> Any:
    """A trip through a data frame turns id 12 into 12.0."""
    for key in ("id", "iid", "number") if isinstance(item, dict) else ():
        if isinstance(item.get(key), str):
            item[key] = plain_id(item[key])
    return item


def _nodes(listed: Any) -> list[Any]:
    listed = listed.get("nodes") if isinstance(listed, dict) else listed
    return listed if isinstance(listed, list) else []


def _mapped(values: list[Any], page: Page) -> set[str]:
    """The fields for which `columns` names a key of these items."""
    if not page.options.columns:
        return set()
    keys = {fold(key) for value in values for key in keys_of(value)}
    return {field for field, key in page.options.columns.items() if fold(key) in keys}


def _read(kind: str, group: dict[int, Any], unit: str, page: Page) -> Parsed:
    if kind == _FLAT:
        return read_flat(group, unit, page)
    if kind == _STUB:
        return Parsed(rejects=[_stub(item, f"{unit} {at}") for at, item in group.items()])
    values, numbers = list(group.values()), list(group)
    if kind == "jira" and not any("created" in _fields(issue) for issue in values):
        raise InputError(
            f"{page.name} has no filing date, so its bugs cannot be counted by month. "
            "Fetch it again with `created` among the fields."
        )
    readers: dict[str, Callable[[list[Any]], Parsed]] = {
        "bugzilla": _read_bugzilla,
        "history": read_histories,
        "perceval": lambda bugs: read_perceval_bugs(bugs, page),
        "jira": jira.read_issues,
        "github": lambda issues: in_project(github.read_issues(issues), page.options.project),
        "gitlab": lambda issues: in_project(gitlab.read_issues(issues), page.options.project),
    }
    parsed = readers[kind](values)
    if kind in _KEYS and _mapped(values, page):
        parsed = apply_columns(parsed, group, unit, page, _KEYS[kind])
    elif page.options.columns:
        unused = "`columns` names no key of some JSON files, so their own keys were used."
        parsed = replace(parsed, warnings=[*parsed.warnings, unused])
    # The readers count records within what they were given.
    rejects = [
        reject._replace(place=f"{unit} {numbers[int(reject.place.split()[-1]) - 1]}")
        for reject in parsed.rejects
    ]
    return replace(parsed, rejects=rejects)


def _fields(issue: Any) -> Any:
    return issue["fields"] if _kind(issue) == "jira" else {}


def _read_bugzilla(bugs: list[Any]) -> Parsed:
    histories = read_histories([bug for bug in bugs if isinstance(bug, dict) and "history" in bug])
    return replace(read_bugs(bugs), histories=histories.histories, warnings=histories.warnings)


def _stub(item: dict[str, Any], place: str) -> Reject:
    cause = _BUGZILLA_ERRORS.get(str(item.get("code", item.get("faultCode"))))
    named = re.search(r"#(\d+)", _message(item))
    bug_id = str(item.get("id", named[1] if named else ""))
    reason = "it is the tracker's error reply" + (f": {cause}" if cause else "")
    return Reject(bug_id if bug_id.isdecimal() else None, place, reason)


def _refuse_error_reply(item: dict[str, Any], page: Page) -> None:
    """A stub for a private or missing bug is a reject. Any other error is no export at all."""
    if not _ONE_BUG_IS_GONE.search(_message(item)):
        advice = f"It says {_message(item)[:200]!r}. Mend that and save the bugs again."
        raise NotAnExportError(page.name, _stub(item, "").reason, advice)


def _message(item: dict[str, Any]) -> str:
    return str(item.get("message") or item.get("errorMessages") or item.get("error"))
