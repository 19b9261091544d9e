"""Jira's saved files."""

from functools import partial
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.errors import InputError
from pipeline.formats.cells import change_where
from pipeline.sources.declaration import Exports, JsonItem
from pipeline.sources.jira.replies import read_issues
from pipeline.sources.records import Page, Parsed
from pipeline.sources.tabular.fields import LISTS
from pipeline.sources.tabular.layouts import Fields, Layout, headers, signs


def _normalise(fields: Fields) -> None:
    for name in fields.keys() & LISTS.keys():
        several = pc.match_substring(fields[name], LISTS[name])
        fields[name] = change_where(several, fields[name], partial(_sorted, LISTS[name]))
    if "status_category" in fields:
        category = pc.ascii_lower(fields["status_category"])
        known = pc.index_in(category, pa.array(["to do", "new", "in progress", "done"]))
        fields["is_open"] = pc.take(pa.array([True, True, True, False]), known)
    if "resolution" in fields:
        unresolved = pc.equal(fields["resolution"], "Unresolved")
        fields["resolution"] = pc.if_else(unresolved, "", fields["resolution"])
    if "stable_id" in fields:
        inner = pc.replace_substring_regex(fields["stable_id"], r"\.0$", "")
        fields["stable_id"] = pc.if_else(pc.ascii_is_decimal(inner), inner, None)


def _sorted(separator: str, listed: str) -> str:
    return separator.join(sorted(listed.split(separator)))


def _is_issue(item: Any) -> bool:
    return isinstance(item, dict) and "key" in item and isinstance(item.get("fields"), dict)


def _read_issues(issues: list[Any], page: Page) -> Parsed:
    if not any(_is_issue(issue) and "created" in issue["fields"] for issue in issues):
        raise InputError(
            f"{page.name} has no filing date, so its bugs cannot be counted by month. "
            "Fetch it again with `created` among the fields."
        )
    return read_issues(issues)


_LAYOUT = Layout(
    "jira",
    signs("Issue key", "Key, Issue id + Issue Type, Resolved, Affects Version/s"),
    headers(
        bug_id="Issue key, Key, Issue id",
        stable_id="Issue id",
        project="Project name, Project, Project key",
        component="Component/s, Component",
        version="Affects Version/s, Affects Version",
        title="Summary",
        opened_at="Created",
        updated_at="Updated",
        closed_at="Resolved, resolutiondate",
        severity="Priority",
        status="Status",
        status_category="Status Category",
        resolution="Resolution",
        kind="Issue Type, Type",
        labels="Labels",
        reporter="Reporter",
        assignee="Assignee",
    ),
    "In Jira export again with all fields, or add the column Created",
    normalise=_normalise,
)

EXPORTS = Exports(
    layout=_LAYOUT,
    json_items=[
        JsonItem(_is_issue, _read_issues, {"bug_id": "key", "opened_at": "fields.created"})
    ],
)
