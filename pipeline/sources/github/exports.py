"""GitHub's saved files."""

import re
from typing import Any

from pipeline.sources.declaration import Exports, JsonItem
from pipeline.sources.github.replies import read_issues
from pipeline.sources.json_items import in_project, is_instant
from pipeline.sources.records import Page, Parsed

_SIGNS = ("url", "html_url", "user", "state", "pull_request")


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


def _nodes(listed: Any) -> list[Any]:
    listed = listed.get("nodes") if isinstance(listed, dict) else listed
    return listed if isinstance(listed, list) else []


def _is_issue(item: dict[str, Any]) -> bool:
    return (
        "number" in item
        and is_instant(item.get("created_at"))
        and not item.keys().isdisjoint(_SIGNS)
    )


def _read_issues(issues: list[Any], page: Page) -> Parsed:
    return in_project(read_issues(issues), page.options.project)


EXPORTS = Exports(
    json_items=[JsonItem(_is_issue, _read_issues, {"bug_id": "number", "opened_at": "created_at"})],
    json_rewrite=_as_rest,
)
