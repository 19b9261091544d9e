"""Jira's saved files."""

from functools import partial
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from pipeline.errors import InputError
from pipeline.formats.cells import change_each, change_where
from pipeline.formats.spellings import fold
from pipeline.sources.declaration import ROUND_CAPS, Exports, JsonItem
from pipeline.sources.jira.languages import LANGUAGES
from pipeline.sources.jira.replies import read_issues
from pipeline.sources.jira.saved_markup import read_page, read_rss
from pipeline.sources.records import Page, Parsed
from pipeline.sources.tabular.fields import LISTS
from pipeline.sources.tabular.layouts import Fields, Layout, headers, signs, split_labels

_CATEGORIES = {
    **dict.fromkeys(("todo", "new", "inprogress", "indeterminate"), "open"),
    "done": "fixed",
    **{word: sense for each in LANGUAGES.values() for word, sense in each.words.statuses.items()},
}


def _normalise(fields: Fields) -> None:
    split_labels(fields)
    for name in fields.keys() & LISTS.keys():
        several = pc.match_substring(fields[name], LISTS[name])
        fields[name] = change_where(several, fields[name], partial(_sorted, LISTS[name]))
    if "status_category" in fields:
        senses = change_each(
            fields["status_category"], lambda word: _CATEGORIES.get(fold(word), "")
        )
        fields["is_open"] = pc.equal(pc.index_in(senses, pa.array(["open", "fixed"])), 0)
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
    signs(
        "Issue key, Work item key",
        "Key, Issue id + Issue Type, Resolved, Affects Version/s, resolutiondate, fields.created",
    ),
    headers(
        bug_id="Issue key, Work item key, Key, Issue id",
        stable_id="Issue id, Work item id",
        project="Project name, Project, Space name, fields.project.name, Project key",
        component="Component/s, Component, fields.components",
        version="Affects Version/s, Affects Version, fields.versions, versions",
        title="Summary, fields.summary",
        opened_at="Created, fields.created",
        updated_at="Updated, fields.updated",
        closed_at="Resolved, resolutiondate, fields.resolutiondate",
        severity="Priority, fields.priority.name",
        status="Status, fields.status.name",
        status_category="Status Category, fields.status.statusCategory.key",
        resolution="Resolution, fields.resolution.name",
        kind="Issue Type, Work type, Type, fields.issuetype.name",
        labels="Labels, fields.labels",
        reporter="Reporter, fields.reporter.name",
        assignee="Assignee, fields.assignee.name",
    ),
    "In Jira export again with all fields, or add the column Created",
    normalise=_normalise,
    languages=LANGUAGES,
    expected={"kind": "Issue Type", "resolution": "Resolution", "closed_at": "Resolved"},
    unresolved="Unresolved",
)

EXPORTS = Exports(
    layout=_LAYOUT,
    json_items=[
        JsonItem(_is_issue, _read_issues, {"bug_id": "key", "opened_at": "fields.created"})
    ],
    xml_roots={"rss": read_rss},
    web_page=read_page,
    caps=(3000, *ROUND_CAPS),
)
