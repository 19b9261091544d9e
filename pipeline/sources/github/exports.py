"""GitHub's saved files."""

import re
from typing import Any

from pipeline.sources.declaration import ROUND_CAPS, Exports, JsonItem
from pipeline.sources.github.replies import read_issues
from pipeline.sources.json_items import in_project, is_instant
from pipeline.sources.records import Page, Parsed
from pipeline.sources.tabular.forges import normalise_forge
from pipeline.sources.tabular.layouts import GENERIC, Layout, headers, signs

_SIGNS = ("url", "html_url", "user", "state", "pull_request")


def _as_rest(item: Any) -> Any:
    """`gh issue list --json` writes GitHub's fields under their GraphQL names."""
    if not (isinstance(item, dict) and "number" in item and "createdAt" in item) or _is_row(item):
        return item
    rest = {re.sub(r"(?=[A-Z])", "_", key).lower(): value for key, value in item.items()}
    labels, assignees = (_nodes(rest.get(key)) for key in ("labels", "assignees"))
    rest |= {"user": rest.get("author"), "html_url": rest.get("url"), "labels": labels}
    rest["assignee"] = assignees[0] if assignees else None
    rest["state_reason"] = str(rest.get("state_reason") or "").lower() or None
    if str(rest.get("closed_at")).startswith("0001"):
        rest["closed_at"] = None
    if rest.pop("is_pull_request", None) or rest.get("__typename") == "PullRequest":
        rest["pull_request"] = {}
    if isinstance(repository := rest.get("repository"), dict):
        rest["repository_url"] = repository.get("name") or repository.get("nameWithOwner")
    if "issue_type" in rest:
        rest["type"] = rest["issue_type"]
    if "labels" not in item:
        del rest["labels"]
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
        and not _is_row(item)
    )


def _is_row(item: dict[str, Any]) -> bool:
    """Whether the issue has been through a table, which prints or spreads out what is nested."""
    return (
        isinstance(item.get("labels"), str)
        or not isinstance(item.get("pull_request"), dict | None)
        or "." in "".join(item)
        or "is_pull_request" in item
        or ("isPullRequest" in item and "createdAt" not in item)
    )


def _read_issues(issues: list[Any], page: Page) -> Parsed:
    return in_project(read_issues(issues), page.options.project)


_PULL_MARKS = "pull_request.html_url, pull_request.url, pull_request, is_pull_request, is_pr"
_LAYOUT = Layout(
    "github",
    signs(
        "created_at + state + number, issue_number, labels",
        f"created_at + html_url, state_reason, {_PULL_MARKS}",
        "state + number, issue_number + labels",
        "is_pull_request, is_pr",
        "pull_request + state, status + labels, tags",
    ),
    {
        **GENERIC.headers,
        **headers(
            bug_id="number, issue_number, id, issue_id",
            project="project, product, repository.name, repository_url, repository, repo",
            url="html_url, url",
            pull_request=_PULL_MARKS,
            resolution="state_reason, resolution",
            kind="type.name, type, issue_type",
            reporter="user.login, author.login, user, author",
            assignee="assignee.login, assignee, assignees",
        ),
    },
    normalise=normalise_forge,
    expected={"labels": "labels"},
    address=r"https?://[^/]+/(?:api/v\d/)?(?:repos/)?[^/]+/[^/]+/(?:issues|pulls?)/\d+",
)

EXPORTS = Exports(
    layout=_LAYOUT,
    caps=(30, 100, *ROUND_CAPS),
    json_items=[JsonItem(_is_issue, _read_issues, {"bug_id": "number", "opened_at": "created_at"})],
    json_rewrite=_as_rest,
)
