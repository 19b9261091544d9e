"""GitLab's saved files."""

from typing import Any

from pipeline.sources.declaration import ROUND_CAPS, Exports, JsonItem
from pipeline.sources.gitlab.replies import read_issues
from pipeline.sources.json_items import in_project, is_instant
from pipeline.sources.records import Page, Parsed
from pipeline.sources.tabular.forges import normalise_forge
from pipeline.sources.tabular.layouts import GENERIC, Layout, headers, signs


def _is_issue(item: dict[str, Any]) -> bool:
    is_row = isinstance(item.get("labels"), str)  # it has been through a table
    return "iid" in item and is_instant(item.get("created_at")) and not is_row


def _read_issues(issues: list[Any], page: Page) -> Parsed:
    return in_project(read_issues(issues), page.options.project)


_LAYOUT = Layout(
    "gitlab",
    signs("created_at + iid", "Created At (UTC) + State + Issue ID, IID, MR IID, Author Username"),
    {
        **GENERIC.headers,
        **headers(
            bug_id="iid, Issue ID, MR IID, id",
            url="web_url, URL",
            opened_at="Created At (UTC), created_at",
            updated_at="Updated At (UTC), updated_at",
            closed_at="Closed At (UTC), closed_at",
            source_branch="source_branch",
            kind="issue_type, type",
            reporter="Author Username, author",
            assignee="Assignee Username, assignee",
        ),
    },
    normalise=normalise_forge,
    expected={"labels": "Labels"},
    address=r"https?://.+/-/(?:issues|work_items|merge_requests)/(?:incident/)?\d+",
)

EXPORTS = Exports(
    layout=_LAYOUT,
    caps=(20, 100, *ROUND_CAPS),
    json_items=[JsonItem(_is_issue, _read_issues, {"bug_id": "iid", "opened_at": "created_at"})],
)
