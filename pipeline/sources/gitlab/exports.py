"""GitLab's saved files."""

from typing import Any

from pipeline.sources.declaration import Exports, JsonItem
from pipeline.sources.gitlab.replies import read_issues
from pipeline.sources.json_items import in_project, is_instant
from pipeline.sources.records import Page, Parsed


def _is_issue(item: dict[str, Any]) -> bool:
    return "iid" in item and is_instant(item.get("created_at"))


def _read_issues(issues: list[Any], page: Page) -> Parsed:
    return in_project(read_issues(issues), page.options.project)


EXPORTS = Exports(
    json_items=[JsonItem(_is_issue, _read_issues, {"bug_id": "iid", "opened_at": "created_at"})],
)
