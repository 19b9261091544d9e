"""The headers that each tracker writes, and what their columns hold."""

from collections.abc import Mapping
from dataclasses import dataclass

from pipeline.sources.files.spellings import fold


@dataclass(frozen=True)
class Layout:
    tracker: str
    signs: list[list[set[str]]]  # any one of these: a header from each of its sets
    headers: Mapping[str, list[str]]  # for each field, folded, the preferred one first
    how_to_add_filing_date: str = "Export again with the column of filing dates"

    def fits(self, header: set[str]) -> bool:
        return any(all(header & choices for choices in sign) for sign in self.signs)


def _folded(names: str) -> list[str]:
    return [fold(name) for name in names.split(",")]


def _signs(*signs: str) -> list[list[set[str]]]:
    return [[set(_folded(choices)) for choices in sign.split("+")] for sign in signs]


def _headers(**fields: str) -> dict[str, list[str]]:
    return {field: _folded(names) for field, names in fields.items()}


GENERIC = Layout(
    "generic",
    _signs("opened_at"),
    _headers(
        bug_id="bug_id, id, issue_id, number",
        project="project, product",
        component="component",
        version="version",
        os="os",
        title="title, summary",
        opened_at="opened_at, created_at, created, opened",
        updated_at="updated_at, updated",
        closed_at="closed_at, resolved_at",
        closed_at_quality="closed_at_quality",
        severity="severity",
        status="status, state, outcome",
        resolution="resolution",
        kind="kind, type",
        labels="labels",
        reporter="reporter",
        assignee="assignee",
    ),
)
_BUGZILLA = Layout(
    "bugzilla",
    _signs(
        "opendate, changeddate, creation_ts, creation_time, bug_status, bug_severity, short_desc",
        "bug_id + Opened, Changed",
    ),
    _headers(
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
)
_JIRA = Layout(
    "jira",
    _signs("Issue key", "Key, Issue id + Issue Type, Resolved, Affects Version/s"),
    _headers(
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
)
_MANTIS = Layout(
    "mantis",
    _signs("Date Submitted, Reproducibility, View Status"),
    _headers(
        bug_id="Id",
        project="Project",
        component="Category",
        version="Product Version, Version",
        os="OS",
        title="Summary",
        opened_at="Date Submitted",
        updated_at="Updated, Last Update, last_updated",
        severity="Severity",
        status="Status",
        resolution="Resolution",
        reporter="Reporter",
        assignee="Assigned To",
    ),
    "In Mantis add date_submitted to the CSV columns and export again",
)
_MYSQL = Layout(
    "mysql",
    _signs("ID + Entered + Modified, Type, Severity"),
    _headers(
        bug_id="ID",
        component="Type, Category",
        version="Version",
        os="OS",
        title="Summary",
        opened_at="Entered",
        updated_at="Modified",
        severity="Severity",
        status="Status",
    ),
)
# No done_date: UDD fills it with the epoch, since debbugs has no such field.
_UDD = Layout(
    "debbugs",
    _signs("arrival", "source, package + last_modified + id, bug"),
    _headers(
        bug_id="id, bug, bug_num, bug_id",
        project="source",
        component="package",
        version="found_in, found_versions",
        fixed_in="fixed_in, fixed_versions",
        title="title, subject",
        opened_at="arrival",
        updated_at="last_modified, log_modified",
        closed_at="changelog_closed",
        closed_by="done",
        archived="archived",
        severity="severity",
        status="status",
        labels="tags",
        merged_with="merged_with",
        reporter="submitter, submitter_email",
        assignee="owner, owner_email",
    ),
    "Select the column arrival from UDD too",
)
LAYOUTS = {layout.tracker: layout for layout in (GENERIC, _JIRA, _BUGZILLA, _MANTIS, _MYSQL, _UDD)}

LAST_CHANGED = {
    *(name for layout in LAYOUTS.values() for name in layout.headers["updated_at"]),
    *_folded("last_changed, last_change, modified_at, changed_at, date_modified, mtime"),
}
ESTIMATED_CLOSINGS = set(_folded("changelog_closed, done_date"))
