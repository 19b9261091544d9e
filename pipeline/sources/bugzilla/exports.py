"""Bugzilla's saved files: CSV, JSON, XML and web pages."""

import re
from dataclasses import replace
from typing import Any

import pyarrow.compute as pc

from pipeline.formats.cells import replace_part
from pipeline.formats.html import refuse_cut_page
from pipeline.formats.safe_xml import parse_saved_xml
from pipeline.sources.bugzilla.activity import parse_activity
from pipeline.sources.bugzilla.rest_replies import read_bugs, read_histories
from pipeline.sources.bugzilla.saved_list import is_bug_list, read_bug_list
from pipeline.sources.bugzilla.saved_xml import read_perceval_bugs, read_xml_bugs
from pipeline.sources.declaration import Exports, JsonItem
from pipeline.sources.json_items import is_instant
from pipeline.sources.records import Page, Parsed
from pipeline.sources.tabular.layouts import Fields, Layout, headers, signs


def _normalise(fields: Fields) -> None:
    if "resolution" in fields:
        unresolved = pc.equal(fields["resolution"], "---")
        fields["resolution"] = pc.if_else(unresolved, "", fields["resolution"])
    if "title" in fields:
        fields["title"] = replace_part(fields["title"], "\uff3c", "\\")


def _read_bugs(bugs: list[Any], _page: Page) -> Parsed:
    histories = read_histories([bug for bug in bugs if isinstance(bug, dict) and "history" in bug])
    return replace(read_bugs(bugs), histories=histories.histories, warnings=histories.warnings)


def _read_xml(page: Page) -> Parsed:
    return read_xml_bugs(parse_saved_xml(page.body, page.name), page)


def _web_page(root: Any, page: Page) -> Parsed | None:
    if is_bug_list(root):
        refuse_cut_page(page.body, page.name)
        return read_bug_list(root, page)
    if activity := re.search(r"Changes\s+made\s+to\s+\w+\s+(\d+)", root.findtext(".//title") or ""):
        refuse_cut_page(page.body, page.name)
        return parse_activity(replace(page, context={"bug_id": activity[1]}))
    return None


_LAYOUT = Layout(
    "bugzilla",
    signs(
        "creation_ts, bug_status, bug_severity, short_desc",
        # Anyone may write Open Date or Creation Time.
        "opendate, creation_time, changeddate + product, op_sys, last_change_time",
        "bug_id + opendate + changeddate",
        "bug_id + Opened, Changed",
    ),
    headers(
        bug_id="bug_id, id",
        project="product",
        component="component, Comp",
        version="version, Vers",
        os="op_sys, OS",
        title="short_desc, Summary, short_short_desc",
        opened_at="opendate, Opened, creation_ts, creation_time, Creation date, Created",
        updated_at="changeddate, Changed, delta_ts, last_change_time, Updated",
        closed_at="cf_last_resolved, Last Resolved, cf_last_closed, Last Closed",
        severity="bug_severity, Severity, Sev",
        status="bug_status, Status",
        resolution="resolution",
        kind="bug_type, Type",
        reporter="reporter, creator",
        assignee="assigned_to, Assignee",
    ),
    "In Bugzilla's list choose Change Columns, add Opened and Severity (the default columns lack "
    "both) and save it again",
    normalise=_normalise,
    expected={"resolution": "Resolution", "severity": "Severity"},
)

EXPORTS = Exports(
    layout=_LAYOUT,
    json_items=[
        JsonItem(
            lambda item: "id" in item and is_instant(item.get("creation_time")),
            _read_bugs,
            {"bug_id": "id", "opened_at": "creation_time"},
        ),
        JsonItem(lambda item: isinstance(item.get("bug_id"), list), read_perceval_bugs),
        JsonItem(
            lambda item: "id" in item and isinstance(item.get("history"), list),
            lambda bugs, _page: read_histories(bugs),
        ),
    ],
    error_codes={
        "100": "the id is not valid",
        "101": "there is no such bug",
        "102": "the bug is private",
        "306": "the API key was refused",
        "410": "a login is required",
    },
    xml_roots={"bugzilla": _read_xml, "bug": _read_xml},
    web_page=_web_page,
)
