"""Work items of Azure DevOps: a query's CSV, and the JSON of its API."""

import pyarrow.compute as pc

from pipeline.formats.cells import join_columns
from pipeline.sources.declaration import ROUND_CAPS, Exports
from pipeline.sources.tabular.layouts import Fields, Layout, headers, signs, split_labels
from pipeline.sources.words import Words, meanings

WORDS = Words(
    severities=meanings(critical="1", major="2", normal="3", minor="4"),
    statuses=meanings(
        open="approved, committed, proposed, doing, design, ready",
        fixed="resolved, closed",  # unless a reason says otherwise
        wontfix="removed",
    ),
    resolutions=meanings(
        fixed="verified, fixed and verified, work finished, acceptance tests pass,"
        " code complete and unit tests pass",
        invalid="rejected",
        wontfix="removed from the backlog, cut",
        moved="copied to backlog",
    ),
    kinds=meanings(
        feature="product backlog item, requirement",
        other="impediment, risk, review, test plan, test suite, shared steps, shared parameter,"
        " code review request, code review response, feedback request, feedback response",
    ),
)
# A bug is resolved when it is fixed, and closed when that has been checked.
_EARLIER = {"closed_at": "resolved_at", "resolution": "resolved_reason"}


def _normalise(fields: Fields) -> None:
    split_labels(fields)
    for name, earlier in _EARLIER.items():
        if given := [fields[each] for each in (earlier, name) if each in fields]:
            fields[name] = join_columns([pc.fill_null(column, "") for column in given], None)
    if "resolution" in fields:
        fields["resolution"] = pc.replace_substring_regex(fields["resolution"], "^Moved .*", "")
    if "component" in fields:
        area = fields["component"]
        fields["default_project"] = pc.replace_substring_regex(area, r"\\.*", "")
        fields["component"] = pc.replace_substring_regex(area, r"^[^\\]*\\", "")


def _with_keys(**fields: str) -> dict[str, list[str]]:
    """Each header, and the key that the API has for it."""
    spaces = ("", "System.", "fields.System.", "fields.Microsoft.VSTS.Common.")
    return headers(
        **{
            field: ",".join(space + name for name in names.split(",") for space in spaces)
            for field, names in fields.items()
        }
    )


EXPORTS = Exports(
    layout=Layout(
        "azure",
        signs("Work Item Type, System.WorkItemType, System.CreatedDate, fields.System.CreatedDate"),
        _with_keys(
            bug_id="ID, Work Item Id",
            project="Team Project",
            component="Area Path",
            version="Found In",
            title="Title",
            opened_at="Created Date",
            updated_at="Changed Date",
            closed_at="Closed Date",
            resolved_at="Resolved Date",
            severity="Severity, Priority",
            status="State",
            resolution="Reason",
            resolved_reason="Resolved Reason",
            kind="Work Item Type",
            labels="Tags",
            reporter="Created By",
            assignee="Assigned To",
        ),
        "In the query's column options add Created Date, and export again",
        normalise=_normalise,
        stand_ins=_EARLIER,
        expected={"status": "State", "kind": "Work Item Type", "closed_at": "Closed Date"},
    ),
    caps=(200, 20_000, *ROUND_CAPS),
)
